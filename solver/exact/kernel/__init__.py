"""Compiled code for pricing tours. It is kept apart so that a plain search never compiles it."""

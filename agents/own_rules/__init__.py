"""Handling a user's own rules: checking their answers, seeing what they refer to, and copying them."""

"""Fitting a scenario to a gate log, or to published figures."""

"""The scenario: everything that a run depends on, but for its seed."""

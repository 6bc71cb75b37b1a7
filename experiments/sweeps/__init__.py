"""Experiments over many scenarios: their design, their folder on disk, and what they show."""

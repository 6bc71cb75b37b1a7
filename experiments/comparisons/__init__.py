"""A few named scenarios, run on the same seeds."""

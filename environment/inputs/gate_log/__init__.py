"""A terminal's gate log, as its operating system exports it. Start at `visits.py`."""

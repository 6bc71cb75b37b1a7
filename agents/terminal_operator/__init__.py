"""A terminal operator: its decisions on quotas, manning, expansion and charges."""

"""A terminal operator: its decisions on quotas and manning."""

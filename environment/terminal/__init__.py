"""Terminals: their settings, berths, yards, appointments and empty returns. Their queues are in `day`."""

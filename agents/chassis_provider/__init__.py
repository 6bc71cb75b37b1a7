"""A chassis provider: its decisions on its fleet, its rent and repositioning."""

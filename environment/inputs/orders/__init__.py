"""A user's orders: a load list, or ConFlowGen's export. Start at `load_list.py`."""

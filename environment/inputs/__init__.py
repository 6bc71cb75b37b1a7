"""Users' files: one module for each kind, over one table reader. Start at `table.py`."""

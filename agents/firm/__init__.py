"""A drayage firm: its decisions, accounts, prices and fleet, and the planning of its day."""

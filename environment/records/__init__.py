"""What a run writes down: flat rows, their store, and the ledger."""

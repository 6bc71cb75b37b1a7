"""The world, which decides nothing: roads, cargo, chassis, the gate, the ledger and the records."""

"""The physical port, which decides nothing: roads, cargo, chassis, terminals, the ledger and the records."""

"""Set partitioning over tours: lower bounds, proofs, and plans for the search to start from."""

"""What replications on shared seeds can tell apart."""

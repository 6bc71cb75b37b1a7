"""From simulation to decision: fitting a port, searching for a policy, and testing a conclusion."""

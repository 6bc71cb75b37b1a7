"""Where firms meet customers, drivers and each other."""

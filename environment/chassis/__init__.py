"""Chassis, their pools, and the models by which a port is supplied with them."""

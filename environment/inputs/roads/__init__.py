"""A user's roads: a graph of links, or a matrix of drives. Start at `road_file.py`."""

"""The map: where the port's places are, and how long a truck takes between them."""

from draysim.environment.geography.build import Geography, build_geography, terminal_degrees
from draysim.environment.geography.roads import Line, Roads

__all__ = ["Geography", "Line", "Roads", "build_geography", "terminal_degrees"]

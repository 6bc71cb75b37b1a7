"""A port's demand held against its capacity, before anything is simulated."""

from draysim.experiments.capacity.resources import TIGHT, Preview, Resource, preview

__all__ = ["TIGHT", "Preview", "Resource", "preview"]

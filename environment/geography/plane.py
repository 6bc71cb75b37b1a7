"""The flat map on which everything is placed: km east and north of the terminal."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from draysim.environment.inputs.locations import EARTH_RADIUS_KM

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Projection:
    """The azimuthal equidistant projection, which keeps distances from its centre true anywhere on Earth."""

    latitude: float
    longitude: float

    def __call__(self, degrees: ArrayLike) -> Floats:
        """Rows of (x_km, y_km) for rows of (latitude, longitude)."""
        latitude, longitude = np.radians(np.asarray(degrees, dtype=float).reshape(-1, 2)).T
        sin_centre, cos_centre = np.sin(np.radians(self.latitude)), np.cos(np.radians(self.latitude))
        turn = longitude - np.radians(self.longitude)
        east = np.cos(latitude) * np.sin(turn)
        north = cos_centre * np.sin(latitude) - sin_centre * np.cos(latitude) * np.cos(turn)
        up = sin_centre * np.sin(latitude) + cos_centre * np.cos(latitude) * np.cos(turn)
        km = EARTH_RADIUS_KM * np.arctan2(np.hypot(east, north), up)
        bearing = np.arctan2(east, north)
        return np.column_stack([km * np.sin(bearing), km * np.cos(bearing)])


def straight_km(x: Floats, y: Floats, a: Ints, b: Ints) -> Floats:
    """Straight-line km between places. It avoids `hypot`, whose last bit differs between numpy and `math`."""
    dx, dy = x[a] - x[b], y[a] - y[b]
    return np.sqrt(dx * dx + dy * dy)


def from_centre_km(points: Floats) -> Floats:
    """Each point's distance from (0, 0)."""
    km: Floats = np.hypot(points[:, 0], points[:, 1])
    return km


def in_unit_disc(draws: Floats) -> Floats:
    """Points uniform in a disc, from rows of two uniform draws."""
    radius, angle = np.sqrt(draws[:, 0]), 2 * np.pi * draws[:, 1]
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])

"""Whether lengths fit the map and times fit a truck, and the unit in which they would.

A few odd links are part of any real network, and get a note. If most are odd, the unit is wrong.
"""

import numpy as np
from numpy.typing import NDArray

from draysim.environment.tables.quantities import Floats
from draysim.environment.tables.units import HOURS, LENGTH, MINUTES, SECONDS, Unit

FASTEST_KMH, SLOWEST_KMH = 130, 2
MISFIT_NOTE = "lengths that do not fit their ends are used as given"
TOO_FAST_NOTE = "drives that are faster than any truck are made at its top speed"

_USUAL_CIRCUITY = 1.2
_CIRCUITIES = (0.8, 2.2)
"""Within which the middle link of a network lies: an assumption."""


def misfits(km: Floats, map_km: Floats) -> NDArray[np.bool_]:
    """The links that are much shorter than the map allows, or very much longer."""
    return (km < 0.8 * map_km - 0.2) | (km > 10 * map_km + 50)


def length_units(lengths: Floats, map_km: Floats) -> list[Unit]:
    """The units in which these lengths would fit the map, likeliest first."""
    known = (lengths > 0) & (map_km > 0)
    ratio = np.median(lengths[known] / map_km[known]) if known.any() else 0
    fitting = [unit for unit in LENGTH.units if _CIRCUITIES[0] <= ratio * unit.factor <= _CIRCUITIES[1]]
    return sorted(fitting, key=lambda unit: abs(np.log(ratio * unit.factor / _USUAL_CIRCUITY)))


def middle_kmh(km: Floats, minutes: Floats) -> float:
    """NaN if no drive has both a length and a time."""
    known = (km > 0) & (minutes > 0)
    return middle_speed(60 * km[known] / minutes[known])


def middle_speed(kmh: Floats) -> float:
    known = np.isfinite(kmh) & (kmh > 0)
    return float(np.median(kmh[known])) if known.any() else np.nan


def is_impossible(kmh: float) -> bool:
    return kmh > FASTEST_KMH or kmh < SLOWEST_KMH


def time_unit(km: Floats, times: Floats) -> Unit | None:
    """The unit in which these times are a truck's. Each is 60 times the last, so hardly two could be."""
    kmh = middle_kmh(km, times)
    return next((unit for unit in (MINUTES, SECONDS, HOURS) if not is_impossible(kmh / unit.factor)), None)


def too_fast(km: Floats, minutes: Floats) -> NDArray[np.bool_]:
    return 60 * km > FASTEST_KMH * minutes

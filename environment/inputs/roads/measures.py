"""The lengths, times and speeds of roads, and the units in which they fit the map and a truck.

A few odd links are part of any real network, and get a note. If most are odd, the unit is wrong.
"""

from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.inputs.columns import Column, quantity_column
from draysim.environment.inputs.quantities import (
    FEET,
    HOURS,
    KM,
    KMH,
    LENGTH,
    MILES,
    MINUTES,
    MPH,
    SECONDS,
    SPEED,
    TIME,
    Flags,
    Floats,
    Unit,
    Units,
)
from draysim.environment.inputs.table import Table

LINK_LENGTH = quantity_column(
    "length",
    "distance, link length, road length, segment length, dist, len, total miles, total kilometers",
    LENGTH,
)
LINK_TIME = quantity_column(
    "time",
    "free flow time, free flow travel time, fftt, ftime, travel time, travel, drive time, driving time, "
    "drive, duration, time, total truck travel time, total travel time, total time, total minutes",
    TIME,
)
LINK_SPEED = quantity_column(
    "speed", "free speed, free flow speed, ff speed, speed, average speed, speed limit, posted speed", SPEED
)
LONGEST_KM, LONGEST_MINUTES = 5000, 10_000
FASTEST_KMH, SLOWEST_KMH = 130, 2
MISFIT_NOTE = "lengths that do not fit their ends are used as given"
TOO_FAST_NOTE = "drives that are faster than any truck are made at its top speed"
TOO_SLOW_NOTE = "times that are far too long for the distance are used as given"

_HIGHEST_KMH = 300
_USUAL_CIRCUITY = 1.2
_CIRCUITIES = (0.8, 2.2)
"""Within which the median link of a network lies: an assumption."""


def misfits(km: Floats, map_km: Floats) -> Flags:
    """The links that are much shorter than the map allows, or very much longer."""
    return (km < 0.8 * map_km - 0.2) | (km > 10 * map_km + 50)


def too_fast(km: Floats, minutes: Floats) -> Flags:
    return 60 * km > FASTEST_KMH * minutes


def too_slow(km: Floats, minutes: Floats, factor: float = 6, spare_minutes: float = 90) -> Flags:
    """The drives that take over `factor` times what the others' pace would need, and the spare minutes."""
    return np.asarray(
        minutes > spare_minutes + factor * 60 * km / np.fmax(median_kmh(km, minutes), SLOWEST_KMH)
    )


def median_kmh(km: Floats, minutes: Floats) -> float:
    """NaN if no drive has both a length and a time."""
    known = (km > 0) & (minutes > 0)
    return float(np.median(60 * km[known] / minutes[known])) if known.any() else np.nan


def is_impossible(kmh: float) -> bool:
    return kmh > FASTEST_KMH or kmh < SLOWEST_KMH


def time_unit(km: Floats, times: Floats) -> Unit | None:
    """The unit in which these times are a truck's. Each is 60 times the last, so hardly two could be."""
    kmh = median_kmh(km, times)
    return next((unit for unit in (MINUTES, SECONDS, HOURS) if not is_impossible(kmh / unit.factor)), None)


def _length_units(lengths: Floats, map_km: Floats) -> list[Unit]:
    """The units in which these lengths would fit the map, likeliest first."""
    known = (lengths > 0) & (map_km > 0)
    ratio = np.median(lengths[known] / map_km[known]) if known.any() else 0
    fitting = [unit for unit in LENGTH.units if _CIRCUITIES[0] <= ratio * unit.factor <= _CIRCUITIES[1]]
    return sorted(fitting, key=lambda unit: abs(np.log(ratio * unit.factor / _USUAL_CIRCUITY)))


class Measures:
    """Read a table's `km` first, then `minutes`, then `kmh`: each helps to tell the unit of the next."""

    def __init__(self, table: Table, map_km: Floats, configured: Mapping[Units, Unit]) -> None:
        self._table, self._map_km, self._configured = table, map_km, configured
        self._length_unit = table.unit(LINK_LENGTH)

    def km(self) -> Floats:
        table = self._table
        km = table.quantities(LINK_LENGTH, self._guess_length)
        odd = misfits(km, self._map_km)
        if 2 * odd.sum() > np.isfinite(km).sum():
            row, given = odd.argmax(), km / (self._length_unit or KM).factor
            self._refuse(
                LINK_LENGTH,
                f"most lengths do not fit the map. Row {table.row_numbers[row]} is {km[row]:g} km long, "
                f"but its ends are {self._map_km[row]:.3g} km apart",
                next(iter(_length_units(given, self._map_km)), None),
            )
        table.refuse_above(LINK_LENGTH, km, LONGEST_KM)
        table.note_rows(MISFIT_NOTE, odd)
        return km

    def minutes(self, km: Floats) -> Floats:
        table = self._table
        minutes = table.quantities(LINK_TIME, lambda times: self._guess_time(km, times))
        if is_impossible(kmh := median_kmh(km, minutes)):
            given = minutes / (table.unit(LINK_TIME) or MINUTES).factor
            cause = f"the times are no truck's: the median link would be driven at {kmh:,.1f} km/h"
            self._refuse(LINK_TIME, cause, time_unit(km, given))
        table.refuse_above(LINK_TIME, minutes, LONGEST_MINUTES)
        table.note_rows(TOO_SLOW_NOTE, too_slow(km, minutes))
        return minutes

    def kmh(self) -> Floats:
        kmh = self._table.quantities(LINK_SPEED, self._guess_speed)
        self._table.refuse_above(LINK_SPEED, kmh, _HIGHEST_KMH)
        if is_impossible(middle := median_kmh(kmh, np.full_like(kmh, 60))):
            self._refuse(LINK_SPEED, f"the speeds are no truck's: the median one is {middle:,.1f} km/h", None)
        return np.where(kmh > 0, kmh, np.nan)

    def _guess_length(self, lengths: Floats) -> Unit:
        """The map is believed before config.csv, which often names miles for lengths in feet."""
        fitting, configured = _length_units(lengths, self._map_km), self._configured.get(LENGTH)
        if configured and (configured in fitting or not fitting):
            self._length_unit = configured
            return configured
        if not fitting:
            self._table.refuse_unknown_unit(LINK_LENGTH, *LENGTH.units)
        against = f", although the config file says {configured.name}" if configured else ""
        self._length_unit = self._taken(LINK_LENGTH, fitting[0], f"which fit the map{against}")
        return self._length_unit

    def _guess_time(self, km: Floats, times: Floats) -> Unit:
        if (unit := time_unit(km, times)) is None:
            self._table.refuse_unknown_unit(LINK_TIME, *TIME.units[:3])
        return self._taken(LINK_TIME, unit, "which give a truck's speeds")

    def _guess_speed(self, speeds: Floats) -> Unit:
        if SPEED in self._configured:
            return self._configured[SPEED]
        if self._length_unit is None:
            self._table.refuse_unknown_unit(LINK_SPEED, KMH, MPH)
        unit, other = (MPH, KMH) if self._length_unit in (MILES, FEET) else (KMH, MPH)
        remedy = self._table.setting(other.name, self._table.header(LINK_SPEED))
        return self._taken(LINK_SPEED, unit, f"to go with the lengths. For {other.name}, {remedy}")

    def _taken(self, column: Column, unit: Unit, reason: str) -> Unit:
        self._table.note(f"column '{self._table.header(column)}' is read as {unit.name}, {reason}.")
        return unit

    def _refuse(self, column: Column, cause: str, fitting: Unit | None) -> NoReturn:
        table, header = self._table, self._table.header(column)
        remedy = (
            f"Check them and the coordinates, or {table.setting(column.name, '')} to leave the column out"
        )
        if fitting:
            remedy = f"They would fit as {fitting.name}. If they are, {table.setting(fitting.name, header)}"
        raise InputError(f"{table.place}, column '{header}': {cause}. {remedy}.")

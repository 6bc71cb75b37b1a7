"""The lengths, times and speeds of a table of links, in the units that the file gives or that fit it."""

from collections.abc import Mapping
from typing import NoReturn

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.quantities import (
    Floats,
    how_to_give_unit,
    how_to_leave_out,
    quantity_column,
    read_quantity,
    refuse_above,
    refuse_unknown_unit,
)
from draysim.environment.tables.roads import plausibility
from draysim.environment.tables.table import Table
from draysim.environment.tables.units import (
    FEET,
    KM,
    KMH,
    LENGTH,
    MILES,
    MINUTES,
    MPH,
    SPEED,
    TIME,
    Measure,
    Unit,
)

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
_HIGHEST_KMH = 300


class Measures:
    """Read `km` first, then `minutes`, then `kmh`: each helps to tell the unit of the next."""

    def __init__(self, table: Table, map_km: Floats, configured: Mapping[Measure, Unit]) -> None:
        self._table, self._map_km, self._configured = table, map_km, configured
        self._length_unit = table.unit(LINK_LENGTH)

    def km(self) -> Floats:
        table = self._table
        km = read_quantity(table, LINK_LENGTH, self._guess_length)
        odd = plausibility.misfits(km, self._map_km)
        if 2 * odd.sum() > np.isfinite(km).sum():
            row, given = odd.argmax(), km / (self._length_unit or KM).factor
            self._refuse(
                LINK_LENGTH,
                f"most lengths do not fit the map. Row {table.row_numbers[row]} is {km[row]:g} km long, "
                f"but its ends are {self._map_km[row]:.3g} km apart",
                next(iter(plausibility.length_units(given, self._map_km)), None),
            )
        refuse_above(table, LINK_LENGTH, km, LONGEST_KM)
        table.note_rows(plausibility.MISFIT_NOTE, np.flatnonzero(odd).tolist())
        return km

    def minutes(self, km: Floats) -> Floats:
        table = self._table
        minutes = read_quantity(table, LINK_TIME, lambda times: self._guess_time(km, times))
        if plausibility.is_impossible(kmh := plausibility.middle_kmh(km, minutes)):
            given = minutes / (table.unit(LINK_TIME) or MINUTES).factor
            cause = f"the times are no truck's: the middle link would be driven at {kmh:,.1f} km/h"
            self._refuse(LINK_TIME, cause, plausibility.time_unit(km, given))
        refuse_above(table, LINK_TIME, minutes, LONGEST_MINUTES)
        return minutes

    def kmh(self) -> Floats:
        kmh = read_quantity(self._table, LINK_SPEED, self._guess_speed)
        refuse_above(self._table, LINK_SPEED, kmh, _HIGHEST_KMH)
        if plausibility.is_impossible(middle := plausibility.middle_speed(kmh)):
            self._refuse(LINK_SPEED, f"the speeds are no truck's: the middle one is {middle:,.1f} km/h", None)
        return np.where(kmh > 0, kmh, np.nan)

    def _guess_length(self, lengths: Floats) -> Unit:
        """The map is believed before config.csv, which often names miles for lengths in feet."""
        fitting, configured = plausibility.length_units(lengths, self._map_km), self._configured.get(LENGTH)
        if configured and (configured in fitting or not fitting):
            self._length_unit = configured
            return configured
        if not fitting:
            refuse_unknown_unit(self._table, LINK_LENGTH, *LENGTH.units)
        against = f", although the config file says {configured.name}" if configured else ""
        self._length_unit = self._taken(LINK_LENGTH, fitting[0], f"which fit the map{against}")
        return self._length_unit

    def _guess_time(self, km: Floats, times: Floats) -> Unit:
        if (unit := plausibility.time_unit(km, times)) is None:
            refuse_unknown_unit(self._table, LINK_TIME, *TIME.units[:3])
        return self._taken(LINK_TIME, unit, "which give a truck's speeds")

    def _guess_speed(self, speeds: Floats) -> Unit:
        if SPEED in self._configured:
            return self._configured[SPEED]
        if self._length_unit is None:
            refuse_unknown_unit(self._table, LINK_SPEED, KMH, MPH)
        unit, other = (MPH, KMH) if self._length_unit in (MILES, FEET) else (KMH, MPH)
        remedy = how_to_give_unit(self._table, LINK_SPEED, other.name)
        return self._taken(LINK_SPEED, unit, f"to go with the lengths. For {other.name}, {remedy}")

    def _taken(self, column: Column, unit: Unit, reason: str) -> Unit:
        self._table.note(f"column '{self._table.header(column)}' is read as {unit.name}, {reason}.")
        return unit

    def _refuse(self, column: Column, cause: str, fitting: Unit | None) -> NoReturn:
        table, remedy = (
            self._table,
            f"Check them and the coordinates, or {how_to_leave_out(self._table, column)}",
        )
        if fitting:
            remedy = how_to_give_unit(table, column, fitting.name)
            remedy = f"They would fit as {fitting.name}. If they are, {remedy}"
        raise InputError(f"{table.place}, column '{table.header(column)}': {cause}. {remedy}.")

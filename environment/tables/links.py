"""A user's edge table: one row for each stretch of road."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.scenario.places import Point
from draysim.environment.tables.cells import key
from draysim.environment.tables.columns import Column
from draysim.environment.tables.locations import coordinate_columns, km_apart, read_locations
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import parse_yes_no

KM_PER_MILE = 1.609344

START = coordinate_columns("from", "start", "origin", "source", "u", "a", "1", required=True, alone=False)
_END = coordinate_columns("to", "end", "destination", "target", "v", "b", "2", required=True, alone=False)

# Each quantity's columns, with the factor that brings each to the model's unit.
LENGTHS = {
    Column("km", "length km, distance km, kilometres, kilometers", has_unit=True): 1.0,
    Column("miles", "length miles, distance miles, length mi, distance mi, mi", has_unit=True): KM_PER_MILE,
    Column("metres", "meters, length m, distance m, length metres, length meters", has_unit=True): 0.001,
}
DURATIONS = {
    Column(
        "minutes",
        "min, mins, time min, time minutes, travel minutes, travel time min, duration min",
        has_unit=True,
    ): 1.0,
    Column("seconds", "time s, travel time s, duration s, time seconds, travel seconds", has_unit=True): 1
    / 60,
}
_SPEEDS = {
    Column("km/h", "speed km/h, speed kph, kph", has_unit=True): 1.0,
    Column("mph", "speed mph", has_unit=True): KM_PER_MILE,
}
_ROAD = Column("road", "road name, ref, name, route, street")
_ONE_WAY = Column("one way", "is one way, directed")
LINK_COLUMNS = (*START, *_END, *LENGTHS, *DURATIONS, *_SPEEDS, _ROAD, _ONE_WAY)

_NEEDS_A_UNIT = {
    "length": "km",
    "distance": "km",
    "time": "minutes",
    "traveltime": "minutes",
    "duration": "minutes",
    "speed": "km/h",
}
# Ends within about a metre of each other are one junction.
_DECIMALS = 5


@dataclass(frozen=True, eq=False)
class Links:
    """Stretches of road between junctions. A quantity that the file does not give is NaN."""

    junctions: NDArray[np.float64]
    """Rows of (latitude, longitude)."""
    tail: NDArray[np.int64]
    head: NDArray[np.int64]
    one_way: NDArray[np.bool_]
    km: NDArray[np.float64]
    minutes: NDArray[np.float64]
    kmh: NDArray[np.float64]
    roads: tuple[str, ...]
    """Each link's road, or ''."""
    notes: tuple[str, ...]


def read_links(table: Table, terminal: Point) -> Links:
    """The links of a table that was read with `LINK_COLUMNS`."""
    starts, ends = read_locations(table, START, terminal), read_locations(table, _END, terminal)
    km = quantity(table, LENGTHS, 0, 5000)
    minutes, kmh = quantity(table, DURATIONS, 0, 10_000), quantity(table, _SPEEDS, 1, 300)
    one_way = table.parsed(_ONE_WAY, parse_yes_no)
    for row, (start, end, length) in enumerate(zip(starts, ends, km.tolist(), strict=True)):
        if start and end and row not in table.faults:
            crow = km_apart(start, end)
            if length < 0.8 * crow - 0.2 or length > 10 * crow + 50:
                cause = (
                    f"is {length:g} km long, but its ends are {crow:.3g} km apart. Check them, and the unit."
                )
                table.faults.add(row, "", cause)
    table.faults.check()
    table.note_unused()
    junctions, number = np.unique(np.round(np.array(starts + ends), _DECIMALS) @ [1, 1j], return_inverse=True)
    return Links(
        np.column_stack([junctions.real, junctions.imag]),
        number[: len(starts)],
        number[len(starts) :],
        np.array([bool(flag) for flag in one_way]),
        km,
        minutes,
        kmh,
        tuple(name or "" for name in table.texts(_ROAD)),
        tuple(table.notes),
    )


def quantity(table: Table, units: dict[Column, float], low: float, high: float) -> NDArray[np.float64]:
    """The first of these columns that the table has, in the model's unit, with NaN for blanks."""
    for column, factor in units.items():
        if table.has(column):
            return np.array(table.numbers(column, low / factor, high / factor), dtype=np.float64) * factor
    names = [column.name for column in units]
    for header in table.headers:
        if _NEEDS_A_UNIT.get(key(header.partition("(")[0])) in names:
            listed = " or ".join(f"'{name}'" for name in names)
            raise InputError(f"{table.place}: column '{header}' has no known unit. Rename it {listed}.")
    return np.full(len(table.rows), np.nan)

"""A user's travel-time matrix: a square of times, or one row for each pair of places."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain
from math import isnan, isqrt

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import LIMITS, CellError, is_blank
from draysim.environment.inputs.columns import Column
from draysim.environment.inputs.names import Names, first_spellings
from draysim.environment.inputs.quantities import LENGTH, MINUTES, TIME, Floats, Unit, Units, amount, readings
from draysim.environment.inputs.roads.measures import LINK_LENGTH, LINK_TIME, LONGEST_KM
from draysim.environment.inputs.table import Table

MAX_MATRIX_PLACES = isqrt(LIMITS.cells) - 1
"""So a larger square, with its headers, is refused for its cells before they are read."""

_DESTINATIONS_DOWN_THE_SIDE = re.compile(r"(?:to|destination) ?\\", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d_]{2,}")

ORIGIN = Column(
    "from", "origin, source, start, from place, from id, from name, origin id, origin name", required=True
)
DESTINATION = Column(
    "to",
    "destination, target, end, to place, to id, to name, destination id, destination name",
    required=True,
)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Drives from each named place (rows) to each (columns). What the file does not give is NaN."""

    place: str
    names: tuple[str, ...]
    minutes: Floats
    km: Floats
    unit: Unit
    """In which the file's times were read."""
    to_give_unit: str
    """How the user would say that they are in another, which stands for UNIT."""
    notes: tuple[str, ...] = ()


def read_square(table: Table) -> Matrix:
    """Origins down one column and destinations along the header, in any order."""
    first, columns = _layout(table)
    names, cells = [table.headers[k] for k in columns], table.grid.values
    values, known = _empty(table, len(names)), Names(names, "the header")
    number = table.number_parser(lambda: chain.from_iterable(map(cells, columns)))
    measure, unit = _unit(table, table.headers[first])

    @cache
    def parse(text: str) -> float:
        value, factor = (np.nan, 1.0) if is_blank(text) else amount(text, measure, number)
        return value * (unit.factor if isnan(factor) else factor)

    def column(k: int, read: Callable[[str], float]) -> Iterator[float]:
        for row, text in enumerate(cells(k)):
            try:
                yield read(text)
            except CellError as error:
                table.refuse(row, Column(table.headers[k] if k != first else ""), text, error)

    origins = list(column(first, known.find))
    table.faults.check()
    table.refuse_repeats(Column(""), origins, "Remove one.")
    for destination, k in enumerate(columns):
        if len(read := list(column(k, parse))) == len(origins):
            values[np.array(origins), destination] = read
    table.faults.check()
    if _DESTINATIONS_DOWN_THE_SIDE.match(table.headers[first]):
        values = values.T
    unknown = np.full_like(values, np.nan)
    minutes, km = (values, unknown) if measure is TIME else (unknown, values)
    has_clocks = any(":" in next(cells(k)) for k in columns)
    advice = "write them as h:mm:ss" if has_clocks else "write 'UNIT' in the corner"
    return _completed(Matrix(table.place, tuple(names), minutes, km, unit, advice), table)


def _unit(table: Table, corner: str) -> tuple[Units, Unit]:
    """As the corner says, or else the title."""
    for measure in (TIME, LENGTH):
        if unit := measure.split(corner)[1]:
            return measure, unit
    words = [word for word in _WORD.findall(table.grid.title[:500].lower()) if word not in ("hour", "days")]
    for measure in (TIME, LENGTH):
        if unit := next(filter(None, map(measure.named, words)), None):
            table.note(
                f"the matrix is read as {unit.name}, as its title says. A unit in the corner prevails."
            )
            return measure, unit
    if re.search("dist|length", corner.lower()) or ("distance" in words and "time" not in words):
        raise InputError(
            f"{table.place} has distances in no known unit. Write 'km' or 'miles' in its corner."
        )
    return TIME, MINUTES


def _layout(table: Table) -> tuple[int, list[int]]:
    """The column of origins, and those of destinations. Any other is a remark, and has no row of its own."""
    headers, cells = Names(table.headers, ""), table.grid.values
    top = table.grid.first_rows[0][: len(table.headers)]
    first = max(
        range(len(top)),
        key=lambda k: (bool(headers.matches(top[k])) * (1 + (not readings(top[k]))), bool(top[k])),
    )
    with_rows = {k for name in cells(first) for k in headers.matches(name)}
    columns = []
    for k, header in enumerate(table.headers):
        if header and k != first:
            if k in with_rows or any(map(readings, cells(k))):
                columns.append(k)
            else:
                table.note(f"column '{header}' holds no minutes, and was not used.")
    return first, columns


def read_pairs(table: Table) -> Matrix:
    """A row for each drive, with its origin, its destination, and its time or its length."""
    as_first = first_spellings()
    pairs = list(zip(table.parsed(ORIGIN, as_first), table.parsed(DESTINATION, as_first), strict=True))
    minutes = table.quantities(LINK_TIME, lambda _: MINUTES)
    km = table.quantities(LINK_LENGTH, lambda _: table.refuse_unknown_unit(LINK_LENGTH, *LENGTH.units))
    table.refuse_above(LINK_LENGTH, km, LONGEST_KM)
    if not table.has(LINK_TIME) and not table.has(LINK_LENGTH):
        raise InputError(
            f"{table.place} has neither a column 'minutes', as a travel-time matrix needs, "
            "nor 'from latitude' and the other coordinates, as an edge table needs. Add one or the other, "
            f"or {table.setting('minutes', 'HEADER')}."
        )
    table.refuse_repeats(DESTINATION, [pair if all(pair) else None for pair in pairs], "Remove one.")
    table.faults.check()
    table.note_unused()
    names = tuple(dict.fromkeys(name or "" for pair in pairs for name in pair))
    number = {name: k for k, name in enumerate(names)}
    cells = tuple(np.array([(number[a or ""], number[b or ""]) for a, b in pairs]).T)
    unit, advice = table.unit(LINK_TIME) or MINUTES, table.setting("UNIT", table.header(LINK_TIME))
    matrix = Matrix(table.place, names, _empty(table, len(names)), _empty(table, len(names)), unit, advice)
    matrix.minutes[cells], matrix.km[cells] = minutes, km
    return _completed(matrix, table)


def _empty(table: Table, size: int) -> Floats:
    if size > MAX_MATRIX_PLACES:
        raise InputError(
            f"{table.place} has {size:,} places; the limit is {MAX_MATRIX_PLACES:,}. Give a road graph."
        )
    return np.full((size, size), np.nan)


def _completed(matrix: Matrix, table: Table) -> Matrix:
    """A drive that is given one way only takes the same the other way."""
    lacking = np.isnan(matrix.minutes) & np.isnan(matrix.km)
    if mirrored := np.count_nonzero(lacking & ~lacking.T):
        table.note(f"drives given one way only, and taken to be the same back: {mirrored:,}.")
    minutes, km = (np.where(np.isnan(given), given.T, given) for given in (matrix.minutes, matrix.km))
    np.fill_diagonal(minutes, 0)
    np.fill_diagonal(km, 0)
    return replace(matrix, minutes=minutes, km=km, notes=tuple(table.notes))

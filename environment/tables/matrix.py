"""A user's travel-time matrix: a square of minutes, or one row for each pair of places."""

from dataclasses import dataclass, replace
from functools import cache
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.tables.cells import MAX_CELLS, CellError, is_blank
from draysim.environment.tables.columns import Column
from draysim.environment.tables.links import DURATIONS, LENGTHS, quantity
from draysim.environment.tables.numerals import in_range, readings
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import Names, first_spellings

MAX_MATRIX_PLACES = isqrt(MAX_CELLS) - 1
"""So a larger square, with its headers, is refused for its cells before they are read."""

_LONGEST_MINUTES = 10_000
_MOST_REMARKS = 50

TERMINAL = Column("terminal", required=True)
ORIGIN = Column("from", "origin, source, start, from place, origin id", required=True)
DESTINATION = Column("to", "destination, target, end, to place, destination id", required=True)
PAIR_COLUMNS = (ORIGIN, DESTINATION, *DURATIONS, *LENGTHS)


@dataclass(frozen=True, eq=False)
class Matrix:
    """Drives from each named place (rows) to each (columns). Km that the file does not give are NaN."""

    place: str
    names: tuple[str, ...]
    minutes: NDArray[np.float64]
    km: NDArray[np.float64]
    notes: tuple[str, ...] = ()


def read_square(table: Table) -> Matrix:
    """Origins down one column and destinations along the header, in any order."""
    _check_places(table, max(len(table.rows), len(table.headers) - _MOST_REMARKS))
    for cells in table.rows:
        cells.extend([""] * (len(table.headers) - len(cells)))
    first, columns = _layout(table)
    names = [table.headers[k] for k in columns]
    minutes, known = _empty(table, len(names)), Names(names, "the header")
    number = table.number_parser(
        lambda: [cell for row in table.rows for cell in map(row.__getitem__, columns)]
    )
    parse = cache(lambda text: np.nan if is_blank(text) else in_range(number(text), 0, _LONGEST_MINUTES))
    seen: set[int] = set()
    for row, cells in enumerate(table.rows):
        at = first
        try:
            origin = known.find(cells[first])
            if origin in seen:
                raise CellError("has a row above too. Remove one")
            seen.add(origin)
            for destination, at in enumerate(columns):
                minutes[origin, destination] = parse(cells[at])
        except CellError as error:
            table.refuse(row, Column(table.headers[at] if at != first else ""), cells[at], error)
    table.faults.check()
    return _completed(Matrix(table.place, tuple(names), minutes, np.full_like(minutes, np.nan)), table)


def _layout(table: Table) -> tuple[int, list[int]]:
    """The column of origins, and those of destinations. Any other is a remark, and has no row of its own."""
    headers = Names(table.headers, "")
    top = table.rows[0][: len(table.headers)]
    first = max(
        range(len(top)),
        key=lambda k: (bool(headers.matches(top[k])) * (1 + (not readings(top[k]))), bool(top[k])),
    )
    with_rows = {k for cells in table.rows for k in headers.matches(cells[first])}
    columns = []
    for k, header in enumerate(table.headers):
        if header and k != first:
            if k in with_rows or any(readings(cells[k]) for cells in table.rows):
                columns.append(k)
            else:
                table.notes.append(f"{table.place}: column '{header}' holds no minutes, and was not used.")
    return first, columns


def read_pairs(table: Table) -> Matrix:
    """The pairs of a table that was read with `PAIR_COLUMNS`."""
    spelt = first_spellings()
    pairs = list(zip(table.parsed(ORIGIN, spelt), table.parsed(DESTINATION, spelt), strict=True))
    minutes, km = quantity(table, DURATIONS, 0, _LONGEST_MINUTES), quantity(table, LENGTHS, 0, 5000)
    if np.isnan(minutes).all() and not any(map(table.has, DURATIONS)):
        raise InputError(
            f"{table.place} has neither a column 'minutes', as a travel-time matrix needs, "
            "nor 'from latitude' and the other coordinates, as an edge table needs. Add one or the other."
        )
    table.refuse_repeats(DESTINATION, [pair if all(pair) else None for pair in pairs], "Remove one.")
    table.faults.check()
    table.note_unused()
    names = tuple(dict.fromkeys(name or "" for pair in pairs for name in pair))
    number = {name: k for k, name in enumerate(names)}
    cells = tuple(np.array([(number[a or ""], number[b or ""]) for a, b in pairs]).T)
    matrix = Matrix(table.place, names, _empty(table, len(names)), _empty(table, len(names)))
    matrix.minutes[cells], matrix.km[cells] = minutes, km
    return _completed(matrix, table)


def _check_places(table: Table, size: int) -> None:
    if size > MAX_MATRIX_PLACES:
        raise InputError(
            f"{table.place} has {size:,} places; the limit is {MAX_MATRIX_PLACES:,}. Give a road graph."
        )


def _empty(table: Table, size: int) -> NDArray[np.float64]:
    _check_places(table, size)
    return np.full((size, size), np.nan)


def _completed(matrix: Matrix, table: Table) -> Matrix:
    """A drive that is given one way only takes the same the other way."""
    notes = table.notes
    if mirrored := np.count_nonzero(np.isnan(matrix.minutes) & ~np.isnan(matrix.minutes.T)):
        notes.append(
            f"{table.place}: drives given one way only, and taken to be the same back: {mirrored:,}."
        )
    minutes, km = (np.where(np.isnan(given), given.T, given) for given in (matrix.minutes, matrix.km))
    np.fill_diagonal(minutes, 0)
    np.fill_diagonal(km, 0)
    return replace(matrix, minutes=minutes, km=km, notes=tuple(notes))

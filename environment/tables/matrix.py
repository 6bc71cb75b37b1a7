"""A user's travel-time matrix: a square of minutes, or one row for each pair of places."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.tables.cells import CellError, is_blank
from draysim.environment.tables.columns import Column
from draysim.environment.tables.links import DURATIONS, LENGTHS, quantity
from draysim.environment.tables.numbers import in_range
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import Names

MAX_MATRIX_PLACES = 3000
_LONGEST_MINUTES = 10_000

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
    """Origins down the first column and destinations along the header, in any order."""
    first = min(next(k for k, cell in enumerate(row) if cell) for row in table.rows)
    columns = [k for k, header in enumerate(table.headers) if header and k > first]
    names = [table.headers[k] for k in columns]
    minutes, known = _empty(table, len(names)), Names(names, "the header")
    number = table.number_parser(lambda: [cell for row in table.rows for cell in row[first + 1 :]])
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
                if at < len(cells):
                    minutes[origin, destination] = parse(cells[at])
        except CellError as error:
            table.refuse(row, Column(table.headers[at] if at > first else ""), cells[at], error)
    table.faults.check()
    return _completed(Matrix(table.place, tuple(names), minutes, np.full_like(minutes, np.nan)), table)


def read_pairs(table: Table) -> Matrix:
    """The pairs of a table that was read with `PAIR_COLUMNS`."""
    pairs = list(zip(table.texts(ORIGIN), table.texts(DESTINATION), strict=True))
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


def _empty(table: Table, size: int) -> NDArray[np.float64]:
    if size > MAX_MATRIX_PLACES:
        raise InputError(
            f"{table.place} has {size:,} places; the limit is {MAX_MATRIX_PLACES:,}. Give a road graph."
        )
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

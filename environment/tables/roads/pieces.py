"""How the rows of a table of links join up: by their ends' coordinates, their lines, or their nodes."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.scenario.places import Point
from draysim.environment.tables.cells import MAX_ROWS
from draysim.environment.tables.columns import Column
from draysim.environment.tables.geometry import parse_geometry
from draysim.environment.tables.locations import (
    coordinate_columns,
    misplaced,
    read_locations,
    refuse_projected,
)
from draysim.environment.tables.quantities import Floats
from draysim.environment.tables.roads.network import Flags, Ints, km_between
from draysim.environment.tables.roads.nodes import Nodes
from draysim.environment.tables.table import Table

START = coordinate_columns("from", "start", "origin", "source", "u", "a", "1", alone=False)
END = coordinate_columns("to", "end", "destination", "target", "v", "b", "2", alone=False)
FROM_NODE, TO_NODE = (
    Column(
        f"{end} node",
        ", ".join(f"{word} {noun}" for word in words.split() for noun in ("node id", "node", "id", "vertex"))
        + f", {end[0]} node",
        vague=words.replace(" ", ", "),
    )
    for end, words in (
        ("from", "from init tail source start origin u a"),
        ("to", "to term head target end destination v b"),
    )
)
LINE = Column(
    "geometry", "wkt, geom, the geom, wkt geom, linestring", vague="shape, line", test=parse_geometry
)

_DECIMALS = 5
"""Points within about a metre of each other are one junction."""
_JUNCTION_EVERY_KM = 0.5
"""Along a line, so that a place beside a long road can join it nearby."""


@dataclass(frozen=True, eq=False)
class Pieces:
    """The stretches between junctions. A row is one of them, or several if it is a line."""

    junctions: Floats
    zones: Flags
    tail: Ints
    head: Ints
    row: Ints
    map_km: Floats
    traced: bool = False
    """Whether `map_km` follows the road. If not, it is the straight line."""


def between_coordinates(table: Table, terminal: Point) -> Pieces:
    ends = read_locations(table, START, terminal) + read_locations(table, END, terminal)
    table.faults.check()
    junctions, number = _junctions(np.array(ends))
    return _straight(junctions, np.zeros(len(junctions), bool), *np.split(number, 2))


def between_nodes(table: Table, nodes: Nodes) -> Pieces:
    table.require(FROM_NODE, TO_NODE)
    for column in (FROM_NODE, TO_NODE):
        table.refuse_blanks(column, "Give both nodes of the link.")
    tail, head = (table.parsed(column, nodes.find) for column in (FROM_NODE, TO_NODE))
    table.faults.check()
    table.notes += nodes.notes
    return _straight(nodes.points, nodes.zones, np.array(tail), np.array(head))


def along_lines(table: Table, terminal: Point) -> Pieces:
    """Lines meet wherever they share a point, as the ways of OpenStreetMap do."""
    points, part, row_of_part = _vertices(table, terminal)
    junctions, number = _junctions(points)
    first = np.diff(part, prepend=-1) > 0
    along = np.cumsum(np.where(first, 0, km_between(points, np.roll(points, 1, axis=0))))
    marks = (along - along[first][np.cumsum(first) - 1]) // _JUNCTION_EVERY_KM
    cuts = np.flatnonzero(
        first | np.roll(first, -1) | (np.bincount(number)[number] > 1) | (np.diff(marks, prepend=0) > 0)
    )
    tail, head = cuts[:-1][~first[cuts[1:]]], cuts[1:][~first[cuts[1:]]]
    if len(tail) > MAX_ROWS:
        raise InputError(
            f"{table.place} has more than the limit of {MAX_ROWS:,} stretches of road. "
            "Keep only the main roads."
        )
    zones = np.zeros(len(junctions), bool)
    km = along[head] - along[tail]
    return Pieces(junctions, zones, number[tail], number[head], row_of_part[part[tail]], km, traced=True)


def _vertices(table: Table, terminal: Point) -> tuple[Floats, Ints, Ints]:
    """Every point as (latitude, longitude), the line that it is on, and the row of each line."""
    import shapely

    shapes = table.parsed(LINE, parse_geometry)
    lines = [shape if _is_line(shape) else None for shape in shapes]
    table.faults.check()
    if not any(lines):
        raise InputError(f"{table.place} has no lines. Give each road as a LineString.")
    table.note_rows("what is not a line is left out", [row for row, line in enumerate(lines) if line is None])
    parts, row_of_part = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    points = points[:, ::-1]
    refuse_projected(table, [tuple(points[0])])
    # The points farthest out in each direction stand for the rest.
    for k in sorted({*points.argmin(axis=0).tolist(), *points.argmax(axis=0).tolist()}):
        if (row := row_of_part.item(part[k])) not in table.faults and (
            cause := misplaced(tuple(points[k]), terminal)
        ):
            table.faults.add(row, table.header(LINE), cause)
    table.faults.check()
    return points, part, row_of_part


def _is_line(shape: Any) -> bool:
    return shape is not None and shape.geom_type.endswith("LineString")


def _junctions(points: Floats) -> tuple[Floats, Ints]:
    distinct, number = np.unique(np.round(points, _DECIMALS) @ [1, 1j], return_inverse=True)
    return np.column_stack([distinct.real, distinct.imag]), number


def _straight(junctions: Floats, zones: Flags, tail: Ints, head: Ints) -> Pieces:
    return Pieces(
        junctions, zones, tail, head, np.arange(len(tail)), km_between(junctions[tail], junctions[head])
    )

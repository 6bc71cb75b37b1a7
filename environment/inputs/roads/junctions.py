"""How the rows of a table of links join up: by their ends' coordinates, their lines, or their nodes."""

from dataclasses import dataclass, replace

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import LIMITS, CellError
from draysim.environment.inputs.columns import Column, TableKind
from draysim.environment.inputs.formats import FIRST_THROUGH_NODE
from draysim.environment.inputs.locations import (
    coordinate_columns,
    has_no_shape,
    in_degrees,
    km_between,
    misplaced,
    parse_geometry,
    read_locations,
)
from draysim.environment.inputs.names import identifier
from draysim.environment.inputs.quantities import Flags, Floats, Ints
from draysim.environment.inputs.table import Table
from draysim.environment.scenario.places import Point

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
    "geometry",
    "wkt, geom, the geom, wkt geom, geometry wkt, wkt geometry, linestring",
    vague="shape, line",
    test=parse_geometry,
)
SHAPE_ID = Column("geometry id")
_NODE = Column(
    "node", "node id, node, node no, node number, osmid, id, n, vertex", vague="junction, name", required=True
)
_NODE_PLACE = coordinate_columns("node")
NODES = TableKind("nodes", [*_NODE_PLACE, _NODE])

_DECIMALS = 5
"""Points within about a metre of each other are one junction."""
_JUNCTION_EVERY_KM = 0.5
"""Along a line, so that a place beside a long road can join it nearby."""


@dataclass(frozen=True, eq=False)
class Stretches:
    """The stretches between junctions. A row of the table is one of them, or several if it is a line."""

    junctions: Floats
    zones: Flags
    tail: Ints
    head: Ints
    row: Ints
    map_km: Floats
    """Along the road where its line is known, and else straight."""
    is_traced: Flags
    """For each row, whether its line is known."""


def between_coordinates(table: Table, terminal: Point) -> Stretches:
    ends = read_locations(table, START, terminal) + read_locations(table, END, terminal)
    table.faults.check()
    junctions, number = _junctions(np.array(ends))
    return _straight(junctions, np.zeros(len(junctions), bool), *np.split(number, 2))


def between_nodes(table: Table, nodes: Table, terminal: Point) -> Stretches:
    points, ids = read_locations(nodes, _NODE_PLACE, terminal), nodes.parsed(_NODE, identifier)
    nodes.refuse_repeats(_NODE, ids, "Remove one.")
    nodes.faults.check()
    index = {node: k for k, node in enumerate(filter(None, ids))}

    def find(text: str) -> int:
        if (node := index.get(identifier(text))) is None:
            raise CellError(f"is not a node in {nodes.place}. Add it there, or remove the link")
        return node

    table.require(FROM_NODE, TO_NODE)
    for column in (FROM_NODE, TO_NODE):
        table.refuse_blanks(column, "Give both nodes of the link.")
    tail, head = (table.parsed(column, find) for column in (FROM_NODE, TO_NODE))
    table.faults.check()
    table.notes += nodes.notes
    through = table.grid.sheet.metadata.get(FIRST_THROUGH_NODE, "")
    count = int(through[:9]) if through.isdecimal() else 0
    zones = np.array([node.isdecimal() and 0 < int(node[:18]) < count for node in index])
    return _straight(np.array(points), zones, np.array(tail), np.array(head))


def traced(stretches: Stretches, table: Table, shapes: Table | None, terminal: Point) -> Stretches:
    """With the length of each link's line, which is in its own row or, as GMNS allows, among the `shapes`."""
    km = _line_km(table, terminal)
    if shapes:
        by_id = dict(
            zip(shapes.parsed(SHAPE_ID, identifier), _line_km(shapes, terminal).tolist(), strict=True)
        )
        km = np.where(km > 0, km, [by_id.get(each or "", 0) for each in table.parsed(SHAPE_ID, identifier)])
    return replace(stretches, map_km=np.where(km > 0, km, stretches.map_km), is_traced=km > 0)


def _line_km(table: Table, terminal: Point) -> Floats:
    """For each row. It is 0 where there is no line."""
    points, part, row_of_part = _vertices(table, terminal)
    return np.asarray(np.bincount(row_of_part[part], _steps_km(points, part), len(table)), np.float64)


def _steps_km(points: Floats, part: Ints) -> Floats:
    """From the point before, along the same line."""
    return np.where(np.diff(part, prepend=-1) > 0, 0, km_between(points, np.roll(points, 1, axis=0)))


def along_lines(table: Table, terminal: Point) -> Stretches:
    """Lines meet wherever they share a point, as the ways of OpenStreetMap do."""
    points, part, row_of_part = _vertices(table, terminal)
    if not len(points):
        raise InputError(f"{table.place} has no lines. Give each road as a LineString.")
    is_traced = np.bincount(row_of_part, minlength=len(table)) > 0
    table.note_rows("what has no geometry, or is not a line, is left out", ~is_traced)
    junctions, number = _junctions(points)
    first, along = np.diff(part, prepend=-1) > 0, np.cumsum(_steps_km(points, part))
    marks = (along - along[first][np.cumsum(first) - 1]) // _JUNCTION_EVERY_KM
    cuts = np.flatnonzero(
        first | np.roll(first, -1) | (np.bincount(number)[number] > 1) | (np.diff(marks, prepend=0) > 0)
    )
    tail, head = cuts[:-1][~first[cuts[1:]]], cuts[1:][~first[cuts[1:]]]
    if len(tail) > LIMITS.rows:
        raise InputError(
            f"{table.place} has more than the limit of {LIMITS.rows:,} stretches of road. "
            "Keep only the main roads."
        )
    zones, km = np.zeros(len(junctions), bool), along[head] - along[tail]
    return Stretches(junctions, zones, number[tail], number[head], row_of_part[part[tail]], km, is_traced)


def _vertices(table: Table, terminal: Point) -> tuple[Floats, Ints, Ints]:
    """Every point as (latitude, longitude), the line that it is on, and the row of each line."""
    import shapely

    shapes = table.parsed(LINE, lambda text: None if has_no_shape(text) else parse_geometry(text))
    lines = [shape if shape and shape.geom_type.endswith("LineString") else None for shape in shapes]
    parts, row_of_part = shapely.get_parts(lines, return_index=True)
    points, part = shapely.get_coordinates(parts, return_index=True)
    points = in_degrees(table, points[:, ::-1])
    # The points farthest out in each direction stand for the rest.
    for k in (
        sorted({*points.argmin(axis=0).tolist(), *points.argmax(axis=0).tolist()}) if len(points) else ()
    ):
        if (row := row_of_part.item(part[k])) not in table.faults and (
            cause := misplaced(tuple(points[k]), terminal)
        ):
            table.faults.add(row, table.header(LINE), cause)
    table.faults.check()
    return points, part, row_of_part


def _junctions(points: Floats) -> tuple[Floats, Ints]:
    distinct, number = np.unique(np.round(points, _DECIMALS) @ [1, 1j], return_inverse=True)
    return np.column_stack([distinct.real, distinct.imag]), number


def _straight(junctions: Floats, zones: Flags, tail: Ints, head: Ints) -> Stretches:
    km = km_between(junctions[tail], junctions[head])
    return Stretches(junctions, zones, tail, head, np.arange(len(tail)), km, np.zeros(len(tail), bool))

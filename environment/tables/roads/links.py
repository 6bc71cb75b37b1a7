"""A table of links: an edge table, GeoJSON lines, or links with a table of nodes, as in GMNS and TNTP."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.scenario.places import Point
from draysim.environment.tables.cells import CellError, key
from draysim.environment.tables.columns import Column
from draysim.environment.tables.quantities import Floats
from draysim.environment.tables.roads import pieces, ways
from draysim.environment.tables.roads.measures import LINK_LENGTH, LINK_SPEED, LINK_TIME, Measures
from draysim.environment.tables.roads.network import Flags, Links, listed_both_ways
from draysim.environment.tables.roads.nodes import configured_units, read_nodes
from draysim.environment.tables.roads.pieces import END, FROM_NODE, LINE, START, TO_NODE, Pieces
from draysim.environment.tables.roads.plausibility import FASTEST_KMH, TOO_FAST_NOTE, too_fast
from draysim.environment.tables.roads.ways import Direction
from draysim.environment.tables.table import Table
from draysim.environment.tables.units import KMH, SPEED
from draysim.environment.tables.words import parse_yes_no


def _test_direction(text: str) -> None:
    if key(text) == "n":
        raise CellError("may be north, as well as no")
    ways.parse_direction(text)


_NAMES = (
    Column("road", "road name, street name, st name, full name, route, street"),
    Column("ref", "route number, road number"),
    Column("name"),
)
_ONE_WAY = Column("one way", "is one way, directed", vague="direction, dir", test=_test_direction)
_TWO_WAY = Column("two way", "undirected, bidirectional, both ways")
_JUNCTION = Column("junction")
_LIMIT = Column("maxspeed", "maxspeed mph, maxspeed kph")
_CLASS = Column(
    "highway", "fclass, facility type, facility t, link type name, link type, road type, road class, class"
)
_ACCESS = (
    Column("hgv", "trucks allowed, truck allowed, truck access"),
    Column("motor vehicle"),
    Column("vehicle"),
    Column("access"),
    _CLASS,
    Column("allowed uses", "allowed us"),
    Column("maxheight"),
    Column("maxweight"),
    Column("maxweight:hgv"),
)
_OTHER_LINES = tuple(map(Column, ("railway", "waterway", "aerialway", "barrier", "boundary")))
LINK_COLUMNS = (
    *(*START, *END, FROM_NODE, TO_NODE, LINE),
    *(LINK_LENGTH, LINK_TIME, LINK_SPEED, _LIMIT),
    *(*_NAMES, _ONE_WAY, _TWO_WAY, _JUNCTION, *_ACCESS, *_OTHER_LINES),
)

_LISTED_BOTH_WAYS_SHARE = 0.25
"""A network of numbered nodes that lists so many of its links both ways lists every direction."""


def read_links(table: Table, path: Path, terminal: Point, nodes_path: Path | None) -> Links:
    """The links of a table that was read with `LINK_COLUMNS`. `nodes_path` is where its nodes may be."""
    found = _pieces(table, nodes_path, terminal)
    row, rows = found.row, len(table.rows)
    map_km = np.asarray(np.bincount(row, found.map_km, rows), np.float64)
    km, minutes, kmh = _measures(table, Measures(table, map_km, configured_units(path, table)), map_km)
    if found.traced:
        km = np.where(np.isnan(km), map_km, km)
    direction = _directions(table)[row]
    roads = [ways.names(*cells) for cells in zip(*map(table.strings, _NAMES), strict=True)]
    closed = _closed(table)
    table.faults.check()
    table.note_rows(ways.CLOSED_NOTE, np.flatnonzero(closed).tolist())

    share = np.divide(found.map_km, map_km[row], out=np.ones(len(row)), where=map_km[row] > 0)
    facts = km[row] * share, minutes[row] * share, kmh[row], [roads[k] for k in row.tolist()]
    links = Links(found.junctions, found.zones, found.tail, found.head, np.abs(direction) == 1, *facts)
    links = replace(links, one_way=links.one_way | _has_own_way_back(table, links))
    table.note_unused()
    links = links.turned(direction == Direction.BACKWARD).open_to_trucks(closed[row], table.place)
    return replace(links, notes=tuple(table.notes))


def _pieces(table: Table, nodes_path: Path | None, terminal: Point) -> Pieces:
    if any(map(table.has, START)):
        table.release(LINE)
        return pieces.between_coordinates(table, terminal)
    if table.has(FROM_NODE) and nodes_path:
        table.release(LINE)
        return pieces.between_nodes(table, read_nodes(nodes_path, table, terminal))
    if table.has(LINE):
        return pieces.along_lines(table, terminal)
    raise InputError(
        f"{table.place} has links between numbered nodes, as in TNTP and GMNS, and no node file lies beside "
        "it. Put one in its folder, with each node's x and y in degrees, and call it node.csv or node.tntp. "
        "If this is a matrix of drives, call one of its places 'terminal'."
    )


def _measures(table: Table, measures: Measures, map_km: Floats) -> tuple[Floats, Floats, Floats]:
    km = measures.km()
    driven_km = np.where(np.isnan(km), map_km, km)
    minutes = measures.minutes(driven_km)
    if not np.isnan(minutes).any():
        table.release(LINK_SPEED)
    factor = (SPEED.split(table.header(_LIMIT))[1] or KMH).factor
    posted = [
        ways.posted_kmh(*tags, factor)
        for tags in zip(table.strings(_LIMIT), table.strings(_CLASS), strict=True)
    ]
    kmh, fast = measures.kmh(), too_fast(driven_km, minutes)
    table.note_rows(TOO_FAST_NOTE, np.flatnonzero(fast | (kmh > FASTEST_KMH)).tolist())
    return km, np.where(fast, np.nan, minutes), np.where(fast, np.inf, np.where(np.isnan(kmh), posted, kmh))


def _closed(table: Table) -> Flags:
    """A railway or a river is no road, unless it has a road's class too, as a street with a tram has."""
    tags = [ways.Access(*each) for each in zip(*map(table.strings, _ACCESS), strict=True)]
    others = map(any, zip(*map(table.strings, _OTHER_LINES), strict=True))
    is_classed = table.has(_CLASS)
    return np.array(
        [
            ways.is_closed_to_trucks(each) or (is_other and is_classed and not each.highway)
            for each, is_other in zip(tags, others, strict=True)
        ]
    )


def _directions(table: Table) -> Floats:
    """Each row's `Direction`, or NaN if it gives none."""
    # Geofabrik and many agencies write F, T and B: from the line's start, to it, and both.
    written = set(map(key, set(table.cells(_ONE_WAY))))
    has_letters = "b" in written or key(table.header(_CLASS)) == "fclass"
    if written & {"f", "t"} and not has_letters:
        table.note(
            f"T and F under '{table.header(_ONE_WAY)}' are read as true and false. "
            "If F is a line's own direction and T the other, write them as 1 and -1."
        )
    letters = {"f": Direction.FORWARD, "t": Direction.BACKWARD} if has_letters else {}
    given = table.parsed(_ONE_WAY, lambda text: letters.get(key(text)) or ways.parse_direction(text))
    two_way = table.parsed(_TWO_WAY, lambda text: Direction(not parse_yes_no(text)))
    roundabout = [Direction.FORWARD if text == "roundabout" else None for text in table.strings(_JUNCTION)]
    first, second, third = np.array([given, two_way, roundabout], dtype=np.float64)
    return np.asarray(np.select([~np.isnan(first), ~np.isnan(second)], [first, second], third))


def _has_own_way_back(table: Table, links: Links) -> Flags:
    """The links that need not be driven backwards, since the file lists the other direction too."""
    may_be_directed = table.has(FROM_NODE) and not any(table.strings(_ONE_WAY) + table.strings(_TWO_WAY))
    if may_be_directed and listed_both_ways(links.tail, links.head).mean() >= _LISTED_BOTH_WAYS_SHARE:
        table.note("no column says 'one way', and many links are listed both ways, so each runs one way.")
        return np.ones(len(links.tail), bool)
    labels: dict[tuple[str, ...], int] = {}
    label = np.array([labels.setdefault(names, len(labels)) for names in links.roads])
    return listed_both_ways(
        links.tail, links.head, label, np.nan_to_num(links.km).round(2), links.one_way * 1
    )

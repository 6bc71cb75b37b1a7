"""A table of links: an edge table, a map's lines, or links with a table of nodes, as in GMNS and TNTP."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, Sheet, is_blank, key
from draysim.environment.inputs.columns import Column, TableKind
from draysim.environment.inputs.companions import gmns_file, node_file
from draysim.environment.inputs.grid import read_grid
from draysim.environment.inputs.names import parse_yes_no
from draysim.environment.inputs.quantities import KMH, LENGTH, SPEED, Flags, Floats, Ints, Unit, Units
from draysim.environment.inputs.roads import ways
from draysim.environment.inputs.roads.junctions import (
    END,
    FROM_NODE,
    LINE,
    NODES,
    SHAPE_ID,
    START,
    TO_NODE,
    Stretches,
    along_lines,
    between_coordinates,
    between_nodes,
    traced,
)
from draysim.environment.inputs.roads.measures import (
    FASTEST_KMH,
    LINK_LENGTH,
    LINK_SPEED,
    LINK_TIME,
    TOO_FAST_NOTE,
    Measures,
    too_fast,
)
from draysim.environment.inputs.roads.ways import Direction
from draysim.environment.inputs.table import Table, read_table
from draysim.environment.scenario.places import Point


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
_USES = Column("allowed uses", "allowed us")
_ACCESS = (
    Column("hgv", "trucks allowed, truck allowed, truck access"),
    Column("motor vehicle"),
    Column("vehicle"),
    Column("access"),
    _CLASS,
    _USES,
    Column("maxheight"),
    Column("maxweight"),
    Column("maxweight:hgv"),
)
_OTHER_LINES = tuple(map(Column, ("railway", "waterway", "aerialway", "barrier", "boundary")))
LINK_COLUMNS = (
    *(*START, *END, FROM_NODE, TO_NODE, LINE, SHAPE_ID),
    *(LINK_LENGTH, LINK_TIME, LINK_SPEED, _LIMIT),
    *(*_NAMES, _ONE_WAY, _TWO_WAY, _JUNCTION, *_ACCESS, *_OTHER_LINES),
)
_CRS, _CONFIG_UNITS = Column("crs"), {LENGTH: Column("long length"), SPEED: Column("speed")}

_LISTED_BOTH_WAYS_SHARE = 0.25
"""A network of numbered nodes that lists so many of its links both ways lists every direction."""


@dataclass(frozen=True, eq=False)
class Links:
    """Stretches of road between junctions. A quantity that the file does not give is NaN."""

    junctions: Floats
    """Rows of (latitude, longitude)."""
    zones: Flags
    """The junctions that are the centres of zones: a drive may begin or end at one, but not pass through."""
    tail: Ints
    head: Ints
    one_way: Flags
    km: Floats
    minutes: Floats
    kmh: Floats
    roads: Sequence[tuple[str, ...]]
    """Each link's names."""
    notes: tuple[str, ...] = ()


def read_links(table: Table, path: Path, terminal: Point) -> Links:
    """The links that are open to trucks, of a table that was read with `LINK_COLUMNS`."""
    units, crs = _config(table, path)
    found = _stretches(table, path, terminal, crs)
    map_km = np.asarray(np.bincount(found.row, found.map_km, len(table)), np.float64)
    km, minutes, kmh = _measures(table, Measures(table, map_km, units), map_km)
    km = np.where(np.isnan(km) & found.is_traced, map_km, km)
    row, direction = found.row, _directions(table)[found.row]
    names = [ways.names(*cells) for cells in zip(*map(table.strings, _NAMES), strict=True)]
    is_closed = _closed(table)
    table.faults.check()
    table.note_rows("ways that are closed to trucks are left out", is_closed)
    if not (is_open := ~is_closed[row]).any():
        raise InputError(f"{table.place}: every way is closed to trucks. Give the network for driving.")

    share = np.divide(found.map_km, map_km[row], out=np.ones(len(row)), where=map_km[row] > 0)
    km, minutes, one_way = km[row] * share, minutes[row] * share, np.abs(direction) == 1
    roads = [names[k] for k in row.tolist()]
    one_way |= _has_own_way_back(table, found, roads, km, one_way)
    table.note_unused()
    ends = np.where(direction == Direction.BACKWARD, [found.head, found.tail], [found.tail, found.head])
    used, number = np.unique(ends[:, is_open], return_inverse=True)
    tail, head = number.reshape(2, -1)
    one_way, km, minutes, kmh = one_way[is_open], km[is_open], minutes[is_open], kmh[row][is_open]
    roads = list(compress(roads, is_open))
    return Links(
        found.junctions[used],
        found.zones[used],
        tail,
        head,
        one_way,
        km,
        minutes,
        kmh,
        roads,
        tuple(table.notes),
    )


def _config(links: Table, path: Path) -> tuple[dict[Units, Unit], str]:
    """The units and the coordinate system that a config.csv beside the links gives, as in GMNS."""
    if links.grid.sheet.is_map or not (file := gmns_file(path, "config")):
        return {}, ""
    table = read_table(file, TableKind("units", [_CRS, *_CONFIG_UNITS.values()]), links.settings)
    units = {measure: measure.named(table.cells(column)[0]) for measure, column in _CONFIG_UNITS.items()}
    return {measure: unit for measure, unit in units.items() if unit}, table.strings(_CRS)[0]


def _stretches(table: Table, path: Path, terminal: Point, crs: str) -> Stretches:
    def beside_links(file: Path, kind: TableKind, sheet: Sheet | None = None) -> Table:
        other = Table(read_grid(file, kind, table.settings, sheet), kind, table.settings)
        other.crs = other.crs or crs
        return other

    table.crs, own_nodes = table.crs or crs, table.grid.other_sheets.get("nodes")
    # The lines of a map are the roads, whatever lies beside it.
    nodes = path if own_nodes else None if table.grid.sheet.is_map else node_file(path)
    if any(map(table.has, START)):
        found = between_coordinates(table, terminal)
    elif table.has(FROM_NODE) and nodes:
        found = between_nodes(table, beside_links(nodes, NODES, own_nodes), terminal)
    elif table.has(LINE):
        return along_lines(table, terminal)
    else:
        raise InputError(
            f"{table.place} has links between numbered nodes, as in TNTP and GMNS, and no node file lies "
            "beside it. Put one in its folder, with each node's x and y, and call it node.csv or node.tntp. "
            "If this is a matrix of drives, call one of its places 'terminal'."
        )
    if not any(map(is_blank, table.cells(LINK_LENGTH))):
        table.release(LINE)
        table.release(SHAPE_ID)
        return found
    file = gmns_file(path, "geometry") if table.has(SHAPE_ID) else None
    shapes = beside_links(file, TableKind("shapes", [SHAPE_ID, LINE])) if file else None
    return traced(found, table, shapes, terminal)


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
    table.note_rows(TOO_FAST_NOTE, fast | (kmh > FASTEST_KMH))
    if table.grid.sheet.metadata.get("format") == "graphml":
        # OSMnx's times are a car's at the speed limit. As speeds, they are held to a truck's top speed.
        kmh = np.divide(60 * km, minutes, out=kmh, where=(km > 0) & (minutes > 0))
        minutes = np.full_like(minutes, np.nan)
    return km, np.where(fast, np.nan, minutes), np.where(fast, np.inf, np.where(np.isnan(kmh), posted, kmh))


def _closed(table: Table) -> Flags:
    """A railway or a river is no road, unless it has a road's class too, as a street with a tram has."""
    tags = [ways.Access(*each) for each in zip(*map(table.strings, _ACCESS), strict=True)]
    allows_none = [text.lower() == "none" for text in table.cells(_USES)]
    others = map(any, zip(*map(table.strings, _OTHER_LINES), strict=True))
    is_classed = table.has(_CLASS)
    return np.asarray(
        allows_none
        | np.array(
            [
                ways.is_closed_to_trucks(each) or (is_other and is_classed and not each.highway)
                for each, is_other in zip(tags, others, strict=True)
            ]
        )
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


def _has_own_way_back(
    table: Table, found: Stretches, roads: list[tuple[str, ...]], km: Floats, one_way: Flags
) -> Flags:
    """The links that need not be driven backwards, since the file lists the other direction too."""
    may_be_directed = table.has(FROM_NODE) and not any(table.strings(_ONE_WAY) + table.strings(_TWO_WAY))
    if may_be_directed and _listed_both_ways(found.tail, found.head).mean() >= _LISTED_BOTH_WAYS_SHARE:
        table.note("no column says 'one way', and many links are listed both ways, so each runs one way.")
        return np.ones(len(km), bool)
    labels: dict[tuple[str, ...], int] = {}
    label = np.array([labels.setdefault(names, len(labels)) for names in roads])
    return _listed_both_ways(found.tail, found.head, label, np.nan_to_num(km).round(2), one_way * 1)


def _listed_both_ways(tail: Ints, head: Ints, *alike: NDArray[np.number]) -> Flags:
    """The links that another runs against, between the same junctions and with the same values in `alike`."""
    facts = np.column_stack([np.minimum(tail, head), np.maximum(tail, head), *alike])
    group = np.unique(facts, axis=0, return_inverse=True)[1].ravel()
    return np.asarray((np.bincount(group, tail < head) * np.bincount(group, tail > head))[group] > 0)

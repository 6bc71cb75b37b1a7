"""A road graph in GraphML, as OSMnx writes it.

It is read as a stream, since `networkx.read_graphml` holds the whole document and the whole graph as objects.
"""

import math
import re
from pathlib import Path
from typing import NamedTuple, NoReturn
from xml.parsers import expat

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.files.text import decode
from draysim.environment.scenario.places import Point
from draysim.environment.tables.cells import MAX_ROWS, CellError, is_blank
from draysim.environment.tables.locations import is_projected, misplaced
from draysim.environment.tables.roads import plausibility, ways
from draysim.environment.tables.roads.network import Links, km_between, listed_both_ways
from draysim.environment.tables.roads.ways import Direction

_DECLARED = re.compile(
    rb"""<\?xml[^>]*encoding\s*=\s*["']((?:iso-8859-|windows-125)\d+)["']""", re.IGNORECASE
)
_OF_NODES = ("x", "y", "lat", "lon")
_OF_EDGES = ("length", "travel_time", "speed_kph", "maxspeed", "ref", "name", "oneway", "from")
_USED = {*_OF_NODES, *_OF_EDGES, *ways.Access._fields}


class _Edge(NamedTuple):
    tail: str
    head: str
    is_directed: bool
    direction: float
    """Its `oneway`, or NaN."""
    km: float
    kmh: float
    is_closed: bool
    names: tuple[str, ...]


def read_graphml(data: bytes, path: Path, terminal: Point, encoding: str) -> Links:
    """Nodes need `x` and `y` in degrees. Edges may have `length`, `travel_time`, a speed and a name."""
    declared = _DECLARED.search(data[:200])
    try:
        text, _ = decode(data, path, declared[1].decode() if declared else encoding)
    except LookupError:
        raise InputError(f"{path} declares an unknown encoding. Save it as UTF-8.") from None
    for tag in ("node", "edge"):
        if text.count(f"<{tag} ") > MAX_ROWS:  # Far quicker than the reader's own count.
            raise InputError(f"{path}: {_too_many(tag)}.")
    return _Reader(path, terminal).read(text.lstrip())


def _too_many(tag: str) -> str:
    return f"there are more than the limit of {MAX_ROWS:,} {tag}s. Keep only the main roads"


class _Reader:
    def __init__(self, path: Path, terminal: Point) -> None:
        self._path, self._terminal = path, terminal
        self._parser = expat.ParserCreate(encoding="utf-8")
        self._keys: dict[str, str] = {}
        self._directed = True
        self._item: dict[str, str] = {}
        self._field: str | None = None
        self._text: list[str] = []
        self._nodes: dict[str, int] = {}
        self._junctions: list[Point] = []
        self._links: list[_Edge] = []

    def read(self, text: str) -> Links:
        parser = self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.EntityDeclHandler = lambda *_: self._refuse("entities are not read. Save the graph again")
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            self._refuse(f"broken XML: {expat.ErrorString(error.code)}. Save the graph again")
        if not self._links:
            raise InputError(f"{self._path} has no edges. Give GraphML as osmnx.save_graphml writes it.")
        return self._network()

    def _network(self) -> Links:
        tails, heads, *facts, roads = zip(*self._links, strict=True)
        directed, direction, km, kmh, closed = map(np.array, facts)
        try:
            tail, head = (np.array([self._nodes[node] for node in nodes]) for nodes in (tails, heads))
        except KeyError as error:
            raise InputError(
                f"{self._path}: an edge ends at node {error}, which is not listed. Add it."
            ) from None
        junctions = np.array(self._junctions)
        # A directed graph lists a two-way street twice, each way with its own time.
        one_way = np.where(np.isnan(direction), directed, direction != Direction.BOTH)
        one_way |= directed & listed_both_ways(tail, head)
        odd = plausibility.misfits(km, km_between(junctions[tail], junctions[head])).sum()
        if 2 * odd > np.isfinite(km).sum():
            raise InputError(f"{self._path}: most lengths do not fit their edges' ends. Give them in metres.")
        if plausibility.is_impossible(middle := plausibility.middle_speed(kmh)):
            raise InputError(
                f"{self._path}: the middle edge would be driven at {middle:,.1f} km/h, as no truck is. "
                "Give travel_time in seconds, and speed_kph in km/h."
            )
        counts = {
            ways.CLOSED_NOTE: closed.sum(),
            plausibility.MISFIT_NOTE: odd,
            plausibility.TOO_FAST_NOTE: (np.isfinite(kmh) & (kmh > plausibility.FASTEST_KMH)).sum(),
        }
        notes = [
            f"{self._path}: {text}: {count:,} of {len(km):,} edges."
            for text, count in counts.items()
            if count
        ]
        zones, minutes = np.zeros(len(junctions), bool), np.full(len(km), np.nan)
        links = Links(junctions, zones, tail, head, one_way, km, minutes, kmh, roads, tuple(notes))
        return links.turned(direction == Direction.BACKWARD).open_to_trucks(closed, str(self._path))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "data":
            if field := self._keys.get(attributes.get("key", "")):
                self._field = field
                self._parser.CharacterDataHandler = self._text.append
        elif tag in ("node", "edge"):
            self._item = attributes
        elif (
            tag == "key"
            and (name := attributes.get("attr.name", "").strip().lower().replace(":", "_")) in _USED
        ):
            self._keys[attributes.get("id", "")] = name
        elif tag == "graph":
            self._directed = attributes.get("edgedefault") != "undirected"

    def _end(self, tag: str) -> None:
        if self._field:
            self._item[self._field] = "".join(self._text).strip()
            self._field = self._parser.CharacterDataHandler = None
            self._text.clear()
        elif (tag := tag.rpartition(":")[2]) in ("node", "edge"):
            if len(self._links if tag == "edge" else self._nodes) >= MAX_ROWS:
                self._refuse(_too_many(tag))
            (self._add_link if tag == "edge" else self._add_junction)()

    def _add_junction(self) -> None:
        node = self._item.get("id", "")
        # Older OSMnx keeps degrees in lat and lon when it projects a graph.
        north, east = ("lat", "lon") if "lat" in self._item else ("y", "x")
        point = self._number(north, -math.inf), self._number(east, -math.inf)
        if math.isnan(sum(point)):
            self._refuse(f"node '{node}' has no x and y. Give every node its longitude and latitude")
        if is_projected(point):
            self._refuse("the graph is projected. Save it in degrees: project_graph(G, to_latlong=True)")
        if cause := misplaced(point, self._terminal):
            self._refuse(f"node '{node}' at {cause.rstrip('.')}")
        if self._nodes.setdefault(node, len(self._junctions)) != len(self._junctions):
            self._refuse(f"node '{node}' is listed twice. Remove one")
        self._junctions.append(point)

    def _add_link(self) -> None:
        edge = self._item
        km, hours = self._number("length", 0) / 1000, self._number("travel_time", 0) / 3600
        kmh = km / hours if km > 0 and hours > 0 else self._number("speed_kph", 0)
        if not kmh > 0:
            kmh = ways.posted_kmh(edge.get("maxspeed", ""), edge.get("highway", ""))
        tail, head = edge.get("source", ""), edge.get("target", "")
        directed = edge["directed"] == "true" if "directed" in edge else self._directed
        if not directed and edge.get("from") == head:  # Where OSMnx keeps the direction that it has removed.
            tail, head = head, tail
        closed = ways.is_closed_to_trucks(ways.Access(*(edge.get(tag, "") for tag in ways.Access._fields)))
        names = ways.names(edge.get("ref", ""), edge.get("name", ""))
        self._links.append(_Edge(tail, head, directed, self._direction(), km, kmh, closed, names))

    def _direction(self) -> float:
        text = self._item.get("oneway", "")
        try:
            return math.nan if is_blank(text) else ways.parse_direction(text)
        except CellError as error:
            self._refuse(f"oneway '{text[:60]}' {error}")

    def _number(self, field: str, low: float) -> float:
        """NaN if the field is absent."""
        text = self._item.get(field) or "nan"
        try:
            value = float(text)
        except ValueError:
            value = math.inf
        if value < low or abs(value) > 1e9:
            self._refuse(f"{field} cannot be '{text[:60]}'. Give a number")
        return value

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self._path}, line {self._parser.CurrentLineNumber}: {cause}.") from None

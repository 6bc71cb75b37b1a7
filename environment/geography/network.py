"""Places joined by local streets to mapped roads."""

from dataclasses import dataclass
from math import sqrt

import numpy as np
from numpy.typing import ArrayLike

from draysim.environment.errors import InputError, suggest
from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.plane import Floats, Ints, crow_km
from draysim.environment.geography.roads import Line, Roads
from draysim.environment.geography.times import Counts, HubTimes, Times, graph_times
from draysim.environment.inputs.roads.ways import values


@dataclass(frozen=True)
class Streets:
    """The local streets that no map shows."""

    kmh: float
    circuity: float


class JoinedRoads(Roads):
    """A drive is a street to the roads, the roads, and a street from them; or streets all the way.

    Unless streets run `everywhere`, they link only places that are nearer to each other than to the roads.
    """

    def __init__(
        self, points: Floats, gap_km: Floats, times: Times, streets: Streets, *, everywhere: bool = False
    ) -> None:
        super().__init__(points)
        self._times, self._everywhere = times, everywhere
        self._circuity, self._pace = streets.circuity, 60 / streets.kmh
        self._access_km = gap_km * streets.circuity
        self._places: list[list[float]] = np.column_stack([points, self._access_km]).tolist()

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        a, b = np.asarray(origins, dtype=np.int64), np.asarray(destinations, dtype=np.int64)
        minutes, km = self._times.between(a, b)
        access_km = self._access_km[a] + self._access_km[b]
        minutes = minutes + access_km * self._pace
        street_km = crow_km(self._x, self._y, a, b) * self._circuity
        street_minutes = street_km * self._pace
        by_street = street_minutes < minutes if self._everywhere else street_km < access_km
        return np.where(by_street, street_minutes, minutes), np.where(by_street, street_km, km + access_km)

    def leg(self, a: int, b: int) -> tuple[float, float]:
        minutes, km = self._times.leg(a, b)
        (xa, ya, access_a), (xb, yb, access_b) = self._places[a], self._places[b]
        access_km = access_a + access_b
        minutes += access_km * self._pace
        dx, dy = xa - xb, ya - yb
        street_km = sqrt(dx * dx + dy * dy) * self._circuity
        street_minutes = street_km * self._pace
        if street_minutes < minutes if self._everywhere else street_km < access_km:
            return street_minutes, street_km
        return minutes, km + access_km


class GraphRoads(JoinedRoads):
    """Each place joins a road graph at its nearest junction."""

    def __init__(self, points: Floats, graph: RoadGraph, streets: Streets, counts: Counts) -> None:
        gap_km, junction = graph.nearest(points)
        times = graph_times(graph, junction, counts)
        super().__init__(points, gap_km, times, streets, everywhere=graph.schematic)
        self.names = graph.names
        self.estimated = isinstance(times, HubTimes)
        self._junction: Ints = junction
        self._graph, self._streets, self._counts = graph, streets, counts
        self._closures: dict[str, Roads] = {}

    def path(self, a: int, b: int) -> Floats:
        ends = super().path(a, b)
        if self.leg(a, b)[1] == crow_km(self._x, self._y, np.array(a), np.array(b)) * self._circuity:
            return ends
        route = self._graph.route(self._junction.item(a), self._junction.item(b))
        return np.vstack([ends[0], route, ends[1]])

    def lines(self) -> list[Line]:
        return self._graph.lines()

    def without(self, name: str) -> Roads:
        if not self.names:
            return super().without(name)
        if not (labels := self._graph.labelled(values(name))):
            raise InputError(f"Cannot close '{name}': there is no such road. {suggest(name, self.names)}")
        if labels <= self._graph.closed:
            return self
        if name not in self._closures:
            graph = self._graph.closing(labels, self._streets.kmh, self._streets.circuity)
            self._closures[name] = GraphRoads(self._points, graph, self._streets, self._counts)
        return self._closures[name]

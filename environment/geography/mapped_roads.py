"""Drives over mapped roads, which each place joins by local streets."""

from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from draysim.environment.errors import InputError, suggest
from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.plane import Floats, Ints, straight_km
from draysim.environment.geography.roads import Line, Roads
from draysim.environment.inputs.roads.ways import values

# Each hub costs one search of the whole graph, so the larger the graph, the fewer the hubs.
_JUNCTIONS_SEARCHED = 20_000_000
_FEWEST_HUBS, _MOST_HUBS = 100, 1500


class PlaceCounts(NamedTuple):
    """The numbers of the map's first places, which do not depend on the number of bases."""

    facilities: int
    fixed: int
    """The number of facilities and customers together."""


class RoadTimes(Protocol):
    """The part of a drive that is on the mapped roads, by place."""

    def between(self, a: Ints, b: Ints) -> tuple[Floats, Floats]: ...

    def leg(self, a: int, b: int) -> tuple[float, float]: ...


class ExactTimes:
    """Exact drives, as a matrix over the junctions in use. `row` gives each place's row in it."""

    def __init__(self, minutes: Floats, km: Floats, row: Ints) -> None:
        self._minutes, self._km, self._row = minutes, km, row
        self._rows: list[int] = row.tolist()

    def between(self, a: Ints, b: Ints) -> tuple[Floats, Floats]:
        cell = self._row[a] * len(self._km) + self._row[b]
        return self._minutes.take(cell), self._km.take(cell)

    def leg(self, a: int, b: int) -> tuple[float, float]:
        cell = self._rows[a] * len(self._km) + self._rows[b]
        return self._minutes.item(cell), self._km.item(cell)


class HubTimes:
    """Drives that are exact to and from the facilities, which most touch, and estimated for the rest.

    The estimate is the drive between the two places' hubs, corrected at the graph's usual pace for
    how much nearer or farther apart the places are than their hubs.
    """

    def __init__(self, graph: RoadGraph, junction: Ints, hubs: Ints, facilities: int) -> None:
        self._facilities = facilities
        self._outward = graph.fastest(junction[:facilities], junction)
        self._inward = graph.reversed().fastest(junction[:facilities], junction)
        self._hub = graph.nearest_by_road(hubs)[junction]
        self._x, self._y = graph.points[junction].T.copy()
        self._places = list(zip(self._x.tolist(), self._y.tolist(), self._hub.tolist(), strict=True))

        minutes, km = graph.fastest(hubs, hubs)
        crow = straight_km(graph.points[:, 0], graph.points[:, 1], hubs[:, None], hubs)
        apart = crow > 0
        paces = minutes[apart] / crow[apart] if apart.any() else np.ones(1)
        circuities = km[apart] / crow[apart] if apart.any() else np.ones(1)
        self._pace, self._least_pace = float(np.median(paces)), float(paces.min())
        self._circuity = float(np.median(circuities))
        self._extra_minutes, self._extra_km = minutes - crow * self._pace, km - crow * self._circuity

    def between(self, a: Ints, b: Ints) -> tuple[Floats, Floats]:
        crow = straight_km(self._x, self._y, a, b)
        cell = self._hub[a] * len(self._extra_km) + self._hub[b]
        minutes = np.maximum(self._extra_minutes.take(cell) + crow * self._pace, crow * self._least_pace)
        km = np.maximum(self._extra_km.take(cell) + crow * self._circuity, crow)
        for (exact_minutes, exact_km), facility, place in ((self._inward, b, a), (self._outward, a, b)):
            known, row = facility < self._facilities, np.minimum(facility, self._facilities - 1)
            minutes = np.where(known, exact_minutes[row, place], minutes)
            km = np.where(known, exact_km[row, place], km)
        return minutes, km

    def leg(self, a: int, b: int) -> tuple[float, float]:
        if a < self._facilities:
            return self._outward[0].item(a, b), self._outward[1].item(a, b)
        if b < self._facilities:
            return self._inward[0].item(b, a), self._inward[1].item(b, a)
        (xa, ya, hub_a), (xb, yb, hub_b) = self._places[a], self._places[b]
        dx, dy = xa - xb, ya - yb
        crow = sqrt(dx * dx + dy * dy)
        return (
            max(self._extra_minutes.item(hub_a, hub_b) + crow * self._pace, crow * self._least_pace),
            max(self._extra_km.item(hub_a, hub_b) + crow * self._circuity, crow),
        )


def hub_limit(graph: RoadGraph) -> int:
    """How many junctions of this graph can be searched from in a few seconds."""
    return min(max(_JUNCTIONS_SEARCHED // len(graph.points), _FEWEST_HUBS), _MOST_HUBS)


def graph_times(graph: RoadGraph, junction: Ints, counts: PlaceCounts) -> ExactTimes | HubTimes:
    """The drives between places on a graph: exact where that is affordable, and otherwise estimated.

    Only the facilities and customers decide the method and the hubs, so
    that adding a truck's base does not change the drive between two customers.
    """
    limit = hub_limit(graph)
    candidates = np.unique(junction[: counts.fixed])
    if len(candidates) > limit:
        return HubTimes(graph, junction, _choose_hubs(graph.points, candidates, limit), counts.facilities)
    used, row = np.unique(junction, return_inverse=True)
    if len(used) > 2 * limit:
        # Every customer's junction is a hub, so only drives to and from bases are estimates.
        bases = np.setdiff1d(used, candidates)
        hubs = np.concatenate([candidates, _choose_hubs(graph.points, bases, limit)])
        return HubTimes(graph, junction, hubs, counts.facilities)
    return ExactTimes(*graph.fastest(used, used), row)


def _choose_hubs(points: Floats, candidates: Ints, count: int) -> Ints:
    """Hubs that leave no cluster of candidates far from one, and are closest together in the busiest."""
    x, y = points[candidates].T.copy()
    rng = np.random.default_rng(0)
    chosen, gap = [0], np.full(len(candidates), np.inf)
    while len(chosen) < count:
        gap = np.minimum(gap, (x - x[chosen[-1]]) ** 2 + (y - y[chosen[-1]]) ** 2)
        if not gap.any():
            break
        # The seeding of k-means++ (Arthur and Vassilvitskii 2007).
        total = np.cumsum(gap)
        chosen.append(int(np.searchsorted(total, rng.random() * total[-1], side="right")))
    return candidates[chosen]


@dataclass(frozen=True)
class Streets:
    """The local streets that no map shows."""

    kmh: float
    circuity: float


class JoinedRoads(Roads):
    """Mapped roads, joined by streets. A drive is street, roads and street, or else streets all the way.

    Unless streets run `everywhere`, they link only places that are nearer to each other than to the roads.
    """

    def __init__(
        self, points: Floats, gap_km: Floats, times: RoadTimes, streets: Streets, *, everywhere: bool = False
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
        street_km = straight_km(self._x, self._y, a, b) * self._circuity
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
    """A road graph, which each place joins at its nearest junction."""

    def __init__(self, points: Floats, graph: RoadGraph, streets: Streets, counts: PlaceCounts) -> None:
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
        if self.leg(a, b)[1] == straight_km(self._x, self._y, np.array(a), np.array(b)) * self._circuity:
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

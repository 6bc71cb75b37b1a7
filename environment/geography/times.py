"""Minutes and km between the junctions at which places join the roads."""

from math import sqrt
from typing import NamedTuple, Protocol

import numpy as np

from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.plane import Floats, Ints, crow_km

# Each hub costs one search of the whole graph, so the larger the graph, the fewer the hubs.
_JUNCTIONS_SEARCHED = 20_000_000
_FEWEST_HUBS, _MOST_HUBS = 100, 1500


class Counts(NamedTuple):
    """Of the first places, which do not depend on the number of bases."""

    facilities: int
    settled: int
    """The facilities and the customers."""


class Times(Protocol):
    """The part of a drive that is on the mapped roads, by place."""

    def between(self, a: Ints, b: Ints) -> tuple[Floats, Floats]: ...

    def leg(self, a: int, b: int) -> tuple[float, float]: ...


class ExactTimes:
    """A matrix over the junctions in use. `row` gives each place's."""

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
    """Exact to and from the facilities, which most drives touch, and estimated for the rest.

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
        crow = crow_km(graph.points[:, 0], graph.points[:, 1], hubs[:, None], hubs)
        apart = crow > 0
        paces = minutes[apart] / crow[apart] if apart.any() else np.ones(1)
        circuities = km[apart] / crow[apart] if apart.any() else np.ones(1)
        self._pace, self._least_pace = float(np.median(paces)), float(paces.min())
        self._circuity = float(np.median(circuities))
        self._extra_minutes, self._extra_km = minutes - crow * self._pace, km - crow * self._circuity

    def between(self, a: Ints, b: Ints) -> tuple[Floats, Floats]:
        crow = crow_km(self._x, self._y, a, b)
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


def graph_times(graph: RoadGraph, junction: Ints, counts: Counts) -> ExactTimes | HubTimes:
    """Exact times where they are affordable.

    Only the facilities and customers decide the method and the hubs, so
    that adding a truck's base does not change the drive between two customers.
    """
    limit = hub_limit(graph)
    candidates = np.unique(junction[: counts.settled])
    if len(candidates) > limit:
        return HubTimes(graph, junction, _spread(graph.points, candidates, limit), counts.facilities)
    used, row = np.unique(junction, return_inverse=True)
    if len(used) > 2 * limit:
        # Every customer's junction is a hub, so only drives to and from bases are estimates.
        bases = np.setdiff1d(used, candidates)
        hubs = np.concatenate([candidates, _spread(graph.points, bases, limit)])
        return HubTimes(graph, junction, hubs, counts.facilities)
    return ExactTimes(*graph.fastest(used, used), row)


def _spread(points: Floats, candidates: Ints, count: int) -> Ints:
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

"""Where the trucks are at a moment of a day, and the roads that one of them took."""

from collections import defaultdict
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from draysim.dashboard.data.snapshot import Snapshot
from draysim.environment.geography import Geography, Line, Roads
from draysim.environment.geography.plane import Floats
from draysim.environment.scenario.scenario import on_day

_APPROACH_KM = 1.0


class Position(NamedTuple):
    truck: str
    x_km: float
    y_km: float
    load: str
    """What it carries or, at a stop, what it came with."""
    place: int
    """Where it is, or is bound."""
    driving: bool


class Leg(NamedTuple):
    load: str
    destination: int
    departed: float
    arrived: float
    points: Floats


class Traffic:
    """The trips of one day."""

    def __init__(self, snapshot: Snapshot, day: int) -> None:
        self._geography = snapshot.geography
        self._conditions = on_day(snapshot.scenario, max(day, 1)).conditions
        self._trips: dict[str, list[dict[str, Any]]] = defaultdict(list)
        trips = sorted(snapshot.rows("trips", day), key=lambda trip: trip["departed"])
        for trip in trips:
            self._trips[trip["truck"]].append(trip)
        self.first_minute: float = trips[0]["departed"] if trips else 0.0
        self.last_minute: float = max((trip["arrived"] for trip in trips), default=0.0)

    def roads(self, minute: float) -> Roads:
        roads, closed = self._geography.roads, self._conditions.closed_road
        return roads.without(closed) if closed and minute >= 60 * self._conditions.road_closes_hour else roads

    def positions(self, minute: float) -> list[Position]:
        """Of every truck that has left its base and is not yet back. A leg is driven at an even pace."""
        positions = []
        for truck, trips in self._trips.items():
            if trips[0]["departed"] <= minute < trips[-1]["arrived"]:
                trip = next(trip for trip in reversed(trips) if trip["departed"] <= minute)
                place, driving = trip["destination"], minute < trip["arrived"]
                x_km, y_km = self._geography.x_km.item(place), self._geography.y_km.item(place)
                if driving:
                    share = (minute - trip["departed"]) / (trip["arrived"] - trip["departed"])
                    x_km, y_km = _along(self._path(trip), share)
                positions.append(Position(truck, x_km, y_km, trip["load"], place, driving))
        return positions

    def tour(self, truck: str) -> list[Leg]:
        return [
            Leg(trip["load"], trip["destination"], trip["departed"], trip["arrived"], self._path(trip))
            for trip in self._trips.get(truck, ())
        ]

    def _path(self, trip: dict[str, Any]) -> Floats:
        return self.roads(trip["departed"]).path(trip["origin"], trip["destination"])


def busiest_customers(geography: Geography, count: int) -> list[int]:
    """The places of those with the greatest shares of the orders."""
    order = np.argsort(-geography.customer_weights, kind="stable")[:count]
    return [int(place) for place in geography.customers[order]]


def heartland(geography: Geography) -> list[float]:
    """West, south, east and north edges in km: round the facilities, and the customers but for outliers."""
    edges = []
    for km in (geography.x_km, geography.y_km):
        weights = geography.customer_weights
        least, most = np.quantile(
            km[geography.customers], [0.01, 0.99], weights=weights, method="inverted_cdf"
        )
        facilities = km[: geography.customers[0]]
        edges.append((float(min(least, facilities.min())), float(max(most, facilities.max()))))
    (west, east), (south, north) = edges
    return [west, south, east, north]


def harbour(geography: Geography) -> list[float]:
    """The same edges round the terminals alone, with room for the trucks that come and go."""
    places = [place for site, place in geography.facilities.items() if site.is_terminal]
    points = np.column_stack([geography.x_km[places], geography.y_km[places]])
    return [*(points.min(axis=0) - _APPROACH_KM).tolist(), *(points.max(axis=0) + _APPROACH_KM).tolist()]


@lru_cache(maxsize=4)
def road_lines(roads: Roads, count: int) -> list[Line]:
    """The longest stretches of road, and any that are closed."""

    def rank(line: Line) -> tuple[bool, float]:
        return line.closed, float(np.hypot(*np.diff(line.points, axis=0).T).sum())

    return sorted(roads.lines(), key=rank)[-count:]


def _along(points: Floats, share: float) -> tuple[float, float]:
    km = np.concatenate([[0.0], np.hypot(*np.diff(points, axis=0).T).cumsum()])
    x_km, y_km = (float(np.interp(share * km[-1], km, axis)) for axis in points.T)
    return x_km, y_km

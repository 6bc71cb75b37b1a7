"""The map for `web/map.vue`: landmarks, roads, and where the trucks are at a moment of a day.

Places are in km east and north of the first terminal. Landmarks are known only for San Pedro Bay.
"""

import tomllib
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np

from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.views.cards import Drawing, Json
from draysim.dashboard.wording import LOADS, time_of_day
from draysim.environment.geography import Geography, Line, Roads
from draysim.environment.geography.layout import SanPedroBay, choose_layout
from draysim.environment.geography.plane import Floats
from draysim.environment.parties import TERMINAL
from draysim.environment.scenario.places import Point, RoadSettings, SiteSettings
from draysim.environment.scenario.scenario import on_day
from draysim.experiments.output.palette import LOAD_COLOURS

_APPROACH_KM = 1.0

_CUSTOMERS_DRAWN = 800
_CUSTOMERS_NAMED = 40
_ROADS_DRAWN = 1500
_LONGEST_NAME = 24


class Landmarks(NamedTuple):
    """The coast and towns by which a map is recognised, in the map's km."""

    shores: list[Floats]
    """The outline of the sea, and then those of its islands."""
    waters: Mapping[str, Floats]
    towns: Mapping[str, Floats]
    """Each town's position by its name, the best known first."""


@lru_cache(maxsize=4)
def landmarks(centre: Point | None) -> Landmarks | None:
    """Return the landmarks of the map with this centre, or None unless it is in San Pedro Bay."""
    layout = centre and choose_layout(RoadSettings(network="straight"), SiteSettings(terminal=centre))
    if not isinstance(layout, SanPedroBay):
        return None
    sketch = tomllib.loads(files(__package__).joinpath("san_pedro_bay.toml").read_text("utf-8"))
    waters, towns = (
        {name: layout.project(degrees)[0] for name, degrees in sketch[kind].items()}
        for kind in ("waters", "towns")
    )
    return Landmarks(
        [layout.project(shore) for shore in (sketch["sea"], *sketch["islands"].values())], waters, towns
    )


class TruckPosition(NamedTuple):
    truck: str
    x_km: float
    y_km: float
    load: str
    """What the truck carries or, at a stop, what it came with."""
    place: int
    """The place where the truck is, or to which it is driving."""
    driving: bool


class TourLeg(NamedTuple):
    load: str
    destination: int
    departed: float
    arrived: float
    points: Floats


class DayTrips:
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

    def positions(self, minute: float) -> list[TruckPosition]:
        """Locate every truck that has left its base and is not yet back. A leg is driven at an even pace."""
        positions = []
        for truck, trips in self._trips.items():
            if trips[0]["departed"] <= minute < trips[-1]["arrived"]:
                trip = next(trip for trip in reversed(trips) if trip["departed"] <= minute)
                place, driving = trip["destination"], minute < trip["arrived"]
                x_km, y_km = self._geography.x_km.item(place), self._geography.y_km.item(place)
                if driving:
                    share = (minute - trip["departed"]) / (trip["arrived"] - trip["departed"])
                    x_km, y_km = _along(self._path(trip), share)
                positions.append(TruckPosition(truck, x_km, y_km, trip["load"], place, driving))
        return positions

    def tour(self, truck: str) -> list[TourLeg]:
        return [
            TourLeg(trip["load"], trip["destination"], trip["departed"], trip["arrived"], self._path(trip))
            for trip in self._trips.get(truck, ())
        ]

    def _path(self, trip: dict[str, Any]) -> Floats:
        return self.roads(trip["departed"]).path(trip["origin"], trip["destination"])


def busiest_customers(geography: Geography, count: int) -> list[int]:
    """List the places of the customers with the greatest shares of the orders."""
    order = np.argsort(-geography.customer_weights, kind="stable")[:count]
    return [int(place) for place in geography.customers[order]]


def map_bounds(geography: Geography) -> list[float]:
    """Return the west, south, east and north edges, in km, of the facilities and nearly all customers."""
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


def harbour_bounds(geography: Geography) -> list[float]:
    """Return the west, south, east and north edges, in km, of the terminals and their approaches."""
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


def port_map(snapshot: Snapshot, roads: Roads, positions: Sequence[TruckPosition]) -> Drawing:
    names = snapshot.geography.names
    trucks = [
        _point(at.x_km, at.y_km, f"{at.truck}: {LOADS[at.load].lower()}, {word} {names[at.place]}")
        | {"colour": LOAD_COLOURS[at.load]}
        for at in positions
        for word in ["bound for" if at.driving else "at"]
    ]
    scene = _base_map(snapshot, roads, busiest_customers(snapshot.geography, _CUSTOMERS_DRAWN))
    standing = Counter(at.place for at in positions if not at.driving)
    for mark, place in zip(scene["terminals"], snapshot.terminals.values(), strict=True):
        if there := snapshot.sample.whole(standing[place]):
            mark["label"] += f": {there:,} truck{'s' * (there > 1)}"
    if snapshot.has_several_terminals:
        scene["harbour"] = harbour_bounds(snapshot.geography)
    return Drawing("map", scene | {"frame": map_bounds(snapshot.geography), "trucks": trucks})


def tour_map(snapshot: Snapshot, roads: Roads, tour: Sequence[TourLeg]) -> Drawing:
    names = snapshot.geography.names
    legs, calls = [], dict[int, list[int]]()
    for number, leg in enumerate(tour, 1):
        title = (
            f"{number}. {LOADS[leg.load]} to {names[leg.destination]}, leaving {time_of_day(leg.departed)}"
        )
        legs.append({"points": _rounded(leg.points), "colour": LOAD_COLOURS[leg.load], "title": title})
        calls.setdefault(leg.destination, []).append(number)
    stops = [_place(snapshot, place) | {"label": ", ".join(map(str, n))} for place, n in calls.items()]
    scene = _base_map(snapshot, roads, [])
    points = np.vstack([leg.points for leg in tour] or [np.zeros((1, 2))])
    if snapshot.has_several_terminals:  # Only those on the tour are named, along with their stops.
        scene["terminals"] = [mark | {"label": ""} for mark in scene["terminals"]]
        named = {place: f" {_short(name)}" for name, place in snapshot.terminals.items()}
        for stop, place in zip(stops, calls, strict=True):
            stop["label"] += named.get(place, "")
    else:
        points = np.vstack([np.zeros((1, 2)), points])
    frame = [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]
    return Drawing("map", scene | {"frame": frame, "legs": legs, "stops": stops})


def _base_map(snapshot: Snapshot, roads: Roads, customers: Iterable[int]) -> Json:
    geography = snapshot.geography
    yards = (place for site, place in geography.facilities.items() if not site.is_terminal)
    known = landmarks(snapshot.centre) or Landmarks([], {}, {})
    return {
        "shores": [_rounded(shore) for shore in known.shores],
        "waters": _captions(known.waters),
        "towns": _captions(known.towns),
        "roads": [
            {
                "title": road.name,
                "label": _short(road.name),
                "points": _rounded(road.points),
                "closed": road.closed,
            }
            for road in road_lines(roads, _ROADS_DRAWN)
        ],
        "customers": _customers(snapshot, customers),
        "yards": [_place(snapshot, place) for place in yards],
        "terminals": [
            _place(snapshot, place) | {"label": "Terminal" if name == TERMINAL else _short(name)}
            for name, place in snapshot.terminals.items()
        ],
        "legend": [(LOADS[load], colour) for load, colour in LOAD_COLOURS.items()],
    }


def _customers(snapshot: Snapshot, places: Iterable[int]) -> list[Json]:
    """Mark the customers. Those from the user's table look different, and the first of them are named."""
    geography = snapshot.geography
    listed = (
        set(geography.customers.tolist()) - set(geography.order_sites.tolist())
        if snapshot.scenario.customers.file
        else set()
    )
    marks = []
    for rank, place in enumerate(places):
        mark = _place(snapshot, place)
        if place in listed:
            mark |= {"own": True, "label": _short(mark["title"]) if rank < _CUSTOMERS_NAMED else ""}
        marks.append(mark)
    return marks


def _captions(points: Mapping[str, Floats]) -> list[Json]:
    return [
        {"label": name, "x": round(x_km, 2), "y": round(y_km, 2)} for name, (x_km, y_km) in points.items()
    ]


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "\N{HORIZONTAL ELLIPSIS}"


def _place(snapshot: Snapshot, place: int) -> Json:
    geography = snapshot.geography
    return _point(geography.x_km.item(place), geography.y_km.item(place), geography.names[place])


def _point(x_km: float, y_km: float, title: str) -> Json:
    return {"x": round(x_km, 2), "y": round(y_km, 2), "title": title}


def _rounded(points: Floats) -> list[list[float]]:
    return points.round(2).tolist()  # type: ignore[no-any-return]

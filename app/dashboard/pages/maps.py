"""The map, in km east and north of the first terminal, for `web/map.vue`."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from draysim.dashboard.data.landmarks import Landmarks, landmarks
from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.data.traffic import Leg, Position, busiest_customers, harbour, heartland, road_lines
from draysim.dashboard.pages.cards import Drawing, Json
from draysim.dashboard.wording import LOADS, clock
from draysim.environment.geography import Roads
from draysim.environment.geography.plane import Floats
from draysim.environment.parties import TERMINAL
from draysim.experiments.output.palette import LOAD_COLOURS

_CUSTOMERS_DRAWN = 800
_CUSTOMERS_NAMED = 40
_ROADS_DRAWN = 1500
_LONGEST_NAME = 24


def port_map(snapshot: Snapshot, roads: Roads, positions: Sequence[Position]) -> Drawing:
    names = snapshot.geography.names
    trucks = [
        _point(at.x_km, at.y_km, f"{at.truck}: {LOADS[at.load].lower()}, {word} {names[at.place]}")
        | {"colour": LOAD_COLOURS[at.load]}
        for at in positions
        for word in ["bound for" if at.driving else "at"]
    ]
    scene = _scenery(snapshot, roads, busiest_customers(snapshot.geography, _CUSTOMERS_DRAWN))
    standing = Counter(at.place for at in positions if not at.driving)
    for mark, place in zip(scene["terminals"], snapshot.terminals.values(), strict=True):
        if there := standing[place]:
            mark["label"] += f": {there:,} truck{'s' * (there > 1)}"
    if snapshot.has_several_terminals:
        scene["harbour"] = harbour(snapshot.geography)
    return Drawing("map", scene | {"frame": heartland(snapshot.geography), "trucks": trucks})


def tour_map(snapshot: Snapshot, roads: Roads, tour: Sequence[Leg]) -> Drawing:
    names = snapshot.geography.names
    legs, calls = [], dict[int, list[int]]()
    for number, leg in enumerate(tour, 1):
        title = f"{number}. {LOADS[leg.load]} to {names[leg.destination]}, leaving {clock(leg.departed)}"
        legs.append({"points": _rounded(leg.points), "colour": LOAD_COLOURS[leg.load], "title": title})
        calls.setdefault(leg.destination, []).append(number)
    stops = [_place(snapshot, place) | {"label": ", ".join(map(str, n))} for place, n in calls.items()]
    scene = _scenery(snapshot, roads, [])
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


def _scenery(snapshot: Snapshot, roads: Roads, customers: Iterable[int]) -> Json:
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
    """Those of the user's table are marked as such, and the first of them have their names shown."""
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

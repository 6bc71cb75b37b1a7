"""Cards that show where chassis drift, from one terminal or yard to the next, and what is brought back.

The records name no chassis, so each is followed through the legs that trucks drove with it. Whatever comes
into a terminal ends a journey, and whatever goes out begins one, whether or not it was handed back between.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from enum import StrEnum
from itertools import cycle
from math import inf
from typing import NamedTuple

import pandas as pd

from draysim.dashboard.snapshot import WEEK, Snapshot, cached_by_snapshot
from draysim.dashboard.views.cards import Card, Drawing, text
from draysim.dashboard.views.charts import bars, chart, names_axis, sankey
from draysim.dashboard.views.weekly_means import days_words, week_to
from draysim.environment.cargo.orders import Status
from draysim.environment.routing.itinerary import Load
from draysim.experiments.output.palette import BLUE, GREY, PINK, SERIES_COLOURS

FIRMS_YARDS = "firms' yards"
"""Where firms keep their own chassis, and where a driver who is out of hours leaves a pool's."""

UNKNOWN = "unknown"
"""Where a chassis came from, if it set out more than `_LOOK_BACK_DAYS` before the days in question."""

_LOOK_BACK_DAYS = 3 * WEEK

_FEW_PLACES = 4
_MOST_ON_TWO_LINES = 15
_LABEL_PIXELS = 98


class JourneyKind(StrEnum):
    UNDER_CONTAINER = "Under a container"
    BARE = "Bare"
    REPOSITIONED = "Repositioned"


class Journey(NamedTuple):
    origin: str
    destination: str
    way: JourneyKind


class _ChassisLeg(NamedTuple):
    day: int
    truck: str
    origin: int
    destination: int
    container: str
    """The container on the chassis. It is empty for a bare chassis."""


class _Outing(NamedTuple):
    """A chassis on the street: where it set out from, and how it has travelled."""

    origin: str
    way: JourneyKind


def _chassis_places(snapshot: Snapshot, first_day: int) -> list[int]:
    """The places of the terminals, and of the shared yards in which a pool has since kept chassis."""
    geography, stocked = snapshot.geography, set(snapshot.since("stocks", first_day)["site"].unique())
    yards = (place for site, place in geography.facilities.items() if not site.is_terminal)
    return [*snapshot.terminals.values(), *(place for place in yards if geography.names[place] in stocked)]


@cached_by_snapshot
def _last_weeks_journeys(snapshot: Snapshot) -> Counter[Journey]:
    return journeys_since(snapshot, week_to(snapshot.day).start)


def journeys_since(snapshot: Snapshot, first_day: int) -> Counter[Journey]:
    """Count the chassis' journeys, in the whole port, that ended on that day or later."""
    geography, since = snapshot.geography, max(1, first_day - _LOOK_BACK_DAYS)
    ends = {place: geography.names[place] for place in _chassis_places(snapshot, since)}
    # A firm's yard is only a stop for a chassis on which a container is parked.
    bare_ends = dict.fromkeys(geography.bases.tolist(), FIRMS_YARDS) | ends
    street, found = _Street(snapshot.orders_since(since)), Counter[Journey]()
    for leg in _legs(snapshot.since("trips", since)):
        sites = ends if leg.container else bare_ends
        if leg.origin in sites:
            outing = _Outing(
                sites[leg.origin],
                JourneyKind.REPOSITIONED if "/repositioning-" in leg.truck else JourneyKind.BARE,
            )
        else:
            outing = street.take(leg)
        if leg.container:
            outing = _Outing(outing.origin, JourneyKind.UNDER_CONTAINER)
        if leg.destination not in sites:
            street.leave(leg, outing)
        elif leg.day >= first_day:
            found[Journey(outing.origin, sites[leg.destination], outing.way)] += 1
    return Counter({journey: snapshot.sample.whole(count) for journey, count in found.items()})


def _legs(trips: pd.DataFrame) -> Iterator[_ChassisLeg]:
    """Yield the legs driven with a chassis. Each chassis's legs are in the order in which it made them."""
    towing = trips[trips["load"] != Load.BOBTAIL.value].fillna({"container": ""})
    return map(_ChassisLeg, *(towing[column].tolist() for column in _ChassisLeg._fields))


class _Street:
    """The chassis at customers and in yards, each known by its container, or else by its truck."""

    def __init__(self, orders: pd.DataFrame) -> None:
        turned = orders[orders["status"] == Status.STREET_TURNED.value]
        self._turned_on = dict(zip(turned["container"].tolist(), turned["done_day"].tolist(), strict=True))
        self._standing: defaultdict[int, dict[str, _Outing]] = defaultdict(dict)
        self._brought: dict[str, str] = {}
        """What the chassis that each truck brought on its last leg is known by."""
        self._seen: set[str] = set()

    def leave(self, leg: _ChassisLeg, outing: _Outing) -> None:
        self._brought[leg.truck] = known_by = leg.container or leg.truck
        self._standing[leg.destination][known_by] = outing
        self._seen.add(known_by)

    def take(self, leg: _ChassisLeg) -> _Outing:
        """Find the chassis that a leg takes: its container's, or the reused import's, or else the truck's."""
        standing, known_by = self._standing[leg.origin], self._brought.get(leg.truck, "")
        if leg.container in standing:
            known_by = leg.container
        elif leg.container and leg.container not in self._seen:
            reused = [name for name in standing if self._turned_on.get(name, inf) <= leg.day]
            known_by = reused[0] if reused and known_by not in reused else known_by
        return standing.pop(known_by, _Outing(UNKNOWN, JourneyKind.BARE))


def net_arrivals(found: Counter[Journey]) -> Counter[str]:
    """Count, for each place, the chassis that came less those that left."""
    net = Counter[str]()
    for (origin, destination, _), count in found.items():
        net[destination] += count
        net[origin] -= count
    return net


def chassis_flow_cards(snapshot: Snapshot) -> list[Card]:
    """Return last week's cards of chassis flows, or none if chassis have only one place to go."""
    week = week_to(snapshot.day)
    if not snapshot.open_days or len(places := _chassis_places(snapshot, week.start)) < 2:
        return []
    found = _last_weeks_journeys(snapshot)
    moved = Counter({trip: count for trip, count in found.items() if trip.origin != trip.destination})
    repositioned = Counter(
        {trip: count for trip, count in moved.items() if trip.way is JourneyKind.REPOSITIONED}
    )
    drifted = moved - repositioned
    names = [snapshot.geography.names[place] for place in places]
    colours = dict(zip(snapshot.terminals, cycle(SERIES_COLOURS)))
    returned = found.total() - moved.total()
    drift = Card(
        "Where chassis drift",
        _flows(drifted, colours) or text("No driver took a chassis from one place to another."),
        f"With drivers, {days_words(week)}. Another {returned:,} came back to where they left",
        height="short" if len(places) <= _FEW_PLACES else "tall",
    )
    back = _flows(repositioned, colours) or text("No chassis was repositioned.")
    net = [
        bars(label, colour, map(net_arrivals(journeys).__getitem__, names))
        for label, colour, journeys in (("By drift", BLUE, drifted), ("By repositioning", PINK, repositioned))
    ]
    return [
        drift,
        Card(
            "What is repositioned", back, f"By the pools' own trucks, {days_words(week)}", height=drift.height
        ),
        Card(
            "Chassis gained and lost",
            chart(names_axis("Place", names), "chassis", net),
            f"Those that came less those that left, {days_words(week)}",
            12,
        ),
    ]


def _flows(journeys: Counter[Journey], colours: Mapping[str, str]) -> Drawing | None:
    """Draw journeys with origins on the left and destinations on the right, in the terminals' order."""
    if not journeys:
        return None
    parts: defaultdict[tuple[str, str], list[tuple[JourneyKind, int]]] = defaultdict(list)
    left, reached = Counter[str](), Counter[str]()
    for (origin, destination, way), count in journeys.most_common():
        parts[origin, destination].append((way, count))
        left[origin] += count
        reached[destination] += count
    places = dict.fromkeys([*colours, *sorted({*left, *reached} - {UNKNOWN}), UNKNOWN])
    # Many places get one line each, and so need less room between them.
    gap, parting = (22, "\n") if max(len(left), len(reached)) <= _MOST_ON_TWO_LINES else (12, ": ")
    nodes = [
        {
            "name": f"{side} {place}",
            "title": f"{side} {place}",
            "label": {"formatter": f"{side} {place}{parting}{counts[place]:,}", "position": position},
            "itemStyle": {"color": colours.get(place, GREY)},
        }
        for side, counts, position in (("From", left, "left"), ("To", reached, "right"))
        for place in places
        if counts[place]
    ]
    links = [
        {
            "source": f"From {origin}",
            "target": f"To {destination}",
            "value": sum(count for _, count in ways),
            "title": f"From {origin} to {destination}",
            "parts": ways,
        }
        for (origin, destination), ways in parts.items()
    ]
    label = {"width": _LABEL_PIXELS, "overflow": "truncate", "lineHeight": 13, "fontSize": 11}
    margins = {"left": _LABEL_PIXELS + 8, "right": _LABEL_PIXELS + 8, "top": 12, "bottom": 14}
    return sankey(nodes, links, "chassis", label=label, layoutIterations=0, nodeGap=gap, **margins)

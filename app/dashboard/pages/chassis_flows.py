"""Cards that show where chassis drift, and what is brought back."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from itertools import cycle

from draysim.dashboard.data.chassis_flows import UNKNOWN, Journey, Way, gains, last_week, stations
from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.data.trends import week_to
from draysim.dashboard.pages.cards import Card, Drawing, text
from draysim.dashboard.pages.charts import bars, chart, names_axis
from draysim.dashboard.pages.weeks import span
from draysim.experiments.output.palette import BLUE, GREY, PINK, SERIES_COLOURS

_FEW_PLACES = 4
_MOST_ON_TWO_LINES = 15
_LABEL_PIXELS = 98


def cards(snapshot: Snapshot) -> list[Card]:
    """None, if chassis have only one place to come from and go to."""
    week = week_to(snapshot.day)
    if not snapshot.open_days or len(places := stations(snapshot, week.start)) < 2:
        return []
    found = last_week(snapshot)
    moved = Counter({trip: count for trip, count in found.items() if trip.origin != trip.destination})
    repositioned = Counter({trip: count for trip, count in moved.items() if trip.way is Way.REPOSITIONED})
    drifted = moved - repositioned
    names = [snapshot.geography.names[place] for place in places]
    colours = dict(zip(snapshot.terminals, cycle(SERIES_COLOURS)))
    drift = Card(
        "Where chassis drift",
        _flows(drifted, colours) or text("No driver took a chassis from one place to another."),
        f"With drivers, {span(week)}. Another {found.total() - moved.total():,} came back to where they left",
        height="short" if len(places) <= _FEW_PLACES else "tall",
    )
    back = _flows(repositioned, colours) or text("No chassis was repositioned.")
    net = [
        bars(label, colour, map(gains(journeys).__getitem__, names))
        for label, colour, journeys in (("By drift", BLUE, drifted), ("By repositioning", PINK, repositioned))
    ]
    return [
        drift,
        Card("What is repositioned", back, f"By the pools' own trucks, {span(week)}", height=drift.height),
        Card(
            "Chassis gained and lost",
            chart(names_axis("Place", names), "chassis", net),
            f"Those that came less those that left, {span(week)}",
            12,
        ),
    ]


def _flows(journeys: Counter[Journey], colours: Mapping[str, str]) -> Drawing | None:
    """Origins on the left and destinations on the right, both in the order of the terminals."""
    if not journeys:
        return None
    parts: defaultdict[tuple[str, str], list[tuple[Way, int]]] = defaultdict(list)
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
    sankey = {
        "type": "sankey",
        "data": nodes,
        "links": links,
        "lineStyle": {"color": "source", "opacity": 0.35},
        "label": {"width": _LABEL_PIXELS, "overflow": "truncate", "lineHeight": 13, "fontSize": 11},
        "layoutIterations": 0,
    }
    margin = _LABEL_PIXELS + 8
    frame = {"left": margin, "right": margin, "top": 12, "bottom": 14, "nodeGap": gap, "draggable": False}
    return Drawing("chart", {"series": [sankey | frame], "unit": "chassis"})

"""ECharts options, and the baseline's faint lines, which are laid over the charts by day.

`web/chart.vue` adds what JSON cannot hold: formatters for clocks and tooltips.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from draysim.dashboard.snapshot import Snapshot, policy_changes
from draysim.dashboard.views.cards import Card, Drawing, Json, View, text
from draysim.experiments.output.labels import change_label
from draysim.experiments.output.palette import GREY

_FEW_POINTS = 31

Lines = Mapping[tuple[str, str], Json]
"""Series, by their card's title and their own name."""

_MOST_LINES = 7
"""A chart with more lines than this has no room for the baseline's too."""


def line(name: str, colour: str, x: Iterable[float], y: Iterable[float], **style: Any) -> Json:
    points = [(a, round(b, 3)) for a, b in zip(x, y, strict=True)]
    dots = {"showSymbol": len(points) <= _FEW_POINTS, "symbol": "circle", "symbolSize": 4}
    return (
        {"type": "line", "name": name, "color": colour, "data": points, "connectNulls": True} | dots | style
    )


def area(name: str, colour: str, x: Iterable[float], y: Iterable[float]) -> Json:
    """Return one layer of a stacked area chart."""
    filled = {"areaStyle": {"opacity": 1}, "lineStyle": {"width": 0}, "emphasis": {"disabled": True}}
    return line(name, colour, x, y, showSymbol=False, **filled)


def bars(name: str, colour: str, values: Iterable[float | None], **style: Any) -> Json:
    return {"type": "bar", "name": name, "color": colour, "data": list(values), "barMaxWidth": 48} | style


def chart(x_axis: Json, unit: str, series: Sequence[Json], *, from_zero: bool = True) -> Drawing:
    """Draw series against an axis. `unit` names the vertical axis."""
    y_axis = {"type": "value", "name": unit, "scale": not from_zero}
    return Drawing("chart", {"xAxis": x_axis, "yAxis": y_axis, "series": series})


def sankey(nodes: Sequence[Json], links: Sequence[Json], unit: str, **layout: Any) -> Drawing:
    """Draw flows between nodes, each flow in the colour of its source."""
    style = {"lineStyle": {"color": "source", "opacity": 0.35}, "draggable": False}
    series = {"type": "sankey", "data": nodes, "links": links} | style | layout
    return Drawing("chart", {"series": [series], "unit": unit})


def categories(name: str, labels: Iterable[str]) -> Json:
    return {"type": "category", "name": name, "data": list(labels)}


def names_axis(name: str, labels: Iterable[str]) -> Json:
    """Return an axis of categories that labels every one, however many there are."""
    return categories(name, labels) | {"labelsAll": True}


def over_days(snapshot: Snapshot, unit: str, series: Sequence[Json], first_day: int = 1) -> Drawing:
    """A chart by day, with a numbered line on each day on which a setting changed."""
    if not snapshot.day:
        return text("No day has been run yet.")
    changes = policy_changes(snapshot.scenario)
    last_day = max(snapshot.day, first_day + 6)
    marks = [
        {"xAxis": day, "label": {"formatter": str(number)}}
        for number, day in enumerate(changes, 1)
        if first_day <= day <= snapshot.day
    ]
    rules = {"symbol": "none", "silent": True, "lineStyle": {"color": GREY}, "data": marks}
    x_axis = {"type": "value", "name": "Day", "min": first_day, "max": last_day, "minInterval": 1}
    x_axis["byDay"] = True  # So that the baseline's lines are laid over it.
    x_axis["remarks"] = {day: change_label(values) for day, values in changes.items()}
    return chart(x_axis, unit, [series[0] | {"markLine": rules}, *series[1:]])


def has_chart_by_day(view: View) -> bool:
    return any(map(_by_day, view.cards))


def lines_by_day(view: View) -> Lines:
    return {(card.title, series["name"]): series for card in view.cards for series in _by_day(card)}


def with_baseline(view: View, baseline: Lines, name: str) -> View:
    return view._replace(cards=[_overlaid(card, baseline, name) for card in view.cards])


def _by_day(card: Card) -> list[Json]:
    """List a card's lines by day. Of a stack only the lowest layer counts, which starts from the axis."""
    kind, content = card.drawing
    if kind != "chart" or not content.get("xAxis", {}).get("byDay"):
        return []
    lines = [series for series in content["series"] if series["type"] == "line"]
    upper_layers = [series for series in lines if "areaStyle" in series][1:]
    return [series for series in lines if series not in upper_layers] if len(lines) <= _MOST_LINES else []


def _overlaid(card: Card, baseline: Lines, name: str) -> Card:
    pairs = [(own, baseline[key]) for own in _by_day(card) if (key := (card.title, own["name"])) in baseline]
    if not any(_differ(own, other) for own, other in pairs):
        return card
    content = card.drawing.content
    first, last = content["xAxis"]["min"], content["xAxis"]["max"]
    faint = [
        {"of": own["name"], "data": [point for point in other["data"] if first <= point[0] <= last]}
        | ({} if "areaStyle" in own else {"color": own["color"]})
        for own, other in pairs
    ]
    return card._replace(drawing=Drawing("chart", content | {"baseline": {"name": name, "lines": faint}}))


def _differ(own: Json, other: Json) -> bool:
    """Return whether two lines differ on any day that both have reached. A gap (NaN) never differs."""
    values = dict(own["data"])
    return any(abs(values.get(day, value) - value) > 0 for day, value in other["data"])

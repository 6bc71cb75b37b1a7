"""The baseline as faint lines, laid over the charts by day of any live view."""

from collections.abc import Mapping

from draysim.dashboard.pages.cards import Card, Drawing, Json, View

Lines = Mapping[tuple[str, str], Json]
"""Series, by their card's title and their own name."""

_MOST_LINES = 7
"""A chart with more has no room for as many again."""


def has_days(view: View) -> bool:
    return any(map(_by_day, view.cards))


def lines_by_day(view: View) -> Lines:
    return {(card.title, series["name"]): series for card in view.cards for series in _by_day(card)}


def with_baseline(view: View, baseline: Lines, name: str) -> View:
    return view._replace(cards=[_overlaid(card, baseline, name) for card in view.cards])


def _by_day(card: Card) -> list[Json]:
    """Of a stack, only the lowest layer, since the others do not start from the axis."""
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
    """On any day that both have reached. A gap is NaN, which is neither above nor below anything."""
    values = dict(own["data"])
    return any(abs(values.get(day, value) - value) > 0 for day, value in other["data"])

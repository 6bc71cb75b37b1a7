"""ECharts options. `web/chart.vue` adds what JSON cannot hold: formatters for clocks and tooltips."""

from collections.abc import Iterable, Sequence
from typing import Any

from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.data.trends import policy_changes
from draysim.dashboard.pages.cards import Drawing, Json, text
from draysim.experiments.output.labels import change_label
from draysim.experiments.output.palette import GREY

_FEW_POINTS = 31


def line(name: str, colour: str, x: Iterable[float], y: Iterable[float], **style: Any) -> Json:
    points = [(a, round(b, 3)) for a, b in zip(x, y, strict=True)]
    dots = {"showSymbol": len(points) <= _FEW_POINTS, "symbol": "circle", "symbolSize": 4}
    return (
        {"type": "line", "name": name, "color": colour, "data": points, "connectNulls": True} | dots | style
    )


def area(name: str, colour: str, x: Iterable[float], y: Iterable[float]) -> Json:
    """One layer of a stack."""
    filled = {"areaStyle": {"opacity": 1}, "lineStyle": {"width": 0}, "emphasis": {"disabled": True}}
    return line(name, colour, x, y, showSymbol=False, **filled)


def bars(name: str, colour: str, values: Iterable[float | None], **style: Any) -> Json:
    return {"type": "bar", "name": name, "color": colour, "data": list(values), "barMaxWidth": 48} | style


def chart(x_axis: Json, unit: str, series: Sequence[Json], *, from_zero: bool = True) -> Drawing:
    """`unit` names the vertical axis."""
    y_axis = {"type": "value", "name": unit, "scale": not from_zero}
    return Drawing("chart", {"xAxis": x_axis, "yAxis": y_axis, "series": series})


def categories(name: str, labels: Iterable[str]) -> Json:
    return {"type": "category", "name": name, "data": list(labels)}


def names_axis(name: str, labels: Iterable[str]) -> Json:
    """Categories of which each is labelled, however many there are."""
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

"""Cards that set the terminals of a port side by side."""

from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from draysim.dashboard.snapshot import Snapshot, cached_by_snapshot
from draysim.dashboard.views.cards import Card, Drawing, Json, table, text
from draysim.dashboard.views.charts import bars, chart, line, names_axis, over_days
from draysim.dashboard.views.weekly_means import days_words, week_to
from draysim.dashboard.wording import CHASSIS_STATES, day_name, time_of_day
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.palette import (
    CHASSIS_COLOURS,
    ORANGE,
    SERIES_COLOURS,
)
from draysim.experiments.runs.metrics import RESPONSES, TERMINAL_MEASURES, summarise_terminals
from draysim.experiments.runs.sums import Sums

_DASHES = ("solid", "dashed", "dotted")
_LONG_WAIT_MINUTES = 10.0
"""The darkest shade stands for at least this, so that a quiet day stays pale."""


class _HourlyVisits(NamedTuple):
    """A row for each terminal, and a column for each hour from the first arrival to the last."""

    visits: pd.DataFrame
    queue_minutes: pd.DataFrame


@cached_by_snapshot
def _last_weeks_metrics(snapshot: Snapshot) -> pd.DataFrame:
    """Return each terminal's metrics over the last seven days."""
    first_day = week_to(snapshot.day).start
    tables = snapshot.tables(first_day, snapshot.day) | {"containers": snapshot.orders_since(first_day)}
    return summarise_terminals(Sums.of(tables, first_day))


def days_of(snapshot: Snapshot, terminal: str | None) -> pd.DataFrame:
    """Return a row for each day of one terminal or, with None, of the whole port."""
    days = snapshot.terminal_days
    return snapshot.daily if terminal is None else days[days["terminal"] == terminal]


def _by_hour(snapshot: Snapshot, day: int) -> _HourlyVisits | None:
    """Group a day's visits by the hour, since terminals' periods differ. Return None if no truck came."""
    visits = pd.DataFrame(snapshot.rows("visits", day))
    if visits.empty:
        return None
    hours = (visits["arrived"] // 60).astype(int)
    waits = (visits["entered"] - visits["arrived"]).groupby([visits["terminal"], hours])
    names, all_hours = list(snapshot.terminals), range(hours.min(), hours.max() + 1)
    count, mean = (
        part.unstack().reindex(index=names, columns=all_hours) for part in (waits.size(), waits.mean())
    )
    return _HourlyVisits(count.fillna(0) * snapshot.sample.weight, mean)


def _chassis_by_place(snapshot: Snapshot, day: int) -> dict[str, Counter[str]]:
    """All owners' chassis that are `available` and `in_repair`, at each terminal and then in any yard."""
    places = {name: Counter[str]() for name in snapshot.terminals}
    for stock in snapshot.real_rows("stocks", day):
        standing = {state: stock[state] for state in ("available", "in_repair")}
        places.setdefault(stock["site"], Counter()).update(standing)
    return places


def width_for(snapshot: Snapshot, usual: int) -> int:
    """Return the width of a card that shows every terminal. Many terminals need the whole page."""
    return usual if len(snapshot.terminals) <= 5 else 12


def terminal_figures(snapshot: Snapshot) -> Card:
    figures = _last_weeks_metrics(snapshot).drop(columns=list(RESPONSES), errors="ignore")
    headings = [f"{each.label} ({each.unit})" for name, each in TERMINAL_MEASURES.items() if name in figures]
    rows = [[name, *map(format_number, values)] for name, values in figures.iterrows()]
    drawing = table(["Terminal", *headings], rows)
    drawing.content.update(wide=True)
    return Card("Each terminal", drawing, days_words(week_to(snapshot.day)).capitalize(), 12, "auto")


def terminal_lines(snapshot: Snapshot, column: str, unit: str, factor: float = 1) -> Drawing:
    """Chart a daily figure, with a line for each terminal."""
    series = []
    for number, name in enumerate(snapshot.terminals):
        days, (lap, colour) = days_of(snapshot, name), divmod(number, len(SERIES_COLOURS))
        dash = {"type": _DASHES[lap % len(_DASHES)]}
        series.append(line(name, SERIES_COLOURS[colour], days["day"], factor * days[column], lineStyle=dash))
    return over_days(snapshot, unit, series)


def chassis_standing(snapshot: Snapshot, day: int) -> Card:
    places = _chassis_by_place(snapshot, day)
    series = [
        bars(
            CHASSIS_STATES[state], CHASSIS_COLOURS[state], (at[state] for at in places.values()), stack="all"
        )
        for state in ("available", "in_repair")
    ]
    drawing = chart(names_axis("Place", places), "chassis", series)
    return Card("Chassis standing, by place", drawing, f"{day_name(day)}, at night", width_for(snapshot, 7))


def queues_by_hour(snapshot: Snapshot, day: int) -> Card:
    title = "Arrivals and queues by hour"
    if not (hours := _by_hour(snapshot, day)):
        return Card(title, text("No truck came to any terminal on this day."), width=12)
    waits = hours.queue_minutes.to_numpy(float)
    longest = max(_LONG_WAIT_MINUTES, float(np.nanmax(waits)))

    def cell(visits: float, minutes: float) -> Json | str:
        if np.isnan(minutes):
            return ""
        return {
            "text": f"{visits:,.0f}",
            "aside": f"{minutes:.0f} min",
            "style": {"background": f"{ORANGE}{round(20 + 200 * minutes / longest):02x}"},
        }

    gates = zip(snapshot.terminals, hours.visits.to_numpy(float), waits, strict=True)
    rows = [[{"text": name, "title": name}, *map(cell, visits, minutes)] for name, visits, minutes in gates]
    drawing = table(["From", *(time_of_day(60 * int(hour)) for hour in hours.visits.columns)], rows)
    drawing.content.update(heat=True, dense=True)
    note = "Trucks that joined the queue, and their mean wait for a lane. Darker is a longer wait"
    return Card(title, drawing, note, 12, "auto")

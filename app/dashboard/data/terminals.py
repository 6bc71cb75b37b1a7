"""The terminals of a port side by side."""

from collections import Counter
from typing import NamedTuple

import pandas as pd

from draysim.dashboard.data.snapshot import Snapshot, remembered
from draysim.dashboard.data.trends import week_to
from draysim.experiments.runs.metrics import summarise_terminals
from draysim.experiments.runs.sums import Sums


class Hours(NamedTuple):
    """A row for each terminal, and a column for each hour from the first arrival to the last."""

    visits: pd.DataFrame
    queue_minutes: pd.DataFrame


@remembered
def last_week(snapshot: Snapshot) -> pd.DataFrame:
    """Each terminal's metrics."""
    first_day = week_to(snapshot.day).start
    tables = snapshot.tables(first_day, snapshot.day) | {"containers": snapshot.orders_since(first_day)}
    return summarise_terminals(Sums.of(tables, first_day))


def days_of(snapshot: Snapshot, terminal: str | None) -> pd.DataFrame:
    """A row for each day of one terminal, or of the whole port."""
    days = snapshot.terminal_days
    return snapshot.daily if terminal is None else days[days["terminal"] == terminal]


def by_hour(snapshot: Snapshot, day: int) -> Hours | None:
    """By the clock, since the terminals' periods differ in start and length. None if no truck came."""
    visits = pd.DataFrame(snapshot.rows("visits", day))
    if visits.empty:
        return None
    hours = (visits["arrived"] // 60).astype(int)
    waits = (visits["entered"] - visits["arrived"]).groupby([visits["terminal"], hours])
    names, span = list(snapshot.terminals), range(hours.min(), hours.max() + 1)
    count, mean = (part.unstack().reindex(index=names, columns=span) for part in (waits.size(), waits.mean()))
    return Hours(count.fillna(0), mean)


def chassis_by_place(snapshot: Snapshot, day: int) -> dict[str, Counter[str]]:
    """All owners' chassis that are `available` and `in_repair`, at each terminal and then in any yard."""
    places = {name: Counter[str]() for name in snapshot.terminals}
    for stock in snapshot.rows("stocks", day):
        standing = {state: stock[state] for state in ("available", "in_repair")}
        places.setdefault(stock["site"], Counter()).update(standing)
    return places

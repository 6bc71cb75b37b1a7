"""The port from day to day: headline figures, and the days on which policy changed."""

from math import nan
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import pandas as pd

from draysim.dashboard.data.snapshot import Snapshot
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import KEYS, value_of
from draysim.experiments.runs.metric import Metric
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.window import Window

WEEK = 7
_HEADLINES = (
    "orders_completed_per_open_day",
    "backlog",
    "visit_minutes",
    "total_cost_usd_per_order",
    "owner_operator_net_usd_per_week",
    "co2_kg_per_order",
)


class Headline(NamedTuple):
    metric: Metric
    value: float
    """Over the last seven days."""
    change: float
    """From the seven before them."""


class Difference(NamedTuple):
    key: str
    before: Any
    after: Any


_headlines: "WeakKeyDictionary[Snapshot, list[Headline]]" = WeakKeyDictionary()


def headlines(snapshot: Snapshot) -> list[Headline]:
    """Remembered, since a snapshot is drawn again at each touch of the time of day."""
    if snapshot not in _headlines:
        _headlines[snapshot] = _measure_headlines(snapshot)
    return _headlines[snapshot]


def _measure_headlines(snapshot: Snapshot) -> list[Headline]:
    def week_to(last_day: int) -> list[float]:
        first_day = max(1, last_day - WEEK + 1)
        window = Window(snapshot.tables(first_day, last_day), first_day)
        return [float(METRICS[name].measure(window)) for name in _HEADLINES]

    nothing = [nan] * len(_HEADLINES)
    now = week_to(snapshot.day) if snapshot.day else nothing
    before = week_to(snapshot.day - WEEK) if snapshot.day >= 2 * WEEK else nothing
    return [Headline(METRICS[name], a, a - b) for name, a, b in zip(_HEADLINES, now, before, strict=True)]


def yard_fill_percent(snapshot: Snapshot) -> "pd.Series[float]":
    return 100 * snapshot.daily["yard_fill"]


def policy_changes(scenario: Scenario) -> dict[int, dict[str, Any]]:
    """The keys that take a new value on each day, shocks included."""
    days: dict[int, dict[str, Any]] = {}
    for change in (*scenario.changes, *(shock.as_change() for shock in scenario.shocks)):
        days.setdefault(change.day, {}).update(change.set)
    return dict(sorted(days.items()))


def differences(before: Scenario, after: Scenario) -> list[Difference]:
    """The keys in which two scenarios differ, their names apart."""
    pairs = (Difference(key, value_of(before, key), value_of(after, key)) for key in KEYS if key != "name")
    return [pair for pair in pairs if pair.before != pair.after]

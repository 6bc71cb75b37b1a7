"""The port from day to day: headline figures, and the days on which policy changed."""

from math import nan
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from draysim.dashboard.data.snapshot import Snapshot
from draysim.environment.scenario import Scenario
from draysim.experiments.runs.metric import Metric
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.sums import Sums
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
_BETWEEN_TERMINALS = (
    "dual_moves_percent",
    "empties_redirected_percent",
    "chassis_splits_per_order",
    "chassis_repositioned_per_order",
)


class Headline(NamedTuple):
    metric: Metric
    value: float
    """Over the last seven days."""
    change: float
    """From the seven before them."""


_headlines: "WeakKeyDictionary[Snapshot, list[Headline]]" = WeakKeyDictionary()


def headlines(snapshot: Snapshot) -> list[Headline]:
    """Remembered, since a snapshot is drawn again at each touch of the time of day."""
    if snapshot not in _headlines:
        _headlines[snapshot] = _measure_headlines(snapshot)
    return _headlines[snapshot]


def _measure_headlines(snapshot: Snapshot) -> list[Headline]:
    names = _HEADLINES + _BETWEEN_TERMINALS * snapshot.has_several_terminals

    def week_to(last_day: int) -> list[float]:
        first_day = max(1, last_day - WEEK + 1)
        window = Window(Sums.of(snapshot.tables(first_day, last_day), first_day))
        return [float(METRICS[name].measure(window)) for name in names]

    nothing = [nan] * len(names)
    now = week_to(snapshot.day) if snapshot.day else nothing
    before = week_to(snapshot.day - WEEK) if snapshot.day >= 2 * WEEK else nothing
    return [Headline(METRICS[name], a, a - b) for name, a, b in zip(names, now, before, strict=True)]


def policy_changes(scenario: Scenario) -> dict[int, dict[str, Any]]:
    """The keys that take a new value on each day, shocks included."""
    days: dict[int, dict[str, Any]] = {}
    for change in (*scenario.changes, *(shock.as_change() for shock in scenario.shocks)):
        days.setdefault(change.day, {}).update(change.set)
    return dict(sorted(days.items()))

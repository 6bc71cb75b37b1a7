"""The port from day to day: headline figures, and the days on which policy changed."""

from math import nan
from typing import Any, NamedTuple

from draysim.dashboard.data.snapshot import Snapshot, remembered
from draysim.environment.scenario import Scenario
from draysim.experiments.runs.metrics import METRICS, Metric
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


def week_to(last_day: int) -> range:
    """Seven days, or as many as there have been."""
    return range(max(1, last_day - WEEK + 1), last_day + 1)


def is_filling(snapshot: Snapshot, days: range) -> bool:
    """Whether any of these days is in the warm-up."""
    return days.start <= snapshot.scenario.warmup_days


def week_before(snapshot: Snapshot) -> range | None:
    """The one with which the last week is compared: a whole week, after the warm-up."""
    days = week_to(snapshot.day - WEEK)
    return days if len(days) == WEEK and not is_filling(snapshot, days) else None


class Headline(NamedTuple):
    metric: Metric
    value: float
    """Over the last seven days."""
    change: float
    """From `week_before`, if there is one."""


@remembered
def headlines(snapshot: Snapshot) -> list[Headline]:
    names = _HEADLINES + _BETWEEN_TERMINALS * snapshot.has_several_terminals

    def measure(days: range | None) -> list[float]:
        if not days:
            return [nan] * len(names)
        window = Window(Sums.of(snapshot.tables(days[0], days[-1]), days[0]))
        return [float(METRICS[name].measure(window)) for name in names]

    now, before = measure(week_to(snapshot.day)), measure(week_before(snapshot))
    return [Headline(METRICS[name], a, a - b) for name, a, b in zip(names, now, before, strict=True)]


def policy_changes(scenario: Scenario) -> dict[int, dict[str, Any]]:
    """The keys that take a new value on each day, shocks included."""
    days: dict[int, dict[str, Any]] = {}
    for change in (*scenario.changes, *(shock.as_change() for shock in scenario.shocks)):
        days.setdefault(change.day, {}).update(change.set)
    return dict(sorted(days.items()))

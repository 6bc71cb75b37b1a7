"""Events: shocks and changes that come to an end. An event has one cost, and not a cost a year.

It is measured against a twin of the run, which has the same seed and policy but no event.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.timeline import Change, Shock
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import ratio

Event = Change | Shock

_NEAR_ENOUGH = 0.25
"""Of a working day's orders. A backlog that exceeds the twin's by no more has been worked off."""
_ON_OFFER = ["orders_arrived", "orders_diverted"]
_TAIL_DAYS = 14
"""After that, for the last of the delayed containers to come back and be paid for."""


class Aftermath(NamedTuple):
    """What a run's events did to it, taken together."""

    peak_backlog: float
    days_to_recover: int | None
    """From the end of the last one. None if the run ended first."""
    cost_usd: Mapping[str, float]
    """By stakeholder. Empty if the port did not recover."""
    extra_orders: float = 0.0
    """That were placed, beyond the twin's, on the days that were costed."""


def events_among(timeline: Iterable[Event], days: Days) -> list[Event]:
    """Those that begin on those days and have an end. One that lasts through all of them is a policy."""
    return [
        event
        for event in timeline
        if (change := event.as_change()).until_day is not None
        and days.first <= change.day <= days.last
        and not (change.holds_on(days.first) and change.holds_on(days.last))
    ]


def days_of(events: Iterable[Event]) -> Days:
    """From the start of the first to the end of the last."""
    changes = [event.as_change() for event in events]
    return Days(min(each.day for each in changes), max(each.until_day or 0 for each in changes))


def without(scenario: Scenario, events: list[Event]) -> Scenario:
    timeline = {"changes": scenario.changes, "shocks": scenario.shocks}
    return scenario.model_copy(
        update={name: tuple(each for each in own if each not in events) for name, own in timeline.items()}
    )


def aftermath(event: Days, struck: pd.DataFrame, twin_to: Callable[[int], pd.DataFrame]) -> Aftermath:
    """From a run's `days_so_far`, and those of its twin, which is simulated only as far as it is needed."""
    last_day = int(struck.index[-1])
    allowed = _NEAR_ENOUGH * 7 / 5 * struck["orders_arrived"].mean()
    for day in range(event.last + 1, last_day + 1):
        week_ends = min(day + 6, last_day)
        excess = (struck["backlog"] - twin_to(week_ends)["backlog"]).loc[day:week_ends]
        if max(excess.iloc[0], excess.mean()) <= allowed:
            until = min(day + _TAIL_DAYS, last_day)
            own, twin = (days.loc[event.first : until] for days in (struck, twin_to(until)))
            peak, extra = (
                own["backlog"].loc[:day].max(),
                (own[_ON_OFFER] - twin[_ON_OFFER]).sum().sum(),
            )
            return Aftermath(float(peak), day - event.last, _costs(own, twin), float(extra))
    return Aftermath(float(struck["backlog"].loc[event.first :].max()), None, {})


def _costs(struck: pd.DataFrame, twin: pd.DataFrame) -> dict[str, float]:
    """Beyond what the same orders would have cost in the twin, so that a surge's cargo is no loss."""

    def done(days: pd.DataFrame) -> float:
        return float(days[["orders_delivered", "orders_completed"]].sum().sum() / 2)

    def on_offer(days: pd.DataFrame) -> float:
        return done(days) + float(days["orders_diverted"].sum())

    def net_usd(days: pd.DataFrame, role: str | None) -> float:
        if role:
            return float(days.filter([role]).sum().sum())
        return (
            -float(days[["emissions_usd", "roads_usd"]].sum().sum()) * on_offer(days) / max(1.0, done(days))
        )

    costs = {
        name: net_usd(twin, group.role) * ratio(on_offer(struck), on_offer(twin))
        - net_usd(struck, group.role)
        for name, group in GROUPS.items()
    }
    return {PORT: sum(costs.values()), **costs}

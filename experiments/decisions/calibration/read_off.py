"""What can be taken from a gate log as it stands: the days, the hours and the volume."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import groupby
from math import ceil, inf
from statistics import median
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import as_text, key_named
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.decisions.calibration.observations import (
    LOADED,
    MOVES_AN_ORDER,
    Observations,
    SplitLog,
)
from draysim.experiments.decisions.calibration.terminal import ORDERS, ObservedTerminal

READ_OFF, SCALED = "read off", "scaled"

_SAME_SIZE = 1.2
"""A port's equipment is left as it is if its volume changes by less than this factor."""
_OF_PORT = (
    "firms.trucks",
    "owner_operators.count",
    "chassis.fleet",
    "yards.shuttle_trucks",
    "yards.drop_yard_capacity",
    "yards.lanes",
)
_OF_TERMINAL = ("lanes", "cranes", "yard_capacity", "quota.per_period")
_LAST_TRUCKS_HOURS = 1.5
"""A gate that is open may see no truck for so long before it closes."""
_LEAST_NIGHT_HOURS, _LATEST_HOUR = 3, 28.0
"""A gate that closes so long after the day shift has a night shift."""
_MEAL_HOURS, _QUARTER = (10, 15), 0.25
_IDLE_SHARE, _LEAST_ENTRIES = 0.05, 8
"""A quarter of an hour is idle with less than that share of the usual entries, if those are so many."""


class Reading(NamedTuple):
    key: str
    value: Any
    source: str = READ_OFF


def read_off(gate: ObservedTerminal, data: Observations, known: Collection[str]) -> list[Reading]:
    """Less the keys that are `known`, or that the scenario does not read."""
    found = [*_calendar(gate, data.log), *_hours(gate, data.log)] if data.log else []
    found = [each for each in found if each.key not in known]
    open_days = {each.key: each.value for each in found}.get(gate.key("days_per_week"), gate.days_per_week)
    if ORDERS not in known and not unmet_need(ORDERS, gate.scenario):
        found += _volume(gate, data, open_days)
    return [each for each in found if each.key not in known]


def read_off_table(base: Scenario, readings: Sequence[Reading]) -> pd.DataFrame:
    before = values_in_force(base, [each.key for each in readings])
    rows = [(key, as_text(value), as_text(before[key]), source) for key, value, source in readings]
    return pd.DataFrame(rows, columns=["key", "value", "before", "source"])


def _calendar(gate: ObservedTerminal, log: SplitLog) -> Iterator[Reading]:
    dates = pd.concat([log.fitted["date"], log.held_back["date"]]).drop_duplicates()
    if (weeks := ((dates.max() - dates.min()).days + 1) // 7) >= 1:
        usual = int((dates.dt.day_of_week.value_counts() >= weeks / 2).sum())
        if usual and usual != gate.days_per_week:
            yield Reading(gate.key("days_per_week"), usual)


def _hours(gate: ObservedTerminal, log: SplitLog) -> Iterator[Reading]:
    """The scenario's closing hour stands if it could explain the last trucks, which come after it."""
    visits, terminal = log.fitted, gate.settings
    entries = visits["entered"].fillna(visits["arrived"]) / 60
    arrivals = visits["arrived"].fillna(visits["entered"]) / 60
    opens = round(2 * float(entries.groupby(visits["day"]).min().quantile(0.25))) / 2
    yield Reading(gate.key("opens_hour"), opens)

    last = float(arrivals.groupby(visits["day"]).max().quantile(0.75))
    grace = terminal.quota.grace_minutes / 60 * (terminal.quota.policy != "none")
    if not -_LAST_TRUCKS_HOURS <= last - terminal.gate_minutes[1] / 60 <= grace + _QUARTER:
        closes = min(_LATEST_HOUR, max(opens + 1, ceil(2 * (last - grace / 2)) / 2))
        has_night = opens < terminal.closes_hour < closes - _LEAST_NIGHT_HOURS
        if has_night != terminal.night_shift:
            yield Reading(gate.key("night_shift"), has_night)
        yield Reading(gate.key("night_closes_hour" if has_night else "closes_hour"), closes)
    if {"queue", "entries"} & set(log.measures):
        quarters = np.arange(max(opens, _MEAL_HOURS[0]), min(last, _MEAL_HOURS[1]), _QUARTER)
        yield from _meal_break(
            gate, {hour: entries.between(hour, hour + _QUARTER, "left").sum() for hour in quarters.tolist()}
        )


def _meal_break(gate: ObservedTerminal, entries: Mapping[float, int]) -> Iterator[Reading]:
    """The longest lull in the middle of the day, if its quarters of an hour have entries enough to tell."""
    if not entries or (usual := median(entries.values())) < _LEAST_ENTRIES:
        return
    spells = groupby(entries, lambda hour: entries[hour] < _IDLE_SHARE * usual)
    longest = max((list(hours) for is_idle, hours in spells if is_idle), key=len, default=[])
    yield Reading(gate.key("break_minutes"), 60 * _QUARTER * len(longest))
    if longest:
        yield Reading(gate.key("break_hour"), longest[0])


def _volume(gate: ObservedTerminal, data: Observations, open_days: int) -> Iterator[Reading]:
    demand = gate.scenario.demand
    if log := data.log:
        visits = log.fitted
        moves = visits.groupby("date")["moves"].sum()
        a_day = (
            moves.groupby(pd.DatetimeIndex(moves.index).day_of_week).mean().mean()
        )  # Vessels keep to weekdays.
        loaded = visits[LOADED].sum()
        typed = visits["moves"].sum() - visits["unknown"].sum()
        orders = a_day * (loaded.sum() / typed if log.tells_empties else 1 / MOVES_AN_ORDER) / gate.share
        if log.has_types and (directed := loaded["imports"] + loaded["exports"]) > loaded["loads"]:
            yield Reading("demand.import_share", round(float(loaded["imports"] / directed), 2))
    else:
        counted, completed = (
            [
                (gate.of(each).share, (each.low + each.high) / 2)
                for each in data.targets
                if each.metric == metric
            ]
            for metric in ("gate_moves_per_open_day", "orders_completed_per_open_day")
        )
        shares, volumes = np.sum(completed or counted or [(1, 0)], axis=0)
        orders = volumes / shares / (1 if completed else MOVES_AN_ORDER)
    if orders := float(f"{orders * open_days / demand.working_days_per_week:.3g}"):
        yield Reading(ORDERS, orders)
        yield from _scaled(gate, orders / demand.orders_per_day if demand.orders_per_day else 1.0)


def _scaled(gate: ObservedTerminal, factor: float) -> Iterator[Reading]:
    """No log tells of trucks, chassis or cranes. But a port of another size cannot work with the same."""
    if 1 / _SAME_SIZE <= factor <= _SAME_SIZE:
        return
    own = (each.key(key) for each in gate.with_neighbours() for key in _OF_TERMINAL)
    for key, value in values_in_force(gate.scenario, [*_OF_PORT, *own]).items():
        if isinstance(value, int) and not unmet_need(key, gate.scenario):
            scaled = max(min(value, 1), ceil(round(value * factor, 1)))
            yield Reading(key, int(min(scaled, key_named(key).bounds.get("le", inf))), SCALED)

"""How large a port a browser may ask the server for. The command line has no such limits."""

from collections.abc import Mapping
from math import ceil
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import terminal_key
from draysim.environment.scenario.named_terminals import NamedTerminal
from draysim.environment.scenario.scenario import days_of_change, on_day, value_of
from draysim.environment.terminal.settings import terminal_settings

UPLOAD_MB = 5
SCENARIO_KB = 100
TIMELINE_ENTRIES = 200
MOST_TERMINALS = 20
LINK_CHARACTERS = 16_000
LAST_SEED = 10**15
LAST_DAY = 3650
"""The last day of any run. Its records stay in the server's memory, so one left playing must end."""

LARGEST: Mapping[str, float] = {
    "demand.orders_per_day": 5000,
    "customers.count": 20_000,
    "chassis.fleet": 50_000,
    "firms.count": 200,
    "firms.trucks": 5000,
    "owner_operators.count": 5000,
    "yards.shuttle_trucks": 1000,
    "terminal.yard_capacity": 200_000,
    "planning.effort": 20,
    "planning.jobs_per_truck": 12,
}
_JOBS_IN_ONE_SEARCH = 3000
"""The most jobs that one firm may plan, since a search holds matrices of every pair of them."""
_MOST_OPENING_DAYS = 365
_MOST_OPENING_ORDERS = 110_000
"""These orders are a year of the default port, and take a minute or two in any port."""


def most_opening_days(scenario: Scenario) -> int:
    """Return the most days that a port may run when it is opened, before anyone has pressed a button."""
    orders = max(day.demand.orders_per_day for day in _settings(scenario))
    return min(_MOST_OPENING_DAYS, ceil(_MOST_OPENING_ORDERS / max(orders, 1)))


def _settings(scenario: Scenario) -> list[Scenario]:
    """Return the scenario's settings on its first day, and on each day on which they change."""
    return [scenario, *(on_day(scenario, day) for day in days_of_change(scenario))]


def _size(settings: Scenario) -> tuple[Any, ...]:
    """Return all the values that the limits apply to."""
    yards = [terminal.yard_capacity for terminal in terminal_settings(settings).values()]
    return *(value_of(settings, key) for key in (*LARGEST, "firms.size_skew")), *yards


def _check_values(values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if key in LARGEST and value != "auto" and value > LARGEST[key]:
            raise InputError(
                f"{key} is {value:,.10g}, but the dashboard takes at most {LARGEST[key]:,}. "
                "Lower it, or use `draysim run`."
            )


def _check_terminals(terminals: Mapping[str, NamedTerminal]) -> None:
    """Refuse too many terminals, or yards that together hold more than the limit."""
    if len(terminals) > MOST_TERMINALS:
        raise InputError(
            f"the port has {len(terminals)} terminals, but the dashboard takes at most {MOST_TERMINALS}. "
            "Merge some, or use `draysim run`."
        )
    room, most = sum(t.yard_capacity for t in terminals.values()), LARGEST["terminal.yard_capacity"]
    if room > most:
        largest = max(terminals, key=lambda name: terminals[name].yard_capacity)
        raise InputError(
            f"the terminals' yards hold {room:,} containers, but the dashboard takes at most {most:,} "
            f"in all. Lower {terminal_key(largest, 'yard_capacity')}, or use `draysim run`."
        )


def check_size(scenario: Scenario, allowed: Scenario | None = None) -> None:
    """Refuse a port that is too large, unless it has the size of `allowed`, from the command line."""
    sizes = [_size(settings) for settings in _settings(allowed)] if allowed else []
    for settings in _settings(scenario):
        if sizes and _size(settings) in sizes:
            continue
        _check_values({key: value_of(settings, key) for key in LARGEST})
        _check_terminals(terminal_settings(settings))
        firms = settings.firms
        largest_share = 1 / sum(rank**-firms.size_skew for rank in range(1, firms.count + 1))
        trucks = largest_share * (firms.trucks + settings.owner_operators.count)
        if trucks * settings.planning.jobs_per_truck > _JOBS_IN_ONE_SEARCH:
            raise InputError(
                f"the largest firm would plan for {trucks:,.0f} trucks, which is too many for the dashboard. "
                "Raise firms.count, lower the numbers of trucks, or use `draysim run`."
            )

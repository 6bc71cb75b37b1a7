"""How large a port a browser may ask the server for. The command line has no such limits."""

from collections.abc import Mapping
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import on_day, turning_days, value_of
from draysim.environment.scenario.terminals import NamedTerminal
from draysim.environment.setup.terminals import terminal_settings

UPLOAD_MB = 5
SCENARIO_KB = 100
TIMELINE_ENTRIES = 200
MOST_TERMINALS = 20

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
"""A search holds matrices of every pair of its jobs."""


def _check_values(values: Mapping[str, Any]) -> None:
    for key, value in values.items():
        if key in LARGEST and value != "auto" and value > LARGEST[key]:
            raise InputError(
                f"{key} is {value:,.10g}, but the dashboard takes at most {LARGEST[key]:,}. "
                "Lower it, or use `draysim run`."
            )


def _check_terminals(terminals: Mapping[str, NamedTerminal]) -> None:
    """The limit on a yard holds for all of them together."""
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
            f"in all. Lower terminals.{largest}.yard_capacity, or use `draysim run`."
        )


def check_size(scenario: Scenario) -> None:
    """On its first day, and on each on which it changes."""
    for settings in (scenario, *(on_day(scenario, day) for day in turning_days(scenario))):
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

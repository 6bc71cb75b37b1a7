"""How large a port a browser may ask the server for. The command line has no such limits."""

from collections.abc import Mapping
from math import ceil, floor
from statistics import fmean
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.sample import Sample
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import terminal_key
from draysim.environment.scenario.named_terminals import NamedTerminal
from draysim.environment.scenario.scenario import days_of_change, on_day, value_of
from draysim.environment.terminal.settings import terminal_settings
from draysim.experiments.output.sampling import sample_in, sample_phrase

UPLOAD_MB = 5
SCENARIO_KB = 100
TIMELINE_ENTRIES = 200
MOST_TERMINALS = 20
LINK_CHARACTERS = 16_000
LAST_SEED = 10**15
LAST_DAY = 3650
"""The last day of any run. Its records stay in the server's memory, so one left playing must end."""

_LARGEST_SIMULATED: Mapping[str, int] = {
    "demand.orders_per_day": 5000,
    "chassis.fleet": 50_000,
    "firms.count": 200,
    "firms.trucks": 5000,
    "owner_operators.count": 5000,
    "yards.shuttle_trucks": 1000,
}
"""These limits are on the part of the port that is simulated."""
_MOST_WEIGHT = 10
"""A sampled port may be so many times as large. All its orders are still drawn, and all its trucks queued."""
LARGEST: Mapping[str, int] = {
    **_LARGEST_SIMULATED,
    "customers.count": 20_000,
    "terminal.yard_capacity": 200_000,
    "planning.effort": 20,
    "planning.jobs_per_truck": 12,
}
_JOBS_IN_ONE_SEARCH = 3000
"""The most jobs that one firm may plan, since a search holds matrices of every pair of them."""
_MOST_OPENING_DAYS = 365
_MOST_OPENING_ORDERS = 110_000
"""These orders are a year of the default port, and take a minute or two in any port."""


def _room(sample: Sample) -> float:
    """Return how many times as large as a whole port one with this sample may be, at about the same cost."""
    return min(sample.weight, _MOST_WEIGHT)


def largest(key: str, sample: Sample) -> int:
    """Return the most that a key of `LARGEST` may be in a port with this sample."""
    return floor(LARGEST[key] * (_room(sample) if key in _LARGEST_SIMULATED else 1))


def most_opening_days(scenario: Scenario) -> int:
    """Return the most days that a port may run when it is opened, before anyone has pressed a button."""
    orders = max(day.demand.orders_per_day for day in _settings(scenario)) / _room(sample_in(scenario))
    return min(_MOST_OPENING_DAYS, ceil(_MOST_OPENING_ORDERS / max(orders, 1)))


def _settings(scenario: Scenario) -> list[Scenario]:
    """Return the scenario's settings on its first day, and on each day on which they change."""
    return [scenario, *(on_day(scenario, day) for day in days_of_change(scenario))]


def _size(settings: Scenario) -> tuple[Any, ...]:
    """Return all the values that the limits apply to."""
    yards = [terminal.yard_capacity for terminal in terminal_settings(settings).values()]
    return sample_in(settings), *(value_of(settings, key) for key in (*LARGEST, "firms.size_skew")), *yards


def _check_values(settings: Scenario, sample: Sample) -> None:
    for key in LARGEST:
        if (value := value_of(settings, key)) != "auto" and value > (most := largest(key, sample)):
            limit, remedy = f"{most:,}", "Lower it"
            if key in _LARGEST_SIMULATED and value <= LARGEST[key] * _MOST_WEIGHT:
                limit += f" in a port where {sample_phrase(sample)}"
                remedy += ", set port.sample to auto or to a smaller share"
            raise InputError(
                f"{key} is {value:,.10g}, but the dashboard takes at most {limit}. "
                f"{remedy}, or use `draysim run`."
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
        biggest = max(terminals, key=lambda name: terminals[name].yard_capacity)
        raise InputError(
            f"the terminals' yards hold {room:,} containers, but the dashboard takes at most {most:,} "
            f"in all. Lower {terminal_key(biggest, 'yard_capacity')}, or use `draysim run`."
        )


def check_size(scenario: Scenario, allowed: Scenario | None = None) -> None:
    """Refuse a port that is too large, unless it has the size of `allowed`, which the server already runs."""
    sizes = [_size(settings) for settings in _settings(allowed)] if allowed else []
    for settings in _settings(scenario):
        if sizes and _size(settings) in sizes:
            continue
        _check_values(settings, sample := sample_in(settings))
        _check_terminals(terminal_settings(settings))
        firms = settings.firms
        shares = [rank**-firms.size_skew for rank in range(1, firms.count + 1)]
        largest_share = fmean(shares[: ceil(sample.weight)]) / sum(shares)  # It has its size class's mean.
        trucks = largest_share * (firms.trucks + settings.owner_operators.count)
        if trucks * settings.planning.jobs_per_truck > _JOBS_IN_ONE_SEARCH:
            raise InputError(
                f"the largest firm would plan for {trucks:,.0f} trucks, which is too many for the dashboard. "
                "Raise firms.count, lower the numbers of trucks, or use `draysim run`."
            )

"""The plausible range of a key, around one scenario's value."""

from math import floor

from draysim.environment.scenario.keys import Key
from draysim.environment.scenario.scenario import Scenario, key_named, value_of
from draysim.environment.scenario.section import PlausibleRange

_IN_ORDER = (
    ("warehouses.opens_hour", "warehouses.closes_hour"),
    ("warehouses.live_from_hour", "warehouses.live_until_hour"),
    ("night.until_hour", "night.from_hour"),
    ("firms.shift_hours", "firms.duty_hours"),
)
"""Pairs of hours, one or both with a range, of which the first must not pass the second."""


def plausible_range(scenario: Scenario, key: str) -> tuple[float, float] | None:
    """The least and the most that a key may plausibly be, given its value in a scenario.

    The ends take in the value, keep to the key's limits, and have three significant digits. Those of a
    whole-number key are ints. Any mix of values from the ranges of all keys is a valid scenario.

    Args:
        scenario: The port whose value the range follows. A table of terminals is not read.
        key: A dotted key, such as `demand.orders_per_day` or `terminals.north.tiers`.

    Returns:
        None if the key has no range, its value is no number, or the range has no width.

    Raises:
        InputError: There is no such key.
    """
    about = key_named(key)
    value = value_of(scenario, key)
    if not isinstance(about.plausible, PlausibleRange) or not isinstance(value, int | float):
        return None
    if not (ends := range_around(value, about.plausible, about)):
        return None
    low, high = ends
    for first, second in _IN_ORDER:
        if key == first:
            high = min(high, value + _leeway_hours(scenario, first, second))
        elif key == second:
            low = max(low, value - _leeway_hours(scenario, first, second))
    return (low, high) if low < high else None


def range_around(value: float, rule: PlausibleRange, key: Key) -> tuple[float, float] | None:
    """A rule's ends, rounded, and within the key's limits. None if that leaves no width."""
    low, high = (_within_limits(_rounded(end), value, key) for end in rule.around(value))
    low, high = min(low, value), max(high, value)
    if key.is_whole_number:
        low, high = round(low), round(high)
    return (low, high) if low < high else None


def _rounded(number: float) -> float:
    return float(f"{number:.3g}")


def _within_limits(end: float, value: float, key: Key) -> float:
    """Move a range's end within the key's limits: to one that it may reach, or halfway to any other."""
    bounds = key.bounds
    if "gt" in bounds and end <= bounds["gt"]:
        return (value + bounds["gt"]) / 2
    if "lt" in bounds and end >= bounds["lt"]:
        return (value + bounds["lt"]) / 2
    return float(min(max(end, bounds.get("ge", end)), bounds.get("le", end)))


def _leeway_hours(scenario: Scenario, first: str, second: str) -> float:
    """How far each of a pair may move toward the other: a third of the gap, in whole quarters of an hour."""
    gap: float = value_of(scenario, second) - value_of(scenario, first)
    return floor(gap * 4 / 3) / 4

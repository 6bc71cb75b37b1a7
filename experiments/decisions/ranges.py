"""A range of a key's values that a user gives, to be fitted or varied."""

from collections.abc import Iterable, Mapping
from math import floor, log10
from numbers import Real
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.scenario import key_named
from draysim.experiments.decisions.setup import Point, Setup
from draysim.experiments.study.axes import Span, as_axis, number_types

Ranges = Mapping[str, str | tuple[float, float] | None] | Iterable[str]
"""For each key `"LOW..HIGH"`, a pair of numbers, or None for its usual range. Or just the keys."""


def given_ranges(setup: Setup, ranges: Ranges) -> dict[str, Span | None]:
    if not isinstance(ranges, Iterable):
        raise InputError(f'the ranges are {ranges!r}. Give keys and ranges: {{"terminal.tiers": "3..6"}}.')
    if not isinstance(ranges, Mapping):
        ranges = dict.fromkeys([ranges] if isinstance(ranges, str) else ranges)
    return {key: _span(setup, key, given) for key, given in flatten(ranges)}


def _span(setup: Setup, key: str, given: Any) -> Span | None:
    if not number_types(key_named(key).field.annotation):
        raise InputError(f"{key} is not a number, and so has no range. Try each of its values with --set.")
    if given is None:
        return None
    if isinstance(given, list | tuple) and len(given) == 2 and all(isinstance(end, Real) for end in given):
        given = "{:.15g}..{:.15g}".format(*given)
    if not (isinstance(given, str) and ".." in given and isinstance(span := as_axis(key, given), Span)):
        raise InputError(f"{key} has the range {given!r}. Write LOW..HIGH, with no step.")
    for end in (span.low, span.high):
        try:
            setup.port_of(Point({key: int(end) if span.whole else end}))
        except InputError as mistake:
            raise InputError(f"the range {span} of {key}: {mistake}") from None
    return span


def parse_ranges(flags: Iterable[str]) -> dict[str, str | None]:
    """`KEY=LOW..HIGH` flags, or a bare `KEY`."""
    ranges: dict[str, str | None] = {}
    for flag in flags:
        key, equals, text = (part.strip() for part in flag.partition("="))
        if key in ranges:
            raise InputError(f"{key} is given twice. Give it one range.")
        ranges[key] = text if equals else None
    return ranges


def round_value(value: float, span: Span) -> float:
    """To three significant digits, or more in a narrow range."""
    if span.whole:
        return int(min(max(round(value), span.low), span.high))
    digits = max(2 - floor(log10(abs(value) or 1)), -floor(log10((span.high - span.low) / 100)))
    return min(max(round(float(value), digits), span.low), span.high)

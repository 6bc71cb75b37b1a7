"""The policies among which the search may choose."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from math import floor, inf, log10, prod
from typing import Any, Self

from draysim.environment.errors import InputError
from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import flatten, split_key
from draysim.environment.scenario.scenario import as_text, describe, is_key, key_named, plain_value
from draysim.environment.terminal.settings import terminal_named, terminal_settings, values_in_force
from draysim.experiments.decisions.setup import Point, Setup
from draysim.experiments.execution.cases import check_inputs
from draysim.experiments.study.axes import RULES, SCENARIO, Axis, Span, as_axis

Policy = dict[str, Any]
Choice = dict[str, float]
"""A value for each dimension: a number in its range, or the position of a value in its list."""

_QUOTA = "quota.per_period"
_RANGES = re.compile(r"\s*\[(.*\.\..*)\]\s*")
_STEPS = 50
"""A range of real numbers is searched in at least so many round steps, and one of hours by the quarter."""


@dataclass(frozen=True)
class Dimension:
    """One thing to decide: a key's value, or the quota of one part of the day."""

    key: str
    axis: Axis
    part: int | None = None

    @property
    def name(self) -> str:
        return self.key if self.part is None else f"{self.key}[{self.part}]"

    @property
    def is_ordered(self) -> bool:
        return isinstance(self.axis, Span) or all(type(value) in (int, float) for value in self.axis)

    @property
    def size(self) -> float:
        if isinstance(self.axis, Span):
            return self.axis.high - self.axis.low + 1 if self.axis.whole else inf
        return len(self.axis)

    @property
    def bounds(self) -> tuple[float, float]:
        return (self.axis.low, self.axis.high) if isinstance(self.axis, Span) else (0, len(self.axis) - 1)

    @property
    def middle(self) -> float:
        return sum(self.bounds) / 2 if self.size == inf else sum(self.bounds) // 2

    def value(self, chosen: float) -> Any:
        if not isinstance(axis := self.axis, Span):
            return axis[int(chosen)]
        if axis.whole:
            return int(chosen)
        if key_named(self.key).unit == "hour":
            chosen = round(4 * chosen) / 4
        else:
            chosen = round(chosen, -floor(log10((axis.high - axis.low) / _STEPS)))
        return min(max(chosen, axis.low), axis.high)

    def landmarks(self) -> list[float]:
        """The ends of a range, or every value of a list."""
        return list(self.bounds if isinstance(self.axis, Span) else range(len(self.axis)))


@dataclass(frozen=True)
class Space:
    setup: Setup
    dimensions: tuple[Dimension, ...]

    @classmethod
    def checked(cls, setup: Setup, vary: Mapping[str, Any]) -> Self:
        if not isinstance(vary, Mapping) or not vary:
            raise InputError(
                "nothing is varied. Name a key and its values, as in --vary terminal.lanes=2..4."
            )
        if RULES in vary or SCENARIO in vary:
            raise InputError("a search varies keys only. To choose among rules or scenarios, sweep them.")
        dimensions = (each for key, values in flatten(vary) for each in _dimensions(setup.base, key, values))
        space = cls(setup.holding(dict(flatten(vary))), tuple(dimensions))
        if space.size < 2:
            raise InputError("there is only one policy to choose from. Give a key two values or more.")
        space._check_values()
        return space

    @property
    def keys(self) -> list[str]:
        return list(dict.fromkeys(dimension.key for dimension in self.dimensions))

    @property
    def size(self) -> float:
        return prod(dimension.size for dimension in self.dimensions)

    def described(self) -> dict[str, str]:
        return {
            each.name: str(each.axis) if isinstance(each.axis, Span) else ", ".join(map(as_text, each.axis))
            for each in self.dimensions
        }

    def middle(self) -> Choice:
        return {dimension.name: dimension.middle for dimension in self.dimensions}

    def status_quo(self) -> Choice:
        """The base scenario's own values, where they are on offer."""
        own, choice = values_in_force(self.setup.base, self.keys), self.middle()
        for each in self.dimensions:
            value = own.get(each.key)
            if not isinstance(each.axis, Span):
                choice[each.name] = each.axis.index(value) if value in each.axis else each.middle
            elif isinstance(value, int | float) and each.axis.low <= value <= each.axis.high:
                choice[each.name] = value
        return choice

    def policy(self, choice: Choice) -> Policy | None:
        """Less the keys that the others make idle, so that none is tried twice. None if impossible."""
        try:
            values = self._values(choice)
            scenario = self.setup.base.replace(values)
        except InputError:
            return None
        policy = {key: plain_value(scenario, key) for key in values if not self._lacks(key, scenario)}
        return policy if self.setup.is_possible(Point(policy=policy)) else None

    def _lacks(self, key: str, scenario: Scenario) -> str:
        return unmet_need(key, scenario, self.setup.settle_days + self.setup.days)

    def _values(self, choice: Choice) -> Policy:
        values = {each.key: each.value(choice[each.name]) for each in self.dimensions if each.part is None}
        others = self.setup.base.replace(values)
        for key in (key for key in self.keys if key not in values):
            parts = [each.value(choice[each.name]) for each in self.dimensions if each.key == key]
            periods = _periods(others, key)
            values[key] = [parts[period * len(parts) // periods] for period in range(periods)]
        return values

    def _check_values(self) -> None:
        """Each value must be possible with some values of the other keys, and each key have an effect."""
        starts = [self.status_quo(), self.middle()]
        starts += [{each.name: each.bounds[end] for each in self.dimensions} for end in (0, 1)]
        scenarios = [
            self._first_possible(each, landmark, starts)
            for each in self.dimensions
            for landmark in each.landmarks()
        ]
        for key in self.keys:
            if all(needs := [self._lacks(key, scenario) for scenario in scenarios]):
                raise InputError(
                    f"{key} can have no effect: it applies only with {needs[0]}. "
                    "Set or vary that too, or leave the key out."
                )

    def _first_possible(self, dimension: Dimension, chosen: float, starts: list[Choice]) -> Scenario:
        mistakes = []
        for start in starts:
            try:
                values = self._values(start | {dimension.name: chosen})
                scenario = self.setup.scenario_of(Point(policy=values))
                if not dimension.is_ordered:  # It may name a file, or call for one.
                    check_inputs(scenario)
                return self.setup.base.replace(values)
            except InputError as mistake:
                mistakes.append(mistake)
        raise InputError(f"with {describe({dimension.key: dimension.value(chosen)})}: {mistakes[0]}")


def _dimensions(base: Scenario, key: str, values: Any) -> list[Dimension]:
    """`[LOW..HIGH]` gives each period a quota of its own. Several ranges divide the day into equal parts."""
    text = values[0] if isinstance(values, list) and len(values) == 1 else values
    if not (isinstance(text, str) and (match := _RANGES.fullmatch(text))):
        return [Dimension(key, _sorted(as_axis(key, values)))]
    if not (is_key(key) and key.endswith(_QUOTA)):
        raise InputError(f"{key} has the ranges {text}, which only a {_QUOTA} can take. Drop the brackets.")
    axes = [as_axis(key, [int(part)] if part.strip().isdigit() else part) for part in match[1].split(",")]
    if len(axes) > (periods := _periods(base, key)):
        raise InputError(f"{key} has {len(axes)} ranges, but the gate has {periods} periods. Give fewer.")
    return [
        Dimension(key, axis, part) for part, axis in enumerate(axes * periods if len(axes) == 1 else axes)
    ]


def _sorted(axis: Axis) -> Axis:
    """Numbers in order, so that the search can take a value's neighbours to be like it. Each value once."""
    if isinstance(axis, Span):
        return axis
    values = tuple(value for place, value in enumerate(axis) if value not in axis[:place])
    return tuple(sorted(values)) if Dimension("", values).is_ordered else values


def _periods(scenario: Scenario, key: str) -> int:
    terminals = terminal_settings(scenario)
    own = split_key(key)
    name = terminal_named(own[0], terminals) if own else None
    return len((terminals[name] if name else scenario.terminal).appointment_periods)

"""What all runs of a calibration, a search or a sensitivity analysis share, and how they differ."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from math import floor, log10
from numbers import Real
from typing import Any, Self

from pydantic_core import to_jsonable_python

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError, blaming
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import flatten
from draysim.environment.scenario.quick_start import SETTLING_DAYS
from draysim.environment.scenario.scenario import key_named, timeline_of
from draysim.experiments.execution.cases import (
    LASTING_DAYS,
    SHORT_DAYS,
    CannotTakeOverError,
    Entry,
    after_settling,
    as_case,
    branch_of,
    holding,
    new_decisions,
)
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.limits import MAX_RUNS, MAX_SEED, check_count, check_days, check_settle_days
from draysim.experiments.runs.events import events_among
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import (
    LONG_RUN,
    LONG_RUN_NEEDS_DAYS,
    horizon_days,
    measured_days,
    period_in_words,
    warmup_left,
)
from draysim.experiments.study.axes import Span, as_axis, number_types

_LEAST_DAYS = 7
"""Fewer would leave out some weekdays, and so some vessels."""


@dataclass(frozen=True)
class Point:
    """One scenario that is tried, as it differs from the base."""

    port: Mapping[str, Any] = field(default_factory=dict)
    """Values that hold from the first day."""
    policy: Mapping[str, Any] = field(default_factory=dict)
    """Values that hold from the end of any settling."""
    rules: Rules | None = None
    """Rules that then take the place of the base's."""
    confirms: bool = False
    """It is run as a conclusion is confirmed: for the long run, unless the user has chosen the days."""

    def as_json(self) -> dict[str, Any]:
        rules = None if self.rules is None else fingerprints(self.rules)
        plain = to_jsonable_python({"port": self.port, "policy": self.policy, "rules": rules})
        return {**plain, **({"confirms": True} if self.confirms else {})}


@dataclass(frozen=True)
class Setup:
    base: Scenario
    rules: Rules | None
    runs: int
    """The budget, in which a settling counts as a run."""
    days: int
    settle_days: int
    seed: int
    long_run: "Setup | None" = None
    """In which a conclusion is confirmed, if the user has left the days open."""

    @classmethod
    def checked(cls, base: Entry, runs: int, days: int | None, settle_days: int | None, seed: int) -> Self:
        if days is not None:
            check_days(days)
            if days < _LEAST_DAYS:
                raise InputError(f"days is {days}, less than a week. Give {_LEAST_DAYS} or more.")
        case = as_case(base)
        setup = cls(
            case.scenario,
            case.rules,
            check_count("runs", runs, 1, MAX_RUNS),
            int(days or SHORT_DAYS),
            0 if settle_days is None else check_settle_days(settle_days, days or LASTING_DAYS),
            check_count("the seed", seed, 0, MAX_SEED),
        )
        if days is not None or setup.base.demand.file:  # A table of dated orders would run out.
            return setup
        long_run = replace(setup, days=LASTING_DAYS)
        if settle_days is None:
            later = after_settling(setup.base, setup.base)
            long_run = replace(long_run, base=later, settle_days=SETTLING_DAYS)
        return replace(setup, long_run=long_run)

    def holding(self, keys: Collection[str]) -> Self:
        """In all of whose runs, the baseline's too, no terminal changes those keys by itself."""
        long_run = self.long_run and self.long_run.holding(keys)
        return replace(self, base=holding(self.base, keys), long_run=long_run)

    @property
    def confirming(self) -> "Setup":
        return self.long_run or self

    def of(self, point: Point) -> "Setup":
        """In which that point is run. One that cannot take over a settled port has its policy from day 1."""
        if not (point.confirms and (setup := self.long_run)):
            return self
        try:
            setup.scenario_of(point)
            new_decisions(setup.rules, point.rules or setup.rules)
        except CannotTakeOverError:
            base = setup.base.replace({"warmup_days": setup.settle_days})
            return replace(setup, base=base, days=setup.settle_days + setup.days, settle_days=0)
        return setup

    @property
    def judged_days(self) -> Days:
        """The long run, if there is one. An event would be over by then, so all days count if it has one."""
        measured = measured_days(self.days, self.base.warmup_days, self.settle_days)
        has_event = events_among(timeline_of(self.base), measured)
        return measured if has_event else horizon_days(measured).get(LONG_RUN, measured)

    @property
    def is_lasting(self) -> bool:
        return self.judged_days.last - self.settle_days >= LONG_RUN_NEEDS_DAYS

    @property
    def heading(self) -> str:
        return period_in_words(self.judged_days, is_lasting=self.is_lasting)

    @property
    def settlings(self) -> int:
        """What a port costs on each seed, beside its runs."""
        return int(self.settle_days > 0)

    def port_of(self, point: Point) -> Scenario:
        """The scenario in which it settles."""
        if "warmup_days" in {**point.port, **point.policy}:
            raise InputError("warmup_days only says which days are measured. Set it, and do not vary it.")
        warmup_days = self.settle_days + warmup_left(self.days, self.base.warmup_days, self.settle_days)
        return self.base.replace({**point.port, "warmup_days": warmup_days})

    def scenario_of(self, point: Point) -> Scenario:
        port = self.port_of(point)
        scenario = port.replace(point.policy)
        return branch_of(port, scenario, self.settle_days, point.policy) if self.settle_days else scenario

    def is_possible(self, point: Point) -> bool:
        """Values that are each within range may not go together, as an opening after the closing."""
        try:
            self.scenario_of(point)
        except InputError:
            return False
        return True

    def too_few_runs(self, least: int, purpose: str, remedy: str) -> InputError:
        return InputError(
            f"a budget of {self.runs:,} runs is too small {purpose}. Give at least {least:,} runs{remedy}."
        )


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
        with blaming(f"the range {span} of {key}"):
            setup.port_of(Point({key: int(end) if span.whole else end}))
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

"""What all runs of a calibration, a search or a sensitivity analysis share, and how one of them differs."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

from pydantic_core import to_jsonable_python

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.experiments.execution.cases import (
    LASTING_DAYS,
    SHORT_DAYS,
    CannotTakeOverError,
    Entry,
    after_settling,
    as_case,
    branch_of,
    new_decisions,
)
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.limits import MAX_RUNS, MAX_SEED, check_count, check_days, check_settle_days
from draysim.experiments.runs.events import events_among
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import (
    ADAPTING_DAYS,
    LONG_RUN,
    LONG_RUN_NEEDS_DAYS,
    horizon_days,
    measured_days,
    period_in_words,
    warmup_left,
)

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
            later = after_settling(setup.base, ADAPTING_DAYS, setup.base)
            long_run = replace(long_run, base=later, settle_days=ADAPTING_DAYS)
        return replace(setup, long_run=long_run)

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
        has_event = events_among((*self.base.changes, *self.base.shocks), measured)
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

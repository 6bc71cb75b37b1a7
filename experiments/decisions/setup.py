"""What all runs of a calibration, a search or a sensitivity analysis share, and how one of them differs."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from pydantic_core import to_jsonable_python

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.experiments.execution.branches import branch_of
from draysim.experiments.execution.cases import Entry, as_case
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.limits import MAX_RUNS, MAX_SEED, check_count, check_days, check_settle_days
from draysim.experiments.runs.window import measured_days, warmup_left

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

    def as_json(self) -> dict[str, Any]:
        rules = None if self.rules is None else fingerprints(self.rules)
        return dict(to_jsonable_python({"port": self.port, "policy": self.policy, "rules": rules}))


@dataclass(frozen=True)
class Setup:
    base: Scenario
    rules: Rules | None
    runs: int
    """The budget, in which a settling counts as a run."""
    days: int
    settle_days: int
    seed: int

    @classmethod
    def checked(cls, base: Entry, runs: int, days: int, settle_days: int, seed: int) -> Self:
        check_days(days)
        if days < _LEAST_DAYS:
            raise InputError(f"days is {days}, less than a week. Give {_LEAST_DAYS} or more.")
        case = as_case(base)
        return cls(
            case.scenario,
            case.rules,
            check_count("runs", runs, 1, MAX_RUNS),
            int(days),
            check_settle_days(settle_days, days),
            check_count("the seed", seed, 0, MAX_SEED),
        )

    @property
    def settlings(self) -> int:
        """What a port costs on each seed, beside its runs."""
        return int(self.settle_days > 0)

    @property
    def first_measured_day(self) -> int:
        return measured_days(self.days, self.base.warmup_days, self.settle_days).first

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

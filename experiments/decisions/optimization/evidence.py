"""The policies that were tried, and what their runs showed beside the baseline's on the same seeds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from draysim.environment.scenario.values import describe
from draysim.experiments.decisions.objective import quoted_policy
from draysim.experiments.decisions.optimization.space import Choice, Policy
from draysim.experiments.decisions.runner import ExperimentRunner, Metrics
from draysim.experiments.decisions.setup import Point, Setup
from draysim.experiments.output.stakeholders import PORT
from draysim.experiments.runs.metrics import YEARLY
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.intervals import Floats, subtract


def gain_column(stakeholder: str) -> str:
    return f"{stakeholder.replace(' ', '_').replace('-', '_')}_gain_usd_per_year"


@dataclass(frozen=True, eq=False)
class Candidate:
    choice: Choice
    policy: Policy
    is_baseline: bool = False
    """It changes nothing, and so shares the baseline's runs."""

    @property
    def point(self) -> Point:
        return Point(policy={} if self.is_baseline else self.policy)

    @property
    def name(self) -> str:
        return describe(self.policy) or "the baseline"

    @property
    def words(self) -> str:
        return quoted_policy(self.policy) if self.policy else self.name


BASELINE = Candidate({}, {}, is_baseline=True)


@dataclass
class Evidence:
    """The search has one, and the confirmation another, on other seeds."""

    runner: ExperimentRunner
    first_replication: int = 1
    confirms: bool = False
    runs: dict[Candidate, list[Metrics]] = field(default_factory=dict)

    @property
    def setup(self) -> Setup:
        return self.runner.setup.confirming if self.confirms else self.runner.setup

    @property
    def candidates(self) -> list[Candidate]:
        return [candidate for candidate in self.runs if candidate is not BASELINE]

    def cost(self, candidates: Sequence[Candidate], seeds: int) -> int:
        """The most that `gather` would spend."""
        more = [max(0, seeds - len(self.runs.get(each, ()))) for each in (BASELINE, *candidates)]
        return sum(more) + self.setup.settlings * more[0]

    def gather(self, candidates: Sequence[Candidate], seeds: int) -> None:
        """Bring each of them, and the baseline, up to so many seeds."""
        wanted = [
            (candidate, self.first_replication + later)
            for later in range(seeds)
            for candidate in (BASELINE, *candidates)
            if later >= len(self.runs.get(candidate, ()))
        ]
        is_long = self.confirms and bool(self.runner.setup.long_run)
        found = self.runner.run([(replace(each.point, confirms=is_long), seed) for each, seed in wanted])
        for (candidate, _), metrics in zip(wanted, found, strict=True):
            self.runs.setdefault(candidate, []).append(metrics)

    def values(self, candidate: Candidate, metric: str) -> Floats:
        return np.array([metrics[metric] for metrics in self.runs[candidate]])

    def mean(self, candidate: Candidate, metric: str, seeds: int | None = None) -> float:
        return float(self.values(candidate, metric)[:seeds].mean())

    def differences(self, candidate: Candidate, metric: str, other: Candidate = BASELINE) -> Floats:
        own = self.values(candidate, metric)
        return subtract(own, self.values(other, metric)[: len(own)])

    def gains(self, candidate: Candidate, stakeholder: str) -> Floats:
        """In USD a year, on each seed."""
        differences = self.differences(candidate, YEARLY[stakeholder].name)
        return np.nan_to_num(-differences if stakeholder == PORT else differences)

    def is_overloaded(self, candidate: Candidate) -> bool:
        """On any seed."""
        return bool(self.values(candidate, OVERLOADED).any())

    def noise(self, stakeholder: str) -> float:
        """The standard deviation of a gain from seed to seed, pooled over the policies that cope."""
        variances = [
            self.gains(each, stakeholder).var(ddof=1)
            for each in self.candidates
            if len(self.runs[each]) > 1 and not each.is_baseline and not self.is_overloaded(each)
        ]
        return float(np.sqrt(np.mean(variances))) if variances else 0.0

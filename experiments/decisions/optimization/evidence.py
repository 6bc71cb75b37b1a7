"""The policies that were tried, what their runs showed, and what makes one better than another."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from math import inf, isfinite, isnan, sqrt
from typing import Self

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import describe
from draysim.experiments.decisions.objective import Objective, metric_named, quoted_policy
from draysim.experiments.decisions.optimization.space import Choice, Policy
from draysim.experiments.decisions.runner import ExperimentRunner, Metrics
from draysim.experiments.decisions.setup import Point, Setup
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.runs.metrics import YEARLY, Metric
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


_LIMIT = re.compile(r"\s*(\w+)\s*([<>])=?(.+)")


@dataclass(frozen=True)
class Constraint:
    metric: Metric
    is_upper: bool
    bound: float

    @classmethod
    def parse(cls, text: str) -> Self:
        match = _LIMIT.fullmatch(str(text))
        try:
            bound = float(match[3]) if match else inf
        except ValueError:
            bound = inf
        if not match or not isfinite(bound):
            raise InputError(
                f"cannot read the limit '{text}'. Write METRIC<=NUMBER or METRIC>=NUMBER, "
                'such as "visit_minutes<=60". In a shell it needs the quotes.'
            )
        return cls(metric_named(match[1]), match[2] == "<", bound)

    def excess(self, value: float, margin: float = 0.0) -> float:
        """How far a value is past the bound drawn in by a `margin`, both as shares of the bound."""
        if isnan(value):
            return inf
        past = value - self.bound if self.is_upper else self.bound - value
        return max(0.0, past / (abs(self.bound) or 1.0) + margin * bool(self.bound))

    def __str__(self) -> str:
        return f"{self.metric.name}{'<=' if self.is_upper else '>='}{self.bound:.15g}"


_SAFE_MARGIN = 0.05
"""Of a limit: an assumption. The best policy tends to lie on the limit, and may pass it on fresh seeds."""

_LOSS_BY_CHANCE = 1.645
"""Standard errors. A group that a policy leaves alone seems to lose more on 1 occasion in 20."""


@dataclass(frozen=True)
class Goal:
    objective: Objective
    limits: tuple[Constraint, ...] = ()
    no_one_worse_off: bool = False
    margin: float = 0.0
    """The share of each limit that is kept in hand."""

    @property
    def searched(self) -> list["Goal"]:
        """If every good policy has a loser, side payments need the best of them too."""
        return [self, replace(self, no_one_worse_off=False)] if self.no_one_worse_off else [self]

    @property
    def with_fallbacks(self) -> list["Goal"]:
        """Those whose leaders go on to the confirmation."""
        return [*self.searched, *([replace(self, margin=_SAFE_MARGIN)] if self.limits else [])]

    def ranked(
        self, candidates: Sequence[Candidate], evidence: Evidence, seeds: int | None = None
    ) -> list[Candidate]:
        """The best first. Those that break a condition follow the others, by how far they are from it."""
        noise = {group: evidence.noise(group) for group in GROUPS} if self.no_one_worse_off else {}

        def standing(candidate: Candidate) -> tuple[bool, float, float, float]:
            merit = self.objective.sign * evidence.mean(candidate, self.objective.metric.name, seeds)
            return (
                evidence.is_overloaded(candidate),
                sum(
                    limit.excess(evidence.mean(candidate, limit.metric.name, seeds), self.margin)
                    for limit in self.limits
                ),
                sum(_clear_loss(candidate, evidence, group, noise[group]) for group in noise),
                inf if isnan(merit) else -merit,
            )

        return sorted(candidates, key=standing)

    def leaders(self, candidates: Sequence[Candidate], evidence: Evidence, count: int) -> list[Candidate]:
        """The best for this goal and for each fallback, then the second best for each, and so on."""
        rankings = [goal.ranked(candidates, evidence) for goal in self.with_fallbacks]
        return list(islice(dict.fromkeys(chain.from_iterable(zip(*rankings, strict=True))), count))


def _clear_loss(candidate: Candidate, evidence: Evidence, group: str, noise: float) -> float:
    gains = evidence.gains(candidate, group)
    return max(0.0, -float(gains.mean()) - _LOSS_BY_CHANCE * noise / sqrt(len(gains)))

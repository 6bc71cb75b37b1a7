"""What makes one policy better than another: the objective, the limits, and that no one loses."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice
from math import inf, isfinite, isnan, sqrt
from typing import Self

from draysim.environment.errors import InputError
from draysim.experiments.decisions.objective import Objective, metric_named
from draysim.experiments.decisions.optimization.evidence import Candidate, Evidence
from draysim.experiments.output.stakeholders import GROUPS
from draysim.experiments.runs.metric import Metric

_LIMIT = re.compile(r"\s*(\w+)\s*([<>])=?(.+)")


@dataclass(frozen=True)
class Limit:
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
    limits: tuple[Limit, ...] = ()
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

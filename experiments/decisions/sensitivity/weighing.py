"""One assumption at a time, with the others as stated: its weight, and where it reverses the result."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from math import ceil, floor, inf, nan, sqrt
from typing import NamedTuple

import numpy as np
from scipy import stats

from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.decisions.sensitivity.contest import Assumption, Contest, Duels
from draysim.experiments.decisions.sensitivity.plan import BISECTED_KEYS, BISECTIONS, SensitivityPlan
from draysim.experiments.decisions.setup import round_value
from draysim.experiments.stats.intervals import CONFIDENCE, Floats, half_width, subtract

_ODD = 0.01
"""The chance that a sample as noisy as the rest is taken to be noisier."""


class Bracket(NamedTuple):
    """Two neighbours among the values tried, between which the conclusion turns round."""

    holds: float
    fails: float


@dataclass
class Response:
    """How the lead follows one assumption."""

    assumption: Assumption
    tried: dict[float, Duels] = field(default_factory=dict)

    @property
    def swings(self) -> Floats:
        """From one end of the range to the other, on each seed."""
        low, high = (self.tried[end].lead for end in self.assumption.ends)
        seeds = min(len(low), len(high))
        return (swings := subtract(high[:seeds], low[:seeds]))[~np.isnan(swings)]

    @property
    def weight(self) -> float:
        """Infinite if the work stops at one end of the range alone."""
        if len(self.swings):
            return abs(float(self.swings.mean()))
        return inf if any(len(self.tried[end].sized) for end in self.assumption.ends) else 0.0

    @property
    def bracket(self) -> Bracket | None:
        """The nearest to the stated value."""
        brackets = [
            Bracket(low, high) if self.tried[low].holds else Bracket(high, low)
            for low, high in pairwise(sorted(self.tried))
            if self.tried[low].holds != self.tried[high].holds
        ]
        stated = self.assumption.stated or 0.0
        return min(
            brackets, key=lambda each: abs(each.holds - stated) + abs(each.fails - stated), default=None
        )

    @property
    def next_value(self) -> float | None:
        if not (bracket := self.bracket):
            return None
        middle = round_value(sum(bracket) / 2, self.assumption.span)
        return None if middle in self.tried else middle

    @property
    def reversal(self) -> float:
        """Where a straight line across the bracket meets zero. For a whole number, the first that fails."""
        if not (bracket := self.bracket):
            return nan
        ahead, behind = (self.tried[value].mean for value in bracket)
        share = ahead / (ahead - behind) if ahead > 0 >= behind else 0.5
        value = bracket.holds + share * (bracket.fails - bracket.holds)
        if self.assumption.span.whole:
            return ceil(value) if bracket.fails > bracket.holds else floor(value)
        return round_value(value, self.assumption.span)


class Noise(NamedTuple):
    """How a figure varies from seed to seed, pooled over all that have one."""

    variance: float
    freedom: int

    @classmethod
    def of(cls, samples: Iterable[Floats]) -> "Noise":
        """A few that are clearly noisier, as near a jam, are left out. They would blur all the others."""
        varying = sorted(
            (each for each in samples if each.any() and len(each) > 1), key=lambda each: each.var(ddof=1)
        )
        for _ in range(len(varying) // 3):
            noisiest, rest = varying[-1], cls._pooled(varying[:-1])
            if noisiest.var(ddof=1) <= rest.variance * stats.f.isf(_ODD, len(noisiest) - 1, rest.freedom):
                break
            varying.pop()
        return cls._pooled(varying)

    @classmethod
    def _pooled(cls, varying: Sequence[Floats]) -> "Noise":
        freedom = sum(len(each) - 1 for each in varying)
        return cls(sum(len(each) * float(each.var()) for each in varying) / max(1, freedom), max(1, freedom))

    def half_width(self, sample: Floats) -> float:
        """Of the interval of its mean. A sample that is noisier than the rest is held to its own spread."""
        if not sample.any():
            return 0.0
        error = sqrt(max(self.variance, float(sample.var(ddof=1)) if len(sample) > 1 else 0) / len(sample))
        return float(half_width(error, self.freedom, CONFIDENCE))


def weigh(
    runner: ExperimentRunner,
    contest: Contest,
    assumptions: Sequence[Assumption],
    stated: Duels,
    plan: SensitivityPlan,
) -> list[Response]:
    """The weightiest first."""
    responses = [Response(each, {} if each.stated is None else {each.stated: stated}) for each in assumptions]
    ends = [(each, end) for each in responses for end in each.assumption.ends if end not in each.tried]
    _try(runner, contest, ends, plan.seeds)
    responses.sort(key=lambda each: -each.weight)
    duels = runner.left // contest.runs_a_duel - plan.cases
    sought = [each for each in responses if each.bracket][
        : min(BISECTED_KEYS, duels // (BISECTIONS * plan.seeds))
    ]
    for _ in range(BISECTIONS):
        _try(
            runner, contest, [(each, v) for each in sought if (v := each.next_value) is not None], plan.seeds
        )
    return responses


def _try(
    runner: ExperimentRunner, contest: Contest, values: Sequence[tuple[Response, float]], seeds: int
) -> None:
    cases = [({each.assumption.key: value}, 1 + later) for each, value in values for later in range(seeds)]
    duels = contest.duels(runner, cases)
    for place, (response, value) in enumerate(values):
        response.tried[value] = duels.part(slice(place * seeds, (place + 1) * seeds))

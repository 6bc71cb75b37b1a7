"""The search in three stages: many policies on one seed, a race on more, and the finalists on fresh ones.

Optuna's tree-structured Parzen estimator proposes the policies.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, cycle
from math import ceil, inf, log2
from typing import NamedTuple, Self

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from scipy.stats import qmc

from draysim.environment.scenario.scenario import describe
from draysim.experiments.decisions.optimization.evidence import BASELINE, Candidate, Evidence, Goal
from draysim.experiments.decisions.optimization.space import Choice, Dimension, Space
from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.limits import MAX_RUNS
from draysim.experiments.runs.differences import differences
from draysim.experiments.study.axes import Span

_TRIES = 20
"""For each policy wanted. The estimator may propose one that has been tried, or is impossible."""


class Proposer:
    """It never proposes the same policy twice."""

    def __init__(self, space: Space) -> None:
        self._space, self._rng = space, np.random.default_rng(space.setup.seed)
        self._distributions = {each.name: _distribution(each) for each in space.dimensions}
        self._proposed: set[str] = set()

    def first(self, count: int) -> list[Candidate]:
        """The status quo, the middle of all ranges, and then points spread evenly over the space."""
        return self._new(count, [self._space.status_quo(), self._space.middle()], self._spread(count))

    def next(self, ranked: Sequence[Candidate], count: int) -> list[Candidate]:
        """Near the best of those tried. The estimator uses their order alone, and so is told no more."""
        with _quiet():
            sampler = optuna.samplers.TPESampler(
                n_startup_trials=1, multivariate=True, constant_liar=False, seed=self._seed()
            )
            study = optuna.create_study(sampler=sampler)
            study.add_trials(
                optuna.trial.create_trial(params=each.choice, distributions=self._distributions, value=rank)
                for rank, each in reversed(list(enumerate(ranked)))
            )
            asked = (study.ask(self._distributions).params for _ in range(_TRIES * count))
            return self._new(count, asked, self._spread(count))

    def _seed(self) -> int:
        return int(self._rng.integers(2**31))

    def _spread(self, count: int) -> Iterator[Choice]:
        """A Latin hypercube, and then as many more as are needed to find what is left of a small space."""
        dimensions = self._space.dimensions
        for _ in range(_TRIES):
            for shares in qmc.LatinHypercube(len(dimensions), seed=self._seed()).random(count).tolist():
                yield {each.name: _at(each, share) for each, share in zip(dimensions, shares, strict=True)}

    def _new(self, count: int, *sources: Iterable[Choice]) -> list[Candidate]:
        base, found = self._space.setup.base, list[Candidate]()
        for choice in chain(*sources):
            if (policy := self._space.policy(choice)) is not None and describe(policy) not in self._proposed:
                self._proposed.add(describe(policy))
                found.append(Candidate(choice, policy, not differences(base, base.replace(policy))))
            if len(found) == count:
                break
        return found


def _at(dimension: Dimension, share: float) -> float:
    return Span(*dimension.bounds, whole=dimension.size < inf).at(share)


def _distribution(dimension: Dimension) -> BaseDistribution:
    low, high = dimension.bounds
    if not dimension.is_ordered:
        return CategoricalDistribution(range(int(high) + 1))
    return IntDistribution(int(low), int(high)) if dimension.size < inf else FloatDistribution(low, high)


@contextmanager
def _quiet() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(verbosity)


_CONFIRMING_SHARE, _RACING_SHARE = 0.3, 0.2
"""Of the budget."""
_LEAST_FRESH_SEEDS, _MOST_SEEDS = 3, 40
_FINALISTS = 3
_LEAST_ROUND, _ROUNDS = 4, 12
"""A round's policies run side by side. Its size follows the budget, and never the number of workers."""
_NOISE_SEEDS = 2
"""For the first round's policies, if the search must tell a group's loss from chance."""


@dataclass(frozen=True)
class SearchPlan:
    policies: int
    """To try on the first seed."""
    finalists: int
    confirming: int
    """Runs that are kept for the fresh seeds."""

    @classmethod
    def within(cls, runs: int, space: Space, goal: Goal) -> Self:
        each_seed = 1 + space.setup.settlings
        finalists = max(len(goal.with_fallbacks), _FINALISTS - (runs < 60))
        confirming = max(
            round(_CONFIRMING_SHARE * runs),
            _LEAST_FRESH_SEEDS * (finalists + 1 + space.setup.confirming.settlings),
        )
        noise = goal.no_one_worse_off * (_NOISE_SEEDS - 1) * (_LEAST_ROUND + each_seed)
        policies = runs - confirming - round(_RACING_SHARE * runs) - each_seed - noise
        return cls(policies, finalists, confirming)

    @classmethod
    def checked(cls, space: Space, goal: Goal) -> Self:
        needed = min(space.size, 2 * len(space.dimensions) + 2)
        plan = cls.within(space.setup.runs, space, goal)
        if plan.policies < needed:
            least = next(
                n for n in range(space.setup.runs, MAX_RUNS) if cls.within(n, space, goal).policies >= needed
            )
            raise space.setup.too_few_runs(
                least, f"to try {needed:.0f} policies and confirm the best", ", or vary less"
            )
        return plan


class Search(NamedTuple):
    searched: Evidence
    confirmed: Evidence
    """Of the finalists, on seeds that played no part in choosing them."""


def search(runner: ExperimentRunner, space: Space, goal: Goal, plan: SearchPlan) -> Search:
    searched = Evidence(runner)
    _explore(searched, space, goal, plan.policies)
    finalists = _race(searched, goal, plan)
    confirmed = Evidence(runner, first_replication=len(searched.runs[BASELINE]) + 1, confirms=True)
    confirmed.gather(finalists, _seeds_for(finalists, confirmed, runner.left))
    return Search(searched, confirmed)


def _explore(evidence: Evidence, space: Space, goal: Goal, policies: int) -> None:
    proposer, size = Proposer(space), max(_LEAST_ROUND, policies // _ROUNDS // 2 * 2)
    evidence.gather(proposer.first(min(policies, max(size, policies // 4))), 1)
    if goal.no_one_worse_off:
        evidence.gather(goal.searched[-1].ranked(evidence.candidates, evidence)[:_LEAST_ROUND], _NOISE_SEEDS)
    for aim in cycle(goal.searched):
        count = min(size, policies - len(evidence.candidates))
        if not (new := count and proposer.next(aim.ranked(evidence.candidates, evidence, seeds=1), count)):
            return
        evidence.gather(new, 1)


def _race(evidence: Evidence, goal: Goal, plan: SearchPlan) -> list[Candidate]:
    """Successive halving: the better half goes on to more seeds, until the finalists are left."""
    field = [each for each in evidence.candidates if not evidence.is_overloaded(each)] or evidence.candidates
    runs = evidence.runner.left - plan.confirming
    field = goal.leaders(field, evidence, max(plan.finalists + 1, runs // 3))
    while len(field) > plan.finalists:
        rounds = ceil(log2(len(field) / plan.finalists))
        runs = (evidence.runner.left - plan.confirming) // rounds
        evidence.gather(field, _seeds_for(field, evidence, runs))
        field = goal.leaders(field, evidence, max(plan.finalists, ceil(len(field) / 2)))
    return field


def _seeds_for(candidates: list[Candidate], evidence: Evidence, runs: int) -> int:
    """The most that so many runs can bring them all up to."""
    return max(seeds for seeds in range(_MOST_SEEDS + 1) if evidence.cost(candidates, seeds) <= runs)

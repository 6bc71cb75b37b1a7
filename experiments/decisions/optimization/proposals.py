"""Which policies to try next, by Optuna's tree-structured Parzen estimator."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from math import inf

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution
from scipy.stats import qmc

from draysim.environment.scenario.values import describe
from draysim.experiments.decisions.optimization.evidence import Candidate
from draysim.experiments.decisions.optimization.space import Choice, Dimension, Space
from draysim.experiments.runs.differences import differences
from draysim.experiments.sweeps.axes import Span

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

"""The fit, in waves of runs. Each is drawn around what the waves before it say of the keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np
from scipy import stats

from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import key_named
from draysim.experiments.decisions.calibration.emulator import Emulator, Posterior
from draysim.experiments.decisions.calibration.observations import Observations, Ran
from draysim.experiments.decisions.calibration.parameters import Parameter
from draysim.experiments.decisions.runner import ExperimentRunner, Trial
from draysim.experiments.decisions.setup import Point, Setup
from draysim.experiments.stats.intervals import Floats

CONFIDENCE = 0.9
_SETTLED = 0.4
"""A key is settled if less than this share of its range fits."""
_NO_WORSE = 2.0
"""A key that is not settled keeps its value, if that adds less to chi-squared: Akaike's criterion."""
_NEAR_THE_END = 0.1

_CHECKING_SHARE, _LEAST_CHECKS, _MOST_CHECKS = 0.04, 3, 20
"""Seeds on which the fitted port is checked, and the port before the fit too."""
_LEAST_WAVES, _MOST_WAVES = 3, 6
_SPARE_RUNS = 5
"""The least by which a wave outnumbers the keys."""
_RUNS_A_KEY = 10
_FIRST_SPREAD, _LAST_SPREAD = 0.25, 0.06
"""The most that the draws' positions deviate. The model is linear only nearby, so the waves close in."""
_WIDENING, _LEAST_SPREAD = 1.5, 0.04
"""Within that, their standard deviation as a multiple of the posterior's, and at least."""
_FADING = 0.3
"""A wave's weight against the next, which lies nearer to the answer."""


@dataclass(frozen=True)
class Plan:
    checks: int
    runs: int
    """For the waves."""

    @classmethod
    def within(cls, setup: Setup) -> Self:
        runs = setup.runs // (1 + setup.settlings)
        checks = min(max(_LEAST_CHECKS, round(_CHECKING_SHARE * runs)), _MOST_CHECKS)
        return cls(checks, runs - 2 * checks)

    @property
    def most_keys(self) -> int:
        """That are worth choosing unasked."""
        return max(2, self.runs // _RUNS_A_KEY)

    def check(self, setup: Setup, keys: int) -> None:
        if self.runs < _LEAST_WAVES * (keys + _SPARE_RUNS):
            more = (replace(setup, runs=runs) for runs in count(setup.runs))
            least = next(
                each.runs for each in more if self.within(each).runs >= _LEAST_WAVES * (keys + _SPARE_RUNS)
            )
            raise setup.too_few_runs(least, f"to fit {keys} key{'s' * (keys > 1)} and check the fit", "")

    def waves(self, keys: int) -> list[int]:
        waves = min(max(_LEAST_WAVES, self.runs // (2 * keys + _SPARE_RUNS)), _MOST_WAVES)
        return [(self.runs + later) // waves for later in range(waves)]


@dataclass(frozen=True)
class Estimate:
    parameter: Parameter
    value: float
    low: float
    high: float
    is_settled: bool

    @property
    def is_cornered(self) -> bool:
        """It has gone to an end of its range, beyond which the key could go."""
        parameter, limits = self.parameter, key_named(self.parameter.key).bounds.values()
        position = parameter.position(self.value)
        end = parameter.span.low if position < 0.5 else parameter.span.high
        is_near = min(position, 1 - position) < _NEAR_THE_END
        return is_near and end not in limits and self.value != parameter.start


def results(runner: ExperimentRunner, data: Observations, trials: Sequence[Trial]) -> list[Ran]:
    metrics = runner.run(trials)
    tallies = runner.condensed(trials) if data.log else [None] * len(trials)
    return [Ran(*each) for each in zip(metrics, tallies, strict=True)]


def fit(
    runner: ExperimentRunner,
    data: Observations,
    fixed: Mapping[str, Any],
    parameters: Sequence[Parameter],
    plan: Plan,
) -> list[Estimate]:
    """Each run has a seed of its own, so that the fit is to the port and not to one seed's cargo."""
    rng = np.random.default_rng(runner.setup.seed)
    prior = np.array([0.5 if each.start is None else each.position(each.start) for each in parameters])
    centre, covariance = prior, np.eye(len(prior))
    positions, statistics, weights = list[list[float]](), list[Floats](), np.empty(0)
    replications = count(plan.checks + 1)
    sizes = plan.waves(len(parameters))
    for size, widest in zip(sizes, np.geomspace(_FIRST_SPREAD, _LAST_SPREAD, len(sizes)), strict=True):
        drawn = (
            {each.key: each.at(x) for each, x in zip(parameters, row, strict=True)}
            for row in _draws(centre, _spread(covariance, widest), size, rng)
        )
        points = [point for values in drawn if runner.setup.is_possible(point := Point({**fixed, **values}))]
        runs = results(runner, data, list(zip(points, replications, strict=False)))
        for point, ran in zip(points, runs, strict=True):
            if np.isfinite(found := data.of(ran)).all():
                positions.append([each.position(point.port[each.key]) for each in parameters])
                statistics.append(found)
        if not runs or len(positions) < len(parameters) + 2:
            raise InputError(
                "too few runs could be compared with the data: the keys' values do not go together, no truck "
                "came, or a target's metric has no value in this scenario. Narrow the ranges, or drop "
                "the target."
            )
        weights = np.append(_FADING * weights, np.ones(len(positions) - len(weights)))
        emulator = Emulator.fitted(np.array(positions), np.array(statistics), weights, data.tolerances)
        posterior = Posterior.given(
            emulator, data.observed, data.tolerances, data.noise_shares(runs[-1]), prior
        )
        centre, covariance = posterior.mode(_unchanged(posterior, parameters)), posterior.covariance
    return _estimates(posterior, parameters)


def _spread(covariance: Floats, widest: float) -> Floats:
    """Wider than the posterior, or the next emulator could not tell its slopes from noise."""
    variances, axes = np.linalg.eigh(_WIDENING**2 * covariance)
    return np.asarray(axes * variances.clip(_LEAST_SPREAD**2, widest**2) @ axes.T)


def _draws(centre: Floats, covariance: Floats, size: int, rng: np.random.Generator) -> list[list[float]]:
    """A Latin hypercube of a normal distribution, folded back at the ends of the ranges."""
    shares = stats.qmc.LatinHypercube(len(centre), seed=int(rng.integers(2**31))).random(size)
    drawn = centre + stats.norm.ppf(shares) @ np.linalg.cholesky(covariance).T
    return list((1 - np.abs(1 - np.abs(drawn) % 2)).tolist())


def _unchanged(posterior: Posterior, parameters: Sequence[Parameter]) -> dict[int, float]:
    """The unsettled keys that can keep their positions, by backward elimination."""
    widths = np.ptp(posterior.intervals(CONFIDENCE, posterior.covariance), axis=1)
    starts = {
        place: each.position(each.start)
        for place, each in enumerate(parameters)
        if each.start is not None and widths[place] >= _SETTLED
    }
    held = dict[int, float]()
    while starts:
        misfit, place = min((posterior.misfit(held | {place: starts[place]}), place) for place in starts)
        if misfit - posterior.misfit(held) >= _NO_WORSE:
            break
        held[place] = starts.pop(place)
    return held


def _estimates(posterior: Posterior, parameters: Sequence[Parameter]) -> list[Estimate]:
    intervals = posterior.intervals(CONFIDENCE, posterior.net_covariance)
    held = _unchanged(posterior, parameters)
    for place, parameter in enumerate(parameters):
        if parameter.span.whole:
            held[place] = parameter.position(parameter.at(posterior.mode(held)[place]))
    return [
        Estimate(
            each,
            each.at(best),
            each.at(min(low, best)),
            each.at(max(high, best)),
            bool(high - low < _SETTLED),
        )
        for each, best, (low, high) in zip(parameters, posterior.mode(held), intervals, strict=True)
    ]

"""A linear stand-in for the model near the runs made, and what it says of the keys given the observations.

Every run yields some thirty statistics. A regression on all of them learns far more from a run than a search
that is told only one distance. Keys are given as positions from 0 to 1 in their ranges.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import optimize, stats

from draysim.experiments.stats.intervals import Floats

_PRIOR_DEVIATION = 0.5
"""Around its starting value, so wide that it decides only a key of which the data say nothing."""
_OWN_ERROR = 0.3
"""The variance of the emulator's own error, as a share of that of one run: an assumption."""
_CORRELATION_KEPT = 0.7
"""Of that between the statistics' errors, which few runs estimate badly."""
_FAR = 2.0
"""Standard deviations. An observation that stays further off, and further than most, counts for less."""
_CUTOFFS = (1, 1, 1, 1, 3, 3, 3, 3)
"""In robust standard deviations: a run with a statistic further from the emulator counts for less.

The first passes are strict, since odd runs pull the first emulator toward themselves and so look usual.
"""
_REWEIGHTINGS = 4


@dataclass(frozen=True)
class Emulator:
    intercept: Floats
    slopes: Floats
    """[statistic, key]"""
    covariance: Floats
    """Of one run's statistics about it."""
    slope_errors: Floats
    """[key, key]: the covariance of a statistic's slopes, over that statistic's variance."""

    @classmethod
    def fitted(cls, positions: Floats, statistics: Floats, weights: Floats, tolerances: Floats) -> Self:
        """Of the usual run. The odd one that jams, or stands a crane down, would drown out the keys."""
        emulator = cls._least_squares(positions, statistics, weights)
        for cutoff in _CUTOFFS:
            misses = np.abs(statistics - emulator.intercept - positions @ emulator.slopes.T)
            medians = np.quantile(misses, 0.5, axis=0, weights=weights, method="inverted_cdf")
            worst = (misses / np.hypot(medians / stats.norm.ppf(0.75), tolerances)).max(axis=1)
            emulator = cls._least_squares(positions, statistics, weights / np.maximum(1, worst / cutoff) ** 4)
        return emulator

    @classmethod
    def _least_squares(cls, positions: Floats, statistics: Floats, weights: Floats) -> Self:
        design = np.column_stack([np.ones(len(positions)), positions])
        root = np.sqrt(weights)[:, None]
        inverse = np.linalg.pinv(root * design)
        coefficients = inverse @ (root * statistics)
        residuals = root * (statistics - design @ coefficients)
        leverages = np.einsum("ij,ji->i", root * design, inverse)
        covariance = residuals.T @ residuals / (weights @ (1 - leverages))
        covariance = _CORRELATION_KEPT * covariance + (1 - _CORRELATION_KEPT) * np.diag(np.diag(covariance))
        influences = (inverse * root.T)[1:]
        return cls(coefficients[0], coefficients[1:].T, covariance, influences @ influences.T)


@dataclass(frozen=True)
class Posterior:
    """Normal, but for the ends of the ranges. It is a least-squares problem, with errors of variance 1."""

    rows: Floats
    sides: Floats
    by_chance: Floats
    """[key, key]: the information that noise in the slopes would seem to give, on average."""

    @classmethod
    def given(
        cls, emulator: Emulator, observed: Floats, tolerances: Floats, noise_shares: Floats, prior: Floats
    ) -> Self:
        scales = np.sqrt(noise_shares + _OWN_ERROR)
        errors = emulator.covariance * np.outer(scales, scales) + np.diag(tolerances**2)
        wanted, unreachable = observed - emulator.intercept, np.zeros(len(observed))
        for _ in range(_REWEIGHTINGS):
            whitening = np.linalg.inv(np.linalg.cholesky(errors + np.diag(unreachable)))
            posterior = cls(
                np.vstack([whitening @ emulator.slopes, np.eye(len(prior)) / _PRIOR_DEVIATION]),
                np.concatenate([whitening @ wanted, prior / _PRIOR_DEVIATION]),
                np.trace(whitening @ emulator.covariance @ whitening.T) * emulator.slope_errors,
            )
            misses = (wanted - emulator.slopes @ posterior.mode()) ** 2 / np.diag(errors)
            unreachable = np.diag(errors) * np.maximum(0, misses - max(_FAR**2, np.median(misses)))
        return posterior

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(self.rows.T @ self.rows))

    @property
    def net_covariance(self) -> Floats:
        """Without the information that is there by chance, which would settle a key that has no effect."""
        information, axes = np.linalg.eigh(self.rows.T @ self.rows - self.by_chance)
        return np.asarray(axes / information.clip(_PRIOR_DEVIATION**-2) @ axes.T)

    def mode(self, held: Mapping[int, float] | None = None) -> Floats:
        """The other keys make up for any that are held."""
        mode, held = np.zeros(self.rows.shape[1]), held or {}
        mode[list(held)] = list(held.values())
        if free := [key for key in range(len(mode)) if key not in held]:
            rest = self.sides - self.rows @ mode
            mode[free] = optimize.lsq_linear(self.rows[:, free], rest, bounds=(0, 1), method="bvls").x
        return mode.clip(0, 1)

    def misfit(self, held: Mapping[int, float]) -> float:
        """The least chi-squared with these keys held."""
        return float(np.sum((self.rows @ self.mode(held) - self.sides) ** 2))

    def intervals(self, confidence: float, covariance: Floats) -> Floats:
        """[key, end]. Each takes in the mode."""
        mode, deviations = self.mode(), np.sqrt(np.diag(covariance))
        low, high = stats.truncnorm.interval(
            confidence, -mode / deviations, (1 - mode) / deviations, mode, deviations
        )
        return np.column_stack([np.minimum(low, mode), np.maximum(high, mode)])

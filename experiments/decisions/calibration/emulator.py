"""A linear stand-in for the model near the runs made, and what it says of the keys given the observations.

Every run yields some thirty statistics. A regression on all of them learns far more from a run than a search
that is told only one distance. Keys are given as positions from 0 to 1 in their ranges.
"""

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
"""Standard deviations. An observation that stays further off counts for less: no key may reach it."""
_REWEIGHTINGS = 4


@dataclass(frozen=True)
class Emulator:
    intercept: Floats
    slopes: Floats
    """[statistic, key]"""
    covariance: Floats
    """Of one run's statistics about it."""

    @classmethod
    def fitted(cls, positions: Floats, statistics: Floats, weights: Floats) -> Self:
        design = np.column_stack([np.ones(len(positions)), positions])
        root = np.sqrt(weights)[:, None]
        inverse = np.linalg.pinv(root * design)
        coefficients = inverse @ (root * statistics)
        residuals = root * (statistics - design @ coefficients)
        leverages = np.einsum("ij,ji->i", root * design, inverse)
        covariance = residuals.T @ residuals / (weights @ (1 - leverages))
        covariance = _CORRELATION_KEPT * covariance + (1 - _CORRELATION_KEPT) * np.diag(np.diag(covariance))
        return cls(coefficients[0], coefficients[1:].T, covariance)


@dataclass(frozen=True)
class Posterior:
    """Normal, but for the ends of the ranges."""

    mode: Floats
    precision: Floats

    @classmethod
    def given(
        cls, emulator: Emulator, observed: Floats, tolerances: Floats, noise_shares: Floats, prior: Floats
    ) -> Self:
        scales = np.sqrt(noise_shares + _OWN_ERROR)
        errors = emulator.covariance * np.outer(scales, scales) + np.diag(tolerances**2)
        wanted, unreachable = observed - emulator.intercept, np.zeros(len(observed))
        for _ in range(_REWEIGHTINGS):
            whitening = np.linalg.inv(np.linalg.cholesky(errors + np.diag(unreachable)))
            rows = np.vstack([whitening @ emulator.slopes, np.eye(len(prior)) / _PRIOR_DEVIATION])
            sides = np.concatenate([whitening @ wanted, prior / _PRIOR_DEVIATION])
            mode = optimize.lsq_linear(rows, sides, bounds=(0, 1), method="bvls").x
            misses = wanted - emulator.slopes @ mode
            unreachable = np.maximum(0, misses**2 - _FAR**2 * np.diag(errors))
        return cls(mode.clip(0, 1), rows.T @ rows)

    @property
    def covariance(self) -> Floats:
        return np.asarray(np.linalg.inv(self.precision))

    def mode_with(self, fixed: dict[int, float]) -> Floats:
        """The other keys make up for those that are held, as whole numbers must be."""
        mode, held = self.mode.copy(), list(fixed)
        free = [key for key in range(len(mode)) if key not in fixed]
        shift = np.array([fixed[key] - mode[key] for key in held])
        mode[free] -= np.linalg.solve(
            self.precision[np.ix_(free, free)], self.precision[np.ix_(free, held)] @ shift
        )
        mode[held] += shift
        return mode.clip(0, 1)

    def misfit(self, position: Floats) -> float:
        """Chi-squared, beyond the mode's."""
        return float((position - self.mode) @ self.precision @ (position - self.mode))

    def intervals(self, confidence: float) -> Floats:
        """[key, end]. Each takes in the mode."""
        deviations = np.sqrt(np.diag(self.covariance))
        marginals = stats.truncnorm(
            -self.mode / deviations, (1 - self.mode) / deviations, self.mode, deviations
        )
        low, high = marginals.interval(confidence)
        return np.column_stack([np.minimum(low, self.mode), np.maximum(high, self.mode)])

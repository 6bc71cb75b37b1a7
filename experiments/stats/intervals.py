"""Student's t intervals over replications, and the guard against chance among many of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

Floats = NDArray[np.float64]

CONFIDENCE = 0.95
FALSE_DISCOVERIES = 0.05
"""The expected share of flukes among the differences that are called real."""


class Estimate(NamedTuple):
    mean: Floats
    low: Floats
    high: Floats
    p_value: Floats
    """Two-sided, against a true mean of zero."""
    count: NDArray[np.int64]  # type: ignore[assignment]


def estimate(samples: ArrayLike) -> Estimate:
    """The mean over the first axis, NaNs left out. With fewer than two values there is no interval."""
    values = np.asarray(samples, dtype=float)
    count = np.isfinite(values).sum(axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mean = np.nansum(values, axis=0) / count
        error = np.sqrt(np.nansum((values - mean) ** 2, axis=0) / (count - 1) / count)
    return from_error(mean, error, count - 1, count)


def from_error(mean: Floats, error: Floats, freedom: ArrayLike, count: ArrayLike) -> Estimate:
    """From a mean's standard error and its degrees of freedom."""
    freedom = np.where(np.asarray(freedom) > 0, freedom, np.nan)
    half = special.stdtrit(freedom, (1 + CONFIDENCE) / 2) * error
    with np.errstate(divide="ignore", invalid="ignore"):
        t = np.where(mean == 0, 0.0, np.abs(mean) / error)
    return Estimate(mean, mean - half, mean + half, 2 * special.stdtr(freedom, -t), np.asarray(count))


def subtract(values: Floats, baseline: Floats) -> Floats:
    """Sums taken in another order differ in their last digits, which must not pass for an effect."""
    return np.where(np.isclose(values, baseline, rtol=1e-11, atol=1e-8), 0.0, values - baseline)


def q_values(p_values: ArrayLike) -> Floats:
    """Benjamini and Hochberg's adjusted p-values for one family of tests. A NaN is no test."""
    adjusted = np.array(p_values, dtype=float)
    if (tested := ~np.isnan(adjusted)).any():
        adjusted[tested] = stats.false_discovery_control(adjusted[tested])
    return adjusted

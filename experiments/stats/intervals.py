"""Student's t intervals over replications, and the guard against chance among many of them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

Floats = NDArray[np.float64]

CONFIDENCE = 0.95
FALSE_DISCOVERIES = 0.05
"""The expected share of flukes among the differences that are called real."""

MOST_SEEDS = 1000
"""More than a study would run."""


class Estimate(NamedTuple):
    mean: Floats
    low: Floats
    high: Floats
    p_value: Floats
    """Two-sided, against a true mean of zero."""
    count: NDArray[np.int64]  # type: ignore[assignment]
    error: Floats
    freedom: Floats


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
    degrees = np.where(np.asarray(freedom) > 0, freedom, np.nan)
    half = half_width(error, degrees, CONFIDENCE)
    with np.errstate(divide="ignore", invalid="ignore"):
        t = np.where(mean == 0, 0.0, np.abs(mean) / error)
    p_value = 2 * special.stdtr(degrees, -t)
    return Estimate(mean, mean - half, mean + half, p_value, np.asarray(count), error, degrees)


def half_width(error: ArrayLike, freedom: ArrayLike, confidence: ArrayLike) -> Floats:
    return np.asarray(special.stdtrit(freedom, (1 + np.asarray(confidence)) / 2) * np.asarray(error))


def subtract(values: Floats, baseline: Floats) -> Floats:
    """Sums taken in another order differ in their last digits, which must not pass for an effect."""
    return np.where(np.isclose(values, baseline, rtol=1e-11, atol=1e-8), 0.0, values - baseline)


def q_values(p_values: ArrayLike) -> Floats:
    """Benjamini and Hochberg's adjusted p-values for one family of tests. A NaN is no test."""
    adjusted = np.array(p_values, dtype=float)
    if (tested := ~np.isnan(adjusted)).any():
        adjusted[tested] = stats.false_discovery_control(adjusted[tested])
    return adjusted


def family_confidence(q_values: ArrayLike) -> float:
    """The level at which just those intervals of a family leave out zero whose tests stand out.

    It is that of Benjamini and Yekutieli (2005), and never less than `CONFIDENCE`.
    """
    tests = np.asarray(q_values, dtype=float)
    return 1 - FALSE_DISCOVERIES * max(1, int((tests <= FALSE_DISCOVERIES).sum())) / max(
        1, int(np.isfinite(tests).sum())
    )


def more_seeds(found: Estimate, confidence: Floats) -> Floats:
    """How many more would take zero out of each interval, if mean and spread stayed as they are.

    Infinite if `MOST_SEEDS` would not do.
    """
    mean, count = np.abs(found.mean), found.count
    deviation, needed = found.error * np.sqrt(count), np.full(mean.shape, np.inf)
    levels, which = np.unique(confidence, return_inverse=True)
    for seeds in np.unique(np.geomspace(3, MOST_SEEDS, 60).round())[::-1]:
        half = half_width(1 / np.sqrt(seeds), seeds - 1, levels)[which].reshape(mean.shape) * deviation
        needed = np.where((seeds > count) & (half < mean), seeds, needed)
    return np.asarray(needed - count)

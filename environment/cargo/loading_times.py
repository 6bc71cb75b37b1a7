"""How long a container really takes to pack or unpack, whatever the firm assumed."""

from math import sqrt

from scipy.special import gammaincinv

from draysim.environment.random_streams import lognormal_factor, normal_quantile
from draysim.environment.scenario.cargo import Distribution

_RARE = 0.1
"""How often the two-point distribution takes its long value."""


def packing_minutes(distribution: Distribution, mean: float, deviation: float, quantile: float) -> float:
    """The time at `quantile` of a distribution with this mean and standard deviation, cut off at zero."""
    if not (mean and deviation):
        return mean
    match distribution:
        case "lognormal":
            return mean * lognormal_factor(deviation / mean, quantile)
        case "gamma":
            shape = (mean / deviation) ** 2
            return float(gammaincinv(shape, quantile)) * mean / shape
        case "normal":
            deviations = normal_quantile(quantile)
        case "uniform":
            deviations = sqrt(3) * (2 * quantile - 1)
        case "two-point":
            deviations = sqrt((1 - _RARE) / _RARE) if quantile > 1 - _RARE else -sqrt(_RARE / (1 - _RARE))
    return max(0.0, mean + deviation * deviations)

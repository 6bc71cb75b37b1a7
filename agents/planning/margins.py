"""Safety margins on packing time (Shiri 2018, section 6.3).

Packing exceeds its mean by more than the margin with a probability of at most `risk`, whatever its
distribution.
"""

from collections.abc import Iterable
from math import log, sqrt


def cantelli_minutes(deviation_minutes: float, risk: float) -> float:
    """From the standard deviation alone."""
    return deviation_minutes * sqrt((1 - risk) / risk)


def hoeffding_minutes(subtask_bounds_minutes: Iterable[tuple[float, float]], risk: float) -> float:
    """From the least and most minutes of each independent subtask."""
    return sqrt(-sum((most - least) ** 2 for least, most in subtask_bounds_minutes) * log(risk) / 2)

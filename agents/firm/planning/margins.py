"""Safety margins on packing time (Shiri 2018, section 6.3).

Packing exceeds its mean by more than the margin with a probability of at most `risk`, whatever its
distribution.
"""

from collections.abc import Iterable
from math import log, sqrt

from draysim.environment.scenario import Scenario


def cantelli_minutes(deviation_minutes: float, risk: float) -> float:
    """From the standard deviation alone."""
    return deviation_minutes * sqrt((1 - risk) / risk)


def hoeffding_minutes(subtask_bounds_minutes: Iterable[tuple[float, float]], risk: float) -> float:
    """From the least and most minutes of each independent subtask."""
    return sqrt(-sum((most - least) ** 2 for least, most in subtask_bounds_minutes) * log(risk) / 2)


def margin_minutes(settings: Scenario) -> float:
    planning = settings.planning
    if planning.margin == "cantelli":
        return cantelli_minutes(settings.warehouses.packing_deviation_minutes, planning.risk)
    if planning.margin == "hoeffding":
        return hoeffding_minutes(planning.subtask_bounds_minutes, planning.risk)
    return 0.0

"""Which gates a problem has, and where its arcs call at them."""

from collections.abc import Sequence
from math import inf
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from draysim.solver.problem import Arcs, Job, Period

UNNAMED = ("",)
"""The gates of a problem that names none."""


def gate_names(listed: Sequence[str], periods: "Sequence[Period]", jobs: "Sequence[Job]") -> tuple[str, ...]:
    """The names that `Arcs.call_gates` indexes."""
    if listed:
        return tuple(listed)
    named = [period.gate for period in periods] + [job.gate for job in jobs if job.gate]
    return tuple(dict.fromkeys(named)) or UNNAMED


def calls_made(arcs: "Arcs") -> NDArray[np.bool_]:
    """[row, column, call]: whether there is such a call. A forbidden arc makes none."""
    if arcs.call_minutes is None:
        return np.zeros((*arcs.minutes.shape, 0), bool)
    made: NDArray[np.bool_] = ~np.isnan(arcs.call_minutes) & (arcs.minutes != inf)[..., None]
    return made

"""The answer to a problem: each truck's tour, with its times and appointments."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Call:
    """A truck's arrival at the gate, part-way along an arc."""

    minute: float
    period: int
    slots: int


@dataclass(frozen=True)
class Visit:
    job: str
    start: float
    period: int | None = None
    """The period booked for the job's own `gate_offset`."""
    calls: tuple[Call, ...] = ()
    """Gate calls on the way to this job."""


@dataclass(frozen=True)
class Route:
    fleet: str
    visits: tuple[Visit, ...]
    leaves: float
    returns: float
    calls: tuple[Call, ...] = ()
    """Gate calls on the way back to base."""


@dataclass(frozen=True, eq=False)
class History:
    """The search at about a hundred moments. `pandas.DataFrame(vars(history))` makes it a table.

    Costs are the search's own, in which each required job that is left counts more than any plan.
    """

    iteration: NDArray[np.int64]
    cost: NDArray[np.float64]
    best: NDArray[np.float64]
    tenure: NDArray[np.float64]
    escapes: NDArray[np.int64]
    """How many so far."""


@dataclass(frozen=True)
class Plan:
    cost: float
    """Of the tours, plus the penalties of the optional jobs that are left."""
    routes: tuple[Route, ...]
    unserved: Mapping[str, str]
    """The reason why each job is left, by id."""
    seconds: float = field(default=0.0, compare=False)
    lower_bound: float | None = None
    """No plan that serves as many required jobs costs less. Only `solve_exact` gives one."""
    proven: bool = False
    """Whether the plan is known to be optimal."""
    history: History | None = field(default=None, compare=False, repr=False)

"""The answer to a problem: each truck's tour, with its times and appointments."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

NO_TRUCKS = "there are no trucks"
"""This and the next five are the reasons that a plan gives for leaving a job unserved."""

UNREACHABLE = "no truck can serve it within its window, the gate's hours and a shift"
NONE_OFFERED = "no appointment on offer lets a truck serve it within its window and a shift"
NO_SLOT = "no appointment is left in a period that it can reach"
TOO_DEAR = "serving it would cost more than its penalty"
NO_TRUCK_FREE = "every truck that could serve it is busy"


@dataclass(frozen=True)
class Call:
    """A truck's arrival at the gate, part-way along an arc.

    Attributes:
        minute: When it arrives.
        period: The index in `Problem.periods` of the period that it arrives in.
        slots: How many of that period's slots it takes.
    """

    minute: float
    period: int
    slots: int


@dataclass(frozen=True)
class Visit:
    """One job on a route.

    Attributes:
        job: The job's id.
        start: The minute at which the job starts.
        period: The index of the period booked for the job's own `gate_offset`. None if it has none.
        calls: Gate calls on the way to this job.
    """

    job: str
    start: float
    period: int | None = None
    calls: tuple[Call, ...] = ()


@dataclass(frozen=True)
class Route:
    """One truck's tour, from its base and back.

    Attributes:
        fleet: The id of the truck's fleet.
        visits: Its jobs, in order.
        leaves: The minute at which it leaves base.
        returns: The minute at which it is back.
        calls: Gate calls on the way back to base.
    """

    fleet: str
    visits: tuple[Visit, ...]
    leaves: float
    returns: float
    calls: tuple[Call, ...] = ()


@dataclass(frozen=True, eq=False)
class History:
    """The search at about a hundred moments. `pandas.DataFrame(vars(history))` makes it a table.

    Costs are the search's own, in which each required job that is left counts more than any plan.

    Attributes:
        iteration: The moves tried so far.
        cost: The cost of the plan that the search was at.
        best: The least cost so far. The last is that of the plan returned.
        tenure: The steps for which a job may not return to a tour that it left.
        escapes: How many times so far the search has made random moves to escape a cycle.
    """

    iteration: NDArray[np.int64]
    cost: NDArray[np.float64]
    best: NDArray[np.float64]
    tenure: NDArray[np.float64]
    escapes: NDArray[np.int64]


@dataclass(frozen=True)
class Plan:
    """The tours that answer a problem, and the jobs that they leave.

    Attributes:
        cost: Of the tours, plus the penalties of the optional jobs that are left.
        routes: One for each truck that is used.
        unserved: The reason why each job is left, by id.
        seconds: How long the solve took, without compiling. Ignored when plans are compared.
        lower_bound: No plan that serves as many required jobs costs less. Only `solve_exact` gives one.
        proven: Whether the plan is known to be optimal.
        history: How the search went. None if there were no jobs or no trucks, or if the plan came from
            `plan_from_dict`. Ignored when plans are compared.
    """

    cost: float
    routes: tuple[Route, ...]
    unserved: Mapping[str, str]
    seconds: float = field(default=0.0, compare=False)
    lower_bound: float | None = None
    proven: bool = False
    history: History | None = field(default=None, compare=False, repr=False)

"""One firm's day, reduced to minutes and costs."""

from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import NDArray

from draysim.solver.validation import validate

MAX_CALLS = 2
"""Gate calls on one arc: a truck may drop a container, swap chassis elsewhere, and come back."""

MAX_DRAWS = 3
"""Limits that one arc may draw on."""


@dataclass(frozen=True)
class Job:
    """Work that starts within a window and then takes `service` minutes."""

    id: str
    earliest: float
    latest: float
    service: float
    gate_offset: float | None = None
    """If set, the job makes a gate call at `start + gate_offset`, which takes one slot and pays one fee."""
    penalty: float | None = None
    """The cost of leaving the job for another day. None: serve it if at all possible."""


@dataclass(frozen=True)
class Period:
    """An appointment period, both ends included. The gate is open only within periods."""

    start: float
    end: float
    quota: int | None = None
    """Slots on offer. None: no limit."""
    fee: float = 0.0
    """Paid for each chargeable move."""
    call_cost: float = 0.0
    """Paid once for each gate call, whatever it moves: the cost of this period's queue."""


@dataclass(frozen=True)
class Limit:
    """A stock that all tours share, such as the chassis of one kind."""

    id: str
    amount: int


@dataclass(frozen=True)
class Fleet:
    """Identical trucks, each making one tour at most."""

    id: str
    trucks: int
    weight: float = 1.0
    """Cost of each minute from leaving base to returning, waiting included."""
    earliest: float = 0.0
    """No truck leaves before this minute."""
    latest: float = inf
    """Every truck is back by this minute."""
    shift_minutes: float = inf


@dataclass(frozen=True)
class Arcs:
    """What lies between two stops, for a matrix of pairs of stops.

    Gate calls belong to arcs because whether a container needs a slot, and when it reaches the
    gate, depends on the neighbouring job. A truck may wait before any call and before any job.
    """

    minutes: NDArray[np.float64]
    """Least minutes, without waiting. Infinite where the arc is forbidden."""
    cost: NDArray[np.float64] | None = None
    """Paid on top of the minutes, and not weighted."""
    call_minutes: NDArray[np.float64] | None = None
    """[..., MAX_CALLS]: minutes from the arc's start to each gate call, in order; NaN for no call."""
    call_slots: NDArray[np.int64] | None = None
    """[..., MAX_CALLS]: slots that each call takes in its period. With 0 it needs only an open gate."""
    call_fees: NDArray[np.float64] | None = None
    """[..., MAX_CALLS]: how many times each call pays its period's fee."""
    draws: NDArray[np.int64] | None = None
    """[..., MAX_DRAWS]: indexes of the limits from which the arc takes one unit each; -1 for none."""


@dataclass(frozen=True)
class Problem:
    """Jobs, the trucks that may serve them, and what the tours share."""

    jobs: tuple[Job, ...]
    fleets: tuple[Fleet, ...]
    transfer: Arcs
    """[job, job]: from the end of one job to the start of the next."""
    out: Arcs
    """[fleet, job]: from base to the start of the job."""
    back: Arcs
    """[fleet, job]: from the end of the job to base."""
    periods: tuple[Period, ...] = ()
    limits: tuple[Limit, ...] = ()
    job_costs: NDArray[np.float64] | None = None
    """[fleet, job]: paid when that fleet serves that job, as an owner-operator is paid by the move."""
    name: str = ""

    def __post_init__(self) -> None:
        validate(self, MAX_CALLS, MAX_DRAWS)

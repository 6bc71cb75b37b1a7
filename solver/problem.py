"""One firm's day, reduced to minutes and costs."""

from dataclasses import dataclass, fields
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from draysim.solver.validation import validate

MAX_CALLS = 4
"""Gate calls on one arc: to drop a container, return its chassis, take another, and pick up a container."""

MAX_DRAWS = 3
"""Limits that one arc may draw on."""


@dataclass(frozen=True)
class Job:
    """Work that starts within a window and then takes `service` minutes.

    Attributes:
        id: A name that no other job has.
        earliest: The first minute at which it may start.
        latest: The last minute at which it may start, or infinity.
        service: The minutes that it takes.
        gate_offset: If set, the job makes a gate call at `start + gate_offset`, which takes one slot
            and pays one fee.
        penalty: The cost of leaving the job for another day. None: serve it if at all possible.
        gate: The name of the gate at which it makes its `gate_offset` call.
    """

    id: str
    earliest: float
    latest: float
    service: float
    gate_offset: float | None = None
    penalty: float | None = None
    gate: str = ""


@dataclass(frozen=True)
class Period:
    """An appointment period of one gate, both ends included. A gate is open only within its own periods.

    Attributes:
        start: Its first minute.
        end: Its last minute.
        quota: Slots on offer. None: no limit.
        fee: Paid for each chargeable move.
        call_cost: Paid once for each gate call, whatever it moves: the cost of this period's queue.
        gate: The name of its gate. Only calls at that gate can use it.
    """

    start: float
    end: float
    quota: int | None = None
    fee: float = 0.0
    call_cost: float = 0.0
    gate: str = ""


@dataclass(frozen=True)
class Limit:
    """A stock that all tours share, such as the chassis of one kind.

    Attributes:
        id: A name that no other limit has.
        amount: The units that all tours together may take, through `Arcs.draws`.
    """

    id: str
    amount: int


@dataclass(frozen=True)
class Fleet:
    """Identical trucks, each making one tour at most.

    Attributes:
        id: A name that no other fleet has.
        trucks: How many there are.
        weight: Cost of each minute from leaving base to returning, waiting included.
        earliest: No truck leaves before this minute.
        latest: Every truck is back by this minute.
        shift_minutes: The most minutes from leaving base to returning.
    """

    id: str
    trucks: int
    weight: float = 1.0
    earliest: float = 0.0
    latest: float = inf
    shift_minutes: float = inf


@dataclass(frozen=True)
class Arcs:
    """What lies between two stops, for a matrix of pairs of stops.

    Gate calls belong to arcs because whether a container needs a slot, and when it reaches the
    gate, depends on the neighbouring job. A truck may wait before any call and before any job.
    An arc makes at most 4 calls, and draws on at most 3 limits. The four `call_` arrays have one shape,
    whose last dimension may be from 1 to 4. Their entries are ignored where there is no call.

    Attributes:
        minutes: [row, column]: least minutes, without waiting. Infinite where the arc is forbidden.
        cost: [row, column]: paid on top of the minutes, and not weighted.
        call_minutes: [row, column, call]: minutes from the arc's start to each gate call, in order;
            NaN for no call.
        call_slots: [row, column, call]: slots that each call takes in its period. With 0 it needs only
            an open gate.
        call_fees: [row, column, call]: how many times each call pays its period's fee.
        draws: [row, column, 3]: indexes of the limits from which the arc takes one unit each;
            -1 for none.
        call_gates: [row, column, call]: the index in `Problem.gates` of each call's gate. May be None
            if the problem has one gate, or if these arcs make no calls.
    """

    minutes: NDArray[np.float64]
    cost: NDArray[np.float64] | None = None
    call_minutes: NDArray[np.float64] | None = None
    call_slots: NDArray[np.integer[Any]] | None = None
    call_fees: NDArray[np.float64] | None = None
    draws: NDArray[np.integer[Any]] | None = None
    call_gates: NDArray[np.integer[Any]] | None = None


@dataclass(frozen=True)
class Problem:
    """Jobs, the trucks that may serve them, and what the tours share.

    Attributes:
        jobs: The work to plan.
        fleets: The trucks that may do it.
        transfer: [job, job]: from the end of one job to the start of the next.
        out: [fleet, job]: from base to the start of the job.
        back: [fleet, job]: from the end of the job to base.
        periods: The appointment periods of all gates, in any order. No call can be made at a gate that
            has none.
        limits: The stocks that the tours share.
        job_costs: [fleet, job]: paid when that fleet serves that job, as an owner-operator is paid
            by the move.
        name: A label, which the solver ignores.
        gates: The gates' names, which `Arcs.call_gates` indexes. If left empty, the gates are those that
            the periods and then the jobs name, in order of first mention, or else one unnamed gate.

    Raises:
        ProblemError: If an id or a gate is repeated, a gate is unknown, a number is out of range, or an
            array has the wrong type or shape. The parts are checked here, and not when they are made.
    """

    jobs: tuple[Job, ...]
    fleets: tuple[Fleet, ...]
    transfer: Arcs
    out: Arcs
    back: Arcs
    periods: tuple[Period, ...] = ()
    limits: tuple[Limit, ...] = ()
    job_costs: NDArray[np.float64] | None = None
    name: str = ""
    gates: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        validate(self, MAX_CALLS, MAX_DRAWS)


def unchecked_problem(*values: Any) -> Problem:
    """For the model's own problems, which are sound as it builds them. Give every field, in order."""
    problem = object.__new__(Problem)
    vars(problem).update(zip((field.name for field in fields(Problem)), values, strict=True))
    return problem

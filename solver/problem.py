"""One firm's day, reduced to minutes and costs, and the checks that refuse one that makes no sense."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from math import inf
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

MAX_CALLS = 4
"""The most gate calls on an arc: drop a container, return its chassis, take another, pick up a container."""

MAX_DRAWS = 3
"""The most limits that one arc may draw on."""

UNNAMED = ("",)
"""The gates of a problem that names none."""

MOST_MINUTES = 1e6
MOST_COST = 1e9
MOST_SLOTS = 1000
"""With more minutes, cost or slots than these, sums would lose the precision that the search relies on."""

MOST_GATES = 10_000
"""The search numbers the gates in 16 bits."""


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
        _validate(self)


def unchecked_problem(*values: Any) -> Problem:
    """Build a problem from every field, in order, without the checks, which the model's own do not need."""
    problem = object.__new__(Problem)
    vars(problem).update(zip((field.name for field in fields(Problem)), values, strict=True))
    return problem


def gate_names(listed: Sequence[str], periods: Sequence[Period], jobs: Sequence[Job]) -> tuple[str, ...]:
    """Return the gates' names, in the order in which `Arcs.call_gates` indexes them."""
    if listed:
        return tuple(listed)
    named = [period.gate for period in periods] + [job.gate for job in jobs if job.gate]
    return tuple(dict.fromkeys(named)) or UNNAMED


def calls_made(arcs: Arcs) -> NDArray[np.bool_]:
    """Return [row, column, call]: whether there is such a call. A forbidden arc makes none."""
    if arcs.call_minutes is None:
        return np.zeros((*arcs.minutes.shape, 0), bool)
    made: NDArray[np.bool_] = ~np.isnan(arcs.call_minutes) & (arcs.minutes != inf)[..., None]
    return made


class ProblemError(ValueError):
    """A problem or a plan is malformed.

    Args:
        *args: The message, which gives the place, the cause and the remedy.
    """


def _validate(problem: Problem) -> None:
    for kind, ids in (("jobs", problem.jobs), ("fleets", problem.fleets), ("limits", problem.limits)):
        _check_ids(kind, (each.id for each in ids))
    _check_jobs(problem)
    _check_stocks(problem)
    gates = checked_gates(problem.gates, problem.periods, problem.jobs)
    jobs, fleets = len(problem.jobs), len(problem.fleets)
    for name, rows in (("transfer", jobs), ("out", fleets), ("back", fleets)):
        arcs: Arcs = getattr(problem, name)
        _check_arcs(name, arcs, (rows, jobs))
        _check_calls(name, arcs, gates)
        if arcs.draws is not None:
            draws = _checked_array(f"{name}.draws", arcs.draws, (rows, jobs, MAX_DRAWS), whole=True)
            known = (draws >= -1) & (draws < len(problem.limits))
            _require_all(f"{name}.draws", draws, known, "the index of a limit, or -1")
    if problem.job_costs is not None:
        _check_costs("job_costs", problem.job_costs, (fleets, jobs))


def _check_ids(kind: str, ids: Iterable[str]) -> None:
    for name, count in Counter(ids).items():
        if count > 1:
            raise ProblemError(f"{kind}: the id {name!r} is used {count} times. Give each its own.")


def _check_range(
    place: str, field: str, value: float, low: float, high: float, or_infinite: bool = False
) -> None:
    if not (low <= value <= high or (or_infinite and value == inf)):
        raise ProblemError(f"{place}: {field} is {value}. Give a number from {low:,.10g} to {high:,.10g}.")


def _check_window(place: str, names: tuple[str, str], start: float, end: float, open_ended: bool) -> None:
    _check_range(place, names[0], start, 0, MOST_MINUTES)
    _check_range(place, names[1], end, 0, MOST_MINUTES, open_ended)
    if end < start:
        raise ProblemError(
            f"{place}: the window ends at {end}, before it starts at {start}. "
            f"Make {names[1]} at least {names[0]}."
        )


def _check_count(place: str, field: str, value: int) -> None:
    if not isinstance(value, Integral) or value < 0:
        raise ProblemError(f"{place}: {field} is {value!r}. Give a whole number, 0 or more.")


def _check_jobs(problem: Problem) -> None:
    for job in problem.jobs:
        place = f"job {job.id!r}"
        _check_window(place, ("earliest", "latest"), job.earliest, job.latest, open_ended=True)
        _check_range(place, "service", job.service, 0, MOST_MINUTES)
        if job.gate_offset is not None:
            _check_range(place, "gate_offset", job.gate_offset, -MOST_MINUTES, MOST_MINUTES)
        if job.penalty is not None:
            _check_range(place, "penalty", job.penalty, 0, MOST_COST)


def _check_stocks(problem: Problem) -> None:
    for fleet in problem.fleets:
        place = f"fleet {fleet.id!r}"
        _check_count(place, "trucks", fleet.trucks)
        _check_range(place, "weight", fleet.weight, 0, MOST_COST)
        _check_window(place, ("earliest", "latest"), fleet.earliest, fleet.latest, open_ended=True)
        _check_range(place, "shift_minutes", fleet.shift_minutes, 0, MOST_MINUTES, or_infinite=True)
    for index, period in enumerate(problem.periods):
        place = f"period {index}"
        _check_window(place, ("start", "end"), period.start, period.end, open_ended=False)
        _check_range(place, "fee", period.fee, -MOST_COST, MOST_COST)
        _check_range(place, "call_cost", period.call_cost, -MOST_COST, MOST_COST)
        if period.quota is not None:
            _check_count(place, "quota", period.quota)
    for limit in problem.limits:
        _check_count(f"limit {limit.id!r}", "amount", limit.amount)


def checked_gates(listed: Sequence[str], periods: Sequence[Period], jobs: Sequence[Job]) -> tuple[str, ...]:
    """Return the gates' names, after checking that each period and each job's call names one of them."""
    if not isinstance(listed, tuple | list):
        raise ProblemError(f"gates is {listed!r:.40}. Give a tuple of names.")
    for name in (*listed, *(each.gate for each in periods), *(j.gate for j in jobs)):
        if not isinstance(name, str):
            raise ProblemError(f"a gate is given as {name!r:.40}. Give its name, as text.")
    gates = gate_names(listed, periods, jobs)
    if len(gates) > MOST_GATES:
        raise ProblemError(f"there are {len(gates):,} gates. Give at most {MOST_GATES:,}.")
    for name, count in Counter(gates).items():
        if count > 1:
            raise ProblemError(f"gates: the name {name!r} is used {count} times. List each gate once.")
    known = set(gates if listed or gates == UNNAMED else (period.gate for period in periods))
    for index, period in enumerate(periods):
        if period.gate not in known:
            raise ProblemError(f"period {index} {unknown_gate(period.gate, gates)}")
    for job in jobs:
        if job.gate_offset is not None and job.gate not in known:
            others = tuple(gate for gate in gates if gate in known)
            raise ProblemError(f"job {job.id!r} has a gate_offset and {unknown_gate(job.gate, others)}")
    return gates


def unknown_gate(name: str, gates: tuple[str, ...]) -> str:
    """Return the end of an error message about a wrong gate name: the cause, and the remedy."""
    choice = f"Give one of {', '.join(map(repr, gates)):.200}" if any(gates) else "Leave the name out"
    if not name:
        return f"names no gate. {choice}."
    return (
        f"names the gate {name!r:.40}, which the problem does not have. {choice}, or list all the gates "
        "in `gates`. A listed gate with no periods is shut."
    )


def _checked_array(place: str, values: object, shape: tuple[int, ...], whole: bool = False) -> NDArray[Any]:
    if not isinstance(values, np.ndarray) or values.dtype.kind not in ("iub" if whole else "iubf"):
        raise ProblemError(f"{place}: give a numpy array of {'whole ' if whole else ''}numbers.")
    if values.shape != shape:
        raise ProblemError(
            f"{place} has shape {values.shape}. With these jobs and fleets it must be {shape}."
        )
    return values


def _require_all(place: str, values: NDArray[Any], sound: NDArray[np.bool_], wanted: str) -> None:
    if not sound.all():
        index = tuple(np.argwhere(~sound)[0])
        raise ProblemError(f"{place}{''.join(f'[{k}]' for k in index)} is {values[index]}. Give {wanted}.")


def _check_costs(place: str, values: object, shape: tuple[int, ...]) -> None:
    costs = _checked_array(place, values, shape)
    _require_all(place, costs, np.abs(costs) <= MOST_COST, f"a cost no greater than {MOST_COST:,.0f}")


def _check_arcs(name: str, arcs: Arcs, shape: tuple[int, int]) -> None:
    minutes = _checked_array(name, arcs.minutes, shape)
    sound = (minutes >= 0) & ((minutes <= MOST_MINUTES) | (minutes == inf))
    _require_all(name, minutes, sound, f"minutes from 0 to {MOST_MINUTES:,.0f}, or forbid the arc")
    if arcs.cost is not None:
        _check_costs(f"{name}.cost", arcs.cost, shape)


def _checked_call_array(place: str, values: object, shape: tuple[int, ...], whole: bool) -> NDArray[Any]:
    if isinstance(values, np.ndarray) and values.shape != shape:
        raise ProblemError(f"{place} has shape {values.shape}. Like call_minutes, it must be {shape}.")
    return _checked_array(place, values, shape, whole)


def _check_calls(name: str, arcs: Arcs, gates: tuple[str, ...]) -> None:
    if arcs.call_minutes is None:
        if arcs.call_slots is not None or arcs.call_fees is not None:
            raise ProblemError(f"{name} has slots or fees for calls, but no call_minutes. Give those too.")
        if arcs.call_gates is not None:
            raise ProblemError(f"{name} has gates for calls, but no call_minutes. Give those too.")
        return
    place, given = f"{name}.call_minutes", arcs.call_minutes
    width = given.shape[2] if isinstance(given, np.ndarray) and given.ndim == 3 else 2
    if not 1 <= width <= MAX_CALLS:
        raise ProblemError(f"{place} has room for {width} calls on an arc. Give it from 1 to {MAX_CALLS}.")
    shape = (*arcs.minutes.shape, width)
    minutes = _checked_array(place, arcs.call_minutes, shape)
    no_call = ~calls_made(arcs)
    on_arc = (minutes >= 0) & (minutes <= arcs.minutes[..., None] + 1e-6)
    _require_all(place, minutes, no_call | on_arc, "a minute between 0 and the arc's own minutes")
    in_order = no_call[..., 1:] | (minutes[..., 1:] >= minutes[..., :-1])
    _require_all(place, minutes, in_order, "the arc's calls in order, with any gap last")
    for field, whole in (("call_slots", True), ("call_fees", False)):
        if (values := getattr(arcs, field)) is not None:
            values = _checked_call_array(f"{name}.{field}", values, shape, whole)
            sound = no_call | ((values >= 0) & (values <= MOST_SLOTS))
            _require_all(f"{name}.{field}", values, sound, f"a number from 0 to {MOST_SLOTS}")
    if arcs.call_gates is not None:
        values = _checked_call_array(f"{name}.call_gates", arcs.call_gates, shape, whole=True)
        sound = no_call | ((values >= 0) & (values < len(gates)))
        _require_all(f"{name}.call_gates", values, sound, f"the index of a gate, from 0 to {len(gates) - 1}")
    elif len(gates) > 1 and not no_call.all():
        raise ProblemError(
            f"{name} makes gate calls, and there are {len(gates)} gates. Give call_gates, to say which."
        )

"""Refuse a problem that makes no sense, before any compiled code sees it."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from draysim.solver.gates import UNNAMED, calls_made, gate_names

if TYPE_CHECKING:
    from draysim.solver.problem import Arcs, Job, Period, Problem

MOST_MINUTES = 1e6
MOST_COST = 1e9
MOST_SLOTS = 1000
"""Beyond these, sums would lose the precision that the search relies on."""

MOST_GATES = 10_000
"""The search numbers them in 16 bits."""


class ProblemError(ValueError):
    """A problem or a plan is malformed.

    Args:
        *args: The message, which gives the place, the cause and the remedy.
    """


def validate(problem: "Problem", most_calls: int, most_draws: int) -> None:
    for kind, ids in (("jobs", problem.jobs), ("fleets", problem.fleets), ("limits", problem.limits)):
        _check_ids(kind, (each.id for each in ids))
    _check_jobs(problem)
    _check_stocks(problem)
    gates = checked_gates(problem.gates, problem.periods, problem.jobs)
    jobs, fleets = len(problem.jobs), len(problem.fleets)
    for name, rows in (("transfer", jobs), ("out", fleets), ("back", fleets)):
        arcs: Arcs = getattr(problem, name)
        _check_arcs(name, arcs, (rows, jobs))
        _check_calls(name, arcs, most_calls, gates)
        if arcs.draws is not None:
            draws = _shaped(f"{name}.draws", arcs.draws, (rows, jobs, most_draws), whole=True)
            known = (draws >= -1) & (draws < len(problem.limits))
            _require_all(f"{name}.draws", draws, known, "the index of a limit, or -1")
    if problem.job_costs is not None:
        _check_costs("job_costs", problem.job_costs, (fleets, jobs))


def _check_ids(kind: str, ids: Iterable[str]) -> None:
    for name, count in Counter(ids).items():
        if count > 1:
            raise ProblemError(f"{kind}: the id {name!r} is used {count} times. Give each its own.")


def _within(place: str, field: str, value: float, low: float, high: float, or_infinite: bool = False) -> None:
    if not (low <= value <= high or (or_infinite and value == inf)):
        raise ProblemError(f"{place}: {field} is {value}. Give a number from {low:,.10g} to {high:,.10g}.")


def _window(place: str, names: tuple[str, str], start: float, end: float, open_ended: bool) -> None:
    _within(place, names[0], start, 0, MOST_MINUTES)
    _within(place, names[1], end, 0, MOST_MINUTES, open_ended)
    if end < start:
        raise ProblemError(
            f"{place}: the window ends at {end}, before it starts at {start}. "
            f"Make {names[1]} at least {names[0]}."
        )


def _count(place: str, field: str, value: int) -> None:
    if not isinstance(value, Integral) or value < 0:
        raise ProblemError(f"{place}: {field} is {value!r}. Give a whole number, 0 or more.")


def _check_jobs(problem: "Problem") -> None:
    for job in problem.jobs:
        place = f"job {job.id!r}"
        _window(place, ("earliest", "latest"), job.earliest, job.latest, open_ended=True)
        _within(place, "service", job.service, 0, MOST_MINUTES)
        if job.gate_offset is not None:
            _within(place, "gate_offset", job.gate_offset, -MOST_MINUTES, MOST_MINUTES)
        if job.penalty is not None:
            _within(place, "penalty", job.penalty, 0, MOST_COST)


def _check_stocks(problem: "Problem") -> None:
    for fleet in problem.fleets:
        place = f"fleet {fleet.id!r}"
        _count(place, "trucks", fleet.trucks)
        _within(place, "weight", fleet.weight, 0, MOST_COST)
        _window(place, ("earliest", "latest"), fleet.earliest, fleet.latest, open_ended=True)
        _within(place, "shift_minutes", fleet.shift_minutes, 0, MOST_MINUTES, or_infinite=True)
    for index, period in enumerate(problem.periods):
        place = f"period {index}"
        _window(place, ("start", "end"), period.start, period.end, open_ended=False)
        _within(place, "fee", period.fee, -MOST_COST, MOST_COST)
        _within(place, "call_cost", period.call_cost, -MOST_COST, MOST_COST)
        if period.quota is not None:
            _count(place, "quota", period.quota)
    for limit in problem.limits:
        _count(f"limit {limit.id!r}", "amount", limit.amount)


def checked_gates(
    listed: Sequence[str], periods: "Sequence[Period]", jobs: "Sequence[Job]"
) -> tuple[str, ...]:
    """The gates' names, once it is known that each period and each job's call has its gate among them."""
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
    """The cause and the remedy, to follow the place that gives this name."""
    choice = f"Give one of {', '.join(map(repr, gates)):.200}" if any(gates) else "Leave the name out"
    if not name:
        return f"names no gate. {choice}."
    return (
        f"names the gate {name!r:.40}, which the problem does not have. {choice}, or list all the gates "
        "in `gates`. A listed gate with no periods is shut."
    )


def _shaped(place: str, values: object, shape: tuple[int, ...], whole: bool = False) -> NDArray[Any]:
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
    costs = _shaped(place, values, shape)
    _require_all(place, costs, np.abs(costs) <= MOST_COST, f"a cost no greater than {MOST_COST:,.0f}")


def _check_arcs(name: str, arcs: "Arcs", shape: tuple[int, int]) -> None:
    minutes = _shaped(name, arcs.minutes, shape)
    sound = (minutes >= 0) & ((minutes <= MOST_MINUTES) | (minutes == inf))
    _require_all(name, minutes, sound, f"minutes from 0 to {MOST_MINUTES:,.0f}, or forbid the arc")
    if arcs.cost is not None:
        _check_costs(f"{name}.cost", arcs.cost, shape)


def _like_minutes(place: str, values: object, shape: tuple[int, ...], whole: bool) -> NDArray[Any]:
    if isinstance(values, np.ndarray) and values.shape != shape:
        raise ProblemError(f"{place} has shape {values.shape}. Like call_minutes, it must be {shape}.")
    return _shaped(place, values, shape, whole)


def _check_calls(name: str, arcs: "Arcs", most_calls: int, gates: tuple[str, ...]) -> None:
    if arcs.call_minutes is None:
        if arcs.call_slots is not None or arcs.call_fees is not None:
            raise ProblemError(f"{name} has slots or fees for calls, but no call_minutes. Give those too.")
        if arcs.call_gates is not None:
            raise ProblemError(f"{name} has gates for calls, but no call_minutes. Give those too.")
        return
    place, given = f"{name}.call_minutes", arcs.call_minutes
    width = given.shape[2] if isinstance(given, np.ndarray) and given.ndim == 3 else 2
    if not 1 <= width <= most_calls:
        raise ProblemError(f"{place} has room for {width} calls on an arc. Give it from 1 to {most_calls}.")
    shape = (*arcs.minutes.shape, width)
    minutes = _shaped(place, arcs.call_minutes, shape)
    no_call = ~calls_made(arcs)
    on_arc = (minutes >= 0) & (minutes <= arcs.minutes[..., None] + 1e-6)
    _require_all(place, minutes, no_call | on_arc, "a minute between 0 and the arc's own minutes")
    in_order = no_call[..., 1:] | (minutes[..., 1:] >= minutes[..., :-1])
    _require_all(place, minutes, in_order, "the arc's calls in order, with any gap last")
    for field, whole in (("call_slots", True), ("call_fees", False)):
        if (values := getattr(arcs, field)) is not None:
            values = _like_minutes(f"{name}.{field}", values, shape, whole)
            sound = no_call | ((values >= 0) & (values <= MOST_SLOTS))
            _require_all(f"{name}.{field}", values, sound, f"a number from 0 to {MOST_SLOTS}")
    if arcs.call_gates is not None:
        values = _like_minutes(f"{name}.call_gates", arcs.call_gates, shape, whole=True)
        sound = no_call | ((values >= 0) & (values < len(gates)))
        _require_all(f"{name}.call_gates", values, sound, f"the index of a gate, from 0 to {len(gates) - 1}")
    elif len(gates) > 1 and not no_call.all():
        raise ProblemError(
            f"{name} makes gate calls, and there are {len(gates)} gates. Give call_gates, to say which."
        )

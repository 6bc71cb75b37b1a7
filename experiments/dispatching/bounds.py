"""When each row lets its job be done today, and those bounds in the search's own terms."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf

import numpy as np
from numpy.typing import NDArray

from draysim.environment.day.tours import Task
from draysim.environment.inputs.dates import Moment
from draysim.environment.inputs.orders.load_list import OrderRow
from draysim.environment.routing.itinerary import PICKUPS
from draysim.environment.week import MINUTES_A_DAY
from draysim.experiments.output.formatting import clock
from draysim.solver import Arcs, Job, Problem
from draysim.solver.plan import NO_SLOT, NONE_OFFERED, TOO_DEAR, UNREACHABLE

ROUNDING_MINUTES = 1e-6


@dataclass(frozen=True)
class Bounds:
    """In minutes of the day that is planned."""

    available: float = -inf
    """An import may be collected from the terminal from then on. Any other job may start then."""
    cut_off: float = inf
    """An export must be at the gate by then."""
    barred: str = ""
    """Why the job is not for today, if it is not."""
    is_booked: bool = False
    """It has its own window, or its last chance. So another day would be no cheaper."""

    def explain(self, reason: str) -> str:
        """The search's reason for leaving the job, with what it cannot know."""
        if self.barred:
            return self.barred
        if reason == TOO_DEAR:
            return "it would keep a truck waiting so long that another day is cheaper"
        if reason not in (UNREACHABLE, NONE_OFFERED, NO_SLOT):
            return reason
        if self.available > 0:
            reason += f". It is available from {clock(self.available)}"
        if self.cut_off < 2 * MINUTES_A_DAY:
            reason += f". It must be at the gate by its cut-off at {clock(self.cut_off)}"
        return reason


def bounds_of(row: OrderRow, task: Task, date: dt.date | None, closes_minute: float) -> Bounds:
    def minute(moment: Moment, otherwise: float) -> float:
        days = (moment.date - date).days if moment.date and date else 0
        return days * MINUTES_A_DAY + (moment.minute or otherwise)

    available = minute(row.available, 0)
    cut_off = inf
    if not row.is_import and row.deadline != Moment():
        # A date alone holds for the whole of that day's shifts.
        is_today = row.deadline.minute is None and row.deadline.date == date
        cut_off = inf if is_today else minute(row.deadline, MINUTES_A_DAY)
    barred = ""
    if cut_off <= 0:
        barred = f"its cut-off was on {row.deadline.date}"
    elif task.earliest >= max(closes_minute, MINUTES_A_DAY) and row.window.date not in (None, date):
        barred = f"it waits for its window, on {row.window.date}"
    elif (
        row.window.date
        and date
        and row.window.date < date
        and task.latest <= max(0, closes_minute - MINUTES_A_DAY)
    ):
        barred = f"its window was on {row.window.date}"
    is_last_chance = not row.is_import and (
        cut_off < MINUTES_A_DAY or (date is not None and row.deadline.date == date)
    )
    return Bounds(
        available if available > 0 else -inf, cut_off, barred, task.order.window is not None or is_last_chance
    )


def bounded(
    problem: Problem, tasks: Sequence[Task], bounds: Sequence[Bounds], *, dual: bool
) -> tuple[Job, ...]:
    """The jobs, with windows narrowed to the starts from which their gate calls could keep their bounds.

    A call that also drops a container takes longer, which `dual` allows for. Impossible jobs are barred.
    """
    dearest_shift = max(fleet.weight * fleet.shift_minutes for fleet in problem.fleets)
    jobs: list[Job] = []
    for k, (job, task, bound) in enumerate(zip(problem.jobs, tasks, bounds, strict=True)):
        is_collected = task.order.is_import and task.job not in PICKUPS
        lead, dual_lead = (_lead(arcs, k) * is_collected for arcs in (problem.out, problem.transfer))
        latest = min(job.latest, bound.cut_off - _tail(problem, k, task))
        earliest = max(job.earliest, bound.available + lead, min(bound.available + dual * dual_lead, latest))
        if bound.barred or latest < earliest:
            bar(problem, k)
            earliest = latest = 0
        penalty = (job.penalty or 0) + bound.is_booked * dearest_shift
        gate = problem.gates[task.order.terminal.number]
        jobs.append(replace(job, earliest=earliest, latest=latest, penalty=penalty, gate=gate))
    return tuple(jobs)


def bar(problem: Problem, job: int) -> None:
    """Let no arc lead to a job."""
    problem.out.minutes[:, job] = problem.transfer.minutes[:, job] = inf


def take_slot_from_arcs(problem: Problem, job: int, task: Task) -> float:
    """Let a job book its loaded move itself, which ties the move to its window. Returns its `gate_offset`."""
    arcs = [problem.out, problem.transfer] if task.order.is_import else [problem.back, problem.transfer]
    for each in arcs:
        assert each.call_minutes is not None and each.call_slots is not None and each.call_fees is not None
        pairs = np.s_[job, :] if each is problem.transfer and not task.order.is_import else np.s_[:, job]
        # An import is collected in the last call before its job, and an export dropped in the first after it.
        calls = np.isfinite(each.call_minutes[pairs]).sum(axis=-1)
        move = np.arange(len(calls)), np.maximum(calls - 1, 0) * task.order.is_import
        for counts in (each.call_slots[pairs], each.call_fees[pairs]):
            counts[move] = np.maximum(counts[move] - 1, 0)
    return -_lead(problem.out, job) if task.order.is_import else _tail(problem, job, task)


def forbid_longer_calls(problem: Problem, job: int) -> None:
    """Let an import be collected only in a call that takes no longer than if it were the first of the day."""
    problem.transfer.minutes[
        _leads(problem.transfer, job) > _lead(problem.out, job) + ROUNDING_MINUTES, job
    ] = inf


def _leads(arcs: Arcs, job: int) -> NDArray[np.float64]:
    """On each arc to a job: the minutes from the last gate call until its start, or 0."""
    assert arcs.call_minutes is not None
    leads = arcs.minutes[:, job] - np.fmax.reduce(arcs.call_minutes[:, job], axis=-1)
    return np.where(np.isfinite(leads), leads, 0)


def _lead(arcs: Arcs, job: int) -> float:
    return float(_leads(arcs, job).max())


def _tail(problem: Problem, job: int, task: Task) -> float:
    """The least minutes from an export's start until it is at the gate, if this job takes it there."""
    assert problem.back.call_minutes is not None
    to_gate = float(problem.back.call_minutes[0, job, 0])
    is_packed = task.leaves_with.box is not None and task.leaves_with.box.loaded
    return problem.jobs[job].service + to_gate if is_packed and np.isfinite(to_gate) else 0.0

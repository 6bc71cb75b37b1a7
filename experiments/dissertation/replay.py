"""Drive a plan again and again with real packing times, and see what holds (section 6.4.3)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.environment.cargo.jobs import JobType
from draysim.experiments.dissertation.days import Day
from draysim.experiments.dissertation.formulation import formulate
from draysim.experiments.dissertation.layouts import Layout
from draysim.solver import Plan

_ROUNDING_MINUTES = 1e-6


class Replay(NamedTuple):
    constraints_met: NDArray[np.bool_]
    """[constraint, draw]: equations 6.4, 6.5, 6.10 and on both sides 6.11, for a job begun as planned."""
    jobs_on_time: NDArray[np.bool_]
    """[job, draw]: it began within its window and was not late for its slot, with delays handed on."""


def replay(day: Day, layout: Layout, plan: Plan, overrun_minutes: NDArray[np.float64]) -> Replay:
    """`overrun_minutes[job, draw]` is real packing less planned. A truck that is early waits."""
    bare = formulate(day, replace(layout, margin_minutes=0, both_sides=False))
    met, on_time = [], []
    for route in plan.routes:
        delay = np.zeros(overrun_minutes.shape[1])
        for visit, following in zip(route.visits, [*route.visits[1:], None], strict=True):
            k = int(visit.job)
            job, overrun = bare.jobs[k], overrun_minutes[k]
            assert visit.period is not None and job.gate_offset is not None
            period = bare.periods[visit.period % len(bare.periods)]
            at_gate = np.full_like(delay, visit.start + job.gate_offset)
            if day.orders[k].job is JobType.LIVE_EXPORT:
                at_gate += overrun
                met.append(at_gate - period.end)
                if layout.both_sides:
                    met.append(period.start - at_gate)
            on_time.append(delay + np.maximum(visit.start - job.latest, at_gate - period.end))
            if following:
                ready = visit.start + job.service + bare.transfer.minutes[k, int(following.job)] + overrun
                met.append(ready - following.start)
                delay = np.maximum(0, delay + ready - following.start)
    return Replay(np.array(met) <= _ROUNDING_MINUTES, np.array(on_time) <= _ROUNDING_MINUTES)

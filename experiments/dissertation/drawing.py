"""Random days that every alternative under comparison can serve in full."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_bipartite_matching

from draysim.environment.errors import InputError
from draysim.environment.routing.itinerary import JobType
from draysim.environment.shares import apportion
from draysim.experiments.dissertation.days import GATE_OPEN_MINUTES, DayDemand, DayOrder, SampleDay, formulate
from draysim.experiments.dissertation.layouts import Layout
from draysim.solver import Problem

CARRIERS = 6
LAST_OPENING_MINUTE = 240
PACKING_MINUTES = (5, 60)
_ATTEMPTS = 500


def draw_day(
    demand: DayDemand,
    layouts: Sequence[Layout],
    rng: np.random.Generator,
    period_minutes: float | None = None,
) -> SampleDay:
    """A day with the demand's mix of jobs and sizes, and with appointments if periods are given.

    An order that some layout could not serve even with a truck of its own is drawn again, and so is
    a day whose quotas leave no slot for some order. Otherwise totals would compare unequal work.
    """
    jobs = np.repeat(list(demand.mix), apportion(demand.jobs, list(demand.mix.values())))
    sizes = np.repeat(["20", "40"], apportion(demand.jobs, [demand.small_share, 1 - demand.small_share]))
    wanted = [(JobType(job), str(size)) for job, size in zip(jobs, rng.permutation(sizes), strict=True)]
    if period_minutes is None:
        return SampleDay(_draw_orders(wanted, demand, layouts, SampleDay(()), rng))

    periods = ceil(GATE_OPEN_MINUTES / period_minutes)
    roomy = SampleDay((), (2 * demand.jobs,) * periods, period_minutes)
    # Section 3.6: up to a third of the jobs in an hour. Rounded up, or the smallest days would have none.
    most = max(demand.jobs / 3 * period_minutes / 60, 2)
    for _ in range(_ATTEMPTS):
        quotas = np.ceil(rng.uniform(0, most, periods)).astype(int)
        day = SampleDay(
            _draw_orders(wanted, demand, layouts, roomy, rng), tuple(quotas.tolist()), period_minutes
        )
        if all(has_slots_for_all(formulate(day, layout)) for layout in layouts):
            return day
    raise _no_such_day(period_minutes)


def has_slots_for_all(problem: Problem) -> bool:
    """Whether every job could be booked at once, given a truck for each."""
    slots = np.repeat(_usable_periods(problem), [period.quota or 0 for period in problem.periods], axis=1)
    return bool((maximum_bipartite_matching(csr_array(slots), perm_type="column") >= 0).all())


def _draw_orders(
    wanted: list[tuple[JobType, str]],
    demand: DayDemand,
    layouts: Sequence[Layout],
    gate: SampleDay,
    rng: np.random.Generator,
) -> tuple[DayOrder, ...]:
    orders: list[DayOrder] = []
    for _ in range(_ATTEMPTS):
        drawn = replace(gate, orders=tuple(_draw_order(job, size, demand, rng) for job, size in wanted))
        kept = np.all([_within_reach(formulate(drawn, layout)) for layout in layouts], axis=0)
        orders += [order for order, keep in zip(drawn.orders, kept, strict=True) if keep]
        wanted = [kind for kind, keep in zip(wanted, kept, strict=True) if not keep]
        if not wanted:
            return tuple(orders)
    raise _no_such_day(gate.period_minutes)


def _draw_order(job: JobType, size: str, demand: DayDemand, rng: np.random.Generator) -> DayOrder:
    x, y = rng.uniform(0, demand.square_minutes, 2).tolist()
    opens = rng.uniform(0, LAST_OPENING_MINUTE)
    packing, carrier = rng.uniform(*PACKING_MINUTES), str(rng.integers(CARRIERS))
    return DayOrder(job, (x, y), opens, opens + demand.window_minutes, packing, size, carrier)


def _starts(problem: Problem) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The first and last minute at which a truck straight from its base could start each job."""
    earliest, latest = np.array([(job.earliest, job.latest) for job in problem.jobs]).T
    return np.maximum(earliest, problem.out.minutes.min(axis=0)), latest


def _usable_periods(problem: Problem) -> NDArray[np.bool_]:
    """[job, period]"""
    first, last = _starts(problem)
    offsets = np.array([job.gate_offset for job in problem.jobs])
    opens, closes = np.array([(period.start, period.end) for period in problem.periods]).T
    soonest = np.maximum((first + offsets)[:, None], opens)
    return np.asarray(soonest <= np.minimum((last + offsets)[:, None], closes))


def _within_reach(problem: Problem) -> NDArray[np.bool_]:
    if problem.periods:
        return np.asarray(_usable_periods(problem).any(axis=1))
    first, last = _starts(problem)
    return first <= last


def _no_such_day(period_minutes: float) -> InputError:
    return InputError(
        f"--period-minutes: with periods of {period_minutes:g} minutes, none of {_ATTEMPTS} random days "
        "had a slot for every job. Try longer periods."
    )

"""The search under a time limit, helped by plans that the linear relaxation proposes."""

from collections import deque
from time import perf_counter

import numpy as np

from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import Pricer
from draysim.solver.exact.proof import close_gap
from draysim.solver.exact.relaxation import dive, generate_columns, generate_columns_roughly
from draysim.solver.kernel.jit import Records
from draysim.solver.kernel.solution import GIVEN_STOP
from draysim.solver.search import POLISH_FROM, TabuSearch
from draysim.solver.tuning import default_iterations

LEAST_SECONDS = 0.1
"""With less time than this, the search does better without linear programming."""

LONG_TOUR = 4.5
MANY_JOBS = 60
"""With more jobs than this, in tours of over `LONG_TOUR` jobs on average, pricing is too slow to help."""

PLANS_SEEN = 12
"""The relaxation starts from the tours of so many plans. From one, its first prices are wild."""

COLUMNS_PER_SECOND = 3000
"""With more columns than this for each second, HiGHS may overrun its time limit."""

FREED_JOBS = (50, 95)
"""The fewest and the most jobs that one dive plans afresh."""


def search_with_prices(search: TabuSearch, deadline: float) -> None:
    """Search briefly, let the linear relaxation propose a plan, and search on until the deadline."""
    began, jobs = perf_counter(), len(search.best.tour_of)
    seconds, usual = deadline - began, default_iterations(jobs)
    stages = search.stages_until(began + seconds / 10, usual)
    seen = deque((search.current_tours() for _ in stages), PLANS_SEEN)
    unaided = search.best_cost
    if jobs <= MANY_JOBS or jobs <= LONG_TOUR * (search.best.tours["size"] > 0).sum():
        _propose(search, [search.best_tours(), *seen], began, seconds)
    if search.best_cost < unaided:
        search.return_to_best()
        search.run_until(deadline, 10 * usual, first=POLISH_FROM)
    search.run_until(deadline)


def _propose(search: TabuSearch, plans: list[Records], began: float, seconds: float) -> None:
    """Give the search the plans that diving finds, and then try to close the gap if time is left."""
    pricer = Pricer(search.network)
    partition = Partition(search.network)
    partition.add(np.concatenate(plans, dtype=GIVEN_STOP))
    if not generate_columns_roughly(partition, pricer, began + 0.55 * seconds):
        return
    search.start_from_tours(dive(partition.thinned(), pricer, began + 0.88 * seconds))
    if len(search.network.gates) > 1 and len(search.best.tour_of) > MANY_JOBS:
        if perf_counter() < began + 0.5 * seconds:
            redive(search, pricer, partition.thinned().tours, began + 0.85 * seconds)
    elif perf_counter() < began + 0.3 * seconds:
        search.run_until(
            began + 0.4 * seconds, default_iterations(len(search.best.tour_of)), first=POLISH_FROM
        )
        if relaxation := generate_columns(partition, pricer, began + 0.55 * seconds):
            close_gap(search, pricer, relaxation, began + 0.75 * seconds, COLUMNS_PER_SECOND * seconds)


def redive(search: TabuSearch, pricer: Pricer, known: Records, deadline: float) -> None:
    """Improve a good plan piece by piece: keep some of its tours, and dive again for the other jobs.

    Each dive chooses among the `known` tours and those that pricing adds. Each gate's quotas are small, so
    whole tours that fit them are hard to find. One dive may then end a per cent above the optimum, and an
    integer programme over all the jobs is too slow for a short time limit.
    """
    jobs, random = len(search.best.tour_of), np.random.default_rng(0)
    while perf_counter() < deadline:
        tours = random.permutation(search.best_tours())
        is_job = (tours["node"] >= 0) & (tours["node"] < jobs)
        keep = is_job.sum(axis=1).cumsum() > random.integers(*FREED_JOBS)
        settled = tours["node"][is_job & keep[:, None]]
        partition = Partition(search.network)
        kept = partition.add(tours[keep])
        partition.add(tours[~keep])
        partition.add(known[~np.isin(known["node"], settled).any(axis=1)])
        search.start_from_tours(dive(partition, pricer, deadline, kept))

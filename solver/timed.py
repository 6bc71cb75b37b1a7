"""Spend a time limit: search, let the linear relaxation propose a plan, and search on from there."""

from collections import deque
from time import perf_counter

import numpy as np

from draysim.solver.exact.closing import close_gap
from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import Pricer
from draysim.solver.exact.rediving import redive
from draysim.solver.exact.relaxation import dive, generate_columns, sketch_columns
from draysim.solver.kernel.compiling import Records
from draysim.solver.kernel.start import GIVEN
from draysim.solver.search import POLISH, Search
from draysim.solver.settings import default_iterations

LEAST_SECONDS = 0.1
"""In less time than this, the search does better alone."""

LONG_TOUR = 4.5
MANY_JOBS = 60
"""It does so too on many jobs in long tours, which are slow to price."""

PLANS_SEEN = 12
"""The relaxation starts from the tours of so many plans. From one, its first prices are wild."""

COLUMNS_PER_SECOND = 3000
"""HiGHS may overrun its time limit with more."""


def search_with_prices(search: Search, deadline: float) -> None:
    began, jobs = perf_counter(), len(search.best.tour_of)
    seconds, usual = deadline - began, default_iterations(jobs)
    stages = search.stages_until(began + seconds / 10, usual)
    seen = deque((search.tours_in_hand() for _ in stages), PLANS_SEEN)
    unaided = search.best_cost
    if jobs <= MANY_JOBS or jobs <= LONG_TOUR * (search.best.tours["size"] > 0).sum():
        _propose(search, [search.best_tours(), *seen], began, seconds)
    if search.best_cost < unaided:
        search.return_to_best()
        search.run_until(deadline, 10 * usual, first=POLISH)
    search.run_until(deadline)


def _propose(search: Search, plans: list[Records], began: float, seconds: float) -> None:
    pricer = Pricer(search.network)
    partition = Partition(search.network)
    partition.add(np.concatenate(plans, dtype=GIVEN))
    if not sketch_columns(partition, pricer, began + 0.55 * seconds):
        return
    search.start_from_tours(dive(partition.thinned(), pricer, began + 0.88 * seconds))
    if len(search.network.gates) > 1 and len(search.best.tour_of) > MANY_JOBS:
        if perf_counter() < began + 0.5 * seconds:
            redive(search, pricer, partition.thinned().tours, began + 0.85 * seconds)
    elif perf_counter() < began + 0.3 * seconds:
        search.run_until(began + 0.4 * seconds, default_iterations(len(search.best.tour_of)), first=POLISH)
        if relaxation := generate_columns(partition, pricer, began + 0.55 * seconds):
            close_gap(search, pricer, relaxation, began + 0.75 * seconds, COLUMNS_PER_SECOND * seconds)

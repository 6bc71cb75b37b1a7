"""Better a good plan piece by piece: keep some of its tours, and dive again for the other jobs.

Each gate's quotas are small, so whole tours that fit them are hard to find. One dive may then end a per
cent above the optimum, and an integer programme over all the jobs is too slow for a short time limit.
"""

from time import perf_counter

import numpy as np

from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import Pricer
from draysim.solver.exact.relaxation import dive
from draysim.solver.kernel.compiling import Records
from draysim.solver.search import Search

FREED_JOBS = (50, 95)
"""The fewest and the most jobs that one dive plans afresh."""


def redive(search: Search, pricer: Pricer, known: Records, deadline: float) -> None:
    """Dive until the deadline, among the `known` tours and those that pricing adds."""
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

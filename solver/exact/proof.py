"""Prove a plan optimal: column generation gives a bound, and enumerating tours closes the gap."""

from math import ceil, inf
from time import perf_counter

import numpy as np

from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import Pricer
from draysim.solver.exact.relaxation import Relaxation, dive, generate_columns
from draysim.solver.kernel.network import Network
from draysim.solver.search import POLISH_FROM, TabuSearch
from draysim.solver.tuning import default_iterations

PRECISION = 1e-4
"""Costs closer than this count as equal."""

TOURS_PER_COLUMN = 7
"""Up to about this many tours, which differ only in the order of their jobs, make one column."""

MOST_COLUMNS = 150_000
"""With more columns than this, HiGHS cannot be relied on to keep a time limit."""


def close_gap(
    search: TabuSearch, pricer: Pricer, relaxation: Relaxation, deadline: float, most_columns: float
) -> float:
    """Improve the plan and raise the lower bound, until they meet or stall. Return the bound.

    It chooses among every tour whose reduced cost is small enough to be part of a better plan.
    """
    whole = _costs_are_whole(search.network)

    def rounded(bound: float) -> float:
        return ceil(bound - PRECISION) if whole else bound

    bound = rounded(relaxation.bound)
    allowance = min((search.best_cost - relaxation.bound) / 16, search.cooling.last_tolerance)
    while bound < search.best_cost - PRECISION and perf_counter() < deadline:
        # A better plan costs no more than this, so none of its tours has a greater reduced cost.
        cutoff = search.best_cost - (1 - 10 * PRECISION if whole else 0)
        allowance = min(allowance, cutoff - relaxation.bound)
        found = pricer.find(relaxation.prizes, relaxation.prices, allowance + 1e-6, deadline, every=True)
        if not found.complete or len(found.tours) > TOURS_PER_COLUMN * most_columns:
            break
        partition = Partition(search.network)
        if partition.add(found.tours) > most_columns:
            break
        tours, least = partition.choose(deadline, cutoff)
        if tours is not None:
            search.start_from_tours(tours)
        bound = max(bound, rounded(min(max(least, relaxation.bound), relaxation.bound + allowance)))
        allowance = max(2 * allowance, PRECISION)
    return bound


def _costs_are_whole(network: Network) -> bool:
    tables = (network.nodes, network.fleets, network.periods, network.arcs, network.arc_calls)
    numbers = [table[field] for table in tables for field in table.dtype.names or ()] + [network.job_costs]
    return all(not (np.nan_to_num(values) % 1).any() for values in numbers if values.dtype.kind == "f")


def prove(search: TabuSearch, deadline: float) -> float:
    """Generate columns, dive and close the gap, until the deadline at most. Return the lower bound."""
    pricer, partition = Pricer(search.network), Partition(search.network)
    partition.add(search.best_tours())
    relaxation = generate_columns(partition, pricer, (perf_counter() + 2 * deadline) / 3)
    if relaxation is None:
        return -inf
    if relaxation.bound < search.best_cost - PRECISION:
        search.start_from_tours(dive(partition.thinned(), pricer, deadline))
        search.run_until(deadline, 4 * default_iterations(len(search.best.tour_of)), first=POLISH_FROM)
    return close_gap(search, pricer, relaxation, deadline, MOST_COLUMNS)

"""Prove a plan optimal: column generation for a bound, then every tour that could close the gap."""

from dataclasses import replace
from math import ceil, inf
from time import perf_counter

import numpy as np

from draysim.solver.decoding import best_plan, idle_plan, stops_of
from draysim.solver.encoding import encode
from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import Pricer
from draysim.solver.exact.relaxation import Relaxation, dive, generate_columns
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED
from draysim.solver.kernel.spans import NEVER
from draysim.solver.plan import Plan
from draysim.solver.problem import Problem
from draysim.solver.search import Search
from draysim.solver.settings import Settings, check_seconds, default_iterations
from draysim.solver.warming import warm_up

PRECISION = 1e-4
"""Costs closer than this count as equal."""

MOST_COLUMNS = 150_000
"""HiGHS cannot be relied on to keep a time limit with more."""


def solve_exact(problem: Problem, *, seconds: float = 60.0, seed: int = 0, start: Plan | None = None) -> Plan:
    """An optimal plan if it can be proven in `seconds`; else the best plan and lower bound so far.

    It may stop early, unproven, if the tours that it would have to compare are too many to hold.
    """
    check_seconds(seconds)
    if not problem.jobs or not any(fleet.trucks for fleet in problem.fleets):
        plan = idle_plan(problem)
        return replace(plan, lower_bound=plan.cost, proven=True)
    warm_up(exact=True)
    began = perf_counter()
    network = encode(problem)
    search = Search(network, Settings(), int(seed))
    search.start_from(stops_of(problem, start) if start else ())
    search.run_until(began + seconds / 10, 4 * default_iterations(len(problem.jobs)))
    bound = _bound(search, began + seconds)
    if bound < search.best_cost - PRECISION:
        search.run_until(began + seconds, 400 * default_iterations(len(problem.jobs)))

    plan = best_plan(problem, search)
    if bound >= search.best_cost - PRECISION:
        return replace(plan, lower_bound=plan.cost, proven=True, seconds=perf_counter() - began)
    jobs = network.nodes[: len(problem.jobs)]
    failures = jobs["penalty"][jobs["required"] & (search.best.tour_of == UNSERVED)].sum()
    bound = max(bound - failures, _plain_bound(network))
    return replace(plan, lower_bound=float(min(bound, plan.cost)), seconds=perf_counter() - began)


def _bound(search: Search, deadline: float) -> float:
    """Raise the lower bound and better the search's plan, until they meet or time is up."""
    pricer, whole = Pricer(search.network), _costs_are_whole(search.network)
    partition = Partition(search.network, pricer.no_tours())
    partition.add(search.best_tours(pricer.no_tours))
    relaxation = generate_columns(partition, pricer, (perf_counter() + 2 * deadline) / 3, prove=True)
    if relaxation is None:
        return -inf

    def rounded(bound: float) -> float:
        return ceil(bound - PRECISION) if whole and bound > -inf else bound

    bound = rounded(relaxation.bound)
    if bound < search.best_cost - PRECISION:
        search.start_from_tours(dive(partition, pricer, deadline))
    allowance = (search.best_cost - relaxation.bound) / 16
    allowance = min(allowance, search.tolerance.last)
    while bound < search.best_cost - PRECISION and perf_counter() < deadline:
        # A better plan costs no more than this, so none of its tours has a greater reduced cost.
        cutoff = search.best_cost - (1 - 10 * PRECISION if whole else 0)
        allowance = min(allowance, cutoff - relaxation.bound)
        found = _best_within(search, pricer, relaxation, allowance, cutoff, deadline)
        if found is None:
            break
        bound = max(bound, rounded(min(found, relaxation.bound + allowance)))
        allowance = max(2 * allowance, PRECISION)
    return bound


def _best_within(
    search: Search, pricer: Pricer, relaxation: Relaxation, allowance: float, cutoff: float, deadline: float
) -> float | None:
    """Choose among all tours of reduced cost up to `allowance`. Return a bound on plans made of them."""
    found = pricer.find(relaxation.prizes, relaxation.prices, allowance + 1e-6, deadline, every=True)
    partition = Partition(search.network, pricer.no_tours())
    if not found.complete or partition.add(found.tours) > MOST_COLUMNS:
        return None
    tours, bound = partition.choose(deadline, cutoff)
    if tours is not None:
        search.start_from_tours(tours)
    return bound


def _costs_are_whole(network: Network) -> bool:
    tables = (network.nodes, network.fleets, network.periods, network.arcs, network.passages)
    numbers = [table[field] for table in tables for field in table.dtype.names or ()] + [network.job_costs]
    return all(not (np.nan_to_num(values) % 1).any() for values in numbers if values.dtype.kind == "f")


def _plain_bound(network: Network) -> float:
    """A bound that needs no search: each job pays for the cheapest way in, or its penalty."""
    jobs, arcs = len(network.job_costs), network.arcs
    costs = np.where(
        arcs["latest"] > -NEVER, arcs["cost"] + network.fleets["weight"].min() * arcs["minutes"], inf
    )
    served = (
        costs[:, :jobs].min(axis=0)
        + network.job_costs.min(axis=1)
        + costs[:jobs, jobs:].min(axis=1).clip(max=0)
    )
    nodes = network.nodes[:jobs]
    return float(np.minimum(served, np.where(nodes["required"], 0, nodes["penalty"])).sum())

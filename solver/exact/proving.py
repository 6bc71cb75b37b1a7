"""Prove a plan optimal: column generation for a bound, then every tour that could close the gap."""

from dataclasses import replace
from math import inf
from time import perf_counter

from draysim.solver.decoding import best_plan, idle_plan, stops_of
from draysim.solver.encoding import encode
from draysim.solver.exact.closing import PRECISION, close_gap
from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import Pricer
from draysim.solver.exact.relaxation import dive, generate_columns
from draysim.solver.kernel.schedule import UNSERVED
from draysim.solver.plan import Plan
from draysim.solver.problem import Problem
from draysim.solver.search import POLISH, Search
from draysim.solver.settings import Settings, check_seconds, default_iterations
from draysim.solver.warming import warm_up

MOST_COLUMNS = 150_000
"""HiGHS cannot be relied on to keep a time limit with more."""


def solve_exact(problem: Problem, *, seconds: float = 60.0, seed: int = 0, start: Plan | None = None) -> Plan:
    """Find an optimal plan and prove it, or else give a lower bound.

    It may stop early, unproven, if the tours that it would have to compare are too many to hold.

    Args:
        problem: The day to plan.
        seconds: The time limit, without compiling.
        seed: The seed of the search that supplies its plans.
        start: A plan to set out from, as far as it fits this problem.

    Returns:
        The best plan found, with its `lower_bound`. `proven` says whether it is known to be optimal.

    Raises:
        ValueError: If `seconds` is negative or not finite.
    """
    check_seconds(seconds)
    if not problem.jobs or not any(fleet.trucks for fleet in problem.fleets):
        plan = idle_plan(problem)
        return replace(plan, lower_bound=plan.cost, proven=True)
    # scipy takes half a second to import, which neither the clock nor a plain search should pay.
    from draysim.solver.exact.assignment import assignment_bound

    warm_up(exact=True)
    began = perf_counter()
    network = encode(problem)
    search = Search(network, Settings(), int(seed))
    search.start_from(stops_of(problem, network, start) if start else ())
    search.run_until(began + seconds / 10, 4 * default_iterations(len(problem.jobs)))
    bound = _bound(search, began + seconds)
    if bound < search.best_cost - PRECISION:
        search.run_until(began + seconds, 200 * default_iterations(len(problem.jobs)))

    plan = best_plan(problem, search)
    if bound >= search.best_cost - PRECISION:
        return replace(plan, lower_bound=plan.cost, proven=True, seconds=perf_counter() - began)
    jobs = network.nodes[: len(problem.jobs)]
    failed = jobs["required"] & (search.best.tour_of == UNSERVED)
    bound = max(bound - jobs["penalty"][failed].sum(), assignment_bound(network, int(failed.sum())))
    return replace(plan, lower_bound=float(min(bound, plan.cost)), seconds=perf_counter() - began)


def _bound(search: Search, deadline: float) -> float:
    """Raise the lower bound and better the search's plan, until they meet or time is up."""
    pricer, partition = Pricer(search.network), Partition(search.network)
    partition.add(search.best_tours())
    relaxation = generate_columns(partition, pricer, (perf_counter() + 2 * deadline) / 3)
    if relaxation is None:
        return -inf
    if relaxation.bound < search.best_cost - PRECISION:
        search.start_from_tours(dive(partition.thinned(), pricer, deadline))
        search.run_until(deadline, 4 * default_iterations(len(search.best.tour_of)), first=POLISH)
    return close_gap(search, pricer, relaxation, deadline, MOST_COLUMNS)

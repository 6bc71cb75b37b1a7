"""The two ways to solve a problem, by search and exactly, and the compiling that comes before either."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from math import inf
from time import perf_counter

import numpy as np
from numba.core.event import Event, Listener, install_listener

from draysim.solver.encoding import best_plan, encode, idle_plan, stops_of
from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import Pricer
from draysim.solver.exact.proof import PRECISION, prove
from draysim.solver.exact.relaxation import generate_columns
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.solution import UNSERVED
from draysim.solver.matheuristic import LEAST_SECONDS, search_with_prices
from draysim.solver.plan import Plan
from draysim.solver.problem import Arcs, Fleet, Job, Problem
from draysim.solver.search import TabuSearch
from draysim.solver.tuning import Settings, check_seconds, default_iterations

DECODING_SECONDS = 1e-5
"""The time that is set aside for each job, to write out the plan."""


def solve(
    problem: Problem,
    *,
    seed: int = 0,
    iterations: int | None = None,
    seconds: float | None = None,
    start: Plan | None = None,
    settings: Settings = Settings(),  # noqa: B008 (frozen)
) -> Plan:
    """Search for a good plan, for `iterations` moves or `seconds`, whichever ends first.

    Without `seconds` the plan depends only on the arguments. With neither, the search tries
    `default_iterations` moves, or 25 steps for each job and fleet if `settings.plain`.

    Args:
        problem: The day to plan.
        seed: The seed of the search's random moves.
        iterations: The most moves to try. With 0, the first plan is returned.
        seconds: The time limit, without compiling. The first plan is completed even if that takes
            longer. Given 0.1 or more and no `iterations`, linear programming helps the default search.
        start: A plan to set out from, as far as it fits this problem.
        settings: How to search.

    Returns:
        The best plan found. It breaks no rule, and gives the reason for each job that it leaves.

    Raises:
        ValueError: If `iterations` is negative, or `seconds` is negative or not finite.
    """
    if iterations is not None and iterations < 0:
        raise ValueError(f"iterations is {iterations}; it must be 0 or more")
    if seconds is not None:
        check_seconds(seconds)
    if not problem.jobs or not any(fleet.trucks for fleet in problem.fleets):
        return idle_plan(problem)
    priced = seconds is not None and seconds >= LEAST_SECONDS and iterations is None and not settings.plain
    warm_up(exact=priced)
    began = perf_counter()
    search = TabuSearch(encode(problem), settings, int(seed))
    search.start_from(stops_of(problem, search.network, start) if start else ())
    if seconds is None:
        search.run_for(_default_moves(problem, settings) if iterations is None else iterations)
    else:
        deadline = began + seconds - DECODING_SECONDS * len(problem.jobs)
        if priced:
            search_with_prices(search, deadline)
        else:
            search.run_until(deadline, inf if iterations is None else iterations)
    return replace(best_plan(problem, search), seconds=perf_counter() - began)


def _default_moves(problem: Problem, settings: Settings) -> int:
    if settings.plain:  # 25 steps for each node (Shiri 2018, section 4.4.5)
        return 25 * (len(problem.jobs) + len(problem.fleets)) * settings.neighbourhood
    return default_iterations(len(problem.jobs))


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
    search = TabuSearch(network, Settings(), int(seed))
    search.start_from(stops_of(problem, network, start) if start else ())
    search.run_until(began + seconds / 10, 4 * default_iterations(len(problem.jobs)))
    bound = prove(search, began + seconds)
    if bound < search.best_cost - PRECISION:
        search.run_until(began + seconds, 200 * default_iterations(len(problem.jobs)))

    plan = best_plan(problem, search)
    if bound >= search.best_cost - PRECISION:
        return replace(plan, lower_bound=plan.cost, proven=True, seconds=perf_counter() - began)
    jobs = network.nodes[: len(problem.jobs)]
    failed = jobs["required"] & (search.best.tour_of == UNSERVED)
    bound = max(bound - jobs["penalty"][failed].sum(), assignment_bound(network, int(failed.sum())))
    return replace(plan, lower_bound=float(min(bound, plan.cost)), seconds=perf_counter() - began)


class _FirstCompilation(Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], object]) -> None:
        self._announce: Callable[[], object] | None = announce

    def on_start(self, event: Event) -> None:
        if self._announce:
            announce, self._announce = self._announce, None
            announce()

    def on_end(self, event: Event) -> None:
        pass


def warm_up(announce: Callable[[], object] = lambda: None, *, exact: bool = False) -> None:
    """Compile the search, or load it from the cache. `solve` and `solve_exact` do so if need be.

    Args:
        announce: Called once, with no arguments, before any compiling, which is slow.
        exact: Prepare the pricing of tours too, which `solve_exact` and a time limit use.
    """
    with install_listener("numba:compile", _FirstCompilation(announce)):
        _warm_search()
        if exact:
            _warm_pricing()


def _one_job() -> Network:
    arcs = Arcs(np.ones((1, 1)))
    return encode(Problem((Job("job", 0, 9, 1),), (Fleet("fleet", 1),), arcs, arcs, arcs))


@cache
def _warm_search() -> None:
    search = TabuSearch(_one_job(), Settings(), 0)
    search.start_from(())
    search.run_for(0)
    search.timetable()


@cache
def _warm_pricing() -> None:
    pricer = Pricer(_one_job())
    generate_columns(Partition(pricer.network), pricer, inf)

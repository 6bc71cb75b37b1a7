"""Solve a problem by reactive tabu search, until a count of work or the clock stops it."""

from dataclasses import replace
from math import inf
from time import perf_counter

from draysim.solver.decoding import best_plan, idle_plan, stops_of
from draysim.solver.encoding import encode
from draysim.solver.plan import Plan
from draysim.solver.problem import Problem
from draysim.solver.search import Search
from draysim.solver.settings import Settings, check_seconds, default_iterations
from draysim.solver.timed import LEAST_SECONDS, search_with_prices
from draysim.solver.warming import warm_up

DECODING_SECONDS = 1e-5
"""Set aside for each job, to write out the plan."""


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
    search = Search(encode(problem), settings, int(seed))
    search.start_from(stops_of(problem, search.network, start) if start else ())
    if seconds is None:
        search.run_for(_usual_work(problem, settings) if iterations is None else iterations)
    else:
        deadline = began + seconds - DECODING_SECONDS * len(problem.jobs)
        if priced:
            search_with_prices(search, deadline)
        else:
            search.run_until(deadline, inf if iterations is None else iterations)
    return replace(best_plan(problem, search), seconds=perf_counter() - began)


def _usual_work(problem: Problem, settings: Settings) -> int:
    if settings.plain:  # 25 steps for each node (Shiri 2018, section 4.4.5)
        return 25 * (len(problem.jobs) + len(problem.fleets)) * settings.neighbourhood
    return default_iterations(len(problem.jobs))

"""Solve a problem by reactive tabu search, until a count of work or the clock stops it."""

from dataclasses import replace
from math import inf
from time import perf_counter

import numpy as np

from draysim.solver.decoding import best_plan, idle_plan, stops_of
from draysim.solver.encoding import encode
from draysim.solver.plan import Plan
from draysim.solver.problem import Problem
from draysim.solver.search import Search
from draysim.solver.settings import Settings, default_iterations

STAGES = 100
MOVES_AT_ONCE = 20_000
"""Python regains control this often, so that Ctrl-C is heard."""


def solve(
    problem: Problem,
    *,
    seed: int = 0,
    iterations: int | None = None,
    seconds: float | None = None,
    start: Plan | None = None,
    settings: Settings = Settings(),  # noqa: B008 (frozen)
) -> Plan:
    """The best plan found in `iterations` moves or `seconds`, whichever ends first.

    Without `seconds` the plan depends only on the arguments. With neither, the search tries
    `default_iterations` moves. It sets out from as much of `start` as fits this problem.
    """
    if iterations is not None and iterations < 0:
        raise ValueError(f"iterations is {iterations}; it must be 0 or more")
    if seconds is not None and not 0 <= seconds < inf:
        raise ValueError(f"seconds is {seconds}; it must be a finite number, 0 or more")
    if not problem.jobs or not any(fleet.trucks for fleet in problem.fleets):
        return idle_plan(problem)
    began = perf_counter()
    search = Search(encode(problem), settings, int(seed))
    search.start_from(stops_of(problem, start) if start else ())
    if seconds is not None:
        _run_on_clock(search, began + seconds, inf if iterations is None else iterations)
    else:
        _run_on_work(search, _usual_work(problem, settings) if iterations is None else iterations)
    return replace(best_plan(problem, search), seconds=perf_counter() - began)


def _usual_work(problem: Problem, settings: Settings) -> int:
    if settings.plain:  # 25 steps for each node (Shiri 2018, section 4.4.5)
        return 25 * (len(problem.jobs) + len(problem.fleets)) * settings.neighbourhood
    return default_iterations(len(problem.jobs))


def _run_on_work(search: Search, iterations: int) -> None:
    stages = max(STAGES, iterations // MOVES_AT_ONCE)
    moves = np.diff(np.arange(stages + 1) * iterations // stages)
    progress = np.linspace(0, 1, stages)
    at_once = max(1, stages * MOVES_AT_ONCE // max(iterations, 1))
    for first in range(0, stages, at_once):
        search.run(moves[first : first + at_once], progress[first : first + at_once])


def _run_on_clock(search: Search, deadline: float, iterations: float) -> None:
    began, done, moves = perf_counter(), 0, 50
    while (now := perf_counter()) < deadline and done < iterations:
        moves = int(min(moves, iterations - done))
        search.run(np.array([moves]), np.array([max((now - began) / (deadline - began), done / iterations)]))
        done += moves
        pace = done / (perf_counter() - began)
        moves = max(1, min(MOVES_AT_ONCE, int(pace * (deadline - began) / STAGES)))

"""Days on which little or nothing can be done still get a valid plan, with reasons."""

import numpy as np
import pytest
from checker import check
from fake_clock import use_fake_clock

from draysim.solver import Arcs, Fleet, Job, Limit, Period, Problem, solve, solve_exact

SOLVERS = {
    "moves": solve,
    "clock": lambda problem: solve(problem, seconds=0.15),
    "exact": solve_exact,
}


def day(jobs, trucks=2, draws=None, **more):
    """Everything is 10 minutes from base, and too far from anything else to share a truck."""
    legs = np.full((1, len(jobs)), 10.0)
    transfer = Arcs(np.full((len(jobs), len(jobs)), 900.0))
    return Problem(tuple(jobs), (Fleet("f", trucks),), transfer, Arcs(legs, draws=draws), Arcs(legs), **more)


A, B = Job("a", 0, 100, 5), Job("b", 0, 100, 7)
BOOKS = [Job("a", 0, 100, 5, gate_offset=0), Job("b", 0, 100, 7, gate_offset=0)]
CHASSIS = np.array([[[0, -1, -1]] * 2])

DAYS = {
    "no jobs": (day([]), 0, {}),
    "one job": (day([A]), 25, {}),
    "no trucks": (day([A], trucks=0), 0, {"a": "no trucks"}),
    "too few trucks": (day([A, B], trucks=1), 25, {"b": "busy"}),
    "out of reach": (day([A, Job("b", 0, 9, 5)]), 25, {"b": "no truck can serve it"}),
    "all quotas zero": (day(BOOKS, periods=(Period(0, 60, 0),)), 0, dict.fromkeys("ab", "no appointment")),
    "no periods": (day(BOOKS), 0, dict.fromkeys("ab", "gate's hours")),
    "one slot": (day(BOOKS, periods=(Period(0, 60, 1),)), 25, {"b": "no appointment is left"}),
    "one chassis": (day([A, B], draws=CHASSIS, limits=(Limit("40s", 1),)), 25, {"b": "'40s' is used up"}),
    "not worth it": (day([Job("a", 0, 100, 5, penalty=24)]), 24, {"a": "more than its penalty"}),
}


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", DAYS)
def test_each_job_that_is_left_has_its_reason(name, solver, monkeypatch):
    use_fake_clock(monkeypatch)
    problem, cost, reasons = DAYS[name]
    plan = SOLVERS[solver](problem)
    check(problem, plan)
    assert plan.cost == cost
    assert plan.unserved.keys() == reasons.keys()
    assert all(words in plan.unserved[job] for job, words in reasons.items())

from functools import cache

import pytest
from brute_force import optimum, score
from checker import check
from fake_clock import use_fake_clock
from samples import random_problem

from draysim.solver import solve, solve_exact

SMALL = [(seed, 1 + seed % 6) for seed in range(24)] + [(seed, 7 + seed % 2) for seed in range(24, 30)]


@cache
def small(seed, jobs):
    problem = random_problem(seed, jobs, periods=4 if jobs < 7 else 2)
    return problem, pytest.approx(optimum(problem), abs=1e-3)


@pytest.mark.parametrize(("seed", "jobs"), SMALL)
def test_the_search_matches_brute_force(seed, jobs):
    problem, best = small(seed, jobs)
    plan = solve(problem, iterations=30_000)
    check(problem, plan)
    assert score(problem, plan) == best


@pytest.mark.parametrize(("seed", "jobs"), SMALL)
def test_exact_mode_matches_brute_force_and_proves_it(seed, jobs, monkeypatch):
    use_fake_clock(monkeypatch)
    problem, best = small(seed, jobs)
    plan = solve_exact(problem)
    check(problem, plan)
    assert plan.proven and plan.lower_bound == plan.cost
    assert score(problem, plan) == best


@pytest.mark.parametrize("seconds", [0, 0.02, 0.3])
@pytest.mark.parametrize("seed", range(4))
def test_at_its_time_limit_the_bound_is_above_no_plan(seed, seconds):
    """On the real clock, which HiGHS reads too. This must hold however little is done in the time."""
    problem = random_problem(seed, jobs=30)
    exact, searched = solve_exact(problem, seconds=seconds), solve(problem)
    check(problem, exact)
    assert exact.lower_bound <= exact.cost
    if score(problem, searched)[0] <= score(problem, exact)[0]:
        assert exact.lower_bound <= searched.cost + 1e-3


@pytest.mark.parametrize(("seed", "jobs"), SMALL)
def test_with_no_time_at_all_the_bound_is_not_above_the_optimum(seed, jobs):
    problem, best = small(seed, jobs)
    plan = solve_exact(problem, seconds=0)
    assert plan.lower_bound <= best.expected[1] + 1e-3

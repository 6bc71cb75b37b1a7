import pytest
from brute_force import optimum, score
from checker import check
from samples import random_problem

from draysim.solver import solve, solve_exact


@pytest.mark.parametrize("seed", range(28))
def test_exact_mode_matches_brute_force(seed):
    problem = random_problem(seed, jobs=1 + seed % 7, periods=4)
    best = pytest.approx(optimum(problem), abs=1e-3)
    exact = solve_exact(problem)
    check(problem, exact)
    assert exact.proven and exact.lower_bound == exact.cost
    assert score(problem, exact) == best


@pytest.mark.parametrize("seconds", [0, 0.02, 0.3])
@pytest.mark.parametrize("seed", range(4))
def test_at_its_time_limit_the_bound_is_above_no_plan(seed, seconds):
    problem = random_problem(seed, jobs=30)
    exact, searched = solve_exact(problem, seconds=seconds), solve(problem)
    check(problem, exact)
    assert exact.lower_bound <= exact.cost
    if score(problem, searched)[0] <= score(problem, exact)[0]:
        assert exact.lower_bound <= searched.cost + 1e-3

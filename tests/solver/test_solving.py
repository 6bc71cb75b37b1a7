import numpy as np
import pytest
from checker import check
from samples import random_problem

from draysim.solver import Arcs, Fleet, Job, Problem, Settings, solve


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_every_move_is_priced_rightly_and_the_plan_is_valid(seed, plain):
    problem = random_problem(seed, jobs=1 + seed)
    check(problem, solve(problem, seed=seed, iterations=3000, settings=Settings(plain=plain, debug=True)))


def test_the_same_seed_and_work_give_the_same_plan():
    problem = random_problem(1, jobs=40)
    assert solve(problem, seed=3) == solve(problem, seed=3) != solve(problem, seed=4)


@pytest.mark.parametrize("seed", range(20))
def test_a_starting_plan_is_kept(seed):
    problem = random_problem(seed, jobs=30)
    start = solve(problem)
    again = solve(problem, start=start, iterations=0)
    check(problem, again)
    assert (len(again.unserved), again.cost) <= (len(start.unserved), start.cost + 1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_a_plan_for_another_problem_is_repaired(seed):
    problem = random_problem(seed, jobs=20)
    check(problem, solve(problem, start=solve(random_problem(seed + 1, jobs=30, periods=9)), iterations=0))


def test_a_truck_on_the_road_keeps_its_pinned_job():
    inf = np.inf
    problem = Problem(
        jobs=(Job("pin", 100, 100, 0), Job("a", 0, 400, 10, penalty=500), Job("b", 0, 400, 10, penalty=500)),
        fleets=(Fleet("yard", 2, weight=3), Fleet("on-the-road", 1, earliest=100)),
        transfer=Arcs(np.array([[inf, 5, 50], [inf, inf, 7], [inf, 40, inf]])),
        out=Arcs(np.array([[inf, 30, 30], [0, inf, inf]])),
        back=Arcs(np.full((2, 3), 20.0)),
    )
    plan = solve(problem)
    assert [(route.fleet, [visit.job for visit in route.visits]) for route in plan.routes] == [
        ("on-the-road", ["pin", "a", "b"])
    ]
    assert plan.cost == 5 + 10 + 7 + 10 + 20

"""The benchmark's problems, whose optima were proven elsewhere, and its referee."""

from pathlib import Path
from runpy import run_path

import pytest
from checker import check
from fake_clock import use_fake_clock

from draysim.solver import Settings, matheuristic, plan_to_dict, problem_from_dict, solve, solve_exact

FOLDER = Path(__file__).parents[2] / "benchmarks" / "solver"
REFEREE = run_path(str(FOLDER / "referee.py"))
OPTIMA = {"quota-020": 4558, "pool-020": 7898, "hired-020": 17328, "drop-020": 2449, "hired-050": 37908}
OPTIMA |= {"gates/gates-020": 3845}


def load(name):
    return REFEREE["load"](FOLDER / "problems" / f"{name}.json")


@pytest.mark.parametrize("name", OPTIMA)
def test_exact_mode_proves_the_known_optimum(name, monkeypatch):
    use_fake_clock(monkeypatch)
    data = load(name)
    plan = solve_exact(problem_from_dict(data))
    assert plan.proven and not plan.unserved
    assert REFEREE["check"](data, plan_to_dict(plan)) == pytest.approx(OPTIMA[name])


def test_the_referee_refuses_a_booking_at_another_gate():
    data = load("gates/gates-020")
    plan = plan_to_dict(solve(problem_from_dict(data)))
    REFEREE["check"](data, plan)
    data["periods"][plan["routes"][0]["visits"][0]["period"]]["gate"] = "elsewhere"
    with pytest.raises(REFEREE["BrokenRuleError"], match="another gate"):
        REFEREE["check"](data, plan)


@pytest.mark.slow
def test_diving_again_betters_a_searched_plan_of_three_gates(monkeypatch):
    use_fake_clock(monkeypatch)
    costs, redive = [], matheuristic.redive

    def noting(search, *arguments):
        costs.append(search.best_cost)
        redive(search, *arguments)
        costs.append(search.best_cost)

    monkeypatch.setattr(matheuristic, "redive", noting)
    data = load("gates/gates-100")
    plan = solve(problem_from_dict(data), seconds=0.4, settings=Settings(debug=True))
    assert not plan.unserved
    assert 18866 <= REFEREE["check"](data, plan_to_dict(plan)) <= costs[1] < costs[0]


def test_with_no_time_exact_mode_still_gives_a_useful_bound():
    plan = solve_exact(problem_from_dict(load("drop-020")), seconds=0)
    assert 0.7 * OPTIMA["drop-020"] < plan.lower_bound <= OPTIMA["drop-020"]


def test_in_20_000_moves_fifty_jobs_come_within_two_per_cent():
    optima = {"quota-050": 11487, "pool-050": 11801, "hired-050": 37908, "drop-050": 5538}
    ratios = []
    for name, optimum in optima.items():
        problem = problem_from_dict(load(name))
        for seed in range(5):
            plan = solve(problem, seed=seed, iterations=20_000)
            check(problem, plan)
            assert not plan.unserved
            ratios.append(plan.cost / optimum)
    assert min(ratios) >= 1 and sum(ratios) / len(ratios) <= 1.02


@pytest.mark.parametrize("family", ["quota", "pool", "hired", "drop", "gates"])
def test_the_generator_draws_a_new_day_for_each_seed_and_the_referee_accepts_its_plan(family):
    generate = run_path(str(FOLDER / "generate.py"))["generate"]
    data = generate(family, 33, seed=1)
    assert len(data["jobs"]) == 33
    assert data == generate(family, 33, seed=1) and data["jobs"] != generate(family, 33, seed=2)["jobs"]
    REFEREE["check"](data, plan_to_dict(solve(problem_from_dict(data))))

"""What the search does when trucks are full: it prices their shifts, ejects jobs, and fines waiting ones."""

import json
from pathlib import Path

import numpy as np
import pytest
from checker import check

from draysim.solver import Arcs, Fleet, Job, Problem, Settings, problem_from_dict, solve, tuning
from draysim.solver.encoding import encode
from draysim.solver.search import TabuSearch

TIGHT = Path(__file__).parents[2] / "benchmarks" / "solver" / "problems" / "tight"


def without_travel(jobs, fleets):
    based = Arcs(np.zeros((len(fleets), len(jobs))))
    return Problem(tuple(jobs), tuple(fleets), Arcs(np.zeros((len(jobs), len(jobs)))), based, based)


def only_move(monkeypatch, **shares):
    for mix in (tuning.WITH_SHIFTS, tuning.WITHOUT_SHIFTS):
        for name, share in ({"rebuilds": 0, "trucks": 0, "reorders": 0, "ejections": 0} | shares).items():
            monkeypatch.setitem(mix, name, share)


def searched(problem, moves):
    search = TabuSearch(encode(problem), Settings(debug=True), 0)
    search.start_from(())
    search.run_for(moves)
    return search


def test_a_full_fleet_gets_a_price_and_the_plan_is_costed_without_it():
    jobs = [Job(f"j{k}", 0, 999, 10 + k) for k in range(12)]
    fleets = [Fleet("own", 1, shift_minutes=100), Fleet("hired", 12, weight=3, shift_minutes=100)]
    search = searched(without_travel(jobs, fleets), 2000)
    own, hired = search._memory.shifts["price"]
    assert own > 0 == hired
    assert search.network.fleets["weight"].tolist() == [1, 3]
    assert search.best_cost == pytest.approx(100 + 3 * (sum(job.service for job in jobs) - 100))


def test_two_waiting_jobs_eject_one_that_is_worth_more_than_either(monkeypatch):
    jobs = [Job("long", 0, 999, 100, penalty=300), *(Job(name, 0, 999, 50, penalty=200) for name in "ab")]
    problem = without_travel(jobs, [Fleet("own", 1, shift_minutes=100)])
    assert set(solve(problem, iterations=0).unserved) == {"a", "b"}
    only_move(monkeypatch, ejections=9)
    plan = solve(problem, iterations=200, settings=Settings(debug=True))
    assert (set(plan.unserved), plan.cost) == ({"long"}, 400)


def test_reordering_alone_untangles_a_tour(monkeypatch):
    minutes = np.full((4, 4), 50.0)
    jobs, based = tuple(Job(name, 0, 999, 1) for name in "abcd"), Arcs(np.ones((1, 4)))
    minutes[[3, 2, 1], [2, 1, 0]] = 1
    tangled = solve(Problem(jobs, (Fleet("own", 1),), Arcs(minutes.T.copy()), based, based))
    problem = Problem(jobs, (Fleet("own", 1),), Arcs(minutes), based, based)
    assert solve(problem, iterations=0, start=tangled).cost == 156
    only_move(monkeypatch, reorders=1)
    (route,) = solve(problem, iterations=300, start=tangled).routes
    assert [visit.job for visit in route.visits] == list("dcba")


def test_fines_are_lifted_when_a_required_job_cannot_be_served():
    problem = without_travel([Job(name, 0, 0, 10) for name in "ab"], [Fleet("own", 1)])
    search = searched(problem, 1000)
    penalties = encode(problem).nodes["penalty"]
    assert search._memory.strandings["count"].min() > 0  # they took turns to wait
    assert (search.network.nodes["penalty"] == penalties).all()
    assert search.best_cost == pytest.approx(10 + penalties[0])


@pytest.mark.parametrize("name", ["tight-2000", "tight-2001"])
def test_trucks_that_only_just_suffice_serve_every_job(name):
    problem = problem_from_dict(json.loads((TIGHT / f"{name}.json").read_text()))
    assert solve(problem, iterations=0).unserved
    plan = solve(problem, iterations=200_000)
    check(problem, plan)
    assert not plan.unserved

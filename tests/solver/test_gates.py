"""Several gates, each with its own periods."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from brute_force import optimum, score
from checker import check
from fake_clock import use_fake_clock
from samples import random_gates_problem, random_problem

from draysim.solver import Arcs, Fleet, Job, Period, Problem, Settings, solve, solve_exact

SMALL = [(seed, 1 + seed % 5) for seed in range(30)]


@cache
def small(seed, jobs):
    problem = random_gates_problem(seed, jobs, periods=3 if jobs < 4 else 2)
    return problem, pytest.approx(optimum(problem), abs=1e-3)


@pytest.mark.parametrize(("seed", "jobs"), SMALL)
def test_the_search_matches_brute_force(seed, jobs):
    problem, best = small(seed, jobs)
    plan = solve(problem, iterations=20_000)
    check(problem, plan)
    assert score(problem, plan) == best


@pytest.mark.parametrize(("seed", "jobs"), SMALL)
def test_exact_mode_proves_the_optimum_with_no_help_from_the_search(seed, jobs, monkeypatch):
    use_fake_clock(monkeypatch)
    monkeypatch.setattr("draysim.solver.search.TabuSearch.run_until", lambda *args, **named: None)
    problem, best = small(seed, jobs)
    plan = solve_exact(problem)
    check(problem, plan)
    assert plan.proven and score(problem, plan) == best


def test_the_small_days_do_use_arcs_of_four_calls_at_several_gates():
    gates_called = []
    for seed, jobs in SMALL:
        problem, _ = small(seed, jobs)
        for route in solve(problem, iterations=20_000).routes:
            arcs = [stop.calls for stop in (*route.visits, route) if len(stop.calls) == 4]
            gates_called += [len({problem.periods[call.period].gate for call in calls}) for calls in arcs]
    assert sum(count > 1 for count in gates_called) >= 3


@pytest.mark.parametrize("seed", range(24))
def test_every_move_is_priced_rightly_and_the_plan_is_valid(seed):
    problem = random_gates_problem(seed, jobs=8 + seed, periods=6)
    settings = Settings(plain=seed % 4 == 0, debug=True)
    check(problem, solve(problem, seed=seed, iterations=3000, settings=settings))


def day(jobs, periods, **more):
    """Everything is 10 minutes from base, and too far from anything else to share a truck."""
    legs = Arcs(np.full((1, len(jobs)), 10.0))
    transfer = Arcs(np.full((len(jobs), len(jobs)), 900.0))
    return Problem(tuple(jobs), (Fleet("f", 9),), transfer, legs, legs, tuple(periods), **more)


def at(gate, name, service=5):
    return Job(name, 0, 100, service, gate_offset=0, gate=gate)


@pytest.mark.parametrize("solver", [solve, solve_exact])
@pytest.mark.parametrize("on_the_arc", [False, True])
def test_a_call_for_a_full_gate_never_books_another_gates_period(solver, on_the_arc):
    periods = [Period(0, 60, 9, gate="roomy"), Period(0, 60, 1, gate="full"), Period(60, 99, 9, gate="roomy")]
    problem = day([at("full", "a"), at("full", "b", service=7)], periods)
    if on_the_arc:
        ones = np.ones((1, 2, 1), np.int64)
        out = replace(problem.out, call_minutes=5.0 * ones, call_slots=ones, call_gates=ones)
        problem = replace(problem, jobs=(Job("a", 0, 100, 5), Job("b", 0, 100, 7)), out=out)
    plan = solver(problem)
    ((visit,),) = (route.visits for route in plan.routes)
    assert (visit.job, visit.calls[0].period if on_the_arc else visit.period) == ("a", 1)
    assert plan.unserved == {"b": "no appointment is left in a period that it can reach"}


def test_each_call_pays_its_own_gates_prices():
    periods = [Period(0, 60, fee=100, call_cost=7, gate="dear"), Period(0, 60, fee=1, gate="cheap")]
    assert solve(day([at("dear", "a"), at("cheap", "b")], periods)).cost == (25 + 107) + (25 + 1)


def test_the_reason_for_leaving_a_job_is_found_at_its_own_gate():
    periods = [
        Period(0, 60, 0, gate="none"),
        Period(200, 260, 5, gate="late"),
        Period(0, 60, 5, 9, 0, "dear"),
    ]
    periods.append(Period(60, 99, 5, 90, 0, "dear"))
    dear = Job("dear", 70, 90, 5, gate_offset=0, penalty=50, gate="dear")
    jobs = [at("none", "none"), at("late", "late"), at("shut", "shut"), dear]
    reasons = solve(day(jobs, periods, gates=("shut", "late", "none", "dear"))).unserved
    assert "no appointment on offer" in reasons["none"]
    assert "the gate's hours" in reasons["late"] and "the gate's hours" in reasons["shut"]
    assert "more than its penalty" in reasons["dear"]


@pytest.mark.parametrize("seed", range(12))
def test_a_starting_plan_is_kept(seed):
    problem = random_gates_problem(seed, jobs=30, periods=6)
    start = solve(problem)
    again = solve(problem, start=start, iterations=0)
    check(problem, again)
    assert score(problem, again) <= (score(problem, start)[0], start.cost + 1e-4)


def test_a_starting_plan_keeps_its_bookings_where_periods_are_interleaved():
    """Booked afresh, the first job would take the early period, which is the second's only one."""
    periods = [Period(0, 40, 1, gate="x"), Period(0, 99, gate="y"), Period(50, 99, 1, gate="x")]
    problem = day([at("x", "a"), replace(at("x", "b"), latest=40)], periods)
    start = solve(problem)
    start = replace(start, routes=tuple(sorted(start.routes, key=lambda route: route.visits[0].job)))
    again = solve(problem, start=start, iterations=0)
    assert {visit.job: visit.period for route in again.routes for visit in route.visits} == {"a": 2, "b": 0}


@pytest.mark.parametrize("seed", range(12))
def test_a_starting_plan_that_books_the_wrong_gates_is_repaired(seed):
    problem = random_gates_problem(seed, jobs=20)
    moved = replace(problem, periods=problem.periods[::-1])
    check(moved, solve(moved, start=solve(problem), iterations=0))


@pytest.mark.parametrize("seed", range(4))
def test_naming_the_only_gate_and_leaving_room_for_four_calls_changes_no_plan(seed):
    def widened(arcs):
        more = ((0, 0), (0, 0), (0, 2))
        return replace(
            arcs,
            call_minutes=np.pad(arcs.call_minutes, more, constant_values=np.nan),
            call_slots=np.pad(arcs.call_slots, more),
            call_fees=np.pad(arcs.call_fees, more),
        )

    problem = random_problem(seed, jobs=25)
    named = replace(
        problem,
        jobs=tuple(replace(job, gate="pier") for job in problem.jobs),
        periods=tuple(replace(period, gate="pier") for period in problem.periods),
        gates=("pier",),
        transfer=widened(problem.transfer),
        back=widened(problem.back),
    )
    assert solve(named) == solve(problem)

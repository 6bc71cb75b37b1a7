"""Searches that stop on the clock, or on Ctrl-C. How fast the real clock runs must not matter here."""

import signal
from _thread import interrupt_main

import numpy as np
import pandas as pd
import pytest
from brute_force import score
from checker import check
from fake_clock import use_fake_clock
from samples import random_problem

from draysim.solver import Settings, search, solve, solve_exact
from draysim.solver.exact import pricing


@pytest.mark.parametrize("slowness", [1, 4])
@pytest.mark.parametrize("jobs", [15, 150])
def test_the_time_limit_is_kept_to_a_tenth(jobs, slowness, monkeypatch):
    clock = use_fake_clock(monkeypatch, slowness)
    plan = solve(random_problem(3, jobs), seconds=0.4)
    assert 0.36 <= plan.seconds <= clock.now <= 0.44


def test_a_count_of_moves_ends_the_search_before_the_clock(monkeypatch):
    use_fake_clock(monkeypatch)
    plan = solve(random_problem(0, jobs=20), iterations=1234, seconds=60)
    assert plan.history.iteration[-1] == 1234


@pytest.mark.parametrize("seed", range(5))
def test_with_prices_every_move_is_priced_rightly_and_the_start_is_not_lost(seed, monkeypatch):
    use_fake_clock(monkeypatch)
    problem = random_problem(seed, jobs=10 + 8 * seed)
    start = solve(problem, iterations=20_000)
    plan = solve(problem, seconds=0.15, start=start, settings=Settings(debug=True))
    check(problem, plan)
    left, cost = score(problem, start)
    assert score(problem, plan) <= (left, cost + 1e-4)


def assert_ends_at_the_plan(problem, plan):
    history = pd.DataFrame(vars(plan.history))
    assert list(history) == ["iteration", "cost", "best", "tenure", "escapes"]
    assert history["iteration"].is_monotonic_increasing and (np.diff(history["best"]) <= 1e-6).all()
    assert score(problem, plan) == (0, pytest.approx(history["best"].iloc[-1]))


# At all but the first speed, the search ends on a plan whose last booking finds cheaper periods.
@pytest.mark.parametrize("slowness", [1, 1.64, 2.84, 3.9])
def test_the_history_is_a_table_that_ends_at_the_plan(slowness, monkeypatch):
    use_fake_clock(monkeypatch, slowness)
    problem = random_problem(1, jobs=30)
    assert_ends_at_the_plan(problem, solve(problem, seconds=0.15))


@pytest.mark.parametrize(("seed", "iterations"), [(42, 0), (26, 100)])
def test_the_history_ends_at_the_plan_after_a_count_of_moves(seed, iterations):
    problem = random_problem(seed, jobs=20)
    assert_ends_at_the_plan(problem, solve(problem, iterations=iterations))


def test_the_history_ends_at_the_plan_in_exact_mode(monkeypatch):
    use_fake_clock(monkeypatch)
    problem = random_problem(36, jobs=30)
    assert_ends_at_the_plan(problem, solve_exact(problem, seconds=0.05))


# Python hears Ctrl-C only between calls into the kernel. Each limit on a call's work is well under a second.
SEARCH = (search, "run_stages", lambda stages: stages["moves"].sum(), 50_000)
PRICING = (pricing, "explore", lambda labels: labels.task["work"][0], 1_000_000)


@pytest.mark.parametrize(
    ("long_solve", "kernel"),
    [
        pytest.param(lambda problem: solve(problem, iterations=10**8), SEARCH, id="moves"),
        pytest.param(lambda problem: solve(problem, seconds=3600, iterations=10**8), SEARCH, id="clock"),
        pytest.param(lambda problem: solve(problem, seconds=3600), PRICING, id="clock-with-prices"),
        pytest.param(lambda problem: solve_exact(problem, seconds=3600), PRICING, id="exact"),
    ],
)
def test_ctrl_c_stops_a_long_solve_after_little_more_work(long_solve, kernel, monkeypatch, request):
    # A shell starts a background job deaf to Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    use_fake_clock(monkeypatch)
    module, name, work_in, most_work = kernel
    function, calls = getattr(module, name), []

    def interrupted(*arguments):
        calls.append(work_in(arguments[-1]))
        assert calls[-1] <= most_work and len(calls) <= 5
        function(*arguments)
        if len(calls) == 5:
            interrupt_main()

    monkeypatch.setattr(module, name, interrupted)
    with pytest.raises(KeyboardInterrupt):
        long_solve(random_problem(3, jobs=60))

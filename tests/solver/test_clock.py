"""Searches that stop on the clock, or on Ctrl-C."""

import signal
from _thread import interrupt_main
from threading import Timer
from time import perf_counter

import numpy as np
import pandas as pd
import pytest
from brute_force import score
from checker import check
from samples import random_problem

from draysim.solver import Settings, solve, solve_exact, warm_up


@pytest.fixture(autouse=True)
def compiled():
    warm_up(exact=True)


@pytest.mark.parametrize("jobs", [15, 150])
def test_the_time_limit_is_kept_to_a_tenth(jobs):
    problem = random_problem(3, jobs)

    def took():
        began = perf_counter()
        solve(problem, seconds=0.4)
        return perf_counter() - began

    assert any(0.36 <= took() <= 0.44 for _ in range(3))  # a busy machine may spoil one try


def test_a_count_of_moves_ends_the_search_before_the_clock():
    plan = solve(random_problem(0, jobs=20), iterations=1234, seconds=60)
    assert plan.history.iteration[-1] == 1234


@pytest.mark.parametrize("seed", range(5))
def test_with_prices_every_move_is_priced_rightly_and_the_start_is_not_lost(seed):
    problem = random_problem(seed, jobs=10 + 8 * seed)
    start = solve(problem, iterations=20_000)
    plan = solve(problem, seconds=0.15, start=start, settings=Settings(debug=True))
    check(problem, plan)
    left, cost = score(problem, start)
    assert score(problem, plan) <= (left, cost + 1e-4)


def test_the_history_is_a_table_that_ends_at_the_plan():
    problem = random_problem(1, jobs=30)
    plan = solve(problem, seconds=0.15)
    history = pd.DataFrame(vars(plan.history))
    assert list(history) == ["iteration", "cost", "best", "tenure", "escapes"]
    assert history["iteration"].is_monotonic_increasing and (np.diff(history["best"]) <= 1e-6).all()
    assert score(problem, plan) == (0, pytest.approx(history["best"].iloc[-1]))


@pytest.mark.parametrize(
    "long_solve",
    [
        pytest.param(lambda problem: solve(problem, iterations=10**8), id="moves"),
        pytest.param(lambda problem: solve(problem, seconds=30), id="clock"),
        pytest.param(lambda problem: solve_exact(problem, seconds=30), id="exact"),
    ],
)
def test_ctrl_c_stops_a_long_solve_promptly(long_solve, request):
    # A shell starts a background job deaf to Ctrl-C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    problem, finger = random_problem(3, jobs=200), Timer(0.5, interrupt_main)
    began = perf_counter()
    finger.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            long_solve(problem)
    finally:
        finger.cancel()
    assert perf_counter() - began < 2.5

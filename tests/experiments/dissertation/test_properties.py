"""What logic demands of optimal plans, and of plans with margins."""

from dataclasses import replace
from itertools import pairwise
from math import sqrt

import numpy as np
import pytest

from draysim.agents.firm.planning.margins import cantelli_minutes
from draysim.environment.random_streams import RandomStreams
from draysim.environment.routing.facilities import FIRST_TERMINAL
from draysim.environment.routing.itinerary import JobType
from draysim.experiments.dissertation import reliability
from draysim.experiments.dissertation.chassis import SUPPLY
from draysim.experiments.dissertation.days import (
    DayOrder,
    SampleDay,
    chapter_3_demand,
    chapter_4_demand,
    formulate,
)
from draysim.experiments.dissertation.drawing import draw_day
from draysim.experiments.dissertation.layouts import CHAPTER_3
from draysim.experiments.dissertation.planning import search
from draysim.experiments.dissertation.reliability import replay
from draysim.experiments.dissertation.second_tier import LAYOUTS, chapter_5_demand
from draysim.solver import Plan, Route, Visit, solve_exact


def optima(demand, layouts, seed, period_minutes=None):
    day = draw_day(demand, layouts, np.random.default_rng(seed), period_minutes)
    plans = [solve_exact(formulate(day, layout), seconds=600) for layout in layouts]
    assert all(plan.proven and not plan.unserved for plan in plans)
    return [plan.cost for plan in plans]


def never_rise(costs):
    return all(later <= earlier + 1e-3 for earlier, later in pairwise(costs))


def test_more_quota_never_costs_more():
    steps = [(2,) * 10, (2, 3) + (2,) * 8, (3,) * 10, (3,) * 5 + (5,) * 5, (12,) * 10]
    layouts = [replace(CHAPTER_3, quotas=quotas) for quotas in steps]
    days = [optima(chapter_3_demand(12), layouts, seed, 60) for seed in range(2)]
    assert all(map(never_rise, days))
    assert any(costs[-1] < costs[0] - 1 for costs in days), "no quota ever bound"


@pytest.mark.parametrize(
    ("demand", "layout"),
    [(chapter_4_demand(8), layout) for _, layout in SUPPLY]
    + [(chapter_5_demand(8), layout) for _, layout in LAYOUTS],
)
def test_a_shorter_gate_queue_never_costs_more(demand, layout):
    costs = optima(demand, [layout.with_queue(minutes) for minutes in (30, 15, 2)], seed=1)
    assert never_rise(costs)
    uses_gate = FIRST_TERMINAL in (layout.chassis, layout.empties, layout.imports, layout.exports)
    assert (costs[-1] < costs[0] - 1) == uses_gate


def shares_met(margin, overruns, *, both_sides=False):
    """For each chance constraint of a plan with this margin, the share of the overruns that it survives."""
    layout = replace(CHAPTER_3, packing_minutes=52, margin_minutes=margin, both_sides=both_sides)
    day = draw_day(chapter_3_demand(20), [layout], np.random.default_rng(2), 120 if both_sides else 60)
    plan = search(formulate(day, layout), 250, RandomStreams(1))
    assert not plan.unserved
    return replay(day, layout, plan, np.tile(overruns, (20, 1))).constraints_met.mean(axis=1)


@pytest.mark.parametrize("both_sides", [False, True])
@pytest.mark.parametrize("risk", [0.05, 0.1])
def test_cantellis_margin_keeps_its_promise_against_the_worst_distributions(risk, both_sides):
    """Two-point distributions make Cantelli's inequality tight, so the promise is kept and no more."""
    margin, weakest = cantelli_minutes(10, risk), []
    for rare in (round(1000 * risk) - 1, round(1000 * risk) + 1, 500):
        odds = sqrt((1000 - rare) / rare)
        overruns = np.repeat([10 * odds, -10 / odds], [rare, 1000 - rare])
        assert (overruns.mean(), overruns.std()) == pytest.approx((0, 10))
        weakest += [shares_met(margin, sign * overruns, both_sides=both_sides).min() for sign in (1, -1)]
    assert min(weakest) == pytest.approx(1 - risk + 0.001)


@pytest.mark.parametrize(("name", "risk"), [("5%", 0.05), ("10%", 0.1)])
def test_margins_keep_their_promise_under_every_distribution_that_fits(name, risk):
    *fitting, _ = reliability.draw_packing(20, np.random.default_rng(3)).values()
    for minutes in fitting:
        assert minutes.mean() == pytest.approx(reliability.MEAN_MINUTES, rel=0.01)
        assert minutes.std() == pytest.approx(reliability.DEVIATION_MINUTES, rel=0.05)
    at_bounds, *others = (minutes.ravel() - reliability.MEAN_MINUTES for minutes in fitting)
    assert shares_met(reliability.MARGINS[f"Hoeffding {name}"], at_bounds).min() >= 1 - risk
    for overruns in (at_bounds, *others):
        assert shares_met(reliability.MARGINS[f"Cantelli {name}"], overruns).min() >= 1 - risk
    assert shares_met(0, at_bounds).min() < 0.7


def test_a_delay_is_handed_on_along_the_tour():
    """The plan has 10 minutes to spare before the export, 20 in its window and 10 at the gate."""
    day = SampleDay(
        (
            DayOrder(JobType.LIVE_IMPORT, (90, 70), 0, 400, 20, "40", "a"),
            DayOrder(JobType.LIVE_EXPORT, (90, 80), 0, 250, 20, "40", "a"),
        ),
        (1,) * 10,
    )
    plan = Plan(0, (Route("0", (Visit("0", 180, period=1), Visit("1", 230, period=5)), 0, 0),), {})
    overruns = np.array([[0, 15, 15, 25, -15], [0, 0, 8, -15, 12]], dtype=float)
    met, on_time = replay(day, CHAPTER_3, plan, overruns)
    assert met.tolist() == [[1, 0, 0, 0, 1], [1, 1, 1, 1, 0]]
    assert on_time.tolist() == [[1, 1, 1, 1, 1], [1, 1, 0, 1, 0]]

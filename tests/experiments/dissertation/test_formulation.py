"""Days small enough to work out on paper."""

from dataclasses import replace
from math import dist

import numpy as np
import pytest

from draysim.environment.errors import InputError
from draysim.environment.routing.itinerary import JobType
from draysim.experiments.dissertation.chassis import SUPPLY
from draysim.experiments.dissertation.days import (
    DayOrder,
    SampleDay,
    chapter_3_demand,
    chapter_4_demand,
    formulate,
)
from draysim.experiments.dissertation.drawing import draw_day, has_slots_for_all
from draysim.experiments.dissertation.layouts import CHAPTER_3, CHAPTER_4, TruckBase
from draysim.experiments.dissertation.planning import measure_driving
from draysim.experiments.dissertation.second_tier import LAYOUTS, chapter_5_demand
from draysim.solver import solve

INSIDE = {labels["model"]: layout for labels, layout in SUPPLY if labels["empties"] == "inside"}
TO_YARD = dist((60, 30), (66, 8))


def order(job, point, carrier="a", earliest=0, latest=900):
    return DayOrder(job, point, earliest, latest, packing_minutes=20, size="40", carrier=carrier)


@pytest.mark.parametrize(
    ("model", "before", "after"),
    [
        ("pool", 30 + 15 + 60, 15 + 0.75 * (30 + 18) + 30),
        ("motor carrier", 20 + 30 + 15 + 48, 15 + 30 + 30 + 20),
        ("rental", TO_YARD + 20 + 10 + 15 + 48, 15 + 30 + 10 + 20 + TO_YARD),
    ],
)
def test_a_lone_import_takes_the_minutes_of_tables_4_5_and_4_6(model, before, after):
    day = SampleDay((order(JobType.LIVE_IMPORT, (60, 80)),))
    assert solve(formulate(day, INSIDE[model])).cost == pytest.approx(before + 80 + 30 + 80 + after)


def test_an_ocean_carriers_chassis_forbids_a_street_turn_to_another_carrier():
    day = SampleDay((order(JobType.LIVE_IMPORT, (60, 80)), order(JobType.LIVE_EXPORT, (60, 90), carrier="b")))
    assert formulate(day, INSIDE["pool"]).transfer.minutes[0, 1] == pytest.approx(10)
    swap = 15 + 0.75 * (30 + 18 + 42 + 30)
    assert formulate(day, INSIDE["ocean carrier"]).transfer.minutes[0, 1] == pytest.approx(80 + swap + 90)


def test_a_street_turn_is_measured_leg_by_leg():
    day = SampleDay((order(JobType.LIVE_IMPORT, (60, 80)), order(JobType.LIVE_EXPORT, (60, 90))))
    driving = measure_driving(day, CHAPTER_4, solve(formulate(day, CHAPTER_4)))
    empty_km, loaded_km = 30 + 10 + 30, 80 + 90
    assert driving["km"] == pytest.approx(empty_km + loaded_km)
    assert driving["empty_trips_percent"] == pytest.approx(60)
    assert driving["empty_km_percent"] == pytest.approx(100 * empty_km / 240)
    g_per_km = 1576 - 17.6 * 60 + 0.00117 * 60**3 + 36067 / 60**2
    assert driving["co2_kg"] == pytest.approx(g_per_km * (empty_km + loaded_km * (1.43 - 0.916 / 60)) / 1000)


def test_a_company_truck_ends_at_the_nearest_depot_and_an_owner_operator_at_home():
    bases = (TruckBase((60, 30)), TruckBase((60, 10)), TruckBase((60, 50), owner_operators=True))
    problem = formulate(SampleDay((order(JobType.LIVE_IMPORT, (60, 80)),)), replace(CHAPTER_4, bases=bases))
    assert problem.back.minutes[:, 0] - (80 + 15 + 36) == pytest.approx([10, 10, 50])
    assert [fleet.weight for fleet in problem.fleets] == [1, 1, 5]


def test_appointments_fall_after_the_gate_queue():
    day = SampleDay((order(JobType.LIVE_IMPORT, (90, 70)), order(JobType.LIVE_EXPORT, (90, 70))), (1,) * 10)
    assert [job.gate_offset for job in formulate(day, CHAPTER_3).jobs] == [-(30 + 70), 30 + 70 + 10]


def test_margins_on_both_sides_need_a_period_of_twice_their_length():
    day = SampleDay((order(JobType.LIVE_EXPORT, (90, 70)),), (2,) * 10)
    formulate(day, replace(CHAPTER_3, margin_minutes=30, both_sides=True))
    with pytest.raises(InputError, match="--period-minutes 139 or more"):
        formulate(day, replace(CHAPTER_3, margin_minutes=69.2, both_sides=True))


def test_two_jobs_that_need_the_same_period_need_two_slots():
    orders = (order(JobType.LIVE_IMPORT, (90, 70), earliest=230, latest=270),) * 2
    assert has_slots_for_all(formulate(SampleDay(orders, (0, 0, 2, 0)), CHAPTER_3))
    assert not has_slots_for_all(formulate(SampleDay(orders, (9, 9, 1, 9)), CHAPTER_3))


def test_a_drawn_day_has_its_mix():
    day = draw_day(chapter_4_demand(60, 0.7, 0.2), [CHAPTER_4], np.random.default_rng(1))
    assert sum(order.job is JobType.LIVE_IMPORT for order in day.orders) == 42
    assert sum(order.size == "20" for order in day.orders) == 12


@pytest.mark.parametrize("seed", range(5))
def test_a_drawn_day_can_be_served_under_every_alternative(seed):
    layouts = [CHAPTER_3, replace(CHAPTER_3, margin_minutes=120)]
    day = draw_day(chapter_3_demand(8), layouts, np.random.default_rng(seed), 60)
    assert not any(solve(formulate(day, layout), iterations=3000).unserved for layout in layouts)


def test_a_drop_yard_for_imports_adds_at_most_a_quarter_of_an_hour_to_an_import():
    """The docs rest on this in doubting the 21% of Table 5.8."""
    without, with_yard = LAYOUTS[0].layout, LAYOUTS[4].layout
    day = draw_day(chapter_5_demand(60), [without, with_yard], np.random.default_rng(1))
    before, after = formulate(day, without), formulate(day, with_yard)
    most = [15 * (order.job is JobType.DELIVER_LOADED) + 1e-9 for order in day.orders]
    assert (after.transfer.minutes - before.transfer.minutes <= most).all()
    assert (after.out.minutes - before.out.minutes <= most).all()
    assert after.back.minutes == pytest.approx(before.back.minutes)

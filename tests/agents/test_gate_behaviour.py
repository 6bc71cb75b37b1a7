"""When trucks come, and what makes them choose. Each test looks at trucks, and not at bookings."""

import pandas as pd
import pytest
from ports import audited, paid, run, tiny
from seeds import on_several_seeds

import draysim as ds
from draysim.agents.firm.planning.allowance import ChassisAllowance
from draysim.agents.firm.planning.gate_estimates import Experience, GateEstimates
from draysim.agents.firm.planning.punctuality import choose_leads
from draysim.environment.day.world import Day
from draysim.environment.routing.facilities import FIRST_TERMINAL
from draysim.environment.terminal.appointments import AppointmentBook, Arrival, Books

NIGHTS = {"terminal.night_shift": True}
DEAR_DAYS = NIGHTS | {
    "terminal.fees.peak_usd": 200,
    "terminal.fees.peak_from_hour": 0,
    "terminal.fees.peak_until_hour": 18,
}


def pooled(values, table, days=19, seeds=(1, 2, 3)):
    return pd.concat(run(values, days, seed).tables[table] for seed in seeds).query("day > 7")


def night_share(results):
    return (results.visits["entered"] >= 18 * 60).mean()


@pytest.mark.parametrize("policy", ["capacity", "none"])
@on_several_seeds
def test_a_peak_fee_moves_arrivals_out_of_the_peak(policy, seed):
    free, charged = (
        run({"terminal.fees.peak_usd": usd, "terminal.quota.policy": policy}, seed=seed) for usd in (0, 70)
    )
    for moment in ("arrived", "entered"):
        before, after = (
            each.visits[moment].between(8 * 60, 13 * 60, inclusive="left").mean() for each in (free, charged)
        )
        assert after < before


def test_the_peak_fee_follows_the_time_of_entry_and_not_the_slot():
    only_imports = {"demand.import_share": 1, "yards.empties_off_terminal_share": 1}
    results = run(only_imports | {"terminal.fees.peak_usd": 10})
    moves = results.visits.query("480 <= entered < 780")["moves"].sum()
    assert moves != len(results.appointments.query("kept and 480 <= start < 780"))
    assert paid(results, "peak-fee") == {("firm", "terminal"): 10 * moves}


@pytest.mark.slow
def test_a_heavy_fine_makes_trucks_punctual_and_they_pay_in_idle_time():
    strict = {
        "terminal.quota.grace_minutes": 5,
        "adaptation.spare_bookings": False,
        "demand.postponed_share": 0,
    }
    lax, fined, unlearned = (
        [run(strict | values, 26, seed) for seed in range(1, 7)]
        for values in (
            {"terminal.fees.no_show_usd": 0},
            {"terminal.fees.no_show_usd": 500},
            {"terminal.fees.no_show_usd": 500, "adaptation.learn_lateness": False},
        )
    )

    def mean(runs, metric):
        return sum(results.summary[metric] for results in runs) / len(runs)

    assert mean(fined, "missed_percent") < mean(lax, "missed_percent")
    assert mean(fined, "missed_percent") < mean(unlearned, "missed_percent")
    assert mean(fined, "owner_operator_waiting_minutes") > mean(lax, "owner_operator_waiting_minutes")


def test_a_firm_aims_earlier_only_in_the_hours_in_which_it_has_run_late():
    settings, estimates = tiny({"terminal.fees.no_show_usd": 500}), GateEstimates()
    estimates.learn_lateness([Arrival(8 * 60, -30, 5), Arrival(16 * 60, 80, 5)] * 20)
    books = Books({FIRST_TERMINAL: AppointmentBook(settings.terminal, [9] * 10)})
    leads = choose_leads(
        Day(ds.PortModel(settings, seed=1).port, books).gates[FIRST_TERMINAL], settings, estimates
    )
    assert (leads[1].minutes, leads[9].minutes) == (0, 30)  # 85 minutes late, less an hour's grace.


def test_a_margin_that_would_strand_a_job_is_waived():
    vast = {"warehouses.live_share": 1, "planning.margin": "cantelli", "planning.risk": 0.001}
    results = audited(tiny(vast | {"demand.orders_per_day": 12}), days=12)
    assert results.daily["orders_completed"].sum() > 0.7 * results.daily["orders_arrived"].sum()


@pytest.mark.parametrize(
    "friction",
    [
        {"night.wage_usd_per_hour": 300},
        {"night.owner_operator_share": 0, "night.second_shift_share": 0, "night.home_by_hour": 19},
    ],
    ids=str,
)
@on_several_seeds
def test_dear_or_unwilling_drivers_keep_trucks_out_of_the_night(friction, seed):
    assert night_share(run(DEAR_DAYS | friction, 12, seed=seed)) < night_share(run(DEAR_DAYS, 12, seed=seed))


def test_a_box_fetched_while_its_warehouse_is_shut_waits_in_a_yard():
    results = audited(tiny(DEAR_DAYS | {"night.warehouse_share": 0}), days=12)
    jobs = results.jobs.dropna(subset="started").merge(results.containers, on="container")
    at_customer = jobs["place"] == jobs["customer"]
    assert jobs[at_customer]["started"].max() <= 19 * 60  # They shut at 18:00, and allow an hour.
    parked = jobs[~at_customer & (jobs["job"] == "deliver-loaded")].dropna(subset="delivered_day")
    assert len(parked) > 20 and (parked["delivered_day"] > parked["day"]).all()
    assert paid(results, "land")["firm", "suppliers"] >= 4 * len(parked)


def test_a_company_truck_works_a_second_shift_with_another_driver():
    tours = audited(tiny(DEAR_DAYS | {"owner_operators.count": 4}), days=10).tours
    assert (tours.groupby(["day", "truck"]).size() == 2).any()
    second = tours[tours["shift"] == 2]
    assert set(second["role"]) == {"firm"} and second["left"].min() >= 17 * 60


def test_nights_cost_more_in_wages_and_at_the_terminal():
    results = run(DEAR_DAYS | {"yards.empties_off_terminal_share": 0}, days=5)
    assert sum(paid(results, "night-pay").values()) == pytest.approx(
        8 * results.tours["night_minutes"].sum() / 60
    )
    assert paid(results, "gate-and-yard")["terminal", "suppliers"] == 5 * (10 + 6 * 1.5) * (90 + 2 * 220)


@on_several_seeds
def test_a_shortage_wastes_trips_unless_chassis_can_be_reserved(seed):
    short = {
        "chassis.fleet": 45,
        "firms.count": 5,
        "chassis.counted_returns_share": 0,
        "chassis.km_between_defects": 1e9,
    }
    reserved, posted = (
        (run(short | {"chassis.reservations": can}, seed=seed).visits["trouble"] == "no-chassis").sum()
        for can in (True, False)
    )
    assert reserved < posted


def test_a_firm_that_has_found_a_pool_empty_counts_on_its_own_share_of_the_posted_stock():
    port, estimates = ds.PortModel(tiny({"firms.size_skew": 0}), seed=1).port, Experience()
    (stock,) = port.supply.stocks
    stock.posted["40"], stock.today.claims["firm-2", "40"] = 20, 20
    assert ChassisAllowance(port, "firm-1", estimates).left(stock, "40") == 20
    estimates.learn_shortages({("coop", stock.site, "40"): [False] * 4}, port.scenario.adaptation)
    assert ChassisAllowance(port, "firm-1", estimates).left(stock, "40") == 10


@pytest.mark.slow
def test_firms_hoard_slots_when_chassis_are_unsure():
    short = {
        "chassis.fleet": 60,
        "firms.count": 3,
        "terminal.quota.policy": "fixed",
        "terminal.fees.no_show_usd": 10,
    }
    unsure, sure = (pooled(short | {"chassis.reservations": can}, "appointments") for can in (False, True))
    assert unsure["container"].isna().sum() > sure["container"].isna().sum() > 0


@on_several_seeds
def test_booking_ahead_keeps_the_first_firm_to_plan_from_taking_every_slot(seed):
    scarce = {
        "terminal.quota.policy": "fixed",
        "terminal.quota.per_period": 3,
        "firms.size_skew": 0,
        "demand.orders_per_day": 45,
        "owner_operators.count": 40,
    }

    def unevenness(ahead):
        slots = run(scarce | {"adaptation.book_ahead": ahead}, 33, seed=seed).appointments.query(
            "day > 14 and kept"
        )
        by_day = slots.groupby("day")["firm"].value_counts().unstack(fill_value=0)
        return (by_day["firm-1"] - by_day["firm-2"]).abs().mean()

    assert unevenness(True) < unevenness(False)


def test_the_terminal_pays_the_trucks_owner_for_each_slow_turn():
    results = run({"terminal.fees.slow_turn_usd": 40, "terminal.fees.slow_turn_minutes": 75}, days=5)
    slow = results.visits.query("left - arrived > 75")["truck"].str.split("-").str[0].value_counts()
    assert len(slow) == 2
    assert paid(results, "slow-turn-fee") == {("terminal", owner): 40 * n for owner, n in slow.items()}

"""Nothing is free, undone work counts, and the gains add up."""

from functools import cache
from pathlib import Path

import pandas as pd
import pytest
from ports import paid, run, tiny
from seeds import on_several_seeds
from sweeping import Inline

import draysim as ds
from draysim.experiments.runs.metrics import YEARLY, yearly_by_agent
from draysim.experiments.runs.sums import Sums
from draysim.experiments.runs.window import warmup_within

TOTAL = "total_cost_usd_per_order"
TIGHT = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 2}


@cache
def usual():
    return run({})


@on_several_seeds
def test_an_owner_operators_hour_costs_the_port_as_much_as_a_wage_would(seed):
    """The two sorts of truck are made to cost the same, so that who drives cannot matter much."""
    alike = {
        "owner_operators.floor_usd_per_hour": 52,
        "owner_operators.floor_spread": 0,
        "owner_operators.running_usd_per_km": 0,
        "owner_operators.truck_usd_per_day": 132,
        "adaptation.choose_days": False,
        "adaptation.refuse_tours": False,
    }
    company, hired = (
        run(alike | {"firms.trucks": n, "owner_operators.count": 26 - n}, seed=seed) for n in (26, 0)
    )
    for metric in (TOTAL, "system_cost_usd_per_order"):
        assert hired.summary[metric] == pytest.approx(company.summary[metric], rel=0.04)


@on_several_seeds
def test_a_lane_that_ends_a_long_queue_saves_money_although_owner_operators_did_the_waiting(seed):
    hired = {"firms.trucks": 0, "owner_operators.count": 40, "adaptation.choose_days": False}
    jammed = hired | {
        "terminal.handling.gate_minutes": 14,
        "terminal.quota.policy": "none",
        "terminal.lane_usd_per_hour": 30,
        "terminal.lane_usd_per_day": 0,
    }
    one, two = (run(jammed | {"terminal.lanes": lanes}, seed=seed).summary for lanes in (1, 2))
    assert two["system_cost_usd_per_order"] < one["system_cost_usd_per_order"]


@on_several_seeds
def test_cargo_held_offshore_is_no_saving(seed):
    roomy, small = (run(TIGHT | {"terminal.yard_capacity": room}, 33, seed=seed) for room in (600, 130))
    assert small.summary["imports_offshore"] > roomy.summary["imports_offshore"]
    for metric in ("backlog", "terminal_dwell_days", "shipper_cost_usd_per_order", TOTAL):
        assert small.summary[metric] > 0.93 * roomy.summary[metric], metric
    assert small.summary["carrier_net_cost_usd_per_order"] > roomy.summary["carrier_net_cost_usd_per_order"]


@on_several_seeds
def test_dwell_counts_the_boxes_that_have_not_left(seed):
    shut = run({"changes": [{"day": 9, "set": {"conditions.gate_closed": True}}]}, seed=seed)
    left = shut.containers.query("out_day > 5")
    assert shut.summary["terminal_dwell_days"] > (left["out_day"] - left["ashore_day"]).mean()


@pytest.mark.parametrize(
    "choke",
    [
        TIGHT,
        {"terminal.handling.gate_minutes": 25, "terminal.quota.policy": "none"},
        TIGHT | {"terminal.yard_capacity": 130},
    ],
    ids=str,
)
@on_several_seeds
def test_a_choked_port_costs_shippers_carriers_and_drivers(choke, seed):
    choked, normal = (run(port | {"market.prices": "fixed"}, 33, seed=seed).summary for port in (choke, {}))
    for metric in (TOTAL, "shipper_cost_usd_per_order"):
        assert choked[metric] > normal[metric], metric
    assert choked["owner_operator_net_usd_per_week"] < normal["owner_operator_net_usd_per_week"]
    for who in ("firm", "shipper"):
        assert choked[f"{who}_net_usd_per_year"] < normal[f"{who}_net_usd_per_year"], who
    # Without slots, jobs wait for trucks. Those delay fees are not waived, so carriers may gain or lose.
    if choke["terminal.quota.policy"] != "none":
        assert choked["carrier_net_cost_usd_per_order"] > normal["carrier_net_cost_usd_per_order"]
        assert choked["carrier_net_usd_per_year"] < normal["carrier_net_usd_per_year"]


def test_owner_operators_are_judged_by_the_week():
    cards = usual().scorecards.drop_duplicates("stakeholder").set_index("stakeholder")["metric"]
    assert (cards["owner-operators"], cards["port"]) == ("owner_operator_net_usd_per_week", TOTAL)


def test_yards_shuttles_and_overtime_are_paid_for():
    results = run({"yards.drop_yard": "imports", "chassis.model": "rental-off-terminal"}, days=7)
    assert paid(results, "truck-owning")["terminal", "suppliers"] == 5 * 3 * 132
    assert paid(results, "land")["terminal", "suppliers"] == 7 * (300 + 40) * 4
    assert paid(results, "chassis-storage")["rental", "suppliers"] > 5 * 17 * 30
    assert paid(results, "gate-and-yard")["carrier", "suppliers"] > 0
    assert (results.visits["left"] > 17 * 60).any() and paid(results, "overtime")["terminal", "suppliers"] > 0


def test_no_truck_enters_a_yard_that_is_closed():
    results = run({"yards.opens_hour": 9, "yards.closes_hour": 13, "yards.empties_off_terminal_share": 1})
    trips = results.trips.sort_values(["truck", "day", "departed"])
    exchanged = (trips["destination"] == 2) & (
        trips["container"].fillna("") != trips["container"].shift(-1).fillna("")
    )
    assert exchanged.sum() > 100
    assert (
        trips["arrived"][exchanged].max() <= 13 * 60 and trips["departed"].shift(-1)[exchanged].min() > 9 * 60
    )


@pytest.mark.parametrize(
    "policy",
    [
        {},
        TIGHT | {"terminal.yard_capacity": 130, "terminal.fees.slow_turn_usd": 50},
        {"chassis.model": "mixed", "yards.drop_yard": "imports-and-exports", "terminal.night_shift": True},
        {"changes": [{"day": 9, "set": {"chassis.model": "rental-off-terminal"}}]},
    ],
    ids=str,
)
def test_what_all_stakeholders_net_sums_to_the_total_cost(policy):
    results = run(policy)
    port, *others = (results.summary[metric.name] for metric in YEARLY.values())
    assert len(others) == 7 and sum(others) == pytest.approx(-port, rel=1e-9)
    groups = (
        yearly_by_agent(Sums.of(results.tables, results.warmup_days + 1))
        .groupby("role")["net_usd_per_year"]
        .sum()
    )
    assert groups.to_list() == pytest.approx(others[:2])


def test_a_pure_transfer_leaves_the_total_alone():
    base = tiny({"warmup_days": 5})
    ports = {"old": base, "dearer": base.replace({"terminal.fees.handling_usd": 150})}
    found = ds.compare(ports, days=12, replications=2, executor=Inline())
    gains = found.gains.set_index("stakeholder")
    usd = gains["gain_usd_per_year"]
    payers = usd[["ocean carriers", "shippers"]].tolist()  # Carriers pass half of it on.
    assert payers == pytest.approx([-usd["terminal"] / 2] * 2) and usd["terminal"] > 100_000
    assert set(gains["verdict"].drop(["terminal", "ocean carriers", "shippers"])) == {"same"}
    assert gains["losing_percent"].dropna().to_dict() == {"firms": 0, "owner-operators": 0}


@pytest.mark.slow
def test_gains_sum_to_the_ports_and_show_who_loses_within_a_group():
    vary = {"owner_operators.truck_usd_per_day": [60, 70], "chassis.model": ["coop", "terminal"]}
    gains = ds.sweep(tiny(), vary, days=12, replications=2, executor=Inline()).gains()
    for _, cell in gains.groupby(list(vary)):
        port, *others = cell["gain_usd_per_year"]
        assert sum(others) == pytest.approx(port) and port != 0
    losing = gains.set_index([*vary, "stakeholder"])["losing_percent"]
    assert (losing[70, "coop", "owner-operators"], losing[70, "coop", "firms"]) == (100, 0)
    assert losing[60, "terminal", "firms"] == 100 and 0 < losing[60, "terminal", "owner-operators"] < 100


@pytest.mark.parametrize(
    ("days", "asked", "left_out"),
    [(28, 14, 14), (30, 14, 16), (60, 14, 18), (20, 14, 13), (10, 0, 3), (10, 14, 5)],
)
def test_whole_weeks_are_measured_once_there_is_one(days, asked, left_out):
    assert warmup_within(days, asked) == left_out


def test_a_figure_by_the_order_does_not_depend_on_the_work_open_at_the_end():
    """In the last week customers keep their containers, so that few orders are completed."""
    ample = {"chassis.model": "rental-off-terminal", "chassis.fleet": 400}
    slow = {"shocks": [{"kind": "slow-warehouses", "day": 12, "days": 9, "factor": 5}]}
    held, free = run(ample | slow), run(ample)
    assert held.daily["orders_completed"][5:].sum() < 0.8 * free.daily["orders_completed"][5:].sum()
    for metric in ("operation_minutes_per_order", "truck_km_per_order"):
        assert held.summary[metric] == pytest.approx(free.summary[metric], rel=0.1)


def test_a_run_of_the_first_release_gets_drivers_time_but_no_total():
    old = ds.load(Path(__file__).parents[1] / "released/0.1.0/run")
    summary, tours = old.summary_from(1), old.tours.query("role == 'owner-operator'")
    usd = (
        old.ledger.query("payee == 'suppliers'")["usd"].sum()
        + 31 * (tours["returned"] - tours["left"]).sum() / 60
    )
    orders = (old.containers["delivered_day"].count() + old.containers["done_day"].count()) / 2
    assert summary["system_cost_usd_per_order"] == pytest.approx(usd / orders)
    assert pd.isna(summary[TOTAL])

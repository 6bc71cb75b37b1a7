"""Each adaptation moves the right way, and stops when it is switched off."""

import gc
import weakref

import mesa
import pytest
from ports import tiny
from seeds import on_several_seeds

import draysim as ds
from draysim.agents.firm.planning.gate_estimates import GateEstimates
from draysim.environment.records.rows import VisitRow

QUICK = {"adaptation.memory_days": 7, "adaptation.review_days": 2, "chassis.lead_days": 5}


def on_and_off(switch, values, days=19, seed=1):
    return [
        ds.run(tiny(QUICK | values | {f"adaptation.{switch}": on}), days=days, seed=seed)
        for on in (True, False)
    ]


@pytest.mark.parametrize(("trucks", "direction"), [(3, 1), (40, -1)])
@on_several_seeds
def test_firms_buy_trucks_when_short_and_sell_them_when_idle(trucks, direction, seed):
    on, off = on_and_off("truck_fleets", {"firms.trucks": trucks, "owner_operators.count": 0}, seed=seed)
    assert (on.daily["company_trucks"].iloc[-1] - trucks) * direction > 0
    assert set(off.daily["company_trucks"]) == {trucks}


def test_a_pool_that_runs_short_orders_chassis_which_come_after_the_lead_time():
    on, off = on_and_off("chassis_fleets", {"chassis.fleet": 40, "adaptation.chassis_hire": False})
    pool = on.pools.set_index("day")
    assert (pool["total"] > 40).idxmax() == 8 + 5  # The first review is on day 8.
    assert set(off.pools["total"]) == {40}


@on_several_seeds
def test_a_rental_pool_that_runs_short_raises_its_rate(seed):
    cheap = {"chassis.model": "rental-on-terminal", "chassis.rental_usd_per_day": 11, "chassis.fleet": 40}
    on, off = on_and_off("chassis_rates", cheap, seed=seed)
    assert on.pools["rate_usd"].iloc[-1] > 11
    assert set(off.pools["rate_usd"]) == {11}


@pytest.mark.parametrize(("drivers", "direction"), [(6, 1), (60, -1)])
@on_several_seeds
def test_owner_operators_enter_a_busy_trade_and_leave_a_crowded_one(drivers, direction, seed):
    market = {"owner_operators.count": drivers, "firms.trucks": 0, "owner_operators.turnover_share": 0.3}
    on, off = on_and_off("enter_and_leave", market | {"owner_operators.floor_usd_per_hour": 22}, seed=seed)
    assert (on.daily["owner_operators"].iloc[-1] - drivers) * direction > 0
    assert set(off.daily["owner_operators"]) == {drivers}


def test_owner_operators_move_to_the_firm_that_has_work():
    def movers(on):
        market = {"owner_operators.turnover_share": 1, "owner_operators.floor_usd_per_hour": 10}
        rules = ds.Rules(truck_fleet=lambda fleet: 40 if fleet.firm == "firm-1" else 0)
        fixed_numbers = {"adaptation.choose_firm": on, "adaptation.enter_and_leave": False}
        model = ds.PortModel(tiny(QUICK | market | fixed_numbers), seed=1, rules=rules)
        before = sum(driver.firm == "firm-2" for driver in model.owner_operators)
        for _ in range(19):
            model.step()
        return sum(driver.firm == "firm-2" for driver in model.owner_operators) - before

    assert movers(True) > 0 == movers(False)


@on_several_seeds
def test_owner_operators_stay_at_home_when_they_expect_less_than_their_floor(seed):
    proud = {"owner_operators.floor_usd_per_hour": 70, "adaptation.refuse_tours": False}
    on, off = (
        r.tours.query("role == 'owner-operator'")
        for r in on_and_off("choose_days", proud, days=12, seed=seed)
    )
    assert len(on) < len(off)


def test_owner_operators_turn_down_poor_tours():
    on, off = on_and_off("refuse_tours", {"owner_operators.pay_share": 0.3}, days=5)
    assert "refused" in set(on.deferrals["reason"]) - set(off.deferrals["reason"])


@on_several_seeds
def test_firms_hold_spare_slots_when_slots_are_scarce_and_a_no_show_is_cheap(seed):
    def spares(on, no_show_usd):
        scarce = {"terminal.quota.policy": "fixed", "terminal.quota.grace_minutes": 10}
        values = {"adaptation.spare_bookings": on, "terminal.fees.no_show_usd": no_show_usd}
        return ds.run(tiny(scarce | values), days=10, seed=seed).appointments["container"].isna().sum()

    assert spares(True, 1) > 0
    assert spares(True, 1000) == spares(False, 1) == 0


def test_a_firm_learns_in_which_hours_it_waits():
    def visit(hour, delay):
        return VisitRow(1, "truck", "firm", hour * 60 + 5, 0, 0, 1, delay, 0, None, "terminal")

    estimates = GateEstimates()
    for _ in range(60):
        estimates.learn_waits([visit(8, 50)] * 4 + [visit(14, 10)] * 4, tiny().adaptation)
    expected = [estimates.delay_minutes + estimates.extra_minutes(24)[h] for h in (8, 11, 14)]
    assert expected == pytest.approx([50, 30, 10], abs=0.01)


@on_several_seeds
def test_learning_the_wait_brings_plans_closer_to_the_day(seed):
    on, off = (
        r.daily.query("day > 7")
        for r in on_and_off("learn_waits", {"terminal.handling.gate_minutes": 10}, seed=seed)
    )
    overrun = [(days["operation_minutes"] - days["planned_minutes"]).sum() for days in (on, off)]
    assert abs(overrun[0]) < overrun[1]


def test_it_is_an_ordinary_mesa_model_and_is_freed_afterwards():
    model = ds.PortModel(tiny(), seed=1)
    model.step()
    assert isinstance(model, mesa.Model) and model.steps == 1
    assert len(model.agent_types) == 6
    assert len({agent.unique_id for agent in model.agents}) == len(model.agents) == 1 + 2 + 18 + 1 + 1 + 6
    gone = weakref.ref(model)
    del model
    gc.collect()
    assert gone() is None


@pytest.mark.parametrize("collecting", [True, False])
def test_a_step_pauses_the_garbage_collector_and_leaves_it_as_it_was_even_after_an_error(collecting):
    def failing(gate):
        raise KeyError(f"collecting: {gc.isenabled()}")

    model = ds.PortModel(tiny(), seed=1, rules=ds.Rules(quota=failing))
    (gc.enable if collecting else gc.disable)()
    try:
        with pytest.raises(KeyError, match="collecting: False"):
            model.step()
        assert gc.isenabled() == collecting
    finally:
        gc.enable()

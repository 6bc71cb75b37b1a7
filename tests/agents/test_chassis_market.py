"""Lessors compete, firms weigh owning against renting, and owners size their opening fleets."""

import pytest
from ports import QUICK_MARKET, audited, paid, tiny
from seeds import on_several_seeds

import draysim as ds
from draysim.experiments.capacity import preview

QUICK = QUICK_MARKET | {"chassis.lead_days": 2, "market.prices": "fixed"}
AUTO = {"chassis.fleet": "auto"}


def fleet_at_start(values, seed=1):
    return ds.run(tiny(AUTO | values), days=1, seed=seed).daily["chassis_total"].iloc[0]


@on_several_seeds
def test_lessors_that_compete_charge_less_than_one_alone_and_share_the_yard(seed):
    port = QUICK | {"chassis.model": "rental-off-terminal", "chassis.fleet": 180, "yards.lanes": 1}
    port |= {"yards.lane_usd_per_hour": 5, "adaptation.chassis_fleets": False}
    one, two = (audited(tiny(port | {"chassis.lessors": count}), 35, seed=seed) for count in (1, 2))
    last = two.pools.query("day == 35").set_index("owner")
    assert list(last.index) == ["rental", "rental-2"]
    assert last["rate_usd"].max() < one.pools["rate_usd"].iloc[-1]
    assert (two.pools.groupby("owner")["hired"].sum() > 0).all()
    storage = [paid(each, "chassis-storage")["rental", "suppliers"] for each in (one, two)]
    assert storage[1] == pytest.approx(storage[0], rel=0.05)


@on_several_seeds
def test_under_mixed_a_firm_owns_chassis_if_rent_is_dear_and_not_if_it_is_cheap(seed):
    shares = {"ocean_carrier": 0, "coop": 0, "rental": 0, "terminal": 0.7, "motor_carrier": 0.3}
    port = QUICK | {"chassis.model": "mixed", "chassis.shares": shares, "adaptation.chassis_rates": False}

    def owned(rent, **switch):
        pools = ds.run(
            tiny(port | {"chassis.terminal_usd_per_day": rent, "adaptation": switch}), days=35, seed=seed
        ).pools
        return pools.query("day == 35 and ownership == 'motor-carrier'")["total"].sum()

    assert owned(60) > 0.3 * 130
    assert owned(6) < min(0.3 * 130, owned(6, own_or_rent=False))


@on_several_seeds
def test_the_automatic_fleet_is_larger_the_less_it_is_pooled_and_the_longer_customers_hold_it(seed):
    rental, coop, carriers = (
        fleet_at_start({"chassis.model": model}, seed=seed)
        for model in ("rental-on-terminal", "coop", "ocean-carrier")
    )
    assert rental < coop < carriers
    assert fleet_at_start({"warehouses.hold_days": 5}, seed=seed) > coop


@pytest.mark.parametrize("model", ["coop", "ocean-carrier"])
@on_several_seeds
def test_owners_keep_about_the_automatic_fleet(model, seed):
    daily = ds.run(
        tiny(AUTO | {"chassis.model": model, "chassis.lead_days": 7, "planning.effort": 0.05}),
        days=84,
        seed=seed,
    ).daily
    assert daily["chassis_total"].iloc[-1] == pytest.approx(daily["chassis_total"].iloc[0], rel=0.15)


def test_a_new_model_in_mid_run_gets_its_own_automatic_fleet():
    switch = [{"day": 8, "set": {"chassis.model": "ocean-carrier"}}]
    total = audited(tiny(AUTO | {"changes": switch, "chassis.lead_days": 6}), 14).daily["chassis_total"]
    assert set(total.iloc[:13]) == {total.iloc[0]} and total.iloc[0] < 0.9 * total.iloc[-1]
    assert total.iloc[-1] == pytest.approx(fleet_at_start({"chassis.model": "ocean-carrier"}), rel=0.15)


def test_the_automatic_fleet_is_checked_and_written_like_any_other(tmp_path):
    (chassis,) = (each for each in preview(tiny(AUTO)).resources if each.name == "chassis")
    assert chassis.available == fleet_at_start({})
    (tmp_path / "port.toml").write_text(tiny(AUTO).to_toml())
    assert ds.Scenario.load(tmp_path / "port.toml") == tiny(AUTO)
    with pytest.raises(ds.InputError, match=r"chassis\.fleet is 'many', but .* a whole number .* 'auto'"):
        tiny({"chassis.fleet": "many"})


def test_a_glut_of_chassis_is_parked_outside_at_a_cost_and_vessels_still_discharge():
    glut = {"chassis.fleet": 500}
    outside, inside = (ds.run(tiny(glut | {"terminal.chassis_room_share": k}), days=7) for k in (0.5, 1))
    assert outside.daily["imports_offshore"].max() == 0 < inside.daily["imports_offshore"].iloc[-1]
    standing = outside.daily[["chassis_available", "chassis_in_repair"]].sum(axis=1)
    assert paid(outside, "land")["terminal", "suppliers"] == pytest.approx(4 * (300 + standing - 150).sum())


def test_the_automatic_fleet_ignores_a_shock_and_serves_a_short_table_of_orders(tmp_path):
    shock = {"kind": "demand-surge", "day": 1, "days": 3, "factor": 2}
    assert fleet_at_start({"shocks": [shock]}) == fleet_at_start({})
    rows = [f"B{k},2025-03-0{3 + k % 5},import,40,33.9,-118.2" for k in range(100)]
    (tmp_path / "week.csv").write_text("\n".join(["id,date,direction,size,lat,lon", *rows]))
    assert (
        ds.run(tiny(AUTO | {"demand.file": tmp_path / "week.csv"}), days=14).daily["orders_completed"].sum()
        > 90
    )


def test_a_second_lessor_takes_its_chassis_from_the_first_alone():
    more = [{"day": 15, "set": {"chassis.lessors": 2}}]
    pools = audited(tiny(QUICK | {"chassis.model": "mixed", "chassis.fleet": 400, "changes": more}), 15).pools
    before, after = (pools[pools["day"] == day].groupby("ownership")["total"].sum() for day in (14, 15))
    assert (after - before).abs().max() <= 0.1 * before.max()
    assert after["rental"] <= before["rental"] < 0.17 * 400


def test_an_entrant_adds_no_chassis_if_fleets_may_not_adapt():
    port = tiny(QUICK_MARKET | {"chassis.model": "motor-carrier", "adaptation.chassis_fleets": False})
    model = ds.PortModel(port, seed=1, rules=ds.Rules(entry=lambda trade: trade.day == 8))
    for _ in range(14):
        model.step()
    kept = [provider.fleet for provider in model.providers]
    assert (len(kept), sum(kept)) == (3, 130) and min(kept) > 0


def test_a_new_model_takes_over_the_fleet_through_its_lead_time():
    switch = [{"day": 8, "set": {"chassis.model": "motor-carrier"}}]
    results = audited(
        tiny({"changes": switch, "chassis.lead_days": 20, "adaptation.chassis_fleets": False}), 56
    )
    owned = results.pools.query("ownership == 'motor-carrier'").groupby("day")["total"].sum()
    assert owned[8] < 15 and owned[17] == pytest.approx(65, abs=12) and owned[56] == 130
    assert results.pools.query("day == 56")["ownership"].nunique() == 1
    assert sum(paid(results, "chassis-towing").values()) >= 130 * 75
    assert results.daily["backlog"].max() < 60


def test_a_pool_that_runs_short_hires_at_a_premium_and_sends_them_back_when_its_own_come():
    short = QUICK | {"chassis.fleet": 60, "chassis.lead_days": 20, "chassis.order_step_share": 1}
    hiring, without = (audited(tiny(short | {"adaptation.chassis_hire": on}), 70) for on in (True, False))
    hired = hiring.pools.set_index("day")["from_outside"]
    assert hired.gt(0).idxmax() == 8 + 7 and hired[:27].max() <= 0.15 * 60 + 3 and hired[70] == 0
    assert paid(hiring, "chassis-hire") == {("coop", "suppliers"): 18 * hired.sum()}
    assert not without.pools["from_outside"].any()
    assert hiring.daily["chassis_refused"][:28].sum() < without.daily["chassis_refused"][:28].sum()


def test_a_reserve_is_kept_only_if_surges_are_frequent_enough_to_pay_for_it():
    lean = fleet_at_start({})
    assert fleet_at_start({"chassis.surge_days_share": 0.08}) == lean
    assert fleet_at_start({"chassis.surge_days_share": 0.2, "adaptation.chassis_reserve": False}) == lean
    # It first pays for the part that could not be hired, and then for all.
    fleets = [fleet_at_start({"chassis.surge_days_share": share}) / lean for share in (0.2, 0.6)]
    assert fleets == pytest.approx([1.15, 1.3], abs=0.05)


def test_rent_has_no_cap_while_jobs_pile_up():
    port = QUICK | {
        "chassis.model": "rental-on-terminal",
        "chassis.fleet": 30,
        "chassis.rate_step_share": 0.2,
    }
    rates = ds.run(tiny(port | {"adaptation.chassis_fleets": False, "demand.diversion": 0}), days=70).pools[
        "rate_usd"
    ]
    assert rates.iloc[-1] > 1.2 * rates.iloc[41] > 4 * 19.75

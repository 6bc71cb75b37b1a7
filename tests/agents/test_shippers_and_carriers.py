"""Shippers divert cargo and hurry with containers; ocean carriers pass costs on and name chassis."""

import pytest
from ports import QUICK_MARKET, audited, paid, tiny
from seeds import on_several_seeds
from sweeping import Inline, said, speck

import draysim as ds
from draysim.agents.rules import HoldView, PortView
from draysim.agents.shipper import follow_the_cost, hurry_while_it_pays
from draysim.experiments.runs.metrics import YEARLY

QUICK = {"adaptation.memory_days": 7, "planning.effort": 0.05}
PORT = ds.Scenario.load()


def share_after(weeks, share=0.0, price_usd=500.0, delay_days=0.0):
    for _ in range(weeks):
        share = follow_the_cost(PortView(1, PORT, share, price_usd, 500.0, delay_days, 150.0))
    return share


def test_cargo_leaves_for_cost_and_for_delay_and_comes_back_more_slowly():
    assert share_after(500, price_usd=700) == pytest.approx(0.04 / 1.04)
    assert share_after(500, delay_days=2.75) == pytest.approx(0.06 / 1.06)
    assert share_after(500, price_usd=300, delay_days=0.5) == 0
    gone = share_after(8, price_usd=700) / share_after(500, price_usd=700)
    back = 1 - share_after(8, share=0.04) / 0.04
    assert 0.5 < gone < 0.7 and back < gone / 2


def test_a_fee_drives_cargo_away_unless_diversion_is_off():
    dearer = {"changes": [{"day": 15, "set": {"tariffs.haul_usd": 1500}}], "market.prices": "fixed"}
    on, off = (audited(tiny(QUICK | dearer | {"demand.diversion": k}), 56).daily for k in (0.02, 0))
    assert not on["orders_diverted"][:14].any() and on["orders_diverted"][-14:].sum() > 30
    assert (on["orders_arrived"] + on["orders_diverted"]).equals(off["orders_arrived"])


@pytest.mark.parametrize("share", [0.05, 0.5, 1])
@pytest.mark.parametrize("sample", [1, 0.5])
def test_losing_cargo_is_no_saving_and_gains_still_add_up(share, sample):
    base = tiny(QUICK | {"warmup_days": 21, "port.sample": sample})
    ports = {
        "keeps": (base, ds.Rules(diversion=lambda _: 0)),
        "loses": (base, ds.Rules(diversion=lambda _: share)),
    }
    found = ds.compare(ports, days=49, replications=1, executor=Inline())
    runs, gains = (
        found.summary.set_index("scenario"),
        found.gains.set_index("stakeholder")["gain_usd_per_year"],
    )
    assert runs["diverted_percent"].tolist() == pytest.approx([0, 100 * share], abs=7)
    assert runs["orders_placed_per_day"].nunique() == 1 and "The cargo differs" not in said(found)
    assert gains["port"] < 0 and gains.drop("port").sum() == pytest.approx(gains["port"])
    assert runs["total_cost_usd_per_order"].is_monotonic_increasing
    assert runs[YEARLY["shippers"].name].is_monotonic_decreasing


def test_a_jam_here_does_not_raise_what_carriers_bear_in_other_ports():
    def borne_elsewhere(changes):
        rules = ds.Rules(diversion=lambda port: float(port.day >= 35))
        results = ds.run(tiny(QUICK | {"changes": changes}), days=84, rules=rules)
        return results.stakeholders.query("day > 77 and agent.str.startswith('carrier')")[
            "unbilled_usd"
        ].sum()

    jam = [{"day": 23, "until_day": 33, "set": {"terminal.yard_capacity": 5}}]
    assert borne_elsewhere(jam) == pytest.approx(borne_elsewhere([]), rel=0.02)


def test_dated_orders_are_never_diverted(tmp_path):
    rows = [f"B{k},2025-03-{3 + k % 20:02},import,40,33.9,-118.2" for k in range(60)]
    (tmp_path / "orders.csv").write_text("\n".join(["id,date,direction,size,lat,lon", *rows]))
    port = tiny(
        QUICK | {"demand.file": tmp_path / "orders.csv", "demand.usual_price_usd": 0, "demand.diversion": 5}
    )
    assert ds.run(port, days=21).daily["orders_arrived"].sum() == 60


def test_a_share_above_one_is_refused():
    with pytest.raises(ds.InputError, match="a share from 0 to 1"):
        ds.run(speck(QUICK), days=7, rules=ds.Rules(diversion=lambda _: 20))


@pytest.mark.parametrize(
    ("unhurried", "rent", "detention", "days"),
    [(4, 0, 300, 4), (4, 60, 0, 3.6), (6, 0, 300, 5), (20, 0, 300, 10), (20, 0, 9999, 5), (20, 60, 300, 8)],
)
def test_a_customer_hurries_until_a_day_saved_costs_what_holding_does(unhurried, rent, detention, days):
    assert hurry_while_it_pays(HoldView(1, PORT, "A", unhurried, rent, 5, detention)) == pytest.approx(days)


def test_dearer_detention_brings_containers_back_sooner_at_a_cost_to_shippers():
    def run(usd, hurries=True):
        port = {"warehouses.hold_days": 8, "tariffs.detention_usd_per_day": usd, "chassis.fleet": 300}
        return ds.run(
            tiny(QUICK | port | {"adaptation.return_sooner": hurries, "demand.diversion": 0}), days=42
        )

    free, dear, unhurried = run(0), run(400), run(400, hurries=False)
    street = [each.summary["street_dwell_days"] for each in (free, dear, unhurried)]
    assert street[1] < 0.85 * min(street[0], street[2])
    borne = [each.stakeholders.query("role == 'shipper'")["unbilled_usd"].sum() for each in (dear, unhurried)]
    assert borne[0] > borne[1] + 10_000


def shippers_usd(values, seed):
    """For an order, once prices have settled."""
    port = QUICK_MARKET | {"market.pass_through_days": 7, "adaptation.memory_days": 14, "warmup_days": 56}
    port |= {"chassis.model": "rental-on-terminal", "chassis.rental_usd_per_day": 40, "demand.diversion": 0}
    port |= {"adaptation.chassis_rates": False, "adaptation.chassis_fleets": False, "chassis.fleet": 160}
    port |= {"adaptation.firm_entry": False, "adaptation.firm_exit": False, "firms.count": 3}
    return ds.run(tiny(port | values), days=140, seed=seed).summary


@on_several_seeds
def test_who_is_billed_for_the_chassis_matters_only_if_carriers_do_not_pass_it_on(seed):
    def shift_usd(passed_on):
        by_firms, by_carriers = (
            shippers_usd(
                {"market.carrier_haulage_share": share, "market.carrier_pass_through": passed_on}, seed
            )
            for share in (0, 1)
        )
        saved_usd = by_firms["shipper_cost_usd_per_order"] - by_carriers["shipper_cost_usd_per_order"]
        return saved_usd / by_carriers["carrier_chassis_usd_per_order"]

    assert shift_usd(1) == pytest.approx(0, abs=0.2)
    assert shift_usd(0) == pytest.approx(1, abs=0.2)


def test_freight_follows_a_carriers_cost_by_its_share_and_with_a_lag():
    def freight(fee_usd):
        change = {"day": 29, "set": {"terminal.fees.handling_usd": fee_usd}}
        port = tiny(QUICK | {"changes": [change], "demand.diversion": 0, "adaptation.gate_hours": False})
        model, found = ds.PortModel(port.replace({"demand.carriers": 1}), seed=1), {}
        for day in range(1, 43):
            model.step()
            found[day] = model.carriers["carrier-1"].freight_usd
        return found

    usual, dearer = freight(120), freight(220)
    rises = [dearer[day] - usual[day] for day in (34, 35, 42)]
    assert rises == pytest.approx([0, 50 / 8, 50 * (1 - (7 / 8) ** 2)])


def test_under_carrier_haulage_the_carrier_pays_the_firm_and_the_rent():
    def payers(share):
        results = audited(tiny({"chassis.model": "terminal", "market.carrier_haulage_share": share}), 5)
        door_usd = sum(paid(results, "door-delivery").values())
        assert door_usd == pytest.approx(share * sum(paid(results, "haulage").values()))
        return [{payer for payer, _ in paid(results, item)} for item in ("haulage", "chassis-rent")]

    assert payers(0) == [{"shippers"}, {"firm"}] and payers(1) == [{"carrier"}, {"carrier"}]


@pytest.mark.parametrize(
    ("box_rules", "is_bound"),
    [("all", (True, True)), ("carrier-haulage", (False, True)), ("none", (False, False))],
)
def test_box_rules_say_whose_chassis_the_carrier_may_name(box_rules, is_bound):
    port = {"chassis.model": "rental-on-terminal", "chassis.lessors": 2, "chassis.box_rules": box_rules}
    model = ds.PortModel(
        tiny(port | {"chassis.fleet": 200}), seed=1, rules=ds.Rules(lessor=lambda _: "rental")
    )
    used = {False: set(), True: set()}
    for _ in range(12):
        model.step()
        for order in (order for order in model.port.open_orders() if order.chassis):
            used[order.carrier_haulage].add(order.chassis.pool.owner)
    assert tuple(owners == {"rental"} for owners in used.values()) == is_bound

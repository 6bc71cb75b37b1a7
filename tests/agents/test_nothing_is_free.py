"""Empties, the roads, a firm's opening and closing, and a driver's week have their price or their limit."""

import pytest
from ports import QUICK_MARKET, audited, paid, tiny

import draysim as ds

NO_STREET_TURNS = {"demand.street_turn_share": 0, "yards.empties_off_terminal_share": 0}


def transfers(values, days=28):
    results = ds.run(tiny(NO_STREET_TURNS | {"planning.effort": 0.05} | values), days=days)
    exports = results.containers.query("direction == 'export' and out_day > 0")
    return sum(paid(results, "empty-transfer").values()) / 75, len(exports)


def test_an_export_whose_carrier_has_no_empty_has_one_trucked_in():
    trucked, exports = transfers({"demand.import_share": 0}, days=7)
    assert trucked == exports > 100


def test_empties_do_not_net_across_carriers_or_sizes():
    even = {"demand.import_share": 0.5, "demand.reefer_share": 0}
    one_kind = {"demand.carriers": 1, "demand.size_shares": [0, 1, 0]}
    alike, by_size, by_both, shared = (
        transfers(even | values, days=56)[0]
        for values in (one_kind, {"demand.carriers": 1}, {}, {"demand.share_empties": True})
    )
    assert alike < by_size < by_both and shared < by_both


def test_the_roads_cost_the_public_by_the_km_and_less_at_night():
    flat = {
        "congestion_usd_per_km": 1,
        "night_congestion_share": 1,
        "crashes_usd_per_km": 0.5,
        "wear_usd_per_km": 2,
    }
    results = ds.run(tiny({"road_harm": flat, "warmup_days": 0}), days=7)
    km, unloaded_km = results.daily[["truck_km", "unloaded_km"]].sum()
    assert results.daily["roads_usd"].sum() == pytest.approx(1.5 * km + 2 * (km - unloaded_km))
    summary = results.summary
    assert summary["harm_usd_per_order"] == pytest.approx(
        summary[["roads_usd_per_order", "emissions_usd_per_order"]].sum()
    )

    by_day = flat | {"night_congestion_share": 0}
    trips = results.trips.assign(hour=lambda trips: (trips["departed"] + trips["arrived"]) / 120)
    saved_usd = (
        results.daily["roads_usd"].sum()
        - ds.run(tiny({"road_harm": by_day}), days=7).daily["roads_usd"].sum()
    )
    assert saved_usd == pytest.approx(trips.query("hour < 5 or hour >= 18")["km"].sum()) and saved_usd > 0


def test_a_firm_pays_to_open_and_to_close_and_an_entrant_takes_work_and_means_from_its_parent():
    rules = ds.Rules(entry=lambda trade: trade.day == 8, exit=lambda firm: firm.firm == "firm-2")
    still = {"adaptation.truck_fleets": False, "adaptation.enter_and_leave": False}
    results = ds.run(tiny(QUICK_MARKET | still), days=15, rules=rules)
    once = results.ledger.query("item == 'opening-and-closing'")
    assert once[["day", "payer", "usd"]].to_numpy().tolist() == [
        [9, "firm-3", 25_000],
        [15, "firm-2", 15_000],
    ]
    assert results.stakeholders.query("day == 15 and agent == 'firm-2'")["cost_usd"].tolist() == [15_000]
    before, after = (results.firms.query(f"day == {day}")[["trucks", "owner_operators"]] for day in (8, 9))
    assert before.sum().equals(after.sum()) and after.iloc[-1].min() > 0
    assert results.firms.query("firm == 'firm-3' and day < 15")["orders"].sum() > 10


def test_no_entrant_takes_all_of_a_firm_or_starts_with_nothing():
    port = tiny(QUICK_MARKET | {"customers.count": 2, "adaptation.change_haulier": False})
    model = ds.PortModel(port, seed=1, rules=ds.Rules(entry=lambda _: True, exit=lambda _: False))
    for _ in range(120):
        model.step()
    assert {contract.firm for contract in model.port.haulage.contracts} == set(model.firms)


def test_no_driver_works_more_than_sixty_hours_in_seven_days():
    def longest_week(run, hours):
        port = {"demand.working_days_per_week": 7, "owner_operators.count": 4, "firms.weekly_hours": hours}
        tours = run(tiny(port | {"planning.effort": 0.05}), days=14).tours.query("day > 7")
        return (tours["returned"] - tours["left"]).groupby([tours["truck"], tours["shift"]]).sum().max() / 60

    assert 45 < longest_week(audited, 60) <= 60 < longest_week(ds.run, 168)

"""What only a port of several terminals does. Each cause is shown by switching it off."""

from functools import cache

import pandas as pd
import pytest
from ports import audited, paid, run, terminals, tiny
from seeds import on_several_seeds

import draysim as ds

EMPTIES_AT_TERMINALS = {"yards.empties_off_terminal_share": 0}
LOPSIDED = EMPTIES_AT_TERMINALS | terminals(
    2, west={"share": 0.9, "quota.empty_returns_per_day": 0}, pier={"share": 0.1}
)
"""Nearly all imports land at west, and all their empties go to pier."""


@cache
def lopsided(model, repositioning=True, seed=1):
    return run(LOPSIDED | {"chassis.model": model, "adaptation.reposition_chassis": repositioning}, seed=seed)


def standing(results, day):
    return results.stocks[results.stocks["day"] == day].groupby("site")["available"].sum()


def at_terminals(results):
    """A row for each truck's visit with a trip before it and after it: what it brought, and what it took."""
    trips = results.trips.merge(results.places[["place", "name"]], left_on="destination", right_on="place")
    trips = trips.sort_values(["day", "truck", "departed"])
    trips["leaves_with"] = trips.groupby(["day", "truck"])["load"].shift(-1)
    trips["takes"] = trips.groupby(["day", "truck"])["container"].shift(-1)
    return trips[trips["name"].isin(results.terminals["terminal"])]


@pytest.mark.parametrize("model", ["terminal", "mixed"])
def test_one_entry_gives_the_tables_of_the_same_port_without_it(model):
    own = {"lanes": 2, "service_spread": 0.2, "quota.policy": "fixed", "closes_hour": 19}
    port = {"chassis.model": model, "chassis.fleet": 60, "yards.drop_yard": "imports"}
    site = [33.766, -118.274]
    plain = run(port | {"terminal": own, "sites.terminal": site}, days=9)
    named = run(port | {"terminals.north": own | {"site": site, "share": 0.4}}, days=9)
    assert set(named.visits["terminal"]) == {"north"}
    for name, table in plain.tables.items():
        assert named.tables[name].replace("north", "terminal").equals(table), name


def test_each_terminal_has_its_own_hours_fees_vessels_and_account():
    port = terminals(
        west={"share": 0.6, "opens_hour": 10, "fees.handling_usd": 200, "vessel_calls_per_week": 1},
        pier={"days_per_week": 3, "carriers": ["carrier-1"]},
    )
    model = ds.PortModel(tiny(port | {"demand.call_size_spread": 0}), seed=1)
    for _ in range(21):
        model.step()
    results = model.results()
    visits, orders = results.visits.groupby("terminal"), results.containers.groupby("terminal")
    assert list(model.terminals) == ["west", "pier", "east"] and model.terminal.name == "west"
    assert visits["entered"].min()["west"] == 600 and visits["entered"].min()["east"] < 600
    assert set((visits.get_group("pier")["day"] - 1) % 7) == {0, 1, 2}
    assert (orders.size() / len(results.containers)).to_dict() == pytest.approx(
        {"west": 0.6, "pier": 0.2, "east": 0.2}, abs=0.06
    )
    assert set(orders.get_group("pier")["carrier"]) == {"carrier-1"}
    assert set(orders.get_group("west").query("direction == 'import'")["ordered_day"]) == {1, 8, 15}
    loaded = results.containers.query("direction == 'import' and out_day > 0 or status == 'shipped'")
    fees = results.ledger.query("item == 'handling'").groupby("payee")["usd"].sum()
    assert (fees / loaded.groupby("terminal").size()).to_dict() == {"west": 200, "pier": 120, "east": 120}
    net = results.stakeholders.eval("net = revenue_usd - cost_usd").groupby("agent")["net"].sum()
    assert all(agent.balance_usd == pytest.approx(net[name]) for name, agent in model.terminals.items())


def test_a_firm_learns_each_terminals_waits_apart():
    slow = {"ticket_share": 0.8, "ticket_minutes": 90}
    model = ds.PortModel(tiny(terminals(2, west=slow) | {"terminal.ticket_share": 0}), seed=1)
    for _ in range(12):
        model.step()
    west, pier = (gate.delay_minutes for gate in model.firms["firm-1"]._experience.gates.values())
    assert west > pier


def test_a_quota_rule_is_asked_for_each_terminal_and_sees_its_settings():
    def by_lanes(gate):
        return None if gate.terminal == "east" else [gate.settings.lanes] * len(gate.periods)

    port = tiny(terminals(pier={"lanes": 3}))
    quotas = ds.run(port, days=2, rules=ds.Rules(quota=by_lanes)).periods.groupby("terminal")["quota"].max()
    assert quotas.fillna(-1).to_dict() == {"west": 1, "pier": 3, "east": -1}


@on_several_seeds
def test_terminals_own_pools_cause_splits_and_a_grey_pool_repositioning_instead(seed):
    own, grey = lopsided("terminal", seed=seed).summary, lopsided("coop", seed=seed).summary
    assert own["chassis_splits_per_order"] > grey["chassis_splits_per_order"]
    assert own["chassis_repositioned_per_order"] == 0
    assert grey["chassis_repositioned_per_order"] > 0


@on_several_seeds
def test_without_repositioning_the_importing_terminal_runs_dry_while_the_other_overflows(seed):
    left, moved = standing(lopsided("coop", False, seed=seed), 19), standing(lopsided("coop", seed=seed), 19)
    assert left["west"] < left["pier"]
    assert moved["west"] / moved["pier"] > left["west"] / left["pier"]


def test_a_repositioning_is_a_trip_that_queues_costs_and_emits():
    results = lopsided("coop")
    moved = results.daily["chassis_repositioned"].sum()
    trips, visits, tours = (
        results.tables[t].query("truck.str.startswith('coop/')") for t in ("trips", "visits", "tours")
    )
    assert (trips["load"] == "chassis").sum() == moved > 20
    assert len(visits) >= 2 * moved and (visits["entered"] > visits["arrived"]).any()
    assert results.daily["truck_km"].sum() == pytest.approx(results.trips["km"].sum())
    hours = (tours["returned"] - tours["left"]).sum() / 60
    assert paid(results, "chassis-repositioning") == {
        ("coop", "suppliers"): pytest.approx(hours * (52 + 132 / 11))
    }


def test_a_users_rule_repositions_and_no_more_than_there_are():
    def all_to_east(stocks):
        return {("west", "east"): 1000} if stocks.kind == "20" else {}

    port = tiny(terminals() | {"demand.orders_per_day": 0, "chassis.km_between_defects": 1e9})
    stocks = ds.run(port, days=2, rules=ds.Rules(reposition=all_to_east)).stocks.groupby("site")
    assert stocks["sent_out"].sum().to_dict() == {"west": 11, "pier": 0, "east": 0}  # 130 x 25% / 3
    assert stocks["brought_in"].sum()["east"] == 11
    for answer in ({("west", "nowhere"): 1}, {("west", "east"): -1}, [("west", "east", 1)], None):
        with pytest.raises(ds.InputError, match=r"day 1 .* \(origin, destination\).*'west', 'pier', 'east'"):
            ds.run(port, days=1, rules=ds.Rules(reposition=lambda _, answer=answer: answer))


def test_a_carriers_chassis_and_empties_go_only_where_it_calls():
    port = terminals(west={"carriers": ["carrier-1"]}, pier={"carriers": ["carrier-1", "carrier-2"]})
    port["terminals"]["east"]["carriers"] = ["carrier-2"]
    results = run(port | EMPTIES_AT_TERMINALS | {"demand.carriers": 2, "chassis.model": "ocean-carrier"})
    calls = {"carrier-1": {"west", "pier"}, "carrier-2": {"pier", "east"}}
    assert results.stocks.groupby("owner")["site"].agg(set).to_dict() == calls
    returned = results.containers.query("status == 'returned'")
    assert returned.groupby("carrier")["returned_to"].agg(set).to_dict() == calls
    named = returned.query("size_ft == 20").groupby(["carrier", "done_day"])["returned_to"].nunique()
    assert set(named) == {1}
    assert (
        results.daily["empties_redirected"].sum()
        == (returned["returned_to"] != returned["terminal"]).sum()
        > 20
    )


@pytest.mark.parametrize("little_room", [{"yard_capacity": 45}, {"backhaul_ratio": 0.1}, {"share": 0}])
@on_several_seeds
def test_carriers_send_empties_where_the_yard_and_the_vessels_have_room(little_room, seed):
    port = terminals(2, west=little_room) | EMPTIES_AT_TERMINALS | {"chassis.model": "motor-carrier"}
    empties = (
        run(port | {"demand.release_days": 4}, seed=seed)
        .terminals.groupby("terminal")["empties_returned"]
        .sum()
    )
    assert empties["pier"] > empties["west"]


@on_several_seeds
def test_empties_accepted_anywhere_save_splits_and_carriers_pay_for_the_strays(seed):
    port = EMPTIES_AT_TERMINALS | terminals(west={"carriers": ["carrier-1"]}) | {"chassis.model": "terminal"}
    directed, anywhere = run(port, seed=seed), run(port | {"port.empty_returns": "anywhere"}, seed=seed)
    assert (
        anywhere.summary["empties_redirected_percent"] == 0 < directed.summary["empties_redirected_percent"]
    )
    assert anywhere.summary["chassis_splits_per_order"] < directed.summary["chassis_splits_per_order"]

    no_exports = {"demand.import_share": 1}  # Their empties may be trucked in too.
    grey = run(port | no_exports | {"port.empty_returns": "anywhere", "chassis.model": "coop"}, seed=seed)
    strays = len(grey.containers.query("returned_to == 'west' and carrier != 'carrier-1'"))
    assert strays and paid(grey, "empty-transfer") == {("carrier", "suppliers"): 75 * strays}


@pytest.mark.parametrize(
    ("rule", "leaves_with"),
    [
        ("always", {"bobtail", "chassis", "empty", "loaded"}),
        ("dual-only", {"empty", "loaded"}),
        ("on-import-slot", {"loaded"}),
    ],
)
def test_a_terminal_may_take_an_empty_only_in_a_dual_transaction(rule, leaves_with):
    west = {
        "quota.empties_taken": rule,
        "quota.empties_need_slot": True,
        "quota.policy": "fixed",
        "quota.per_period": 50,
    }
    ample = {"chassis.fleet": 400, "terminal.yard_capacity": 900, "demand.street_turn_share": 0}
    results = audited(tiny(terminals(2, west=west) | EMPTIES_AT_TERMINALS | ample), days=12)
    drops = at_terminals(results).query("name == 'west' and load == 'empty' and takes != container")
    assert len(drops) > 10 and set(drops["leaves_with"]) == leaves_with
    slots = results.appointments.query("terminal == 'west' and move == 'drop_empty'")
    assert slots.empty == (rule == "on-import-slot")


@on_several_seeds
def test_a_shared_depot_takes_empties_and_chassis_in_one_visit(seed):
    port = LOPSIDED | {"chassis.model": "terminal"}
    results = audited(tiny(port | {"port.shared_depot": "both", "warmup_days": 5}), days=19, seed=seed)
    assert (results.containers["returned_to"] == "empty depot").sum() > 0
    assert results.stocks.query("site == 'empty depot'")["returned"].sum() > 0
    splits = [each.summary["chassis_splits_per_order"] for each in (results, lopsided("terminal", seed=seed))]
    assert splits[0] < splits[1]
    assert paid(results, "empty-transfer")


@pytest.mark.slow
def test_one_booking_system_moves_the_slots_that_another_terminal_made_a_truck_miss():
    unwary = {f"adaptation.{rule}": False for rule in ("learn_waits", "learn_lateness", "spare_bookings")}
    calm = {"demand.postponed_share": 0, "terminal.ticket_share": 0, "terminal.quota.grace_minutes": 30}
    slow_west = terminals(2, west={"ticket_share": 1, "ticket_minutes": 45}, pier={"closes_hour": 23})

    def missed_at_pier(booking):
        port = slow_west | unwary | calm | {"port.booking": booking}
        books = (run(port, 26, seed).appointments for seed in (1, 2, 3))
        return sum((~slots.query("terminal == 'pier'")["kept"]).sum() for slots in books)

    assert missed_at_pier("shared") < missed_at_pier("separate")


def waiting_elsewhere(reason, slots, values, seed):
    """Jobs of the other terminals that wait for that reason, when west has so many slots in a period."""
    west = {"share": 0.5, "quota.policy": "fixed", "quota.per_period": slots}
    results = run(terminals(west=west) | values, days=26, seed=seed)
    waiting = results.deferrals.merge(results.containers[["container", "terminal"]])
    return ((waiting["terminal"] != "west") & (waiting["reason"] == reason)).sum()


@on_several_seeds
def test_a_tight_quota_at_one_terminal_is_a_chassis_shortage_at_the_others_if_they_share_a_pool(seed):
    """Packed exports wait for a slot on their chassis."""
    port = {"demand.import_share": 0.2, "yards.empties_off_terminal_share": 1, "chassis.fleet": 120}
    port |= {"terminal.quota.period_minutes": 120, "market.prices": "fixed"}

    def more_without_a_chassis(model):
        tight, loose = (
            waiting_elsewhere("no-chassis", n, port | {"chassis.model": model}, seed=seed) for n in (1, 50)
        )
        return tight - loose

    assert more_without_a_chassis("coop") > max(0, more_without_a_chassis("terminal"))


@on_several_seeds
def test_a_tight_quota_at_one_terminal_frees_scarce_trucks_for_the_others(seed):
    port = {"chassis.fleet": 600, "terminal.yard_capacity": 1000, "owner_operators.count": 6}
    assert waiting_elsewhere("no-truck", 0, port, seed=seed) < waiting_elsewhere(
        "no-truck", 50, port, seed=seed
    )


@pytest.mark.slow
def test_a_terminal_that_closes_clears_its_imports_and_the_others_take_its_cargo():
    closure = [{"day": 9, "set": {"terminals.east.closed": True}}]
    port = terminals() | {"chassis.model": "terminal"}
    results, usual = audited(tiny(port | {"changes": closure}), days=26), run(port, days=26)
    cargo = ["container", "carrier", "customer", "size_ft", "ordered_day"]
    pd.testing.assert_frame_equal(results.containers[cargo], usual.containers[cargo])
    east = results.containers.query("terminal == 'east'")
    assert east["ashore_day"].max() < 9 and east["done_day"][east["direction"] == "export"].max() < 9
    assert east.query("direction == 'import'")["out_day"].notna().all()
    days = results.terminals.query("terminal == 'east'").set_index("day")
    assert days["open"][9] and not days["open"].loc[22:].any() and days["yard_fill"][26] == 0
    assert set(results.pools.query("day >= 9")["owner"]) == {"west", "pier"}
    assert set(results.daily["chassis_total"]) == {130} and paid(results, "chassis-towing")
    assert not results.summary["overloaded"]


def test_a_gate_that_is_shut_for_days_keeps_its_cargo_while_the_others_work():
    strike = [{"kind": "closed-gate", "day": 8, "days": 5, "terminal": "east"}]
    days = audited(tiny(terminals() | {"shocks": strike}), days=17).terminals.set_index(["terminal", "day"])
    assert days["gate_moves"]["east"].loc[8:12].sum() == 0 < days["gate_moves"]["west"].loc[8:12].min()
    assert days["imports_in_yard"]["east", 14] > days["imports_in_yard"]["east", 7]
    assert days["gate_moves"]["east", 15] > 0


def test_the_terminals_metrics_make_up_the_ports():
    results = lopsided("terminal")
    each, port = results.by_terminal, results.summary
    for name in ("gate_moves_per_open_day", "terminal_profit_usd_per_day"):
        assert each[name].sum() == pytest.approx(port[name])
    assert each["visit_minutes"].min() < port["visit_minutes"] < each["visit_minutes"].max()
    visits = results.visits.query("day > 5")
    assert port["dual_percent"] == pytest.approx(100 * (visits["moves"] == 2).mean())
    assert port["dual_moves_percent"] == pytest.approx(
        100 * visits["moves"][visits["moves"] == 2].sum() / visits["moves"].sum()
    )

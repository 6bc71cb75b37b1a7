"""A sample of a port: what is simulated, and that everything is told of the whole."""

from collections import Counter, deque
from pathlib import Path
from statistics import fmean

import numpy as np
import pytest
from ports import audited, terminals, tiny
from random_ports import CHASSIS_MODELS

import draysim as ds
from draysim.environment.port import Port
from draysim.environment.routing.itinerary import Action
from draysim.environment.sample import Sample
from draysim.environment.terminal.appointments import AppointmentBook
from draysim.environment.terminal.crowd import Calls, Crowd, Passage, Service
from draysim.environment.terminal.queues import Servers
from draysim.environment.terminal.terminal import Equipment

OWN_PORT = Path(__file__).parents[2] / "examples" / "own-port"
PORT = {
    "demand.orders_per_day": 120,
    "customers.count": 400,
    "firms.count": 8,
    "firms.trucks": 32,
    "owner_operators.count": 72,
    "chassis.fleet": 520,
    "terminal.yard_capacity": 1200,
    "terminal.cranes": 3,
    "terminal.quota.per_period": 14,
    "planning.effort": 0.05,
    "warmup_days": 7,
}


def port(sample, values=None):
    return tiny(PORT | {"port.sample": sample} | (values or {}))


@pytest.fixture(scope="module")
def quarter():
    return audited(port(0.25), days=21)


@pytest.fixture(scope="module")
def whole():
    return ds.run(port(1), days=21)


@pytest.mark.parametrize("share", [0, -0.1, 1.5, "half", "10%", True, float("nan")])
def test_a_sample_is_a_share_or_auto(share):
    with pytest.raises(ds.InputError, match=r"port\.sample"):
        port(share)


def test_a_sample_cannot_change_in_mid_run():
    with pytest.raises(ds.InputError, match="cannot change in mid-run"):
        port(1, {"changes": [{"day": 3, "set": {"port.sample": 0.5}}]})


def test_parts_are_exact_on_average_and_add_up():
    sample, quotas = Sample(3, 20), [50, 3, 0, 7, 1]
    parts = np.array([sample.parts(quotas, draw) for draw in np.arange(0.025, 1, 0.05)])
    assert parts.mean(axis=0) == pytest.approx(0.15 * np.array(quotas))
    assert set(parts.sum(axis=1)) == {9, 10}


def test_the_firms_keep_their_real_size_and_their_real_number_of_customers():
    real, sampled = (
        Port(ds.Scenario.load("san-pedro-bay-full").replace({"port.sample": share}), seed=1)
        for share in (1, 0.1)
    )
    classes = np.array([firm.share for firm in real.firms.values()]).reshape(6, 10)
    shares = [firm.share * 0.1 for firm in sampled.firms.values()]
    assert shares == pytest.approx(classes.mean(axis=1))
    assert sum(firm.trucks + firm.owner_operators for firm in sampled.firms.values()) == (280 + 1060) / 10
    assert len(sampled.haulage.contracts) == pytest.approx(len(real.haulage.contracts) / 10, rel=0.1)
    assert sampled.haulage.usual_km == pytest.approx(real.haulage.usual_km, rel=0.01)


@pytest.mark.parametrize("share", [0.9, 0.75, 0.225])
def test_equal_firms_keep_their_size_in_a_sample_that_does_not_divide_them(share):
    equal = {"firms.count": 40, "firms.size_skew": 0, "firms.trucks": 400, "owner_operators.count": 120}
    firms = Port(port(share, equal), seed=1).firms.values()
    assert [(firm.trucks, firm.owner_operators) for firm in firms] == [(10, 3)] * round(40 * share)
    assert [firm.share for firm in firms] == pytest.approx([1 / len(firms)] * len(firms))


def test_a_sample_with_less_than_half_a_shuttle_truck_has_one_on_some_days():
    results = ds.run(port(0.25, {"yards.drop_yard": "imports", "yards.shuttle_trucks": 1}), days=21)
    assert 0 < results.tours.query("truck.str.startswith('shuttle')")["day"].nunique() < 9


def test_half_of_a_toy_port_gets_the_gravest_note():
    assert "may have any sign" in " ".join(Port(tiny({"port.sample": 0.5}), seed=1).notes)


def test_the_weighted_events_add_up_to_the_daily_figures(quarter):
    daily = quarter.daily
    for table, column, total in (("visits", "moves", "gate_moves"), ("trips", "km", "truck_km")):
        rows = quarter.tables[table]
        assert (rows[column] * rows["weight"]).sum() == pytest.approx(daily[total].sum())
    assert quarter.containers["weight"].sum() == daily["orders_arrived"].sum()
    unweighted = {name for name, table in quarter.tables.items() if "weight" not in table}
    assert unweighted == {"daily", "terminals", "places"} and set(quarter.firms["weight"]) == {4}


def test_a_sample_has_the_whole_ports_sizes_cargo_and_costs(quarter, whole):
    sizes = ["firms", "company_trucks", "owner_operators", "chassis_total"]
    assert quarter.daily[sizes].equals(whole.daily[sizes])
    assert (quarter.daily["orders_arrived"] - whole.daily["orders_arrived"]).abs().max() <= 2 * 4
    for metric in ("total_cost_usd_per_order", "total_cost_usd_per_year", "gate_moves_per_open_day"):
        assert quarter.summary[metric] == pytest.approx(whole.summary[metric], rel=0.1)
    assert quarter.summary["yard_fill_percent"] == pytest.approx(whole.summary["yard_fill_percent"], rel=0.1)


def test_the_terminal_costs_what_the_real_one_does(quarter, whole):
    def usd(results, item):
        rows = results.ledger.query("payer == 'terminal' and item == @item")
        return (rows["usd"] * rows["weight"]).sum()

    for item in ("land", "gate-and-yard"):
        assert usd(quarter, item) == pytest.approx(usd(whole, item))


def test_the_gains_of_all_still_add_up_to_the_total(quarter):
    nets = quarter.summary.filter(like="net_usd_per_year").sum()
    assert nets == pytest.approx(-quarter.summary["total_cost_usd_per_year"])


def test_its_trucks_meet_the_queue_that_all_the_ports_trucks_make():
    """A quarter of the trucks alone would hardly queue at this gate."""
    gate = {"terminal.cranes": 8, "terminal.quota.policy": "none", "terminal.break_minutes": 0}

    def queue(share, lanes):
        values = gate | {"terminal.lanes": lanes, "terminal.handling.gate_minutes": 5}
        return ds.run(port(share, values), days=21).summary["queue_minutes"]

    assert queue(0.25, 1) == pytest.approx(queue(1, 1), rel=0.3) and queue(0.25, 1) > 10 * queue(0.25, 3)


def test_a_shared_yard_has_its_real_queue_too():
    def waiting(share, lanes):
        values = {
            "chassis.model": "rental-off-terminal",
            "yards.lanes": lanes,
            "yards.handling.gate_minutes": 7,
        }
        return ds.run(port(share, values), days=19).tours.query("day > 7")["waiting_minutes"].mean()

    sampled, real = (waiting(share, 1) - waiting(share, 8) for share in (0.25, 1))
    assert real > 5 and sampled == pytest.approx(real, rel=0.4)


def others_by_period(planned, quota):
    """Of a tenth that usually brings 10 trucks to the first period, and 2 to each of the next five."""
    terminal, actions = ds.Scenario().terminal, (Action.PICK_LOADED,)
    starts = [start for start, _ in terminal.periods]
    usual = Counter(dict(zip(starts, [10, 2, 2, 2, 2, 2], strict=False)))
    made = [Passage(start, start, start, 2000.0, actions, start) for start in usual.elements()]
    made.append(Passage(999.0, 999.0, 999.0, 2000.0, actions))  # A shuttle has no appointment.
    crowd = Crowd(Servers(99), Servers(99), Service(terminal.handling, 0.0, terminal=terminal))
    crowd.planned.update(dict(zip(starts, planned, strict=False)))
    book = AppointmentBook(terminal, [quota] * len(starts), Sample(1, 10))
    crowd.gather(deque([Calls(usual, made)] * 9), 10, book, np.random.default_rng(1))
    crowd.let_in()
    joined = Counter(crowd.served(Equipment.LANES)[:, 0].tolist())
    return joined[starts[0]], joined.total() - joined[starts[0]]


def test_the_other_trucks_keep_to_the_slots_and_a_busy_days_extra_come_later():
    usual, busy, quiet = (others_by_period([10, *[later] * 5], 100) for later in (2, 6, 0))
    assert usual == pytest.approx((90, 99), abs=1)
    assert [busy[0], quiet[0]] == pytest.approx([90, 90], abs=1)
    assert quiet[1] < 0.6 * usual[1] and busy[1] > 2 * usual[1]


def test_the_other_trucks_obey_a_new_quota_at_once():
    assert others_by_period([5, 3, 3, 3, 3, 3], 50)[0] == pytest.approx(45, abs=1)
    assert sum(others_by_period([], 0)) < 9


def test_rules_see_and_set_the_whole_ports_numbers():
    seen = {}

    def keep(name, answer):
        return lambda view: answer(seen.setdefault(name, []).append(view) or view)

    rules = ds.Rules(
        quota=keep("gate", lambda gate: [18] * len(gate.periods)),
        manning=keep("shift", lambda shift: shift.installed),
        chassis_fleet=keep("stock", lambda stock: stock.fleet + 8),
    )
    quick = {"adaptation.memory_days": 7, "chassis.lead_days": 1}
    model = ds.PortModel(port(0.25, quick), seed=1, rules=rules)
    model.rules = rules  # A copy would keep the views to itself.
    for _ in range(14):
        model.step()
    results = model.results()
    daily, stocks = results.daily.set_index("day"), [view for view in seen["stock"] if view.day == 7]
    assert set(results.periods["quota"]) == {18} and set(seen["gate"][-1].last_quotas) == {18}
    assert daily["slots_offered"][8] == 18 * len(seen["gate"][0].periods)
    assert seen["gate"][-1].imports_in_yard >= daily["imports_in_yard"][11] > 0
    assert sum(view.fleet for view in stocks) == 520
    assert daily["chassis_total"][8] == 520 + 8 * len(stocks) == model.providers[0].fleet
    lanes = next(view for view in seen["shift"] if view.day == 14 and view.equipment == "lanes")
    assert sum(map(len, lanes.services)) == pytest.approx(daily["visits"].loc[8:].sum(), rel=0.2)
    accounts = results.stakeholders.query("agent == 'terminal'")
    assert model.terminal.balance_usd == pytest.approx(
        4 * (accounts["revenue_usd"] - accounts["cost_usd"]).sum()
    )


def test_a_tight_quota_holds_a_sample_to_its_share():
    fixed = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 2}
    daily = audited(port(0.25, fixed), days=19).daily.query("open and day > 7")
    assert daily["slots_booked"].mean() == pytest.approx(daily["slots_offered"].mean(), rel=0.15)


@pytest.mark.parametrize("model", CHASSIS_MODELS)
def test_a_sample_conserves_everything(model):
    values = {"chassis.model": model, "chassis.fleet": 200, "yards.drop_yard": "imports", "terminal.lanes": 1}
    assert audited(port(3 / 8, values | terminals(3)), days=9).daily["orders_completed"].sum() > 100


def test_small_stocks_borrow_only_in_a_sample():
    def borrowed(share):
        model = ds.PortModel(port(share, terminals(3) | {"chassis.fleet": 200}), seed=1)
        for _ in range(12):
            model.step()
        return [count for stock in model.port.supply.stocks for count in stock.borrowed.values()]

    assert not borrowed(1) and sum(owed := borrowed(0.25)) == 0 < max(owed) <= 4


def test_a_firm_in_a_sample_has_as_many_rivals_as_in_the_whole_port():
    def won_share(share):
        shares = []
        rules = ds.Rules(quote=lambda firm: shares.append(firm.won_share) or firm.tariff_usd)
        quick = {"adaptation.memory_days": 7, "market.contract_days": 7, "demand.orders_per_day": 10}
        model = ds.PortModel(port(share, quick | {"firms.count": 20, "firms.size_skew": 0}), seed=1)
        model.rules = rules
        for _ in range(28):
            model.step()
        return fmean(shares[-len(model.firms) :])

    assert won_share(0.1) == pytest.approx(won_share(1), abs=0.08)


def test_a_users_firms_are_sampled_under_their_own_names():
    results = ds.run(ds.Scenario.load(OWN_PORT / "scenario.toml").replace({"port.sample": 0.67}), days=2)
    assert set(results.firms["firm"]) < {
        "Maasoever Transport",
        "Van Rijswijk Containervervoer",
        "Brabant Coöperatie",
    }
    assert results.daily["firms"].tolist() == [3, 3] and results.daily["owner_operators"][0] == 18


def test_dated_orders_are_refused_by_name_unless_the_sample_is_automatic():
    dated = ds.Scenario.load(OWN_PORT / "scenario.toml").replace({"demand.file": OWN_PORT / "orders.csv"})
    with pytest.raises(ds.InputError, match=r"port\.sample is 0\.5, but the dated orders of demand\.file"):
        ds.run(dated.replace({"port.sample": 0.5}), days=1)
    results = ds.run(dated.replace({"port.sample": "auto"}), days=1)
    assert set(results.firms["weight"]) == {1} and "The whole port is simulated" in " ".join(results.notes)


@pytest.mark.parametrize(
    ("preset", "firms"), [("la-long-beach", 20), ("san-pedro-bay-full", 6), ("dissertation", 1)]
)
def test_auto_takes_the_least_that_holds_and_a_smaller_sample_gets_a_note(preset, firms):
    def built(share):
        return Port(ds.Scenario.load(preset).replace({"port.sample": share}), seed=1)

    auto = built("auto")
    assert len(auto.firms) == firms and "A sample of" not in " ".join(auto.notes)
    if firms > 1:
        assert "smaller than has been shown to hold" in " ".join(built(auto.sample.share / 2).notes)


def test_a_saved_sample_gives_the_same_metrics(quarter, tmp_path):
    quarter.save(tmp_path / "run")
    assert ds.load(tmp_path / "run").summary.equals(quarter.summary)
    compared = ds.compare({"a": port(0.25), "b": port(0.25)}, days=21, replications=1, workers=1)
    assert compared.summary.iloc[0][quarter.summary.index].tolist() == pytest.approx(
        quarter.summary.tolist(), nan_ok=True
    )

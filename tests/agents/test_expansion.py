"""Terminals add hours and build when that pays, and leave alone what the user holds."""

from dataclasses import replace
from itertools import pairwise

import pytest
from ports import audited, paid, terminals, tiny
from seeds import on_several_seeds
from sweeping import Inline, said, speck

import draysim as ds
from draysim.agents.terminal_operator.expansion import hours_that_pay
from draysim.environment.terminal.additions import ExtraHours

QUICK = {"adaptation.memory_days": 14, "planning.effort": 0.05, "chassis.lead_days": 7}
BUSY = QUICK | {"terminal.handling.gate_minutes": 11, "owner_operators.count": 30, "chassis.fleet": 200}
"""Its one lane copes, with little to spare."""
RISE = {"changes": [{"day": 29, "set": {"conditions.import_factor": 2}}], "terminal.yard_capacity": 600}
SOON = {f"terminal.expansion.{key}": 28 for key in ("lasting_days", "lane_lead_days", "crane_lead_days")}
EARLY = ds.Rules(hours=lambda gate: (1, 3, 1))
REVIEWED = {"adaptation.memory_days": 7}


def weekly(results, column):
    return results.daily.groupby((results.daily["day"] - 1) // 7 + 1)[column].mean()


def dwell(results, first_day, last_day):
    left = results.containers.query(f"{first_day} <= out_day <= {last_day}")
    return (left["out_day"] - left["ashore_day"]).mean()


@on_several_seeds
def test_a_lasting_rise_is_met_by_hours_first_and_building_later(seed):
    results = audited(tiny(BUSY | RISE | SOON | {"demand.diversion": 0}), 168, seed=seed)
    hours, lanes = weekly(results, "hours_added"), weekly(results, "lanes_added")
    first_lane = lanes.gt(0).idxmax()
    assert lanes.iloc[-1] > 0 and hours.loc[5 : first_lane - 1].max() > hours.loc[:4].max()
    assert hours.iloc[-4:].mean() < hours.loc[5:first_lane].max()
    assert dwell(results, 141, 168) < dwell(results, 15, 28) + 0.5
    assert not results.summary["overloaded"]


@on_several_seeds
def test_with_neither_remedy_cargo_leaves_and_the_backlog_stops_growing(seed):
    port = BUSY | RISE | {"adaptation.gate_hours": False, "adaptation.building": False}
    port |= {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 4}
    leaves, stays = (ds.run(tiny(port | {"demand.diversion": k}), days=280, seed=seed) for k in (0.02, 0))
    assert stays.summary["overloaded"] and stays.summary["diverted_percent"] == 0
    backlog = weekly(leaves, "backlog")
    assert backlog.iloc[-8:].mean() < backlog.iloc[-24:-8].max() < 0.6 * weekly(stays, "backlog").iloc[-1]
    assert leaves.summary["diverted_percent"] > 5
    assert not leaves.daily[["hours_added", "lanes_added", "cranes_added", "yard_added"]].any().any()


@on_several_seeds
def test_results_change_smoothly_with_the_gates_size(seed):
    """A lane that is slower by steps, until the keys' hours could serve only two thirds of the trucks."""
    ports = [
        tiny(BUSY | SOON | {"terminal.handling.gate_minutes": m, "warmup_days": 112})
        for m in (10, 15, 20, 25)
    ]
    runs = [ds.run(port, days=224, seed=seed).summary for port in ports]
    costs = [run["total_cost_usd_per_order"] for run in runs]
    assert not any(run["overloaded"] for run in runs)
    assert costs[0] < costs[-1] and all(0.95 < b / a < 1.15 for a, b in pairwise(costs))


def test_an_idle_terminal_adds_nothing_and_pays_for_what_is_installed():
    results = audited(speck(QUICK | SOON | {"terminal.lanes": 3}), 70)
    assert not results.daily[["hours_added", "lanes_added", "cranes_added", "yard_added"]].any().any()
    assert paid(results, "equipment-owning") == {("terminal", "suppliers"): 70 * (3 * 300 + 2 * 520)}


def test_added_hours_are_worked_and_paid_for():
    results = ds.run(speck(REVIEWED | {"adaptation.manning": False}), days=14, rules=EARLY)
    assert results.daily["hours_added"].tolist() == [0] * 7 + [4] * 5 + [14, 0]
    assert results.periods.query("day == 8")["start"].tolist() == [60 * hour for hour in range(6, 20)]
    wages = results.ledger.query("item == 'gate-and-yard' and payer == 'terminal'").set_index("day")["usd"]
    # The early hour is overtime, and the three late ones are a night shift.
    assert wages[[1, 8]].tolist() == pytest.approx([530 * 10, 530 * (10 + 1.5 + 3 * 1.5)])


def test_slots_for_the_given_hours_carry_over_to_added_ones():
    slots = list(range(1, 11))
    by_key = speck(REVIEWED | {"terminal.quota.policy": "fixed", "terminal.quota.per_period": slots})
    by_rule = ds.Rules(hours=EARLY.hours, quota=lambda gate: slots)
    for port, rules in ((by_key, EARLY), (speck(REVIEWED), by_rule)):
        quotas = ds.run(port, days=8, rules=rules).periods.query("day == 8")["quota"]
        assert quotas.tolist() == [1, *slots, 10, 10, 10]


def test_what_is_ordered_comes_after_its_lead_time_and_costs_from_then():
    rules = ds.Rules(building=lambda plan: 2 * (plan.key == "cranes" and plan.day == 7))
    results = ds.run(speck(REVIEWED | {"terminal.expansion.crane_lead_days": 5}), days=13, rules=rules)
    assert results.daily["cranes_added"].tolist() == [0] * 11 + [2, 2]
    assert results.ledger.query("item == 'equipment-owning'")["usd"].tolist() == [1340] * 11 + [2380] * 2


def test_what_was_built_is_there_again_after_a_closure():
    rules = ds.Rules(building=lambda plan: 2 * (plan.key == "cranes" and plan.day == 7))
    closure = [{"day": day, "until_day": day, "set": {"terminal.cranes": 1}} for day in (8, 11)]
    port = speck(REVIEWED | {"terminal.expansion.crane_lead_days": 3, "changes": closure})
    assert ds.run(port, days=12, rules=rules).daily["cranes_added"].tolist()[-4:] == [0, 2, 0, 2]


def test_a_full_yard_with_ships_waiting_is_enlarged():
    small = {"terminal.yard_capacity": 80, "terminal.expansion.yard_lead_days": 7}
    assert ds.run(tiny(QUICK | SOON | small), days=49).summary["yard_added"] > 0


def test_hours_are_kept_for_a_while_and_changed_only_for_a_clear_saving():
    seen = ds.Log()
    ds.run(speck(REVIEWED), days=7, rules=ds.Rules(hours=lambda gate: seen.append(gate) or gate.extra))
    none, early, late = ExtraHours(), ExtraHours(2), ExtraHours(2, 6)

    def choice(days_kept, *usd):
        costs = dict(zip((none, early, late), usd, strict=True))
        return hours_that_pay(replace(seen[0], extra=early, days_kept=days_kept, costs_usd=costs))

    assert [choice(7, 50, 100, 120), choice(28, 50, 100, 120)] == [early, none]
    assert [choice(7, 150, 100, 97), choice(7, 150, 100, 90)] == [early, late]


def test_a_scheduled_key_stays_as_set_while_its_change_holds():
    change = {"day": 10, "until_day": 16, "set": {"terminal.night_shift": False}}
    daily = ds.run(speck(REVIEWED | {"changes": [change]}), days=22, rules=EARLY).daily.set_index("day")
    assert daily["hours_added"][[9, 10, 13, 16, 22]].tolist() == [4, 0, 10, 0, 4]


def test_one_terminals_key_holds_that_terminal_alone():
    port = speck(REVIEWED | terminals(2) | {"adaptation.held_keys": ["terminals.west.opens_hour"]})
    added = ds.run(port, days=8, rules=EARLY).terminals.query("day == 8").set_index("terminal")["hours_added"]
    assert added.to_dict() == {"west": 0, "pier": 4}


@pytest.mark.parametrize(
    ("key", "cause"),
    [("terminal.tiers", "no terminal changes"), ("terminals.nort.lanes", "no terminal 'nort'")],
)
def test_a_key_that_cannot_be_held_is_refused(key, cause):
    with pytest.raises(ds.InputError, match=cause):
        ds.run(speck({"adaptation.held_keys": [key]}), days=1)


@pytest.mark.parametrize("settle_days", [0, 7])
def test_a_study_holds_what_it_varies_in_the_baseline_too_and_its_brief_says_what_was_added(settle_days):
    base = speck(REVIEWED | {"warmup_days": 7})
    options = {"days": 14, "settle_days": settle_days, "replications": 1, "executor": Inline()}
    nights = {"days": (base, EARLY), "nights": (base.replace({"terminal.night_shift": True}), EARLY)}
    compared = ds.compare(nights, **options)
    swept = ds.sweep(base, {"terminal.night_shift": [False, True]}, rules=EARLY, **options)
    for found in (compared, swept):
        assert not found.daily.query("day % 7 != 6")["hours_added"].any()
        assert "the terminals added 10 gate hours a week" in said(found) or settle_days == 0
        assert "No terminal could change terminal.night_shift by itself." in said(found)


def test_the_charge_follows_the_terminals_cost_unless_it_is_switched_off_or_held():
    port = QUICK | {
        "market.pass_through_days": 7,
        "adaptation.manning": False,
        "adaptation.gate_hours": False,
    }
    results = ds.run(tiny(port | {"warmup_days": 42}), days=98)
    moves = results.summary["orders_placed_per_day"]
    assert results.summary["terminal_profit_usd_per_day"] / moves == pytest.approx(25, abs=12)
    assert results.terminals["handling_usd"].iloc[-1] > 250
    for off in (
        {"adaptation.terminal_charges": False},
        {"adaptation.held_keys": ["terminal.fees.handling_usd"]},
    ):
        assert set(ds.run(tiny(port | off), days=29).terminals["handling_usd"]) == {120}


@pytest.mark.slow
def test_a_saturday_gate_at_one_terminal_is_used_less_than_one_at_all():
    port = ds.Scenario.load("three-terminals").replace(
        {"planning.effort": 0.05, "adaptation.gate_hours": False}
    )

    def saturday_moves(key):
        runs = (ds.run(port.replace({key: 6}), days=42, seed=seed).terminals for seed in (1, 2))
        return sum(run.query("terminal == 'north' and day % 7 == 6")["gate_moves"].sum() for run in runs)

    assert 0 < saturday_moves("terminals.north.days_per_week") < saturday_moves("terminal.days_per_week")


def test_a_firm_that_works_a_day_off_pays_for_its_office():
    def saturday(works):
        results = ds.run(
            tiny({"terminal.days_per_week": 6, "owner_operators.count": 2}),
            days=6,
            rules=ds.Rules(day_off=lambda _: works),
        )
        return results.ledger.query("day == 6 and item == 'office'")["usd"].sum(), len(
            results.tours.query("day == 6")
        )

    assert saturday(False) == (0, 0) and saturday(True)[0] == 500 and saturday(True)[1] > 0


@pytest.mark.parametrize("answer", [2, (1, 2), (-1, 0, 0), (1, 1, 0.5), "abc"])
def test_impossible_hours_are_refused(answer):
    with pytest.raises(ds.InputError, match="hours before, hours after and whole days"):
        ds.run(speck(REVIEWED), days=7, rules=ds.Rules(hours=lambda gate: answer))

import numpy as np
import pytest
from ports import paid, terminals, tiny

import draysim as ds
from draysim.environment.terminal.appointments import AppointmentBook

REVIEWED = tiny({"chassis.model": "terminal", "adaptation.memory_days": 7, "chassis.lead_days": 1})


def test_users_rules_take_the_place_of_the_built_in_ones():
    rules = ds.Rules(
        quota=lambda gate: np.full(len(gate.periods), 20 + gate.day),
        booking=lambda firm: [0] * (len(firm.periods) - 1) + [2],
        pricing=lambda pool: 42.5,
        chassis_fleet=lambda stock: 100,
        truck_fleet=lambda fleet: 11,
        work=lambda driver: False,
    )
    results = ds.run(REVIEWED, days=8, rules=rules)
    last = results.daily.iloc[-1]
    assert (results.periods["quota"] == 20 + results.periods["day"]).all()
    assert results.appointments["container"].isna().sum() > 12
    assert results.pools["rate_usd"].iloc[-1] == 42.5
    assert (last["chassis_total"], last["company_trucks"]) == (300, 22)  # Three kinds; two firms.
    assert set(results.tours["role"]) == {"firm"}
    assert "own rules" in results.notes[-1]


@pytest.mark.parametrize(
    ("decision", "answer"),
    [
        ("quota", [-1] * 10),
        ("quota", [5] * 3),
        ("quota", [2.5] * 10),
        ("quota", 5),
        ("booking", None),
        ("pricing", float("nan")),
        ("pricing", "cheap"),
        ("chassis_fleet", -1),
        ("truck_fleet", 1e12),
        ("work", "yes"),
        ("work", np.array([True, False])),
    ],
    ids=str,
)
def test_an_impossible_answer_is_refused_with_the_rules_name(decision, answer):
    def my_rule(view):
        return answer

    with pytest.raises(ds.InputError, match=r"(?s)on day \d the rule 'my_rule' answered .* It must answer"):
        ds.run(REVIEWED.replace({"demand.orders_per_day": 5}), days=7, rules=ds.Rules(**{decision: my_rule}))


def test_a_rule_must_be_callable():
    with pytest.raises(ds.InputError, match="quota"):
        ds.Rules(quota=[5] * 10)


def test_a_bare_function_is_not_taken_for_the_rules():
    with pytest.raises(ds.InputError, match=r"Rules\(quota="):
        ds.run(REVIEWED, days=1, rules=lambda gate: None)


def test_an_owner_operator_gets_what_it_asks_for_a_tour_or_does_not_drive_it():
    dear = ds.run(tiny(), days=3, rules=ds.Rules(tour_pay=lambda tour: tour.pay_usd + 100_000))
    assert set(dear.tours["role"]) == {"firm"} and "refused" in set(dear.deferrals["reason"])


def test_drivers_move_leave_and_enter_by_the_users_rules():
    port = tiny({"adaptation.memory_days": 7, "owner_operators.turnover_share": 1})

    def rosters(employer, enters):
        rules = ds.Rules(employer=lambda firms: employer, driver_entry=lambda firm: enters)
        return ds.run(port, days=8, rules=rules).firms.query("day == 8")["owner_operators"].to_list()

    assert rosters("firm-2", False) == [0, 18]
    assert rosters(None, False) == [0, 0]
    assert sum(rosters(None, True)) == 18


def test_a_trucks_owner_says_whether_it_waits_out_the_peak():
    port = tiny(
        {"terminal.fees.peak_usd": 1, "terminal.fees.peak_from_hour": 0, "terminal.quota.policy": "none"}
    )
    always, never = (ds.run(port, days=3, rules=ds.Rules(peak_wait=lambda _, w=w: w)) for w in (True, False))
    assert not paid(always, "peak-fee") and paid(never, "peak-fee")


def test_a_truck_that_has_lost_its_slot_waits_for_another_as_long_as_its_owner_says(monkeypatch):
    patience, admits_from = set(), AppointmentBook.admits_from

    def watched(book, firm, move, now, *, until):
        patience.add(round(until - now))
        return admits_from(book, firm, move, now, until=until)

    monkeypatch.setattr(AppointmentBook, "admits_from", watched)
    ds.run(tiny({"terminal.quota.grace_minutes": 0}), days=5, rules=ds.Rules(slot_wait=lambda gate: 17))
    assert patience == {0, 17}


def test_a_view_has_its_terminals_own_settings_beside_the_ports():
    seen = ds.Log()
    port = tiny(terminals(2, pier={"lanes": 5}))
    ds.run(port, days=1, rules=ds.Rules(quota=seen.append))
    assert [(g.terminal, g.settings.lanes, g.scenario.terminal.lanes) for g in seen] == [
        ("west", 1, 1),
        ("pier", 5, 1),
    ]

import numpy as np
import pytest
from ports import tiny

import draysim as ds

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

"""Policies, ports and dollars in words."""

import pytest
from ports import terminals
from sweeping import speck

import draysim as ds
from draysim.environment.scenario.scenario import keys_set, value_of
from draysim.experiments.output.formatting import format_dollars
from draysim.experiments.output.phrases import policy_phrase, setting_phrase
from draysim.experiments.report.policies import Policy, alternative_phrases, baseline_phrases, port_in_words

BASE, QUOTA, SLOTS = speck(), "terminal.quota.policy", "terminal.quota.per_period"


def differs(values, base=None, rules=None):
    base = BASE.replace(base or {})
    return alternative_phrases(Policy(base.replace(values), rules or {}, 1, 60), Policy(base, {}, 1, 60))


def test_an_idle_setting_is_not_passed_off_as_policy():
    assert differs({QUOTA: "none", SLOTS: 9}) == ["no appointments"]
    assert differs({QUOTA: "fixed"}) == ["a fixed quota of 4 slots a period"]
    assert "no effect" in differs({SLOTS: 9})[0]
    assert differs({"changes": [{"day": 61, "set": {QUOTA: "none"}}]}) == [
        "the same policy as the baseline, on these days"
    ]
    assert differs({QUOTA: "none"}, rules={"quota": "by_cargo (12ab)"}) == [
        "a custom rule for quota decisions (by_cargo)"
    ]


def test_terminals_and_the_timeline_are_described():
    own = terminals(2, pier={"quota": {"policy": "adaptive"}})
    assert differs({QUOTA: "none"}, own) == [
        "no appointments",
        "an appointment quota that adapts to queues at pier",
    ]
    assert differs({"terminals.west.lanes": 3}, own) == ["3 entry lanes at west"]
    assert differs({"terminals.east.site": [33.759, -118.211]}, own) == ["3 terminals (west, pier and east)"]
    assert "an appointment quota set by capacity at west" in baseline_phrases(
        Policy(BASE.replace(own), {}, 1, 9), []
    )
    surge = {"shocks": [{"kind": "demand-surge", "day": 10, "days": 5, "factor": 1.5}]}
    assert differs(
        {"shocks": [], "changes": [{"day": 30, "set": {"terminal.fees.peak_usd": 40}}]}, surge
    ) == [
        "a peak fee of 40 USD from day 30",
        "without imports at 1.5 times the usual on days 10 to 14",
    ]


def test_a_change_that_both_have_is_no_difference_even_if_a_rule_overrides_part_of_it():
    both = {"changes": [{"day": 18, "set": {"chassis.model": "motor-carrier", QUOTA: "none"}}]}
    assert differs({}, both, {"quota": "five (12ab)"}) == ["a custom rule for quota decisions (five)"]


def test_every_key_and_choice_has_words():
    scenario = speck(terminals(2))
    for name, key in keys_set(scenario).items():
        for value in (value_of(scenario, name), *key.choices):
            phrase = setting_phrase(name, value)
            assert phrase and not set(phrase) & set("_={}") and "None" not in phrase, phrase
    assert policy_phrase(
        {SLOTS: [5, 5, 2], "customers.file": "/home/me/a.csv", "terminal.opens_hour": 6.5}
    ) == (
        "5 slots a period in periods 1 to 2 (then 2 in period 3), customers from a.csv "
        "and a gate that opens at 06:30"
    )


@pytest.mark.parametrize(
    ("usd", "long", "short"),
    [
        (0, "$0", "$0"),
        (-994, "$990", "$990"),
        (995_001, "$1.0 million", "$1.0M"),
        (12_345, "$12,000", "$12k"),
    ],
)
def test_dollars_have_two_digits(usd, long, short):
    assert (format_dollars(usd), format_dollars(usd, short=True)) == (long, short)


def test_a_preset_that_has_been_changed_is_not_passed_off_as_the_preset():
    def words(values):
        return port_in_words(Policy(ds.Scenario.load("san-pedro-bay").replace(values), {}, 1, 60))

    assert words({}).endswith("and one terminal. It is the preset san-pedro-bay.")
    assert words({"demand.orders_per_day": 30}) == (
        "The port has 30 orders a day and one terminal. It differs from the preset san-pedro-bay: "
        "30 orders a day."
    )
    assert words({"name": "mine"}).endswith("Its scenario is “mine”.")


def test_a_sample_is_counted_from_the_table_of_firms_and_left_unsaid_once_that_has_gone(tmp_path):
    (file := tmp_path / "firms.csv").write_text(
        "name,lat,lon,trucks\n" + "".join(f"f{k},33.9,-118.2,3\n" for k in range(6))
    )
    policy = Policy(
        ds.Scenario.load("san-pedro-bay").replace({"firms.file": file, "port.sample": 0.5}), {}, 1, 9
    )
    assert "Only 3 of its 6 firms are simulated" in port_in_words(policy)
    file.unlink()
    assert "Only" not in port_in_words(policy) and "a sample of 50% of the firms" in port_in_words(policy)

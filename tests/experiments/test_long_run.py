"""With no days given, a study answers for the long run."""

import pytest
from deciding import port
from sweeping import Inline, said, speck

import draysim as ds
from draysim.experiments.study.comparison import plan_comparison
from draysim.experiments.study.file import plan

STRIKE = {"kind": "closed-gate", "day": 15, "days": 10}
SMALL = {"demand.orders_per_day": 2, "planning.effort": 0.01}


@pytest.mark.parametrize(
    ("options", "days"),
    [
        ({}, (28, 364)),
        ({"days": 60}, (0, 60)),
        ({"settle_days": 91}, (91, 364)),
        ({"settle_days": 0}, (0, 364)),
    ],
)
def test_the_days_of_a_comparison_and_of_a_sweep(options, days):
    compared = plan_comparison({"a": speck(), "b": speck({"terminal.lanes": 2})}, None, **options)
    swept = plan(speck(), {"terminal.lanes": [1, 2]}, {}, options)
    assert (compared.settle_days, compared.days) == (swept.settle_days, swept.days) == days


def test_only_a_settling_that_nobody_asked_for_has_a_quick_start():
    for options, is_quick in (({}, True), ({"settle_days": 28}, False), ({"days": 60}, False)):
        cells = plan(speck(), {"terminal.lanes": [1, 2]}, {}, options).cells
        assert [cell.inputs.scenario().adaptation.quick_start for cell in cells] == [is_quick] * 2


def test_a_shock_is_not_lost_in_a_settling_that_nobody_asked_for():
    standing = {"changes": [{"day": 1, "set": {"terminal.cranes": 3}}]}
    compared = plan_comparison({"a": speck(standing), "b": speck(standing | {"shocks": [STRIKE]})}, None)
    swept = plan(speck(standing), {"shocks": [[], [STRIKE]]}, {}, {})
    for planned in (compared, swept):
        struck = planned.cells[1].inputs.scenario()
        assert (struck.shocks[0].day, struck.changes[0].day, planned.settles_alone) == (43, 1, False)


def test_scenarios_that_cannot_share_a_settling_each_have_their_own():
    planned = plan_comparison({"a": speck(), "b": speck({"firms.count": 3})}, None)
    assert [cell.settling.base.scenario().firms.count for cell in planned.cells] == [2, 3]


def test_dated_orders_are_not_used_up_by_a_settling(tmp_path):
    (orders := tmp_path / "orders.csv").write_text("day,direction,latitude,longitude\n1,import,33.9,-118.2\n")
    planned = plan(speck({"demand.file": orders}), {"terminal.lanes": [1, 2]}, {}, {})
    assert (planned.settle_days, planned.days) == (0, 60)


@pytest.mark.slow
def test_a_comparison_first_says_how_long_and_then_gives_both_runs(caplog):
    """A dearer overhead falls on the firms until their prices have risen, and then on the shippers."""
    base, told = speck({"owner_operators.count": 6}), []
    dearer = base.replace({"firms.overhead_usd_per_order": base.firms.overhead_usd_per_order + 150})
    options = {"replications": 3, "workers": 2, "progress": lambda *_: told.append(caplog.text)}
    found = ds.compare({"base": base, "dearer": dearer}, **options)
    assert "6 runs of 364 days, after 28 days of settling. That will take about" in told[0]
    assert "Short run, before prices adjust, days 29 to 119. Long run, days 211 to 392." in said(found)
    gains = found.gains_by_horizon.set_index(["stakeholder", "horizon"])["gain_usd_per_year"]
    assert (
        gains["firms", "short"] < gains["firms", "long"]
        and gains["shippers", "long"] < gains["shippers", "short"]
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "vary", [{"terminal.cranes": [1, 9]}, {"firms.count": [1, 2]}], ids=["change", "from day 1"]
)
def test_a_search_is_confirmed_in_the_long_run(vary):
    base, counted = port(SMALL), Inline()
    found = ds.optimize(base, vary, runs=21, executor=counted)
    assert counted.runs <= 21 and repr(found).count("Long run, days 211 to 392") == 1
    seeds = {
        "seed": 1 + int(found.policies["seeds"].max()),
        "replications": int(found.finalists["seeds"].iloc[0]),
    }
    name, other = next(
        (name, v) for name, values in vary.items() for v in values if base.replace({name: v}) != base
    )
    again = ds.compare({"base": base, "other": base.replace({name: other})}, workers=2, **seeds)
    long = again.gains_by_horizon.query("horizon == 'long'")["gain_usd_per_year"]
    assert found.gains.query(f"policy == '{name}={other}'")["gain_usd_per_year"].tolist() == pytest.approx(
        long.tolist()
    )


@pytest.mark.slow
def test_a_conclusion_that_holds_only_at_first_is_overturned_by_the_long_run():
    """Idle cranes are free at first, and dear from day 100, which no short run reaches."""
    later = {
        "changes": [
            {"day": 100, "set": {"terminal.crane_usd_per_hour": 900, "terminal.lane_usd_per_hour": 0}}
        ]
    }
    base = port(SMALL | later | {"terminal.crane_usd_per_hour": 0, "terminal.lane_usd_per_hour": 900})
    policies = {"terminal.cranes": [1, 3], "terminal.lanes": [3, 1]}
    found = ds.sensitivity(base, policies, uncertain=["terminal.tiers"], runs=54, workers=2)
    assert found.sentences[0].startswith("In the long run, “1 yard crane and 3 entry lanes” beats")
    assert found.long_run_lead > 0 > found.lead and "On those the other policy wins" in said(found)

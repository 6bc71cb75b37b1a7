"""The search finds what a full grid finds, keeps to its conditions, and reports fresh seeds."""

import json

import pytest
from deciding import port, quickly
from ports import terminals
from sweeping import Inline

import draysim as ds
from draysim.experiments.decisions.optimization.space import Space
from draysim.experiments.decisions.optimization.verdict import side_payments
from draysim.experiments.decisions.setup import Setup

COST = "total_cost_usd_per_order"
GRID = {
    "chassis.fleet": [4, 12, 30, 60, 120, 240, 480],
    "terminal.lanes": [1, 2, 3],
    "terminal.cranes": [1, 3],
}


@pytest.mark.slow
def test_it_finds_a_full_grids_best_in_a_fifth_of_its_runs(tmp_path):
    base = port({"chassis.fleet": 480, "terminal.lanes": 3, "terminal.cranes": 3})
    grid = quickly(ds.sweep, base, GRID, days=10, replications=4, seed=100, keep="none").summary
    counted = Inline()
    found = quickly(ds.optimize, base, GRID, days=10, runs=len(grid) // 5, executor=counted, out=tmp_path)
    assert counted.runs <= len(grid) / 5

    costs = grid.pivot(index="seed", columns=list(GRID), values=COST)
    gap = costs[tuple(found.best[key] for key in GRID)] - costs[costs.mean().idxmin()]
    assert gap.mean() <= 3.2 * gap.sem()  # Student's t for 95% and four seeds.
    assert costs.mean().median() > 1.2 * costs.mean().min(), "most of the grid is far from its best"
    held = {"adaptation.held_keys": ["terminal.lanes", "terminal.cranes"]}
    assert ds.Scenario.load(tmp_path / "scenario.toml") == base.replace(found.best | held)


@pytest.mark.slow
def test_the_figures_are_those_of_seeds_that_the_search_never_ran(tmp_path):
    found = quickly(
        ds.optimize, port({"terminal.cranes": 6}), {"terminal.cranes": "1..6"}, runs=24, out=tmp_path
    )
    searched, fresh = found.policies["seeds"].max(), found.finalists["seeds"].iloc[0]
    pair = {"base": found.base, "best": found.scenario}
    again = quickly(ds.compare, pair, seed=1 + int(searched), replications=int(fresh))
    means = again.summary.groupby("scenario")[COST].mean()
    figures = found.finalists.set_index("standing")
    assert figures[COST]["chosen"] == pytest.approx(means["best"])
    assert figures["lead"]["chosen"] == pytest.approx(means["base"] - means["best"])
    gains = found.gains[found.gains["policy"] == figures["policy"]["chosen"]]
    assert gains["gain_usd_per_year"].tolist() == pytest.approx(again.gains["gain_usd_per_year"].tolist())


@pytest.mark.slow
def test_an_overloaded_port_is_never_the_answer():
    """With one slot a day there is no queue, and the cargo stays on the quay."""
    base = port(
        {
            "terminal.quota.policy": "fixed",
            "terminal.quota.period_minutes": 600,
            "terminal.handling.gate_minutes": 20,
        }
    )
    ask = {"metric": "queue_minutes", "days": 21, "runs": 15}
    found = quickly(ds.optimize, base, {"terminal.quota.per_period": [1, 40]}, **ask)
    tried = found.policies.set_index("terminal.quota.per_period")
    assert tried["overloaded"][1] and tried["queue_minutes"][1] < tried["queue_minutes"][40]
    assert found.best == {"terminal.quota.per_period": 40}
    assert found.sentences[0].endswith("“40 slots a period”.")
    assert found.sentences[-1] == "The keys of the chosen policy: terminal.quota.per_period=40."

    hopeless = quickly(ds.optimize, base, {"terminal.quota.per_period": [1, 2]}, **ask)
    assert hopeless.best is hopeless.scenario is None
    assert "There is no answer" in repr(hopeless) and "overloads" in hopeless.report()


@pytest.mark.slow
def test_a_limit_rules_out_the_cheapest(tmp_path):
    base, lanes = (
        port({"terminal.handling.gate_minutes": 30, "terminal.lane_usd_per_hour": 900}),
        {"terminal.lanes": [1, 8]},
    )
    assert quickly(ds.optimize, base, lanes, runs=15).best == {"terminal.lanes": 1}
    limited = quickly(ds.optimize, base, lanes, runs=15, limits=["queue_minutes<=5"])
    assert limited.best == {"terminal.lanes": 8}

    none = quickly(ds.optimize, base, lanes, runs=15, limits="visit_minutes <= 1", out=tmp_path)
    assert none.best is None and "against a limit of 1" in repr(none).replace("\n", " ")
    assert not (tmp_path / "scenario.toml").exists()


@pytest.mark.slow
def test_no_one_worse_off_takes_the_saving_and_leaves_the_transfer():
    """An idle yard costs the terminal alone. A higher handling fee only takes from the carriers."""
    base = port({"terminal.yard_capacity": 3000, "terminal.tiers": 1})
    vary = {"terminal.yard_capacity": [1000, 3000], "terminal.fees.handling_usd": [120, 200]}
    ask = {"metric": "terminal_net_usd_per_year", "runs": 40}
    assert quickly(ds.optimize, base, vary, **ask).best == dict(zip(vary, (1000, 200), strict=True))
    fair = quickly(ds.optimize, base, vary, no_one_worse_off=True, **ask)
    assert fair.best == dict(zip(vary, (1000, 120), strict=True))
    gain = fair.gains.set_index(["policy", "stakeholder"]).loc[
        fair.finalists.query("standing == 'chosen'")["policy"].item()
    ]
    assert gain["verdict"]["terminal"] == "gains" and gain["verdict"]["ocean carriers"] == "same"
    assert "loses" not in set(gain["verdict"])


@pytest.mark.slow
def test_without_a_fair_policy_the_side_payments_make_the_best_one_so():
    base = port({"terminal.yard_capacity": 3000, "terminal.tiers": 1})
    vary = {"terminal.yard_capacity": [1000, 2000], "terminal.fees.handling_usd": [200]}
    found = quickly(ds.optimize, base, vary, no_one_worse_off=True, runs=30)
    assert found.best["terminal.yard_capacity"] == 1000
    paid = found.side_payments.set_index("stakeholder")
    assert paid["payment_usd_per_year"]["ocean carriers"] == -paid["gain_usd_per_year"]["ocean carriers"] > 0
    assert paid["payment_usd_per_year"].sum() == pytest.approx(0, abs=1e-3)
    assert (paid["after_usd_per_year"] >= 0).all()
    assert "in USD a week: from terminal" in " ".join(found.sentences)
    assert (
        "Short run, before prices adjust, days 1 to 7\n" in repr(found)
        and "a year" not in found.report().partition('id="tables"')[0]
    )


@pytest.mark.slow
def test_if_not_even_side_payments_help_the_baseline_stays():
    found = quickly(ds.optimize, port(), {"terminal.cranes": [20, 30]}, no_one_worse_off=True, runs=30)
    assert found.best == {} and found.scenario == port({"adaptation.held_keys": ["terminal.cranes"]})
    assert repr(found).count("Keep the baseline") == 1


@pytest.mark.slow
def test_it_says_when_nothing_beats_the_baseline_or_the_metric_has_no_value():
    worse = quickly(ds.optimize, port(), {"terminal.cranes": [20, 30]}, runs=15)
    assert worse.sentences[0].startswith("None of the 2 policies tried improves on the baseline")
    unbooked = {"terminal.quota.policy": ["none"], "terminal.lanes": [1, 2]}
    assert quickly(ds.optimize, port(), unbooked, metric="missed_percent", runs=15).best is None


@pytest.mark.slow
def test_an_overloaded_baseline_gives_no_winners_and_no_payments():
    base = port(
        {
            "terminal.quota.policy": "fixed",
            "terminal.quota.per_period": 1,
            "terminal.quota.period_minutes": 600,
        }
    )
    found = quickly(
        ds.optimize, base, {"terminal.quota.per_period": [1, 40]}, days=14, runs=22, no_one_worse_off=True
    )
    assert found.best == {"terminal.quota.per_period": 40} and found.side_payments.empty
    assert set(found.gains["verdict"]) <= {"overloaded", "same"}


def test_winners_pay_in_proportion_to_their_gains():
    table = side_payments({"a": 300.0, "b": 100.0, "c": -80.0, "d": 0.0})
    assert table["payment_usd_per_year"].tolist() == [-60, -20, 80, 0]
    assert side_payments({"a": 50.0, "c": -80.0}).empty


def space(vary, values=None):
    return Space.checked(Setup.checked(port(values), 100, 7, 0, 1), vary)


def test_a_quota_is_searched_by_period_and_by_terminal():
    quotas = space(
        {
            "terminals.west.quota.per_period": "[0..9]",
            "terminals.pier.quota.per_period": ["[1..4, 7, 2..8:3]"],
        },
        {"terminal.quota.policy": "fixed", **terminals(2, pier={"closes_hour": 13})},
    )
    choice = {f"terminals.west.quota.per_period[{k}]": k for k in range(10)}
    choice |= {f"terminals.pier.quota.per_period[{k}]": value for k, value in enumerate((3, 0, 2))}
    assert list(quotas.policy(choice).values()) == [list(range(10)), [3, 3, 7, 7, 8, 8]]


def test_a_quota_by_period_follows_the_hours_and_is_dropped_without_appointments():
    quotas = space(
        {
            "terminal.quota.policy": ["none", "fixed"],
            "terminal.closes_hour": [9, 11],
            "terminal.quota.per_period": "[1..5,1..5]",
        }
    )
    choice = {"terminal.closes_hour": 1, "terminal.quota.per_period[0]": 5, "terminal.quota.per_period[1]": 2}
    assert quotas.policy(choice | {"terminal.quota.policy": 1})["terminal.quota.per_period"] == [5, 5, 2, 2]
    assert "terminal.quota.per_period" not in quotas.policy(choice | {"terminal.quota.policy": 0})


@pytest.mark.slow
def test_each_seed_settles_once_and_counts_in_the_budget(tmp_path):
    counted, vary = Inline(), {"terminal.cranes": "1..9"}
    found = quickly(ds.optimize, port(), vary, settle_days=3, runs=30, executor=counted, out=tmp_path)
    seeds = found.policies["seeds"].max() + found.finalists["seeds"].iloc[0]
    assert counted.runs == len(list((tmp_path / "runs").iterdir())) + seeds <= 30
    assert found.record["Runs"].startswith(f"{counted.runs} runs")
    assert not found.scenario.changes
    assert json.loads((tmp_path / "decision.json").read_text())["question"]["settle_days"] == 3


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({}, {}, "nothing is varied"),
        ({"terminal.lanes": [2]}, {}, "only one policy"),
        ({"terminal.lanes": "4..2"}, {}, "rising"),
        ({"terminal.lanes": "0..2"}, {}, "terminal.lanes=0.*or equal to 1"),
        ({"terminal.lanes": "1.5..3"}, {}, "whole numbers"),
        ({"terminal.lane": "1..3"}, {}, "Did you mean 'terminal.lanes'"),
        ({"warmup_days": [0, 3]}, {}, "do not vary it"),
        ({"chassis.model": ["coop", "co-op"]}, {}, "chassis.model=co-op"),
        ({"terminal.lanes": "[1..3]"}, {}, "only a quota.per_period"),
        ({"terminal.quota.per_period": "1..9"}, {}, "can have no effect"),
        ({"firms.count": "1..3"}, {"settle_days": 7}, "cannot change in mid-run"),
        ({"terminal.lanes": "1..3"}, {"metric": "total_cost"}, "unknown metric.*total_cost_usd"),
        ({"terminal.lanes": "1..3"}, {"metric": "firms"}, "max:firms or min:firms"),
        ({"terminal.lanes": "1..3"}, {"limits": ["visit_minutes=60"]}, "cannot read the limit"),
        ({"terminal.lanes": "1..3"}, {"limits": ["turn<=60"]}, "unknown metric 'turn'"),
        ({"terminal.lanes": "1..3"}, {"runs": 5}, "5 runs is too small.*at least 16"),
        ({"terminal.lanes": "1..3"}, {"days": 3}, "less than a week"),
    ],
)
def test_a_mistake_is_told_before_the_first_run(vary, options, message, tmp_path):
    counted = Inline()
    with pytest.raises(ds.InputError, match=message):
        quickly(ds.optimize, port(), vary, executor=counted, out=tmp_path / "new", **options)
    assert not counted.runs and not (tmp_path / "new").exists()


@pytest.mark.slow
def test_the_baseline_wins_a_tie():
    """A fee changes nothing that anyone does, and so leaves the turn time as it is."""
    fees = {"terminal.fees.handling_usd": [60, 120]}
    found = quickly(
        ds.optimize, port({"terminal.fees.handling_usd": 120}), fees, metric="visit_minutes", runs=15
    )
    assert found.scenario == found.base and found.sentences[0].startswith("Keep the baseline")

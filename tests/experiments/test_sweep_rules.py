"""Rules as an axis of a sweep."""

import json
import os

import pytest
from sweeping import Inline, said, small_sweep, speck
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.experiments.execution.fingerprint import sources

PERIODS = len(speck().terminal.periods)


def fixed(slots):
    return ds.Rules(quota=lambda gate: [slots] * len(gate.periods))


def counting():
    days = []

    def rule(gate):
        days.append(gate.day)
        return [len(days)] * len(gate.periods)

    return ds.Rules(quota=rule)


def slots(sweep, rules):
    return (sweep.table("daily", {"rules": rules})["slots_offered"] / PERIODS).fillna(0).to_list()


def test_rules_are_crossed_with_keys_and_held_against_the_built_in_ones(tmp_path, monkeypatch):
    vary = {"rules": {"<b>mine": fixed(1), "built-in": None}, "chassis.fleet": [30, 40]}
    found = small_sweep(tmp_path, vary=vary)
    alone = ds.run(speck({"chassis.fleet": 40}), days=2, rules=fixed(1)).summary
    row = found.summary.set_index(["rules", "chassis.fleet"]).loc["<b>mine", 40]
    assert row[alone.index].astype(float).equals(alone)
    assert set(found.differences().query("`chassis.fleet` == 30")["rules"]) == {"<b>mine"}
    assert set(found.differences({"rules": "<b>mine"}).query("`chassis.fleet` == 30")["rules"]) == {
        "built-in"
    }
    assert set(found.main_effects().query("key == 'rules'")["against"]) == {"built-in"}
    assert set(found.interactions()["level"]) == {"<b>mine"}
    assert found.plot("heat-maps").axes
    monkeypatch.setattr("draysim.experiments.report.page.figures_of", lambda block: {})  # They are slow.
    page = ds.load(tmp_path).report()
    assert (
        "Sweep of rules and chassis.fleet" in page and "&lt;b&gt;mine rules" in page and "<b>mine" not in page
    )


def test_each_base_scenario_has_all_the_rules_in_a_hypercube():
    bases = {"a": speck(), "b": speck({"terminal.lanes": 2})}
    vary = {"scenario": bases, "rules": {"one": fixed(1), "two": fixed(2)}, "chassis.fleet": "30..60"}
    found = small_sweep(None, vary=vary, samples=2, days=1)
    assert found.cells.groupby("scenario")["rules"].agg(set).to_list() == [{"one", "two"}] * 2
    assert (slots(found, "one"), slots(found, "two")) == ([1, 1], [2, 2])


def test_the_bases_rules_settle_and_go_on_only_where_they_are_the_same():
    vary = {"rules": {"other": fixed(9), "same": counting(), "built-in": None}}
    base = speck({"terminal.quota.policy": "fixed", "terminal.quota.per_period": 7})
    found = small_sweep(None, base, vary, rules=counting(), settle_days=2, days=1)
    assert [slots(found, name) for name in vary["rules"]] == [[1, 2, 9], [1, 2, 3], [1, 2, 7]]
    assert set(found.differences()["rules"]) == {"other", "built-in"}


def test_a_sweep_resumes_unless_a_rule_has_changed(tmp_path):
    def runs(**rules):
        small_sweep(tmp_path, vary={"rules": rules}, days=1, executor=(executor := Inline()))
        return executor.runs

    assert (runs(mine=fixed(1), usual=None), runs(mine=fixed(1), usual=None)) == (2, 0)
    assert json.loads((tmp_path / "sweep.json").read_text())["format"] == "draysim-sweep-results/4"
    with pytest.raises(ds.InputError, match="the set of rules 'mine' was"):
        runs(mine=fixed(2), usual=None)
    with pytest.raises(ds.InputError, match="the set of rules 'usual' was none"):
        runs(mine=fixed(1), usual=fixed(1))
    with pytest.raises(ds.InputError, match="the variation of rules was"):
        runs(usual=None, mine=fixed(1))


@pytest.mark.parametrize("settle_days", [0, 1])
def test_a_failure_says_how_to_repeat_it_with_its_own_rules(settle_days, monkeypatch):
    vary = {"rules": {"it's bad": ds.Rules(quota=lambda gate: -gate.day)}}
    with pytest.warns(UserWarning, match="1 of 1 runs failed"):
        found = small_sweep(None, vary=vary, days=1, settle_days=settle_days)
    monkeypatch.setattr("draysim.experiments.execution.worker_pool.LocalProcesses", Inline)
    with pytest.raises(ds.InputError, match=f"answered -{settle_days + 1}"):
        eval(found.failures["repeat"].iloc[0], {"ds": ds, "vary": vary})


@pytest.mark.parametrize(
    ("levels", "options", "message"),
    [
        ([None, fixed(1)], {}, "Give one set or more, by name"),
        ({}, {}, "Give one set or more, by name"),
        ({1: None}, {}, "Name each with some text"),
        ({"mine": min}, {}, r"the rules 'mine' are .* Give Rules\("),
        ({"a": None, "b": fixed(1)}, {"rules": fixed(2)}, "those given would never be used"),
    ],
)
def test_rules_that_cannot_be_varied_are_refused(levels, options, message):
    with pytest.raises(ds.InputError, match=message):
        small_sweep(None, vary={"rules": levels}, **options)


def test_the_report_command_takes_a_set_of_rules_as_its_baseline(tmp_path):
    small_sweep(tmp_path, vary={"rules": {"built-in": None, "tight": fixed(1)}})
    assert CliRunner().invoke(cli, ["report", str(tmp_path), "--baseline", "rules=tight"]).exit_code == 0
    assert "The baseline, “tight rules”" in (tmp_path / "report.html").read_text("utf-8")


class Rent:
    def __init__(self, usd):
        self.usd = usd

    def __call__(self, pool):
        return self.usd


@pytest.mark.parametrize("is_nested", [False, True])
def test_decisions_are_crossed_as_factors(is_nested):
    quotas, rents = (
        {"one": fixed(1).quota, "built-in": None, "nine": fixed(9).quota},
        {"low": Rent(5), "high": Rent(50)},
    )
    vary = (
        {"rules": {"quota": quotas, "pricing": rents}}
        if is_nested
        else {"rules.quota": quotas, "rules.pricing": rents}
    )
    base, own = speck({"chassis.model": "rental-on-terminal"}), ds.Rules(work=lambda driver: False)
    found = small_sweep(None, base, vary, rules=own)
    alone = ds.run(
        base, days=2, rules=ds.Rules(work=own.work, quota=quotas["one"], pricing=rents["high"])
    ).summary
    rows = found.summary.set_index(["rules.quota", "rules.pricing"])
    assert len(rows) == 6 and rows.loc["one", "high"][alone.index].astype(float).equals(alone)
    found_together = found.interactions().query("metric == 'provider_profit_usd_per_day'").set_index("level")
    profit = rows["provider_profit_usd_per_day"].unstack()
    by_rent = profit["high"] - profit["low"]
    assert found_together["difference"]["one"] == pytest.approx(by_rent["one"] - by_rent["built-in"])
    assert "The baseline, “built-in quota rule + low pricing rule”" in said(found)


def test_a_crossed_rule_that_fails_or_changes_is_told(tmp_path):
    vary = {"rules.quota": {"bad": lambda gate: -1}, "rules.pricing": {"low": Rent(5)}}
    with pytest.warns(UserWarning, match="1 of 1 runs failed"):
        found = small_sweep(tmp_path, vary=vary)
    with pytest.raises(ds.InputError, match="answered -1"):
        eval(found.failures["repeat"].iloc[0], {"ds": ds, "vary": vary})
    with pytest.raises(ds.InputError, match="the choice of pricing rules was"):
        small_sweep(tmp_path, vary=vary | {"rules.pricing": {"low": Rent(6)}})
    for wrong, message in (
        ({"rules.qouta": {"a": None}}, "Did you mean 'quota'"),
        ({"rules.quota": {"a": 3}}, "Give a function"),
    ):
        with pytest.raises(ds.InputError, match=message):
            small_sweep(None, vary=wrong)


def test_a_study_stores_its_rules_as_text_and_never_runs_that(tmp_path, monkeypatch):
    vary = {"rules.quota": {"seven": fixed(7).quota}, "rules.pricing": {"high": Rent(50), "usual": None}}
    small_sweep(tmp_path, vary=vary)
    quota, pricing = ds.load(tmp_path).rule_sources.values()
    assert "lambda gate: [slots] * len(gate.periods)" in quota and "slots = 7" in quota
    assert "pricing.usd = 50" in pricing and "def __call__(self, pool):" in pricing

    manifest, trap = (
        json.loads((tmp_path / "sweep.json").read_text()),
        f"open({str(tmp_path / 'ran')!r}, 'w') # <script>",
    )
    manifest["rule_sources"] = dict.fromkeys(manifest["rule_sources"], trap)
    (tmp_path / "sweep.json").write_text(json.dumps(manifest))
    monkeypatch.setattr("draysim.experiments.report.page.figures_of", lambda block: {})
    assert "# &lt;script&gt;" in ds.load(tmp_path).report()
    small_sweep(tmp_path, vary=vary, replications=2)
    assert not (tmp_path / "ran").exists()


def test_a_rules_source_gives_away_nothing_of_the_machine(monkeypatch):
    monkeypatch.setenv("DRAYSIM_TEST", "hush")
    environ, api_key, settings = os.environ, "hush", {"slots": 4, "login": {"password": "hush"}}
    (text,) = sources(ds.Rules(work=lambda driver: (environ, api_key, settings))).values()
    assert "hush" not in text and "settings['slots'] = 4" in text

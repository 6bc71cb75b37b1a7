"""A run that goes on from a settled port equals one in which the change was scheduled for that day."""

import importlib
import sys
from pathlib import Path

import numpy as np
import pytest
from distributed import LocalCluster
from pandas.testing import assert_frame_equal, assert_series_equal
from ports import terminals
from sweeping import CUSTOMERS, Inline, small_sweep, speck

import draysim as ds
from draysim.agents import DrayageFirm
from draysim.environment.port import Port
from draysim.environment.records.rows import TABLES
from draysim.experiments.execution import inputs, worker
from draysim.experiments.execution.fingerprint import fingerprints

SETTLE, DAYS = 3, 2
EARLY = {"day": 2, "set": {"terminal.cranes": 1}}
LATE = {"day": 5, "set": {"terminal.lanes": 2}}
SLOTS = {"terminals.pier.quota.policy": "fixed", "terminals.pier.quota.per_period": 1}


def compare(scenarios, **options):
    if not {"workers", "scheduler"} & set(options):
        options.setdefault("executor", Inline())
    return ds.compare(scenarios, **{"settle_days": SETTLE, "days": DAYS, "replications": 1} | options)


def alone(scenario, *changes, rules=None, seed=1):
    scheduled = scenario.replace({"changes": [*scenario.changes, *changes]})
    return ds.run(scheduled, days=SETTLE + DAYS, seed=seed, rules=rules)


def switch(values):
    return {"day": SETTLE + 1, "set": values}


def assert_equals_run(found, name, run):
    expected = run.summary_from(found.warmup_days + 1)
    metrics = found.summary.set_index(["scenario", "seed"]).loc[name, run.seed][expected.index]
    assert_series_equal(metrics, expected, check_exact=True, check_names=False)
    days = found.daily.query("scenario == @name and replication == @run.seed")[run.daily.columns]
    assert_frame_equal(days.reset_index(drop=True), run.daily, check_exact=True)


def counting():
    """A rule that offers a slot more each time that it is asked."""
    calls = []
    return lambda gate: [calls.append(0) or len(calls)] * len(gate.periods)


@pytest.fixture(scope="module")
def study():
    """Some alternatives, and each one's run of its own."""
    base, rules = speck(terminals(2) | {"changes": [EARLY]}), ds.Rules(work=remembering_work())
    changes = {
        "base": [],
        "chassis": [switch({"chassis.model": "motor-carrier"})],
        "pier": [switch(SLOTS)],
        "dated": [switch({"chassis.fleet": 12}), LATE],
    }
    scenarios = {
        "base": base,
        "chassis": base.replace({"chassis.model": "motor-carrier"}),
        "pier": base.replace(SLOTS),
        "dated": base.replace({"chassis.fleet": 12, "changes": [EARLY, LATE]}),
    }
    runs = {name: alone(base, *changes[name], rules=rules) for name in scenarios}
    assert len({run.daily.to_csv() for run in runs.values()}) == len(runs)
    return {name: (scenario, rules) for name, scenario in scenarios.items()}, runs


def remembering_work():
    asked = []
    return lambda driver: asked.append(0) or len(asked) % 4 != 0


@pytest.mark.parametrize("workers", ["one", "two", "Dask"])
@pytest.mark.slow
def test_each_alternative_equals_a_run_of_its_own(study, workers, tmp_path):
    scenarios, runs = study
    if workers == "Dask":
        loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "local_directory": tmp_path}
        with LocalCluster(
            n_workers=2, threads_per_worker=1, processes=False, protocol="tcp://", **loopback
        ) as cluster:
            found = compare(scenarios, scheduler=cluster.scheduler_address)
    else:
        found = compare(scenarios, **{"workers": 2} if workers == "two" else {})
    for name, run in runs.items():
        assert_equals_run(found, name, run)
    assert not any("settled for itself" in note for note in found.notes)


def test_each_seed_settles_once_and_few_ports_are_held(monkeypatch):
    steps, calls, start_day = [], [], Port.start_day
    monkeypatch.setattr(Port, "start_day", lambda port: steps.append(port.day) or start_day(port))
    found = compare(
        {"small": speck({"chassis.fleet": 9}), "base": speck()},
        baseline="base",
        warmup_days=0,
        replications=2,
        executor=Inline(),
        workers=1,
        progress=lambda *counts: calls.append(counts),
    )
    assert steps == [0, 1, 2, 3, 4, 3, 4] * 2
    assert calls == [(done, 6) for done in range(7)]
    assert "3 days under the baseline" in (text := " ".join(str(found).split())) and "days 4 to 5" in text
    assert_equals_run(found, "small", ds.run(found.scenarios["small"], days=5, seed=2))


@pytest.mark.parametrize(
    ("settle_days", "days", "options", "left_out"),
    [(7, 7, {}, 7), (12, 8, {}, 13), (2, 14, {}, 9), (8, 6, {"warmup_days": 2}, 10)],
)
@pytest.mark.slow
def test_the_metrics_leave_out_the_settling_and_then_the_warm_up(settle_days, days, options, left_out):
    empty = speck({"demand.orders_per_day": 0.1, "warmup_days": 5})
    found = compare({"a": empty, "b": empty}, settle_days=settle_days, days=days, **options)
    assert found.warmup_days == left_out
    if settle_days == days:  # Otherwise a run would shorten its warm-up to half its days.
        assert ds.run(found.scenarios["b"], days=settle_days + days).warmup_days == left_out


def test_other_rules_take_over_afresh_and_the_same_rules_remember():
    def from_the_switch(rule):
        return lambda gate: rule(gate) if gate.day > SETTLE else None

    base = speck({"terminal.quota.policy": "none"})
    work, twin = remembering_work(), remembering_work()
    found = compare(
        {"base": (base, ds.Rules(work=work)), "own": (base, ds.Rules(work=twin, quota=counting()))}
    )
    assert_equals_run(found, "own", alone(base, rules=ds.Rules(work=work, quota=from_the_switch(counting()))))


def test_a_change_that_an_agent_makes_while_the_port_settles_still_holds_afterwards():
    class Lobbying(DrayageFirm):
        def step(self):
            if self.model.day == 1:
                self.model.change({"terminal.night_shift": True})

    rules = ds.Rules(firm=Lobbying)
    found = compare({"base": (speck(), rules), "small": (speck({"chassis.fleet": 9}), rules)})
    assert_equals_run(found, "small", alone(speck(), switch({"chassis.fleet": 9}), rules=rules))


@pytest.mark.parametrize("pair", [(np.floor, np.ceil), ({1: 0}.keys(), {2: 0}.keys())], ids=["ufunc", "keys"])
def test_rules_that_differ_only_in_an_object_that_pickle_treats_specially_are_told_apart(pair):
    one, other = (fingerprints(ds.Rules(work=lambda driver, part=part: part)) for part in pair)
    assert one != other


MEMORIES = {
    "a module": "calls = []\ndef rule(gate): calls.append(0); return [len(calls)] * len(gate.periods)",
    "a generator": "class Rule:\n calls = 0\n def __call__(self, gate):\n"
    "  self.more, self.calls = (k for k in ()), self.calls + 1; return [self.calls] * len(gate.periods)\n"
    "rule = Rule()",
}


@pytest.mark.parametrize("memory", MEMORIES)
def test_a_memory_outlasts_the_settling_and_one_that_cannot_be_copied_costs_only_time(
    memory, tmp_path, monkeypatch
):
    (tmp_path / "own_quota.py").write_text(MEMORIES[memory])
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "own_quota", raising=False)
    rules = ds.Rules(quota=importlib.import_module("own_quota").rule)
    found = compare({"base": (speck(), rules), "small": (speck({"chassis.fleet": 9}), rules)})
    assert_equals_run(found, "small", alone(speck(), switch({"chassis.fleet": 9}), rules=rules))
    assert any("Each run settled for itself" in note for note in found.notes) == (memory == "a generator")


@pytest.mark.parametrize(
    ("other", "options", "message"),
    [
        (
            {"firms.count": 3, "firms.trucks": 9},
            {},
            "'b': firms.count, firms.trucks cannot change in mid-run",
        ),
        (terminals(1), {}, "terminals.west.site cannot change in mid-run"),
        ({"changes": [EARLY]}, {}, "on day 2, while the port settles.*from day 4 on"),
        ({"shocks": [{"kind": "closed-gate", "day": 3, "days": 2}]}, {}, "on day 3, while the port settles"),
        ({"conditions.closed_road": "I-711"}, {}, "I-710"),
        ({}, {"settle_days": -1}, "settle_days is -1"),
        ({}, {"settle_days": 1.5}, "settle_days is 1.5"),
        ({}, {"settle_days": True}, "settle_days is True"),
        ({}, {"settle_days": 36_499}, "add up to 36,501"),
    ],
)
def test_mistakes_are_refused_before_any_run(other, options, message):
    executor = Inline()
    with pytest.raises(ds.InputError, match=message):
        compare({"a": speck(), "b": speck(other)}, executor=executor, **options)
    assert executor.runs == 0


class Elsewhere(Inline):
    """Each call is made as on another machine, which has none of the files that the others have."""

    def __init__(self, monkeypatch):
        monkeypatch.setattr(worker.os, "access", lambda *_: False)
        monkeypatch.setattr(type(Path()), "__reduce_ex__", None, raising=False)

    def submit(self, function, /, *args):
        inputs._scratch().cleanup()
        inputs._scratch.cache_clear()
        return super().submit(function, *args)


@pytest.mark.parametrize("disk", ["shared", "not shared"])
@pytest.mark.slow
def test_a_sweep_keeps_the_whole_tables_of_a_run_of_its_own(disk, tmp_path, monkeypatch):
    (sites := tmp_path / "sites.csv").write_text(CUSTOMERS)
    base, point = speck({"customers.file": sites, "changes": [EARLY]}), {"terminal.cranes": 2}
    run = alone(base, switch(point | {"roads.freeway_kmh": 30}))
    options = {"settle_days": SETTLE, "days": DAYS, "keep": "all"}
    if disk == "not shared":
        options |= {"executor": Elsewhere(monkeypatch), "progress": lambda *_: sites.unlink(missing_ok=True)}
    found = small_sweep(
        tmp_path / "out", base, {"terminal.cranes": [1, 2], "roads.freeway_kmh": [30]}, **options
    )
    for name in TABLES:
        assert_frame_equal(
            found.table(name, point)[run.tables[name].columns], run.tables[name], check_exact=True
        )
    assert set(found.differences()["terminal.cranes"]) == {2}  # The baseline has what the settling left.
    assert set(run.notes) <= set(found.notes) and run.notes[0].startswith(str(sites))
    stored = {path.suffix for path in found.folder.rglob("*") if path.is_file()}
    assert stored <= {".json", ".parquet", ".lock"}


def test_a_sweep_settles_again_only_for_the_runs_that_it_lacks(tmp_path):
    (tmp_path / "port.toml").write_text(speck().to_toml())
    (file := tmp_path / "sweep.toml").write_text(
        "scenario = 'port.toml'\nsettle_days = 2\n[vary]\nchassis.fleet = [9, 40]"
    )
    whole = small_sweep(tmp_path / "out", file, None, replications=2)
    expected, executor, calls = whole.summary, Inline(), []
    assert "The port first ran for 2 days" in repr(whole) and whole.days == 2

    (whole.folder / "runs/c0002-r002/daily.parquet").unlink()
    options = {"replications": 2, "executor": executor, "progress": lambda *counts: calls.append(counts)}
    resumed = small_sweep(whole.folder, file, None, **options)
    assert (executor.runs, calls) == (2, [(4, 6), (5, 6), (6, 6)])
    assert resumed.summary.iloc[:, :-1].equals(expected.iloc[:, :-1])
    for other in (0, 3):
        with pytest.raises(ds.InputError, match=f"settle_days was 2 and is now {other}"):
            small_sweep(whole.folder, file, None, settle_days=other)


def test_a_sweep_refuses_a_key_that_cannot_change_even_at_its_own_value(tmp_path):
    with pytest.raises(ds.InputError, match=r"with firms\.count=2: firms\.count cannot change in mid-run"):
        small_sweep(tmp_path / "out", vary={"firms.count": [2, 3]}, settle_days=2)
    assert not (tmp_path / "out").exists()


def test_a_settling_that_fails_is_the_failure_of_its_runs(tmp_path):
    rules = ds.Rules(work=lambda driver: bool(1 / (driver.day - 2)))
    with pytest.warns(UserWarning, match="2 of 2 runs failed.*while the base scenario settled: ZeroDivision"):
        found = small_sweep(tmp_path, vary={"chassis.fleet": [9, 40]}, settle_days=2, rules=rules)
    repeat = found.failures["repeat"].iloc[0]
    assert "days=4" in repeat
    with pytest.raises(ZeroDivisionError):
        eval(repeat, {"ds": ds, "rules": rules})

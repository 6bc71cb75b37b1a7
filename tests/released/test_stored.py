"""What users stored with a release opens whole."""

import json
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from sweeping import Inline
from typer.testing import CliRunner

import draysim as ds
from draysim import solver
from draysim.cli import cli
from draysim.environment.scenario.keys import flatten

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/sweep.toml"))


def assert_holds(loaded, stored):
    """Every stored row and column is there with its values. Columns may have been added."""
    assert set(stored) <= set(loaded)
    plain = (
        table.reset_index(drop=True).astype(object).fillna("-") for table in (loaded[list(stored)], stored)
    )
    pd.testing.assert_frame_equal(*plain, check_exact=True)


def assert_keeps_every_value(scenario, path):
    written, read = (dict(flatten(tomllib.loads(text))) for text in (path.read_text(), scenario.to_toml()))
    for change in written["changes"]:
        change["set"] = dict(flatten(change["set"]))
    for key in written.keys() - {"format", "preset"}:
        assert read[key] == written[key], key


def scenario_file(folder):
    scenario = ds.Scenario.load(folder / "scenario.toml")
    assert_keeps_every_value(scenario, folder / "scenario.toml")
    stored = pd.read_parquet(folder / "run/daily.parquet")["open"].to_list()[:5]
    assert ds.run(scenario, days=len(stored)).daily["open"].to_list() == stored


def run_folder(folder):
    results, manifest = ds.load(folder / "run"), json.loads((folder / "run/run.json").read_text())
    for name in manifest["tables"]:
        assert_holds(results.tables[name], pd.read_parquet(folder / f"run/{name}.parquet"))
    assert (results.seed, list(results.notes)) == (manifest["seed"], manifest["notes"])
    assert_keeps_every_value(results.scenario, folder / "run/scenario.toml")
    assert results.summary["backlog"] >= 0


def sweep_folder(folder):
    for manifest in folder.glob("*/sweep.json"):
        assert_sweep_is_whole(manifest.parent)


def assert_sweep_is_whole(folder):
    sweep, runs = ds.load(folder), sorted(folder.glob("runs/*"))
    assert_holds(sweep.daily, pd.concat([pd.read_parquet(run / "daily.parquet") for run in runs]))
    metrics = [pd.read_parquet(run / "metrics.parquet").set_index("metric")["value"] for run in runs]
    assert_holds(sweep.summary, pd.DataFrame(metrics).rename_axis(columns=None))
    assert len(sweep.differences())


def sweep_file(folder):
    written = tomllib.loads((folder / "sweep.toml").read_text())
    sweep = ds.sweep(folder / "sweep.toml", executor=Inline())
    assert (sweep.days, sweep.replications) == (written["days"], written["replications"])
    assert sweep.cells.to_dict("list") == dict(flatten(written["vary"]))
    assert sweep.failures.empty


def decisions(folder):
    paths = list(folder.glob("*/answer/*.parquet"))
    assert paths
    for path in paths:
        assert_holds(getattr(ds.load(path.parents[1]), path.stem), pd.read_parquet(path))


def without_gates(written):
    """The second format names the gate of each call."""
    if isinstance(written, dict):
        return {key: without_gates(value) for key, value in written.items() if not key.endswith("call_gates")}
    return list(map(without_gates, written)) if isinstance(written, list) else written


def problem_and_plan(folder):
    problem, plan = (json.loads((folder / f"{name}.json").read_text()) for name in ("problem", "plan"))
    again = solver.problem_to_dict(solver.problem_from_dict(problem))
    assert without_gates(again) == problem | {"format": "draysim-problem/2"}
    assert solver.plan_to_dict(solver.plan_from_dict(plan))["routes"] == plan["routes"]


def reports(folder):
    for name in ("run", "sweep"):
        assert CliRunner().invoke(cli, ["report", str(folder / name)]).exit_code == 0
        assert "Backlog" in (folder / name / "report.html").read_text("utf-8")


@pytest.mark.parametrize("check", [scenario_file, run_folder, sweep_folder, sweep_file, reports])
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_what_a_release_stored_opens_whole(release, check, tmp_path):
    check(shutil.copytree(release, tmp_path / "copy"))


@pytest.mark.parametrize(("release", "check"), [("0.1.0", problem_and_plan), ("0.7.0", decisions)])
def test_so_does_what_only_one_release_has_a_sample_of(release, check):
    check(Path(__file__).with_name(release))


def without_a_column(results):
    return replace(results, tables={**results.tables, "trips": results.trips.drop(columns="km")})


def without_a_row(results):
    return replace(results, tables={**results.tables, "ledger": results.ledger[1:]})


def without_a_run(sweep):
    sweep.summary = sweep.summary[1:]
    return sweep


@pytest.mark.parametrize(
    ("check", "owner", "reader", "spoil"),
    [
        (scenario_file, ds.Scenario, "load", lambda scenario: scenario.replace({"chassis.fleet": 1})),
        (run_folder, ds, "load", without_a_column),
        (run_folder, ds, "load", without_a_row),
        (sweep_folder, ds, "load", without_a_run),
        (sweep_file, ds, "sweep", lambda sweep: setattr(sweep, "days", 60) or sweep),
        (problem_and_plan, solver, "problem_from_dict", lambda problem: replace(problem, job_costs=None)),
        (reports, Path, "read_text", lambda page: page.replace("Backlog", "")),
    ],
)
def test_a_reader_that_loses_something_is_caught(check, owner, reader, spoil, tmp_path, monkeypatch):
    read = getattr(owner, reader)
    monkeypatch.setattr(owner, reader, lambda *arguments, **options: spoil(read(*arguments, **options)))
    with pytest.raises(AssertionError):
        check(shutil.copytree(RELEASES[0], tmp_path / "copy"))

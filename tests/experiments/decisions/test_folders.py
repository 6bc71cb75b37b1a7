"""What the three methods share: the same answer anywhere, a folder that resumes, and the commands."""

import json
import subprocess
import sys
import time
from concurrent.futures import CancelledError
from threading import Event

import pytest
from deciding import port, quickly
from pandas.testing import assert_frame_equal
from sweeping import Inline
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.experiments.decisions.answer import tables_of

VARY = {"terminal.cranes": "1..9", "chassis.model": ["coop", "terminal"]}


def search(out=None, base=None, **options):
    return quickly(ds.optimize, base or port(), VARY, out=out, **{"runs": 26} | options)


def assert_same(one, other):
    assert list(one.sentences) == list(other.sentences) and one.scenario == other.scenario
    assert tables_of(one).keys() == tables_of(other).keys()
    for name, table in tables_of(one).items():
        assert_frame_equal(table, tables_of(other)[name], check_exact=True)


@pytest.fixture(scope="module")
def expected():
    return search()


@pytest.mark.slow
def test_a_killed_command_resumes_on_other_workers_to_the_same_answer(expected, tmp_path):
    (scenario := tmp_path / "port.toml").write_text(port().to_toml())
    out, flags = (
        tmp_path / "out",
        "--vary terminal.cranes=1..9 --vary chassis.model=coop,terminal --runs 26 --days 7",
    )
    start = "from draysim.cli import main; main()"
    command = [
        sys.executable,
        "-c",
        start,
        "optimize",
        scenario,
        *flags.split(),
        "--workers",
        "2",
        "--out",
        out,
    ]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while len(list(out.glob("runs/*"))) < 8 and process.poll() is None:
            time.sleep(0.02)
        process.kill()
    stored, counted = len(list(out.glob("runs/*"))), Inline()
    with pytest.raises(ds.InputError, match="has not finished"):
        ds.load(out)
    assert_same(search(out, executor=counted), expected)
    assert 0 < counted.runs == len(list(out.glob("runs/*"))) - stored
    assert_same(ds.load(out), expected)
    assert ds.load(out).report() == (out / "report.html").read_text("utf-8")


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_answer(expected):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=1,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    ) as cluster:
        assert_same(search(scheduler=cluster.scheduler_address), expected)


@pytest.mark.slow
def test_a_finished_folder_is_left_alone_mended_or_extended(expected, tmp_path):
    search(tmp_path)
    (tmp_path / "scenario.toml").write_text("# mine")
    counted = Inline()
    assert_same(search(tmp_path, executor=counted), expected)
    assert (tmp_path / "scenario.toml").read_text() == "# mine" and not counted.runs

    (tmp_path / "answer/gains.parquet").write_text("torn")
    next(tmp_path.glob("runs/*/metrics.parquet")).write_text("torn")
    with pytest.raises(ds.InputError, match="damaged"):
        ds.load(tmp_path)
    assert_same(search(tmp_path, executor=counted), expected)
    assert counted.runs == 1
    assert (tmp_path / "scenario.toml").read_text() == "# mine"
    assert ds.Scenario.load(tmp_path / "scenario-2.toml") == expected.scenario

    assert_same(search(tmp_path, runs=30, executor=counted), search(runs=30))
    assert counted.runs < 30


def test_a_folder_that_holds_something_else_is_refused(tmp_path):
    cancel, told = Event(), []

    def progress(ended, total):
        told.append((ended, total))
        if ended == 2:
            cancel.set()

    with pytest.raises(CancelledError):
        search(tmp_path, cancel=cancel, progress=progress)
    assert told[:3] == [(0, 26), (1, 26), (2, 26)]
    with pytest.raises(ds.InputError, match=r"terminal.lanes was 1 and is now 2"):
        search(tmp_path, port({"terminal.lanes": 2}))
    with pytest.raises(ds.InputError, match="The metric was min:total_cost_usd_per_order"):
        search(tmp_path, metric="visit_minutes")
    with pytest.raises(ds.InputError, match="holds the results of `optimize`"):
        quickly(
            ds.sensitivity, port(), {"terminal.lanes": [1, 2]}, uncertain=["terminal.tiers"], out=tmp_path
        )
    with pytest.raises(ds.InputError, match="holds other files"):
        search(tmp_path / "runs")
    manifest = json.loads((tmp_path / "decision.json").read_text())
    (tmp_path / "decision.json").write_text(json.dumps(manifest | {"format": "draysim-decision/9"}))
    with pytest.raises(ds.InputError, match="Upgrade DraySim"):
        ds.load(tmp_path)


def test_a_failed_run_ends_the_study_and_leaves_its_scenario(tmp_path):
    with pytest.raises(RuntimeError, match=r"(?s)on seed 1 failed.*ZeroDivisionError"):
        search(tmp_path, (port(), ds.Rules(quota=lambda gate: 1 / 0)))
    assert ds.Scenario.load(next(tmp_path.glob("failures/*.toml"))).demand == port().demand
    with pytest.raises(RuntimeError, match="with `out`, its scenario is kept"):
        search(None, (port(), ds.Rules(quota=lambda gate: 1 / 0)))


@pytest.mark.slow
def test_a_users_text_stays_text_and_the_report_command_reads_the_folder(tmp_path):
    found = search(tmp_path / "out", port({"name": "<script>x</script>"}))
    assert "&lt;script&gt;" in found.report() and "<script>" not in found.report()
    assert "://" not in found.report()
    result = CliRunner().invoke(cli, ["report", str(tmp_path / "out"), "--csv", str(tmp_path / "csv")])
    assert result.exit_code == 0 and (tmp_path / "csv/policies.csv").exists()


@pytest.mark.slow
def test_resuming_keeps_the_users_own_files(expected, tmp_path):
    cancel = Event()
    with pytest.raises(CancelledError):
        search(tmp_path, cancel=cancel, progress=lambda ended, _: ended and cancel.set())
    names = ("scenario.toml", "report.html", "gains.csv")
    for name in names:
        (tmp_path / name).write_text("mine")
    search(tmp_path)
    assert [(tmp_path / name).read_text() for name in names] == ["mine"] * 3
    assert ds.Scenario.load(tmp_path / "scenario-2.toml") == expected.scenario
    assert (tmp_path / "report-2.html").read_text("utf-8") == ds.load(tmp_path).report()

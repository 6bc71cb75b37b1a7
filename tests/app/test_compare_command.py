import shutil
import sys
from pathlib import Path

import pytest
from sweeping import Inline, said, speck

import draysim as ds
from draysim.cli import main
from draysim.commands.alternatives import read_alternatives
from draysim.experiments.execution import worker_pool
from draysim.experiments.report import page
from draysim.experiments.runs.streaming import StreamedRun

WIDE = {"terminal.lanes": 2}


@pytest.fixture
def compare(monkeypatch, capsys, tmp_path):
    """The command in this process, beside some scenario files: its status, stdout and stderr."""
    monkeypatch.setattr(worker_pool, "LocalProcesses", Inline)
    monkeypatch.setattr(page, "figures_of", lambda block: {})  # Drawing is slow, and tested elsewhere.
    monkeypatch.chdir(tmp_path)
    for name, values in {"port.toml": {}, "old/port.toml": {}, "new/port.toml": WIDE}.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(speck(values).to_toml())

    def call(arguments):
        line = f"draysim compare --days=1 --replications=2 {arguments}"
        monkeypatch.setattr(sys, "argv", line.split())
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    return call


def test_it_prints_what_a_comparison_does(compare):
    scenarios = {"terminal.lanes=2": speck(WIDE), "terminal.lanes=1": speck()}
    found = ds.compare(scenarios, days=1, replications=2, seed=5, baseline="terminal.lanes=1")
    status, out, log = compare("port.toml --vary terminal.lanes=2,1 --seed 5")
    assert (status, out) == (0, f"{found}\n")
    assert "4 of 4 runs" in log


def test_a_stored_comparison_settles_its_baseline_opens_and_resumes(compare):
    scenarios = {"old/port.toml": speck(), "new/port.toml": speck(WIDE)}
    found = ds.compare(scenarios, days=1, settle_days=1, replications=2, baseline="new/port.toml")
    command = "old/port.toml new/port.toml --baseline new/port.toml --settle-days 1 --out study"
    status, out, _ = compare(command)
    assert status == 0 and out.startswith(f"{found}\n")
    stored = ds.load("study")
    assert stored.summary.drop(columns="run_seconds").equals(found.summary.drop(columns="run_seconds"))
    assert stored.differences().equals(found.differences)
    assert "The baseline, “new/port.toml”" in Path("study/report.html").read_text("utf-8")

    shutil.rmtree("study/runs/c0001-r002")
    status, again, log = compare(command)
    assert (status, again) == (0, out) and "4 runs, of which 3 are already stored" in log
    status, _, log = compare(f"{command} --set chassis.fleet=50")
    assert status == 2 and "holds another experiment: chassis.fleet" in log


def test_a_failed_run_gives_status_1_and_the_stored_rest_is_still_compared(compare, monkeypatch):
    finish = StreamedRun.finish

    def fail_on_seed_2(run, spool):
        return 1 / 0 if run.model.port.seed == 2 else finish(run, spool)

    monkeypatch.setattr(StreamedRun, "finish", fail_on_seed_2)
    status, out, log = compare("port.toml --vary terminal.lanes=1,2 --out study")
    assert status == 1 and "is of one seed" in said(out) and "To repeat it: draysim run" in log
    status, out, log = compare("port.toml --vary terminal.lanes=1,2 --seed 2")
    assert (status, out) == (1, "") and "seed 2: ZeroDivisionError" in log


def test_a_report_of_the_users_is_kept_when_a_comparison_resumes(compare):
    command = "port.toml --vary terminal.lanes=1,2 --out study"
    compare(command)
    Path("study/report.html").write_text("mine")
    status, out, _ = compare(command)
    assert (status, Path("study/report.html").read_text()) == (0, "mine") and "report-2.html" in out


def test_a_report_is_replaced_only_until_the_user_edits_it(compare):
    command, page = "port.toml --vary terminal.lanes=1,2 --out study", Path("study/report.html")
    compare(command)
    compare(command)
    assert list(Path("study").glob("*.html")) == [page]
    page.write_text(edited := page.read_text("utf-8").replace("<h1>", "<h1>For the board: "), "utf-8")
    _, out, _ = compare(command)
    assert page.read_text("utf-8") == edited and "report-2.html" in out


def test_scenarios_get_the_shortest_names_that_tell_them_apart(compare):
    for name in ("wide.toml", "san-pedro-bay.toml"):
        shutil.copy("port.toml", name)
    sources = ["old/port.toml", "./new/port.toml", "wide.toml", "san-pedro-bay", "san-pedro-bay.toml"]
    scenarios, baseline = read_alternatives(sources, [], [], "wide.toml")
    assert list(scenarios) == [
        "old/port.toml",
        "new/port.toml",
        "wide",
        "san-pedro-bay",
        "san-pedro-bay.toml",
    ]
    assert baseline == "wide"


def test_a_key_that_the_baseline_leaves_open_has_the_scenarios_own_value(compare):
    vary = ["terminal.lanes=2,1", "chassis.fleet=100..130:30"]
    _, baseline = read_alternatives(["port.toml"], vary, [], "terminal.lanes=2")
    assert baseline == "terminal.lanes=2, chassis.fleet=130"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "nothing to compare"),
        ("port.toml", "nothing to compare"),
        ("port.toml ./port.toml", "is named twice"),
        ("port.toml missing.toml", "missing.toml"),
        ("port.toml new/port.toml --vary terminal.lanes=1,2", "not both"),
        ("old/port.toml new/port.toml --baseline neu/port.toml", "Did you mean 'new/port.toml'"),
        ("--vary chassis.fleet=600..900", "Write 600..900:STEP"),
        ("--vary chassis.fleet=600", "the only combination"),
        ("--vary chassis.fleet=600,600", "occurs twice"),
        ("--vary terminal.lanes=1,0", "terminal.lanes"),
        ("--vary terminal.lanes=1,2 --set terminal.lanes=3", "both set and varied"),
        ("--vary terminal.lanes=1,2 --baseline terminal.lanes=3", "--baseline: no cell has"),
        ("--vary scenario=a,b", "need no flag"),
        ("--vary rules=a,b", "only by ds.sweep"),
        ("port.toml --vary firms.count=2,3 --settle-days 2", "cannot change in mid-run"),
        ("port.toml --vary terminal.lanes=1,2 --out old", "holds other files"),
        ("port.toml --vary terminal.lanes=1,2 --out port.toml", "is a file"),
    ],
)
def test_a_mistake_is_one_message_before_any_run(compare, monkeypatch, arguments, message):
    monkeypatch.delattr(Inline, "runs")
    status, out, log = compare(arguments)
    assert (status, out) == (2, "") and message in log and log.count("\n") == 1

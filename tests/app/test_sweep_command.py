import shlex
import subprocess
import sys
import time

import pytest
from sweeping import Inline, assert_same_tables, small_sweep, speck

import draysim as ds
from draysim.cli import main
from draysim.experiments.execution import worker, worker_pool
from draysim.experiments.runs.streaming import StreamedRun


@pytest.fixture
def flags(tmp_path):
    (tmp_path / "my port.toml").write_text(speck().to_toml())
    return ["sweep", str(tmp_path / "my port.toml"), "--days=2", f"--out={tmp_path / 'my study'}"]


@pytest.fixture
def draysim(monkeypatch, capsys):
    """The command in this process: its status, and what it wrote to stderr."""
    monkeypatch.setattr(worker_pool, "LocalProcesses", Inline)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["draysim", *arguments])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, capsys.readouterr().err

    return call


@pytest.mark.parametrize("settle_days", [0, 2])
@pytest.mark.slow
def test_a_killed_sweep_resumes_to_the_same_tables(tmp_path, flags, draysim, settle_days):
    command = [*flags, "--vary=chassis.fleet=30,40", "--workers=1", f"--settle-days={settle_days}"]
    command.append("--keep=daily,visits")
    start = [sys.executable, "-c", "from draysim.cli import main; main()"]
    with subprocess.Popen(
        [*start, *command, "--replications=50"], stderr=subprocess.PIPE, text=True
    ) as sweep:
        next(line for line in sweep.stderr if "left" in line)
        while not list(tmp_path.glob("my study/runs/*")):  # The first to end may have been a settling.
            assert sweep.poll() is None
            time.sleep(0.01)
        sweep.kill()
        sweep.stderr.read()  # Ends only when the workers, which share the pipe, have gone too.
    stored = ds.load(tmp_path / "my study").summary
    assert 0 < len(stored) < 100
    replications = stored["replication"].max() + 1
    status, log = draysim(*command, f"--replications={replications}")
    assert (status, f"of which {len(stored)} are already stored" in log) == (0, True)
    assert ("ports settled" in log) == bool(settle_days)
    options = {"replications": replications, "settle_days": settle_days, "keep": ["daily", "visits"]}
    unbroken = small_sweep(None, vary={"chassis.fleet": [30, 40]}, **options)
    assert ds.load(tmp_path / "my study").visits.equals(unbroken.visits)
    assert not (tmp_path / "my study" / ".partial").exists()
    assert_same_tables(ds.load(tmp_path / "my study"), unbroken)


def test_a_failed_run_gives_status_1_and_a_command_that_repeats_it(flags, draysim, monkeypatch):
    def faulty(scenario, *more):
        return 1 / 0 if scenario.chassis.fleet == 30 else StreamedRun(scenario, *more)

    monkeypatch.setattr(worker, "StreamedRun", faulty)
    status, log = draysim(*flags, "--vary=chassis.fleet=30,40", "--replications=1", "--seed=4")
    assert (status, "chassis.fleet=30, seed=4: ZeroDivisionError" in log) == (1, True)
    _, verb, path, *options = shlex.split(log.partition("To repeat it: ")[2], posix=sys.platform != "win32")
    assert (verb, options) == ("run", ["--days", "2", "--seed", "4"])
    assert ds.Scenario.load(path.strip('"')) == speck({"chassis.fleet": 30})


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (["--vary=chassis.fleet"], "--vary: 'chassis.fleet' lacks a value"),
        (["--vary=chassis.fleet=1", "--vary=chassis.fleet=2"], "varied twice"),
        (["--vary=chassis.fleet=1,2", "--set=chassis.fleet=2"], "both set and varied"),
        (["--vary=chassis.fleet=1,lots"], "with chassis.fleet=lots"),
        (["--vary=firms.count=2,3", "--settle-days=5"], "firms.count cannot change in mid-run"),
        (["--vary=chassis.fleet=1,2", "--settle-days=-5"], "settle_days is -5"),
    ],
)
def test_a_mistake_is_status_2_and_one_message(flags, draysim, more, message):
    status, log = draysim(*flags, *more)
    assert (status, message in log, log.count("\n")) == (2, True, 1)

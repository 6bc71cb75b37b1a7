"""Each of the three commands, once, on the least that it will run."""

import pytest
from deciding import port
from sweeping import Inline
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.experiments.execution import worker_pool


@pytest.mark.parametrize(
    "line",
    [
        "calibrate --targets targets.csv --fit terminal.handling.pick_loaded_minutes --runs 27",
        "optimize --vary terminal.cranes=1,6 --runs 26",
        "sensitivity --compare terminal.cranes=1,6 --uncertain terminal.crane_usd_per_hour --runs 44",
    ],
    ids=lambda line: line.split()[0],
)
def test_it_stores_its_answer_and_a_report(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(worker_pool, "LocalProcesses", Inline)
    (tmp_path / "port.toml").write_text(port({"roads.network": "straight"}).to_toml())
    (tmp_path / "targets.csv").write_text("metric,value\nvisit_minutes,70\n")
    words = [*line.split(), "port.toml", "--days", "7", "--out", "answer"]
    assert "The report is" in CliRunner().invoke(cli, words, catch_exceptions=False).stdout
    assert ds.load("answer").report() == (tmp_path / "answer/report.html").read_text("utf-8")

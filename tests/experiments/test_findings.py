"""The summaries that come with the package, and how one is made from a sweep."""

import tomllib
from dataclasses import replace
from pathlib import Path
from shutil import rmtree

import pytest
from pandas.testing import assert_frame_equal
from ports import tiny
from sweeping import Inline

import draysim as ds
from draysim.dashboard.views import grid_cards
from draysim.dashboard.views.cards import Choices
from draysim.experiments.findings.summary import Summary, shipped
from draysim.experiments.stats.block import WHOLE_RUN

DESIGNS = Path(__file__).parents[2] / "benchmarks" / "findings"


@pytest.mark.parametrize("study", shipped())
def test_a_shipped_summary_is_of_its_whole_design(study):
    summary, design = shipped()[study], tomllib.loads((DESIGNS / f"{study}.toml").read_text("utf-8"))
    whole, vary = summary.periods[WHOLE_RUN], design["vary"]
    assert (summary.settle_days, whole.days.last) == (design["settle_days"], design["days"])
    assert len(whole.values) == design["replications"]
    assert whole.levels == {
        "chassis.model": vary["chassis"]["model"],
        "terminal.quota.policy": vary["terminal"]["quota"]["policy"],
    }


@pytest.mark.slow
def test_a_summary_gives_its_sweeps_differences_on_the_seeds_that_are_whole(tmp_path):
    vary = {"chassis.model": ["coop", "motor-carrier"], "terminal.quota.policy": ["capacity", "none"]}
    port = tiny({"chassis.model": "coop", "terminal.quota.policy": "capacity", "warmup_days": 0})
    options = {"settle_days": 2, "days": 7, "seed": 5, "out": tmp_path / "runs", "executor": Inline()}
    wanted = ds.sweep(port, vary, replications=2, **options).differences()
    ds.sweep(port, vary, replications=3, **options)
    rmtree(tmp_path / "runs/runs/c0002-r003")

    Summary.of(tmp_path / "runs", "A trial", "a command").write(tmp_path / "trial")
    summary = Summary.read(tmp_path / "trial")
    (period,) = summary.periods.values()
    assert (period.days.first, period.days.last, set(summary.runs["seed"])) == (1, 7, {5, 6})
    columns = [*vary, "metric", "baseline", "value"]
    found = period.differences
    wanted = wanted[wanted["metric"].isin(found["metric"])].reset_index(drop=True)
    assert_frame_equal(found[columns], wanted[columns], check_dtype=False, rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize(("version", "title"), [(ds.__version__, "Findings"), ("0.0.1", "Warning")])
def test_the_dashboard_says_that_findings_of_another_version_are_superseded(version, title, monkeypatch):
    monkeypatch.setattr(grid_cards, "shipped", lambda: {"grid": replace(shipped()["grid"], version=version)})
    first = grid_cards.finding_cards(Choices(), [])[0]
    assert first.title.startswith(title)
    assert "overload the port" in grid_cards.finding_cards(Choices(), [])[-2].drawing.content["lead"]
    assert ("Superseded: these runs are of version 0.0.1" in str(first.drawing.content)) == (
        title == "Warning"
    )

"""An overloaded port is said to be so first, and is never ranked best."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from ports import TINY, tiny
from sweeping import Inline
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.dashboard.scenarios import Lineup
from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.studies import Compared
from draysim.dashboard.views.cards import Choices
from draysim.dashboard.views.compare_view import verdict_cards
from draysim.dashboard.views.grid_cards import heat_cards
from draysim.dashboard.views.port_view import port
from draysim.experiments.runs.overload import backlog_state, backlog_warning

CHOKED = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 1}
DAYS = np.arange(56)


LONG = np.arange(34 * 7)
NOISE = np.random.default_rng(1).normal(0, 15, 34).repeat(7)


def daily(backlog):
    """Of a port with 140 orders in a working day."""
    return pd.DataFrame({"backlog": np.round(backlog).astype(int), "orders_arrived": 100})


@pytest.mark.parametrize(
    ("backlog", "states"),
    [
        pytest.param(10 * DAYS, "overloaded congested", id="growing"),
        pytest.param(np.linspace(25, 250, len(LONG)) + NOISE, "overloaded congested", id="growing slowly"),
        pytest.param(2 * DAYS, "overloaded", id="growing, and not yet large"),
        pytest.param(np.full(56, 900), "congested", id="high but level"),
        pytest.param(900 + 10 * NOISE, "congested", id="high and noisy"),
        pytest.param(np.where(DAYS % 7 == 6, 20, 20 * DAYS), "", id="cleared each week"),
        pytest.param(np.where(DAYS < 35, 20, 2000 - 80 * (DAYS - 35)), "recovering congested", id="clearing"),
        pytest.param(
            np.where(LONG < 175, 60, 3000 - 6 * (LONG - 175)) + NOISE,
            "recovering congested",
            id="clearing slowly",
        ),
        pytest.param(DAYS, "", id="too small to tell"),
    ],
)
def test_the_state_of_a_backlog(backlog, states):
    assert [
        name for name, holds in backlog_state(daily(backlog))._asdict().items() if holds
    ] == states.split()
    assert backlog_warning(daily(backlog)).partition(":")[0].lower() == states.partition(" ")[0]


@pytest.mark.slow
def test_a_port_that_works_off_a_closure_is_said_to_be_recovering_everywhere():
    closure = tiny({"shocks": [{"kind": "closed-gate", "day": 8, "days": 21}], "planning.effort": 0.05})
    found = ds.compare({"open": tiny(), "shut": closure}, days=49, replications=1, executor=Inline())
    assert found.summary[["overloaded", "congested", "recovering"]].to_numpy().tolist() == [
        [0, 0, 0],
        [0, 1, 1],
    ]
    assert repr(found).startswith("Recovering: shut (100% of its runs).")
    assert "has not recovered by day 49" in (page := found.report()) and "piles up" not in page


def test_run_says_so_first():
    def output(values):
        flags = [f"--set={key}={value}" for key, value in (TINY | values).items()]
        return CliRunner().invoke(cli, ["run", "--days", "14", *flags]).stdout

    assert output(CHOKED).startswith("Overloaded: the backlog grew")
    assert "Overloaded:" not in output({})


@pytest.mark.slow
def test_a_comparison_its_report_and_the_dashboard_say_so_first():
    found = ds.compare(
        {"Baseline": tiny(), "Current": tiny(CHOKED)}, days=14, replications=2, executor=Inline()
    )
    warning = "Overloaded: Current (100% of its runs)."
    assert found.summary["overloaded"].to_list() == [0, 0, 1, 1]
    assert repr(found).startswith(warning) and found.notes[0].startswith(warning)
    assert set(found.bottom_lines["verdict"]) <= {"overloaded", "worse", "same"}
    page = found.report()
    assert page.index(warning) < page.index("What was compared")
    compared = Compared(found, Lineup(found.scenarios, "Baseline", "Current"))
    assert verdict_cards(compared, Choices())[0].title == "Warning"


@pytest.mark.slow
def test_a_sweep_warns_of_an_overloaded_baseline():
    found = ds.sweep(
        tiny(CHOKED), {"terminal.quota.per_period": [1, 9]}, days=14, replications=2, executor=Inline()
    )
    assert found.notes[0].startswith("Overloaded") and "is overloaded: choose another" in found.notes[0]
    assert "choose another" in found.report() and "choose another" not in found.report(
        {"terminal.quota.per_period": 9}
    )
    runner = SimpleNamespace(grid=found, saved=[], opened="")
    assert heat_cards(runner, Choices())[0].title == "Warning"


def test_the_dashboards_port_says_so_first():
    model = ds.PortModel(tiny(CHOKED), seed=1)
    for _ in range(14):
        model.step()
    assert port(Snapshot.of(model), Choices()).cards[0].title == "Warning"

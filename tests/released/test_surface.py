"""A program written against a release keeps working."""

from dataclasses import replace
from pathlib import Path

import pytest
from surface import surface

import draysim as ds
from draysim.cli import cli
from draysim.environment.scenario.equipment import ChassisSettings

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))


def broken_promises(release):
    now = set(surface())
    return [line for line in (release / "surface.txt").read_text().splitlines() if line not in now]


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_all_that_a_release_offered_is_still_offered(release):
    assert broken_promises(release) == []


def test_each_kind_of_broken_promise_is_found(monkeypatch):
    real_run = ds.run

    def run(scenario, days, *, seed=1, progress=None):
        results = real_run(scenario, days=days, seed=seed)
        results = replace(results, tables={**results.tables, "trips": results.trips.drop(columns="km")})
        results.summary.pop("backlog")
        return results

    def check():
        """A command without its flag."""

    kept = [
        command for command in cli.registered_commands if command.callback.__name__ not in ("init", "check")
    ]
    monkeypatch.setattr(cli, "registered_commands", kept)
    cli.command()(check)
    monkeypatch.setattr(ds, "run", run)
    monkeypatch.setattr(ds, "load", lambda path, folder: None)
    monkeypatch.setattr(ds, "__all__", [name for name in ds.__all__ if name != "InputError"])
    monkeypatch.delattr(ds.Results, "plot")
    fields = {name: field for name, field in ChassisSettings.model_fields.items() if name != "lead_days"}
    monkeypatch.setattr(ChassisSettings, "model_fields", fields)

    assert set(broken_promises(RELEASES[0])) >= {
        "name draysim.InputError",
        "member draysim.Results.plot",
        "parameter draysim.run(rules)",
        "parameter draysim.run(days) is optional",
        "parameter draysim.load(folder) is number 1",
        "command init",
        "flag check --set",
        "key chassis.lead_days",
        "column trips.km",
        "metric backlog",
    }

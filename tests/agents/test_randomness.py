import os
import subprocess
import sys

import pytest
from pandas.testing import assert_frame_equal
from ports import tiny

import draysim as ds

CARGO = ["container", "direction", "firm", "carrier", "customer", "size_ft", "reefer", "live", "ordered_day"]


@pytest.mark.slow
def test_another_process_gives_identical_tables(tmp_path):
    scenario = tiny({"chassis.model": "mixed", "planning.replan_on_events": True, "chassis.fleet": 70})
    here = ds.run(scenario, days=9, seed=3)
    (tmp_path / "port.toml").write_text(scenario.to_toml())
    script = "import draysim as ds; ds.run('port.toml', days=9, seed=3).save('out')"
    # Another hash seed shows up any dependence on the order of a set.
    other_hashes = os.environ | {"PYTHONHASHSEED": "123"}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=other_hashes, check=True)
    there = ds.load(tmp_path / "out")
    for name, table in here.tables.items():
        assert_frame_equal(table, there.tables[name], check_exact=True)


def test_no_policy_changes_the_cargo_but_the_seed_does():
    policies = {
        "chassis.model": "motor-carrier",
        "terminal.quota.policy": "fixed",
        "terminal.quota.per_period": 1,
        "terminal.night_shift": True,
        "yards.drop_yard": "imports",
    }
    cargo = ds.run(tiny(), days=9).containers[CARGO]
    assert_frame_equal(cargo, ds.run(tiny(policies), days=9).containers[CARGO])
    assert not cargo.equals(ds.run(tiny(), days=9, seed=2).containers[CARGO])


@pytest.mark.parametrize(
    "timeline",
    [
        {"changes": [{"day": 8, "set": {"chassis.model": "rental-off-terminal"}}]},
        {"changes": [{"day": 8, "set": {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 1}}]},
        {"shocks": [{"kind": "demand-surge", "day": 8, "days": 3, "factor": 2}]},
        {"shocks": [{"kind": "closed-gate", "day": 8}]},
    ],
    ids=str,
)
def test_the_days_before_a_change_are_identical(timeline):
    plain, changed = ds.run(tiny(), days=10), ds.run(tiny(timeline), days=10)
    for name, table in plain.tables.items():
        if "day" in table:
            assert_frame_equal(table.query("day < 8"), changed.tables[name].query("day < 8"))
    assert not plain.daily.equals(changed.daily)


def test_a_change_made_by_hand_is_the_same_as_one_that_was_scheduled():
    model = ds.PortModel(tiny(), seed=1)
    for day in range(1, 6):
        model.step()
        if day == 2:
            model.change({"chassis.model": "terminal"})
    scheduled = ds.run(tiny({"changes": [{"day": 3, "set": {"chassis.model": "terminal"}}]}), days=5)
    collected = model.datacollector.get_model_vars_dataframe()
    assert collected["operation_minutes"].to_list() == scheduled.daily["operation_minutes"].to_list()


@pytest.mark.slow
def test_no_firm_is_favoured_in_the_order_of_booking():
    empty = {"demand.orders_per_day": 6, "demand.import_share": 0, "demand.working_days_per_week": 7}
    searches = ds.run(tiny(empty | {"firms.size_skew": 0}), days=80).searches
    first = searches.groupby("day").filter(lambda day: len(day) == 2).groupby("day")["firm"].first()
    assert len(first) > 60
    assert (first == "firm-1").mean() == pytest.approx(0.5, abs=0.15)

import errno
import os
import shutil

import pytest
from sweeping import CUSTOMERS, VARY, Inline, assert_same_tables, small_sweep, speck

import draysim as ds
from draysim.experiments.execution.fingerprint import fingerprints

ONE = {"chassis.fleet": [40]}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return small_sweep(tmp_path_factory.mktemp("whole"), replications=2)


@pytest.fixture
def copy(whole, tmp_path):
    return shutil.copytree(whole.folder, tmp_path / "copy")


def test_the_summary_has_each_run_in_a_fixed_order(whole):
    summary = ds.load(whole.folder).summary
    alone = ds.run(speck({"chassis.model": "motor-carrier", "terminal.quota.policy": "none"}), days=2, seed=2)
    assert list(summary) == [*VARY, "replication", "seed", *alone.summary.index, "run_seconds"]
    assert summary.iloc[5, :4].tolist() == ["motor-carrier", "none", 2, 2]
    assert summary[alone.summary.index].iloc[5].equals(alone.summary)
    days = whole.table("daily", {**summary.iloc[5, :3]})
    assert days[alone.daily.columns].equals(alone.daily)


def test_the_folder_holds_the_scenario_and_no_pickle(whole):
    assert list(ds.load(whole.folder).scenarios.values()) == [speck()]
    assert {path.suffix for path in whole.folder.rglob("*") if path.is_file()} <= {
        ".json",
        ".parquet",
        ".lock",
    }
    with pytest.raises(ds.InputError, match="'visits' was not kept"):
        whole.table("visits")


def test_a_contrast_is_between_any_two_cells(whole):
    cell = {"chassis.model": "motor-carrier", "terminal.quota.policy": "fixed"}
    found = whole.contrast(cell, {"chassis.model": "coop"}).set_index("metric")["difference"]
    profits = whole.summary.groupby(list(VARY))["firm_profit_usd_per_day"].mean()
    expected = profits["motor-carrier", "fixed"] - profits["coop", "fixed"]
    assert found["firm_profit_usd_per_day"] == pytest.approx(expected)
    with pytest.raises(ds.InputError, match=r"Give terminal\.quota\.policy too"):
        whole.contrast({"chassis.model": "coop"}, {"chassis.model": "motor-carrier"})


def test_a_full_disk_loses_nothing_and_replications_can_be_added(whole, tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(ds.InputError, match=r"No space left.*finished runs are kept"):
        small_sweep(tmp_path, progress=lambda done, _: done == 2 and monkeypatch.setattr(os, "fsync", full))
    monkeypatch.undo()
    assert "2 of 4 runs are missing" in ds.load(tmp_path).notes[0]
    executor = Inline()
    assert_same_tables(small_sweep(tmp_path, replications=2, executor=executor), whole)
    assert executor.runs == 6


def test_damaged_runs_are_made_again(whole, copy):
    (copy / "runs/c0001-r002/metrics.parquet").write_bytes(b"")
    (copy / "runs/c0003-r001/daily.parquet").unlink()
    assert "1 damaged" in ds.load(copy).notes[0]
    executor = Inline()
    assert_same_tables(small_sweep(copy, replications=2, executor=executor), whole)
    assert executor.runs == 2


def test_asking_for_fewer_replications_hides_none(whole, copy):
    assert_same_tables(small_sweep(copy, replications=1), whole)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"days": 3}, "days was 2 and is now 3"),
        ({"seed": 7}, "seed was 1 and is now 7"),
        ({"keep": "none"}, r'keep was \["daily"\] and is now \[\]'),
        ({"base": speck({"firms.count": 3})}, "firms.count was 2 and is now 3"),
        ({"vary": VARY | {"chassis.model": ["coop"]}}, r'chassis.model was \[.*\] and is now \["coop"\]'),
        ({"vary": ONE}, "the list of varied keys was"),
        ({"rules": ds.Rules(work=bool)}, "rules was none and is now"),
    ],
)
def test_another_experiment_is_refused_with_the_difference(copy, change, message):
    before = (copy / "sweep.json").read_bytes()
    with pytest.raises(ds.InputError, match=f"holds another experiment.*{message}"):
        small_sweep(copy, **change)
    assert (copy / "sweep.json").read_bytes() == before


def test_an_input_file_may_move_but_not_change(tmp_path):
    first, moved = tmp_path / "first.csv", tmp_path / "moved.csv"
    first.write_text(CUSTOMERS)
    small_sweep(tmp_path / "out", speck({"customers.file": first}), ONE)
    executor, base = Inline(), speck({"customers.file": first.rename(moved)})
    small_sweep(tmp_path / "out", base, ONE, executor=executor)
    assert executor.runs == 0
    moved.write_text(CUSTOMERS.replace("33.83", "33.84"))
    with pytest.raises(ds.InputError, match=r"moved\.csv has changed"):
        small_sweep(tmp_path / "out", base, ONE)


def test_a_rule_is_known_by_its_code_and_its_state():
    class Cap:
        def __init__(self, slots):
            self.slots = slots

        def __call__(self, gate):
            return [self.slots]

    def capped(slots):
        return lambda gate: [slots]

    rules = [Cap(1), Cap(2), capped(1), capped(2), lambda gate: [1], lambda gate: [2], Cap(1), capped(1)]
    prints = [fingerprints(ds.Rules(quota=rule))["quota"] for rule in rules]
    assert (len(set(prints)), prints[-2:]) == (6, [prints[0], prints[2]])


def test_a_second_sweep_is_kept_out_while_the_first_writes(tmp_path):
    def intrude(*_):
        with pytest.raises(ds.InputError, match="another sweep is writing"):
            small_sweep(tmp_path, vary=ONE)

    assert len(small_sweep(tmp_path, vary=ONE, progress=intrude).summary) == 1


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    with pytest.raises(ds.InputError, match="holds other files"):
        small_sweep(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["thesis.txt"]


def test_a_failed_run_is_recorded_and_tried_again(tmp_path):
    cure = tmp_path / "cure"
    rules = ds.Rules(work=lambda driver: driver.scenario.chassis.fleet == 40 or bool(cure.read_text()))
    options = {"vary": {"chassis.fleet": [30, 40]}, "rules": rules}
    with pytest.warns(UserWarning, match="1 of 2 runs failed"):
        found = small_sweep(tmp_path / "out", **options)
    failure = found.failures.iloc[0]
    assert (found.summary["chassis.fleet"].tolist(), failure["chassis.fleet"]) == ([40], 30)
    assert failure["error"].startswith("FileNotFoundError")
    with pytest.raises(FileNotFoundError, match="cure"):
        eval(failure["repeat"], {"ds": ds, "rules": rules})
    cure.write_text("yes")
    mended = small_sweep(tmp_path / "out", **options)
    assert (len(mended.summary), len(mended.failures)) == (2, 0)


def test_a_copied_project_reads_its_own_tables(tmp_path):
    (old := tmp_path / "old").mkdir()
    (old / "sites.csv").write_text(CUSTOMERS)
    base = speck({"customers.file": old / "sites.csv"})
    small_sweep(old / "study", base, ONE)
    ds.run(base, days=1).save(old / "run")
    new, executor = shutil.copytree(old, tmp_path / "new"), Inline()
    (swept,) = ds.load(new / "study").scenarios.values()
    assert swept.customers.file == ds.load(new / "run").scenario.customers.file == new / "sites.csv"
    small_sweep(new / "study", swept, ONE, executor=executor)
    assert executor.runs == 0

import json

import pytest
from pandas.testing import assert_frame_equal
from ports import tiny

import draysim as ds

PROMISED = {
    "daily": "day gate_moves visit_minutes operation_minutes backlog terminal_dwell_days street_dwell_days "
    "chassis_total chassis_available chassis_in_use chassis_in_repair co2_kg",
    "visits": "day truck arrived entered left moves",
    "containers": "container ordered_day status",
    "trips": "day truck km load",
    "stakeholders": "day agent role revenue_usd cost_usd",
    "ledger": "day payer payee item usd",
}


@pytest.fixture(scope="module")
def results():
    return ds.run(tiny({"warmup_days": 3, "chassis.model": "rental-on-terminal"}), days=10, seed=4)


def test_the_six_main_tables_have_their_promised_columns(results):
    for name, columns in PROMISED.items():
        assert set(columns.split()) <= set(getattr(results, name).columns)


def test_the_summary_leaves_out_the_warm_up(results):
    visits = results.visits.query("day > 3")
    assert results.summary["visit_minutes"] == pytest.approx((visits["left"] - visits["arrived"]).mean())


def test_saved_results_come_back_whole(results, tmp_path):
    results.save(tmp_path / "out")
    loaded = ds.load(tmp_path / "out")
    assert (loaded.scenario, loaded.seed, list(loaded.tables)) == (results.scenario, 4, list(results.tables))
    for name, table in results.tables.items():
        assert_frame_equal(loaded.tables[name], table, check_exact=True)
    assert loaded.summary.equals(results.summary)


def test_saving_replaces_earlier_results_only_when_asked_and_never_other_files(results, tmp_path):
    results.save(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(ds.InputError, match="overwrite"):
        results.save(tmp_path)
    ds.run(tiny(), days=1).save(tmp_path, overwrite=True)
    assert ds.load(tmp_path).days == 1 and (tmp_path / "notes.txt").read_text() == "mine"
    (tmp_path / "run.json").unlink()
    with pytest.raises(ds.InputError, match="not the results of a run"):
        results.save(tmp_path, overwrite=True)


def test_a_damaged_or_newer_folder_is_refused_by_name(results, tmp_path):
    results.save(tmp_path)
    (tmp_path / "trips.parquet").write_bytes(b"PAR1")
    with pytest.raises(ds.InputError, match=r"trips\.parquet"):
        ds.load(tmp_path)
    (tmp_path / "run.json").write_text(json.dumps({"format": "draysim-results/99"}))
    with pytest.raises(ds.InputError, match="Upgrade"):
        ds.load(tmp_path)


def test_a_misspelt_table_is_answered_with_the_right_name(results):
    with pytest.raises(AttributeError, match="visits"):
        _ = results.visit


def test_the_plot_draws_the_records(results):
    lines = [list(line.get_ydata()) for axes in results.plot().axes for line in axes.lines]
    assert any(line[-1] == results.daily["backlog"].iloc[-1] for line in lines if len(line) > 2)

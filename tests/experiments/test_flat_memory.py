"""A run that drops its records as it goes gives the tables and metrics of one that keeps them."""

import errno
from pathlib import Path

import numpy as np
import pytest
from pandas.testing import assert_frame_equal, assert_series_equal
from ports import terminals
from sweeping import speck
from typer.testing import CliRunner

import draysim as ds
from draysim.cli import cli
from draysim.experiments.report.day_plots import visit_spread
from draysim.experiments.runs import quantiles, spool, store, streaming
from draysim.experiments.runs.quantiles import Sample, quantile
from draysim.experiments.runs.results import ResultsOnDisk
from draysim.experiments.runs.spool import Spool
from draysim.experiments.runs.streaming import SPOOLED, StreamedRun
from draysim.experiments.runs.window import measured_days


def test_records_are_dropped_and_nothing_is_lost(tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "_MOST_ROWS", 400)
    monkeypatch.setattr(store, "_ROWS_A_PART", 150)
    monkeypatch.setattr(spool, "_ROWS_A_GROUP", 100)
    monkeypatch.setattr(quantiles, "_MOST_HELD", 8)
    scenario = speck(terminals(2) | {"warmup_days": 3, "terminal.quota.policy": "fixed"})
    run, held = StreamedRun(scenario, 2, ds.Rules(), measured_days(17, 3)), []
    tables = run.model.port.records.tables().values()
    with Spool(SPOOLED) as rows:
        streamed = run.finish(rows, lambda _: held.append(sum(map(len, tables))))
        streamed.save(tmp_path)
    assert max(held) < 400 and held.count(0) > 3

    expected, stored = ds.run(scenario, days=17, seed=2), ds.load(tmp_path)
    assert list(stored.tables) == list(expected.tables) and stored.notes == expected.notes
    for name, table in expected.tables.items():
        assert_frame_equal(stored.tables[name], table, check_exact=True)
    on_disk = ResultsOnDisk.open(tmp_path)
    for results in (streamed, on_disk):
        assert "visits" not in results.tables
        assert_series_equal(results.summary, expected.summary, check_exact=True)
        assert_frame_equal(results.by_terminal, expected.by_terminal, check_exact=True)
    medians = [visit_spread(each).axes[0].lines[0].get_xydata() for each in (on_disk, expected)]
    assert np.array_equal(*medians)
    turns = expected.visits.query("day > 3").eval("left - arrived")
    assert streamed.summary["visit_p90_minutes"] == pytest.approx(turns.quantile(0.9), rel=1e-12)


@pytest.mark.parametrize("count", [1, 2, 11, 1000])
@pytest.mark.parametrize("decimals", [0, 9], ids=["ties", "no ties"])
def test_a_quantile_is_exact_though_the_values_are_on_disk(count, decimals, monkeypatch):
    monkeypatch.setattr(quantiles, "_MOST_HELD", 16)
    values, samples = np.random.default_rng(count).lognormal(size=count).round(decimals), [Sample(), Sample()]
    for number, part in enumerate(np.array_split(values, 100)):
        samples[number % 2].add(part)
    assert all(len(sample._held) < 16 + 10 for sample in samples)
    for share in (0, 0.5, 0.9, 1):
        assert quantile(samples, share) == pytest.approx(np.quantile(values, share), rel=1e-14)


def test_a_summary_starts_on_any_day_of_the_run():
    results = ds.run(speck(), days=4)
    assert results.summary_from(2)["backlog"] == results.daily["backlog"][1:].mean()
    with pytest.raises(ds.InputError, match=r"first_day is 5.*from 1 to 4"):
        results.summary_from(5)


@pytest.fixture
def draysim(tmp_path, monkeypatch):
    """`draysim run` in a folder that has the results of one day in `earlier`."""
    monkeypatch.chdir(tmp_path)
    Path("port.toml").write_text(speck().to_toml())
    ds.run(speck(), days=1).save("earlier")
    monkeypatch.setattr(streaming, "_MOST_DAYS", 1)
    return lambda out: CliRunner().invoke(cli, f"run port.toml --days 3 --out {out} --overwrite".split())


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize("out", ["earlier", "new/run"])
def test_a_run_has_nothing_on_disk_by_name_until_it_ends(draysim, out, monkeypatch):
    """So an error, Ctrl-C or a kill leaves nothing either."""
    before, seen, step = everything(), [], ds.PortModel.step

    def interrupted(model):
        if model.day == 2:
            seen.append(everything())
            raise KeyboardInterrupt
        step(model)

    monkeypatch.setattr(ds.PortModel, "step", interrupted)
    assert draysim(out).exit_code != 0
    assert [*seen, everything()] == [before, before]


def test_a_disk_that_fills_in_mid_run_costs_neither_the_figures_nor_earlier_results(draysim, monkeypatch):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    before = everything()
    monkeypatch.setattr(spool.pa.ipc, "new_stream", no_room)
    done = draysim("earlier")
    assert "No space left on device. Free some room" in str(done.exception)
    assert "2 to 3" in done.stdout and "Total cost" in done.stdout and everything() == before


def test_a_network_disks_name_for_the_spool_does_not_take_the_folder(draysim):
    Path("empty").mkdir()
    Path("empty/.nfs000000000004b1e200000001").touch()
    assert (draysim("empty").exit_code, ds.load("empty").days) == (0, 3)

"""Gains in the short run and in the long run."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal
from sweeping import Inline, small_sweep, speck

import draysim as ds
from draysim.commands import sweep as command
from draysim.experiments.output.formatting import format_number
from draysim.experiments.report import page
from draysim.experiments.runs import window
from draysim.experiments.runs.metrics import YEARLY
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import horizon_days
from draysim.experiments.stats.horizons import too_short

FEE = "terminal.fees.handling_usd"
DAYS = ["horizon", "first_day", "last_day"]


def compare(scenarios, **options):
    return ds.compare(scenarios, **{"replications": 1, "warmup_days": 0, "executor": Inline()} | options)


def gains_in(table, horizon):
    return table[table["horizon"] == horizon].drop(columns=DAYS).reset_index(drop=True)


def assert_each_horizon_adds_up(table):
    for horizon in ("short", "long"):
        port, *others = gains_in(table, horizon)["gain_usd_per_year"]
        assert len(others) == 7 and port != 0 and sum(others) == pytest.approx(port, rel=1e-9)


@pytest.fixture(scope="module", autouse=True)
def no_figures():
    """They are slow to draw, and have no part in this."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(page, "figures_of", lambda block: {})
        yield


@pytest.mark.parametrize(
    ("last", "short", "long", "reason"),
    [
        (100, None, None, "need 91 and 189 days after the warm-up; these runs have 90."),
        (101, (11, 101), None, "Long-run gains need 189 days after the warm-up; these runs have 91."),
        (192, (11, 101), None, "Long-run gains need 189 days after the warm-up; these runs have 182."),
        (199, (11, 101), (193, 199), ""),
        (374, (11, 101), (193, 374), ""),
        (381, (11, 101), (200, 381), ""),
        (738, (11, 101), (375, 738), ""),
    ],
    ids=["90 days", "13 weeks", "26 weeks", "27 weeks", "52 weeks", "53 weeks", "104 weeks"],
)
def test_the_days_of_each_horizon(last, short, long, reason):
    found = horizon_days(Days(11, last))
    assert (found.get("short"), found.get("long")) == (short, long)
    said = too_short(last - 10)
    assert said.endswith(reason) and bool(said) == bool(reason)


def test_a_short_comparison_says_in_one_line_how_many_days_it_needs():
    found = compare({"a": speck(), "b": speck()}, days=2)
    reason = "Short-run and long-run gains need 91 and 189 days after the warm-up; these runs have 2."
    assert [line for line in str(found).splitlines() if "ong" in line and "run" in line] == [reason]
    assert reason in found.report()
    assert found.gains_by_horizon.empty and set(found.gains_by_horizon) == {*found.gains, *DAYS}


def test_a_released_sweep_has_empty_horizons():
    sweep = ds.load(Path(__file__).parents[1] / "released/0.1.0/sweep")
    assert sweep.gains_by_horizon().empty and set(sweep.gains_by_horizon()) == {*sweep.gains(), *DAYS}


class TestWithHorizonsOfWeeks:
    """The short run is two weeks, and the long run begins after three."""

    @pytest.fixture(scope="class", autouse=True)
    @classmethod
    def weeks(cls):
        with pytest.MonkeyPatch.context() as patch:
            for name, days in {"SHORT_RUN_DAYS": 14, "_ADAPTING_DAYS": 21, "LONG_RUN_NEEDS_DAYS": 28}.items():
                patch.setattr(window, name, days)
            yield

    @pytest.fixture(scope="class")
    @classmethod
    def sweep(cls, tmp_path_factory):
        vary = {"owner_operators.truck_usd_per_day": [60, 70, 50]}
        return small_sweep(tmp_path_factory.mktemp("sweep"), vary=vary, days=28, warmup_days=0)

    def test_a_fee_falls_in_the_horizon_in_which_it_is_in_force(self):
        base = speck({"demand.orders_per_day": 2, FEE: 120})
        changes = [{"day": 8, "until_day": 21, "set": {FEE: 150}}, {"day": 29, "set": {FEE: 100}}]
        found = compare({"base": base, "fee": base.replace({"changes": changes})}, settle_days=7, days=35)
        table, whole = found.gains_by_horizon, ds.run(base, days=42)
        assert table[DAYS].drop_duplicates().to_numpy().tolist() == [["short", 8, 21], ["long", 29, 42]]
        assert not found.summary["overloaded"].any()
        terminal = []
        for horizon, first, last, rise in (("short", 8, 21, 30), ("long", 29, 42, -20)):
            daily, ledger = (rows[rows["day"].between(first, last)] for rows in (whole.daily, whole.ledger))
            moves = ledger["usd"][ledger["item"] == "handling"].sum() / 120
            orders = (daily["orders_delivered"].sum() + daily["orders_completed"].sum()) / 2
            usd = rise * moves / orders * daily["orders_arrived"].mean() * 365
            expected = dict.fromkeys(YEARLY, 0) | {"terminal": usd, "ocean carriers": -usd}
            gains = gains_in(table, horizon).set_index("stakeholder")["gain_usd_per_year"]
            assert abs(usd) > 1000 and gains.to_dict() == pytest.approx(expected)
            terminal.append(format_number(usd, signed=True))

        lines = [" ".join(line.split()) for line in str(found).splitlines()]
        assert "Gain in USD a year Short run, days 8 to 21 Long run, days 29 to 42" in lines
        assert "Terminal {} cannot tell {} cannot tell".format(*terminal) in lines
        assert list(found.agents) == ["scenario", "replication", "role", "agent", "net_usd_per_year"]

    @pytest.mark.slow
    def test_each_horizon_is_a_comparison_of_its_days_alone_even_if_overloaded(self):
        """The quota is lifted after the short run, whose open orders are then completed."""
        choke = {"terminal.quota.policy": "fixed", "terminal.quota.per_period": 1}
        base = speck({"demand.orders_per_day": 20, "owner_operators.count": 12})
        ports = {
            "base": base,
            "choked": base.replace({"changes": [{"day": 1, "until_day": 14, "set": choke}]}),
        }
        found = compare(ports, days=28, replications=2)
        first, last = compare(ports, days=14, replications=2), found.gains_by_horizon.iloc[-1]
        assert_frame_equal(gains_in(found.gains_by_horizon, "short"), first.gains, check_exact=True)
        assert "overloaded" in set(first.gains["verdict"]) and not found.summary["overloaded"].any()
        assert str(found).startswith("In the short run: Overloaded: choked (100% of its runs).")
        assert str(found).count("Overloaded:") == 1
        assert "overloaded" not in set(gains_in(found.gains_by_horizon, "long")["verdict"])
        assert (last["first_day"], last["last_day"]) == (22, 28)
        assert_each_horizon_adds_up(found.gains_by_horizon)

    @pytest.mark.slow
    def test_a_stored_sweep_has_the_gains_of_the_whole_tables(self, sweep):
        table = ds.load(sweep.folder).gains_by_horizon()
        key = sweep.cells.columns[0]
        assert table[[key, "horizon"]][::8].to_numpy().tolist() == [
            [70, "short"], [70, "long"], [50, "short"], [50, "long"]
        ]  # fmt: skip
        before, after = (ds.run(speck({key: usd}), days=28).summary_from(22) for usd in (60, 70))
        port, *others = ((after - before)[metric.name] for metric in YEARLY.values())
        dearer = gains_in(table[table[key] == 70], "long")
        assert dearer["gain_usd_per_year"].tolist() == pytest.approx([-port, *others], abs=1e-6)
        assert table.query("stakeholder == 'owner-operators'")["losing_percent"].tolist() == [100, 100, 0, 0]
        assert_each_horizon_adds_up(table[table[key] == 70])
        assert set(sweep.gains_by_horizon({key: 70})[key]) == {60, 50}

    def test_a_sweep_prints_and_reports_them_side_by_side(self, sweep, capsys, monkeypatch):
        monkeypatch.setattr(command, "_ALTERNATIVES_SHOWN", 1)
        command._conclude(sweep)
        printed, html = capsys.readouterr().out, sweep.report()
        usd = sweep.gains_by_horizon().query("stakeholder == 'port'")["gain_usd_per_year"]
        figures = [format_number(gain, signed=True) for gain in usd]
        (line,) = (line.split() for line in printed.splitlines() if line.startswith("  Port"))
        assert line[1::3] == figures[:2] and "which are in the report: 1." in printed
        rows = [row for row in html.partition("and the long run</h3>")[2].split("<tr>") if "<th>Port<" in row]
        for row, (short, long) in zip(rows, (figures[:2], figures[2:]), strict=True):
            assert row.index(f">{short}<") < row.rindex(f">{long}<")
        assert 'download="gains-by-horizon.csv"' in html

    def test_a_sweep_that_lacks_a_run_has_no_data_for_it(self, sweep, tmp_path):
        shutil.rmtree(shutil.copytree(sweep.folder, tmp_path / "copy") / "runs/c0002-r001")
        table = ds.load(tmp_path / "copy").gains_by_horizon()
        assert set(table["verdict"][:16]) == {"no data"}
        assert_frame_equal(table[16:], sweep.gains_by_horizon()[16:])

    def test_runs_that_were_stored_without_horizons_still_open(self, sweep, tmp_path):
        for path in shutil.copytree(sweep.folder, tmp_path / "copy").glob("runs/*/metrics.parquet"):
            metrics = pq.read_table(path)
            about = json.loads(metrics.schema.metadata[b"draysim"])
            del about["horizons"]
            pq.write_table(metrics.replace_schema_metadata({"draysim": json.dumps(about)}), path)
        earlier = ds.load(tmp_path / "copy")
        assert earlier.gains_by_horizon().empty
        assert_frame_equal(earlier.gains(), sweep.gains())

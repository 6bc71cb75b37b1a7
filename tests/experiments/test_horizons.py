"""Gains in the short run and in the long run."""

import json
import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest
from pandas.testing import assert_frame_equal
from sweeping import Inline, said, small_sweep, speck

import draysim as ds
from draysim.experiments.output.formatting import format_gain
from draysim.experiments.report import page
from draysim.experiments.runs import window
from draysim.experiments.runs.metrics import YEARLY
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import horizon_days
from draysim.experiments.stats import block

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
    ("last", "short", "long"),
    [
        (100, None, None),
        (101, (11, 101), None),
        (192, (11, 101), None),
        (199, (11, 101), (193, 199)),
        (374, (11, 101), (193, 374)),
        (381, (11, 101), (200, 381)),
        (738, (11, 101), (375, 738)),
    ],
    ids=["90 days", "13 weeks", "26 weeks", "27 weeks", "52 weeks", "53 weeks", "104 weeks"],
)
def test_the_days_of_each_horizon(last, short, long):
    found = horizon_days(Days(11, last))
    assert (found.get("short"), found.get("long")) == (short, long)


def test_a_short_comparison_is_headed_as_such_and_is_not_told_as_a_year():
    found = compare({"a": speck(), "b": speck({FEE: 200})}, days=2, replications=3)
    assert str(found).startswith("Who gains and who loses in the short run, before prices adjust\n")
    weekly = found.gains.set_index("stakeholder")["gain_usd_per_year"]["terminal"] * 7 / 365
    assert weekly > 100 and format_gain(weekly) in str(found) and "short run, a week" in str(found)
    assert "a year" not in said(found).replace("half a year", "")
    assert "The long run needs 189 measured days" in said(found)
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
            for name, days in {"SHORT_RUN_DAYS": 14, "ADAPTING_DAYS": 21, "LONG_RUN_NEEDS_DAYS": 28}.items():
                patch.setattr(window, name, days)
            patch.setattr(block, "ADAPTING_DAYS", 21)
            yield

    @pytest.fixture(scope="class")
    @classmethod
    def sweep(cls, tmp_path_factory):
        vary = {"owner_operators.truck_usd_per_day": [60, 70, 50]}
        return small_sweep(tmp_path_factory.mktemp("sweep"), vary=vary, days=28, warmup_days=0)

    def test_a_fee_falls_in_the_horizon_in_which_it_is_in_force(self):
        stays = {"adaptation.terminal_charges": False, "market.carrier_pass_through": 0}
        base = speck({"demand.orders_per_day": 2, FEE: 120} | stays)
        changes = [{"day": 8, "until_day": 21, "set": {FEE: 150}}, {"day": 29, "set": {FEE: 100}}]
        found = compare({"base": base, "fee": base.replace({"changes": changes})}, settle_days=7, days=35)
        table, whole = found.gains_by_horizon, ds.run(base, days=42)
        assert table[DAYS].drop_duplicates().to_numpy().tolist() == [["short", 8, 21], ["long", 29, 42]]
        assert not found.summary["overloaded"].any()
        for horizon, first, last, rise in (("short", 8, 21, 30), ("long", 29, 42, -20)):
            daily, ledger = (rows[rows["day"].between(first, last)] for rows in (whole.daily, whole.ledger))
            moves = ledger["usd"][ledger["item"] == "handling"].sum() / 120
            orders = (daily["orders_delivered"].sum() + daily["orders_completed"].sum()) / 2
            usd = rise * moves / orders * daily["orders_arrived"].mean() * 365
            expected = dict.fromkeys(YEARLY, 0) | {"terminal": usd, "ocean carriers": -usd}
            gains = gains_in(table, horizon).set_index("stakeholder")["gain_usd_per_year"]
            assert abs(usd) > 1000 and gains.to_dict() == pytest.approx(expected)

        assert list(found.agents) == [
            "scenario",
            "replication",
            "role",
            "agent",
            "net_usd_per_year",
            "weight",
        ]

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
        assert str(found).startswith("Overloaded in the short run: choked (100% of its runs).")
        assert str(found).count("Overloaded") == 1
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

    def test_a_sweep_prints_and_reports_them_side_by_side(self, sweep):
        assert "Short run, before prices adjust, days 1 to 14. Long run, days 22 to 28." in said(sweep)
        assert "short run, a week long run, a year" in said(sweep)
        assert 'download="gains-by-horizon.csv"' in sweep.report()

    def test_a_sweeps_effects_may_be_of_one_horizon(self, sweep):
        long = sweep.gains_by_horizon().query("horizon == 'long' and stakeholder == 'owner-operators'")
        for table in (sweep.differences(horizon="long"), sweep.main_effects(horizon="long")):
            own = table.query("metric == 'owner_operator_net_usd_per_year'")["difference"]
            assert own.tolist() == pytest.approx(long["gain_usd_per_year"].tolist())
        with pytest.raises(ds.InputError, match="They have: short and long"):
            sweep.interactions(horizon="medium")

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

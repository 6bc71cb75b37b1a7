"""What a change at one terminal does to each, in comparisons, sweeps and their reports."""

import json
from html import escape

import pandas as pd
import pyarrow.parquet as pq
import pytest
from sweeping import Inline, small_sweep, speck

import draysim as ds
from draysim.experiments.runs.metrics import TERMINAL_METRICS
from draysim.experiments.stats.block import level_label

ODD = "Pier <b>400</b> $x_$"
TWO = {f"terminals.{ODD}.site": [33.726, -118.248], "terminals.east.site": [33.759, -118.211]}
TABLE = "name,latitude,longitude,lanes\nwest,33.726,-118.248,1\nEast,33.759,-118.211,3\n"


@pytest.mark.slow
def test_a_comparison_pairs_each_terminal_with_itself_seed_by_seed():
    base = speck(TWO | {"warmup_days": 0})
    shut = base.replace({"terminals.east.gate_closed": True, "terminals.new.site": [33.766, -118.274]})
    found = ds.compare(
        {"shut": shut, "base": base}, baseline="base", days=3, replications=2, executor=Inline()
    )
    moves = found.by_terminal.query("metric == 'gate_moves_per_open_day'").set_index("terminal")
    alone = [
        [ds.run(side, days=3, seed=seed).by_terminal.at[ODD, "gate_moves_per_open_day"] for seed in (1, 2)]
        for side in (base, shut)
    ]
    before, after = map(pd.Series, alone)
    assert moves.loc[ODD, ["baseline", "value"]].tolist() == pytest.approx([before.mean(), after.mean()])
    assert moves.at[ODD, "high"] - moves.at[ODD, "difference"] >= 12.7 * (after - before).sem() > 0
    assert (moves.at["new", "verdict"], moves.at["new", "value"] > 0) == ("no data", True)
    assert len(found.by_terminal) == 3 * len(TERMINAL_METRICS)
    page = found.report()
    assert (escape(ODD) in page, ODD in page, "by-terminal.csv" in page) == (True, False, True)
    assert "no such terminal" in page


@pytest.mark.parametrize("source", ["default", "table"])
def test_a_sweeps_baseline_is_the_value_that_the_terminal_would_have_had(source, tmp_path):
    (table := tmp_path / "terminals.csv").write_text(TABLE)
    base = speck(TWO | {"terminal.lanes": 3} if source == "default" else {"port.terminals_file": table})
    small_sweep(tmp_path / "out", base, {"terminals.east.lanes": [1, 3]})
    table.unlink()
    found = ds.load(tmp_path / "out").by_terminal()
    assert (set(found["terminals.east.lanes"]), found["terminal"].nunique()) == ({1}, 2)
    profit = found[found["metric"] == "terminal_profit_usd_per_day"]
    assert profit["difference"].iloc[1] > abs(profit["difference"].iloc[0])  # Two lanes fewer to pay for.


def test_a_sweep_stored_without_terminals_has_one_with_the_ports_figures(tmp_path):
    small_sweep(tmp_path, vary={"terminal.lanes": [1, 2]})
    for path in tmp_path.glob("runs/*/metrics.parquet"):
        stored = pq.read_table(path)
        about = json.loads(stored.schema.metadata[b"draysim"])
        del about["terminals"]
        pq.write_table(stored.replace_schema_metadata({"draysim": json.dumps(about)}), path)
    study = ds.load(tmp_path)
    own, port = (
        table.set_index("metric")["difference"] for table in (study.by_terminal(), study.differences())
    )
    pd.testing.assert_series_equal(own, port[list(TERMINAL_METRICS)])


def test_a_label_says_whose_key_was_varied():
    assert level_label("terminals.north.quota.policy", "fixed") == "north: fixed quota"
    assert level_label("terminals.east.lanes", 2) == "east: lanes 2"

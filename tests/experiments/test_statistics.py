from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from draysim.experiments.runs.metrics import CARGO, METRICS
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.effects import interactions, main_effects, two_way
from draysim.experiments.stats.intervals import estimate, q_values
from draysim.experiments.stats.verdicts import CLEAR

COST, PROFIT, TRUCKS = "system_cost_usd_per_order", "firm_profit_usd_per_day", "company_trucks"
NOISY = [name for name in METRICS if METRICS[name].unit != "share of runs" and name != CARGO]


def pair(baseline, other, metric=COST):
    values = np.column_stack([baseline, other]).astype(float)[:, :, None]
    return Block("", pd.DataFrame({"scenario": ["old", "new"]}), values, [metric], 0)


def test_a_difference_is_the_paired_t_test():
    old, new = [100, 130, 90, 160, 120], [97, 124, 88, 153, 116]
    row, known = pair(old, new).differences.iloc[0], stats.ttest_rel(new, old)
    assert (row["baseline"], row["difference"]) == pytest.approx((120, -4.4))
    assert (row["low"], row["high"]) == pytest.approx(known.confidence_interval())
    assert row["p_value"] == pytest.approx(known.pvalue)
    assert row["words"] == "Better: lower by 4.40 USD/order (-6.97 to -1.83)."


@pytest.mark.parametrize(
    ("old", "new", "metric", "verdict"),
    [
        ([1, 2, 3], [11, 12, 13.1], COST, "worse"),
        ([1, 2, 3], [11, 12, 13.1], PROFIT, "better"),
        ([1, 2, 3], [11, 12, 13], TRUCKS, "higher"),
        ([1, 2, 3], [3, 1, 4], COST, "cannot tell"),
        ([1], [50], COST, "cannot tell"),
        ([0, 0, 0], [1e-12, 1e-12, 1e-12], PROFIT, "same"),
        ([1, np.nan], [np.nan, 2], COST, "no data"),
    ],
)
def test_verdicts(old, new, metric, verdict):
    assert pair(old, new, metric).differences["verdict"].item() == verdict


def test_a_missing_run_takes_its_partner_with_it():
    row = pair([10, 1000, 20], [11, np.nan, 23]).differences.iloc[0]
    assert (row["baseline"], row["value"], row["replications"]) == (15, 17, 2)


def test_intervals_hold_the_truth_95_times_in_100():
    found = estimate(np.random.default_rng(1).normal(3, 2, (5, 20_000)))
    assert ((found.low < 3) & (found.high > 3)).mean() == pytest.approx(0.95, abs=0.006)


def test_q_values_are_benjamini_and_hochbergs():
    assert q_values([0.01, np.nan, 0.04, 0.03]) == pytest.approx([0.03, np.nan, 0.04, 0.04], nan_ok=True)


@pytest.mark.slow
def test_chance_among_many_tests_is_not_called_a_difference():
    """Where nothing differs, each of the two families of tests may still mislead one time in twenty."""
    misled = 0
    for seed in range(60):
        values = np.random.default_rng(seed).normal(size=(10, 28, len(NOISY)))
        table = Block("", pd.DataFrame({"scenario": range(28)}), values, NOISY, 0).differences
        tempting = table[table["p_value"] < 0.05]
        assert len(tempting) > 20
        spans_zero = (tempting["low"] < 0) & (tempting["high"] > 0)
        misled += table["verdict"].isin(CLEAR).any() or not spans_zero.all()
    assert misled <= 15


def test_a_verdict_and_its_interval_agree():
    random = np.random.default_rng(5)
    values = random.normal(size=(4, 12, len(NOISY))) + random.normal(0, 3, (12, len(NOISY)))
    table = Block("", pd.DataFrame({"scenario": range(12)}), values, NOISY, 0).differences
    called = table["verdict"].isin(CLEAR)
    assert 0.2 < called.mean() < 0.8 and ((table["p_value"] < 0.05) & ~called).any()
    assert called.equals((table["low"] > 0) | (table["high"] < 0)) and called.equals(table["q_value"] <= 0.05)


def test_it_says_how_many_more_seeds_would_settle_a_difference():
    """With a mean of 1 and a deviation of 2, t(n - 1) * 2 / sqrt(n) first falls below 1 at 18 seeds."""
    row = pair([0, 0, 0], [-1, 1, 3]).differences.iloc[0]
    assert 15 <= row["more_seeds"] <= 17 and row["words"].endswith("more seeds may settle it.")
    assert "Even 1,000 seeds" in pair([0, 0, 0], [-5, 0.01, 5]).differences["words"].item()


@pytest.fixture
def planted():
    """A grid with known effects, under noise that is far larger but shared."""
    cells = pd.DataFrame(product([1, 2], ["a", "b", "c"], ["x", "y"]), columns=["n", "chassis.model", "q"])
    n, model, q = (cells[key] for key in cells)
    truth = 3 * (n == 2) + 10 * (model == "b") + 5 * (q == "y") + 4 * ((model == "c") & (q == "y"))
    random = np.random.default_rng(3)
    values = truth.to_numpy() + random.normal(0, 100, (8, 1)) + random.normal(0, 0.05, (8, len(cells)))
    return Block("", cells, values[:, :, None], [COST], baseline=0)


def test_main_effects_average_over_the_other_keys(planted):
    found = main_effects(planted).set_index("level")["difference"].to_dict()
    assert found == pytest.approx({2: 3, "b": 10, "c": 4 / 2, "y": 5 + 4 / 3}, abs=0.05)


def test_only_the_planted_interaction_is_found(planted):
    table = interactions(planted)
    clear = table[table["verdict"].isin(CLEAR)]
    assert clear[["level", "other_level"]].to_numpy().tolist() == [["c", "y"]]
    assert clear["difference"].item() == pytest.approx(4, abs=0.05)


def test_a_heat_map_has_the_chassis_models_as_its_rows(planted):
    square = two_way(planted)
    found = square.differences.set_index(["chassis.model", "n"])["difference"]
    assert (found["b", 1], found["a", 2], found["c", 2]) == pytest.approx((10, 3, 5), abs=0.05)


def test_a_hypercubes_effects_come_from_a_fit():
    random = np.random.default_rng(4)
    cells = pd.DataFrame({"fleet": np.linspace(100, 300, 30), "model": random.choice(["a", "b"], 30)})
    truth = 0.1 * cells["fleet"] - 7 * (cells["model"] != cells["model"][0])
    values = truth.to_numpy() + random.normal(0, 100, (4, 1)) + random.normal(0, 0.5, (4, 30))
    table = main_effects(Block("", cells, values[:, :, None], [COST], 0, is_grid=False))
    assert table["difference"].tolist() == pytest.approx([20, -7], abs=0.4)
    assert table["verdict"].tolist() == ["worse", "better"]

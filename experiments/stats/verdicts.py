"""Estimated differences as a table, each with a verdict and in plain words."""

from collections.abc import Mapping, Sequence
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from draysim.experiments.output.formatting import format_interval, format_number
from draysim.experiments.runs.metrics import BOTTOM_LINES, METRICS
from draysim.experiments.stats.intervals import (
    CONFIDENCE,
    FALSE_DISCOVERIES,
    Estimate,
    Floats,
    estimate,
    q_values,
    subtract,
)

BOTTOM_NAMES = [metric.name for metric in BOTTOM_LINES.values()]
UNCLEAR, SAME, NO_DATA = "cannot tell", "same", "no data"
CLEAR = ("better", "worse", "higher", "lower")

CAUTION = (
    f"Intervals are {CONFIDENCE:.0%}, each taken alone. A difference is called only if it stands out among "
    f"all those tested with it, so that at most about 1 call in {1 / FALSE_DISCOVERIES:.0f} is a fluke. "
    '"Cannot tell" does not mean "no difference": more replications may settle it.'
)


def paired(values: Floats, baseline: Floats) -> tuple[Estimate, dict[str, Floats]]:
    """From arrays of [replication, ...]. The two means are over the same pairs as their difference."""
    difference = subtract(values, baseline)
    unpaired = np.where(np.isnan(difference), np.nan, 0.0)
    means = {"baseline": estimate(baseline + unpaired).mean, "value": estimate(values + unpaired).mean}
    return estimate(difference), means


def tabulate(
    rows: pd.DataFrame, found: Estimate, means: Mapping[str, Floats], metrics: Sequence[str]
) -> pd.DataFrame:
    """One line for each of `rows` and each metric, from arrays of [row, metric].

    The stakeholders' bottom lines are one family of tests, and the other metrics another.
    """
    about = pd.DataFrame(
        [(METRICS[name].stakeholder, name, METRICS[name].label, METRICS[name].unit) for name in metrics],
        columns=["stakeholder", "metric", "label", "unit"],
    )
    table = rows.merge(about, how="cross").assign(
        **{name: mean.ravel() for name, mean in means.items()},
        difference=found.mean.ravel(),
        low=found.low.ravel(),
        high=found.high.ravel(),
    )
    if "baseline" in means:
        table["percent"] = 100 * table["difference"] / table["baseline"].abs().replace(0, np.nan)
    table["replications"], table["p_value"] = found.count.ravel(), found.p_value.ravel()
    # What is equal in every pair was never at risk of a fluke, and so does not count as a test.
    tests = table["p_value"].mask((table["low"] == 0) & (table["high"] == 0))
    table["q_value"] = tests.groupby(table["metric"].isin(BOTTOM_NAMES)).transform(q_values)
    judged = table[["metric", "unit", "difference", "low", "high", "replications", "q_value"]]
    verdicts = [_judge(row) for row in judged.itertuples(index=False)]
    return table.assign(verdict=[v for v, _ in verdicts], words=[w for _, w in verdicts])


def _judge(row: Any) -> tuple[str, str]:
    if isnan(row.difference):
        return NO_DATA, "No replication has this measure on both sides."
    if isnan(row.low):
        return UNCLEAR, "Cannot tell from one replication. Run more."
    if row.low == row.high == 0:
        return SAME, f"The same in all {row.replications} replications."
    unit = "points" if row.unit == "%" else row.unit
    span = f"{format_interval(row.low, row.high)} {unit}"
    if row.low <= 0 <= row.high:
        return UNCLEAR, f"Cannot tell them apart: the difference may be anything from {span}."
    direction = "higher" if row.difference > 0 else "lower"
    if row.q_value > FALSE_DISCOVERIES:
        return UNCLEAR, f"Cannot tell: it looks {direction} ({span}), but among so many tests may be chance."
    amount = f"by {format_number(abs(row.difference))} {unit} ({format_interval(row.low, row.high)})"
    better = METRICS[row.metric].better
    if better == "neither":
        return direction, f"{direction.title()} {amount}."
    verdict = "better" if direction == better else "worse"
    return verdict, f"{verdict.title()}: {direction} {amount}."

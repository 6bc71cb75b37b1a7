"""Estimated differences as a table, each with a verdict and in plain words."""

from collections.abc import Mapping, Sequence
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from draysim.experiments.output.formatting import format_interval, format_number
from draysim.experiments.runs.metrics import BOTTOM_LINES, METRICS, YEARLY, bottom_lines
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.intervals import (
    CONFIDENCE,
    FALSE_DISCOVERIES,
    MOST_SEEDS,
    Estimate,
    Floats,
    estimate,
    family_confidence,
    half_width,
    more_seeds,
    q_values,
    subtract,
)

BOTTOM_NAMES = [metric.name for metric in BOTTOM_LINES.values()]
UNCLEAR, SAME, NO_DATA = "cannot tell", "same", "no data"
CLEAR = ("better", "worse", "higher", "lower")

OVERLOADED_SHARE = 0.5
"""A policy counts as overloaded if so many of its runs are."""

CAUTION = (
    f"A difference is clear if its interval leaves out zero. Intervals are {CONFIDENCE:.0%} or wider, so "
    f"that at most about 1 in {1 / FALSE_DISCOVERIES:.0f} of the clear differences is due to chance. "
    '"Cannot tell" does not mean "no difference".'
)


def paired(values: Floats, baseline: Floats) -> tuple[Estimate, dict[str, Floats]]:
    """From arrays of [replication, ...]. The two means are over the same pairs as their difference."""
    difference = subtract(values, baseline)
    unpaired = np.where(np.isnan(difference), np.nan, 0.0)
    means = {"baseline": estimate(baseline + unpaired).mean, "value": estimate(values + unpaired).mean}
    return estimate(difference), means


def tabulate(
    rows: pd.DataFrame,
    found: Estimate,
    means: Mapping[str, Floats],
    metrics: Sequence[str],
    *,
    money: Sequence[str] = (),
    overloaded: Mapping[str, Floats] | None = None,
) -> pd.DataFrame:
    """One line for each of `rows` and each metric, from arrays of [row, metric].

    The stakeholders' bottom lines and yearly sums are one family of tests, and the other metrics another.
    Where `metrics` are not the whole port's, `money` names the first family, and `overloaded` has each row's
    share of overloaded runs on the same two sides as `means`.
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
    money = money or [metric.name for metric in (*bottom_lines(metrics).values(), *YEARLY.values())]
    is_money = table["metric"].isin(money)
    table = _widened(table, found, families=is_money)

    judged = table[["metric", "unit", "difference", "low", "high", "replications", "more_seeds"]]
    verdicts = [_judge(row) for row in judged.itertuples(index=False)]
    if means and OVERLOADED in metrics:
        overloaded = {side: mean[:, list(metrics).index(OVERLOADED)] for side, mean in means.items()}
    if overloaded:
        sides = (overloaded[side].repeat(len(metrics)) for side in ("value", "baseline"))
        own, baseline = (is_money.to_numpy() & (share >= OVERLOADED_SHARE) for share in sides)
        for row in np.flatnonzero(own | baseline):
            verdicts[row] = _despite_overload(*verdicts[row], own=own[row], baseline=baseline[row])
    return table.assign(verdict=[v for v, _ in verdicts], words=[w for _, w in verdicts])


def _widened(table: pd.DataFrame, found: Estimate, families: "pd.Series[bool]") -> pd.DataFrame:
    """With intervals that allow for the other tests of their family."""
    # What is equal in every pair was never at risk of a fluke, and so does not count as a test.
    tests = table["p_value"].mask((table["low"] == 0) & (table["high"] == 0))
    q_value = tests.groupby(families).transform(q_values)
    confidence = q_value.groupby(families).transform(family_confidence).to_numpy(float)
    half = half_width(found.error.ravel(), found.freedom.ravel(), confidence)
    is_unclear = q_value > FALSE_DISCOVERIES
    return table.assign(
        low=table["difference"] - half,
        high=table["difference"] + half,
        q_value=q_value,
        confidence=confidence,
        more_seeds=np.where(is_unclear, more_seeds(found, confidence).ravel(), np.nan),
    )


def _judge(row: Any) -> tuple[str, str]:
    if isnan(row.difference):
        return NO_DATA, "No replication has this measure on both sides."
    if isnan(row.low):
        return UNCLEAR, "Cannot tell from one replication. Run more."
    if row.low == row.high == 0:
        return SAME, f"The same in all {row.replications} replications."
    unit, span = "points" if row.unit == "%" else row.unit, format_interval(row.low, row.high)
    if row.low <= 0 <= row.high:
        return UNCLEAR, f"Cannot tell: anything from {span} {unit}. {to_settle(row.more_seeds)}".strip()
    direction = "higher" if row.difference > 0 else "lower"
    amount = f"by {format_number(abs(row.difference))} {unit} ({span})"
    better = METRICS[row.metric].better
    if better == "neither":
        return direction, f"{direction.title()} {amount}."
    verdict = "better" if direction == better else "worse"
    return verdict, f"{verdict.title()}: {direction} {amount}."


def to_settle(seeds: float) -> str:
    """In words, from `more_seeds`."""
    if isnan(seeds):
        return ""
    if seeds > MOST_SEEDS:
        return f"Even {MOST_SEEDS:,} seeds may not settle it."
    return f"About {seeds:,.0f} more seed{'s' * (seeds > 1)} may settle it."


def _despite_overload(verdict: str, words: str, *, own: bool, baseline: bool) -> tuple[str, str]:
    """A verdict stands only if it goes against the one side that is overloaded."""
    who = "Both are" if own and baseline else "It is" if own else "The baseline is"
    if verdict == SAME or (own != baseline and verdict == ("worse" if own else "better")):
        return verdict, f"{who} overloaded. {words}"
    return OVERLOADED, f"{who} overloaded, so the difference depends on the run's length."

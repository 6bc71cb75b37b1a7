"""Estimated differences as a table, each with a verdict and in plain words."""

from collections.abc import Mapping, Sequence
from itertools import starmap
from math import isnan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from draysim.experiments.output.formatting import format_interval, format_number
from draysim.experiments.output.stakeholders import PORT
from draysim.experiments.runs.metrics import CARGO, METRICS, YEARLY, YEARLY_UNIT, bottom_lines
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.intervals import (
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

UNCLEAR, SAME, NO_DATA = "cannot tell", "same", "no data"
CLEAR = ("better", "worse", "higher", "lower")

FEW_SEEDS, ONE_OFF, OTHER_CARGO = "too few seeds", "one-off", "other cargo"
"""With `OVERLOADED`, the reasons for which a difference has no size that can be told."""

LEAST_SEEDS = 3
"""An interval from two seeds is 12.7 standard errors wide, or many times that among several tests."""
OVERLOADED_SHARE = 0.5
"""A policy counts as overloaded if so many of its runs are."""
_SAME_CARGO = 0.02
"""Cargo that differs by a smaller share counts as the same, unless that difference is significant."""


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
    one_off: Sequence[bool] = (),
) -> pd.DataFrame:
    """One line for each of `rows` and each metric, from arrays of [row, metric].

    The stakeholders' bottom lines and yearly sums are one family of tests, and the other metrics another.
    Where `metrics` are not the whole port's, `money` names the first family. `overloaded` has each row's
    share of overloaded runs on its two sides, if `means` do not. `one_off` marks those with an event in only
    some of their runs.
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

    if not overloaded and means and OVERLOADED in metrics:
        overloaded = {side: mean[:, list(metrics).index(OVERLOADED)] for side, mean in means.items()}
    nowhere = np.zeros(len(rows))
    own, baseline = (
        (overloaded or {}).get(side, nowhere) >= OVERLOADED_SHARE for side in ("value", "baseline")
    )
    other_cargo = too_noisy = nowhere > 0
    if CARGO in metrics:
        other_cargo = np.asarray(has_other_cargo(table[table["metric"] == CARGO]))
    if means and CARGO in metrics:
        cost = table[table["metric"] == YEARLY[PORT].name]
        too_noisy = (cost["high"] - cost["low"] > cost["baseline"]).to_numpy() if len(cost) else too_noisy
    sides = map(_Sides, own, baseline, other_cargo, too_noisy, one_off or nowhere > 0)
    judged = table[["metric", "unit", "difference", "low", "high", "replications", "more_seeds"]]
    lines = zip(judged.itertuples(index=False), (each for each in sides for _ in metrics), strict=True)
    return table.join(pd.DataFrame(starmap(_judge, lines), columns=["verdict", "caveat", "words"]))


def has_other_cargo(cargo: Any) -> Any:
    """From a row of differences in `CARGO`, or from a table of such rows. A fit has no `percent`."""
    return (abs(cargo.get("percent", 0)) > 100 * _SAME_CARGO) | (cargo["p_value"] < FALSE_DISCOVERIES)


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


class _Sides(NamedTuple):
    """What stands in the way of comparing a cell's money with the baseline's."""

    own_overloaded: bool
    baseline_overloaded: bool
    other_cargo: bool
    too_noisy: bool
    """The interval of the total cost is wider than that cost itself."""
    one_off: bool


def _judge(row: Any, sides: _Sides) -> tuple[str, str, str]:
    """The verdict, any reason to give no size, and both in words."""
    if isnan(row.difference):
        return NO_DATA, "", "No replication has this measure on both sides."
    if row.low == row.high == 0:
        return SAME, "", f"The same in all {row.replications} replications."
    direction, better = "higher" if row.difference > 0 else "lower", METRICS[row.metric].better
    verdict = direction if better == "neither" else "better" if direction == better else "worse"
    if not (row.low > 0 or row.high < 0):
        verdict = UNCLEAR
    is_yearly, own, baseline = row.unit == YEARLY_UNIT, sides.own_overloaded, sides.baseline_overloaded
    if "USD" in row.unit and (own or baseline):
        # A verdict stands only if it goes against the one side that is overloaded.
        stands = own != baseline and verdict == ("worse" if own else "better")
        stands = bool(stands) and not (is_yearly and sides.other_cargo)
        who = "Both are" if own and baseline else "It is" if own else "The baseline is"
        words = f"{who} overloaded, so the size of the difference depends on the run's length."
        return verdict if stands else OVERLOADED, OVERLOADED, f"{verdict.title()}. " * stands + words
    if "USD" in row.unit and sides.one_off:
        return (
            ONE_OFF,
            ONE_OFF,
            "An event falls on only some of the runs compared. It has one cost, and none a year.",
        )
    if is_yearly and sides.other_cargo:
        return OTHER_CARGO, OTHER_CARGO, "The cargo differs, so compare the figures for one order."
    if row.replications < LEAST_SEEDS:
        return verdict, FEW_SEEDS, f"{verdict.capitalize()}. A size needs {LEAST_SEEDS} seeds or more."
    if "USD" in row.unit and sides.too_noisy and verdict == UNCLEAR:
        return verdict, FEW_SEEDS, "Cannot tell. The seeds differ too much to give a size."
    unit, span = "points" if row.unit == "%" else row.unit, format_interval(row.low, row.high)
    if verdict == UNCLEAR:
        return verdict, "", f"Cannot tell: anything from {span} {unit}. {to_settle(row.more_seeds)}".strip()
    opening = verdict.title() if verdict == direction else f"{verdict.title()}: {direction}"
    return verdict, "", f"{opening} by {format_number(abs(row.difference))} {unit} ({span})."


def to_settle(seeds: float) -> str:
    """In words, from `more_seeds`."""
    if isnan(seeds):
        return ""
    if seeds > MOST_SEEDS:
        return f"Even {MOST_SEEDS:,} seeds may not settle it."
    return f"About {seeds:,.0f} more seed{'s' * (seeds > 1)} may settle it."

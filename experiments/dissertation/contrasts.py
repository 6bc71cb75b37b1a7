"""Means and paired changes over days, with intervals, and published figures set beside them."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from draysim.experiments.stats.intervals import estimate, subtract

MINUTES = "minutes_per_job"
CHANGE = "change_percent"


def means(rows: pd.DataFrame, measure: str, by: Sequence[str]) -> pd.DataFrame:
    """The rows of one day are not independent, so they are averaged first and count once."""
    table = []
    for labels, group in rows.groupby(list(by), sort=False):
        found = estimate(group.groupby("day")[measure].mean())
        table.append((*labels, int(found.count), float(found.mean), float(found.low), float(found.high)))
    return pd.DataFrame(table, columns=[*by, "days", measure, "low", "high"])


def changes(
    rows: pd.DataFrame,
    baseline: Mapping[str, Any],
    by: Sequence[str],
    *,
    within: Sequence[str] = (),
    measure: str = MINUTES,
    with_baseline: bool = False,
) -> pd.DataFrame:
    """The percent by which each alternative differs from the baseline on the same day.

    `within` names the columns that tell alternatives apart and that the baseline leaves open.
    """
    is_baseline = (rows[list(baseline)] == pd.Series(baseline)).all(axis=1)
    keys = ["day", *within]
    reference = rows.loc[is_baseline, [*keys, measure]].rename(columns={measure: "reference"})
    paired = rows[~is_baseline | with_baseline].merge(reference, on=keys, how="left", validate="many_to_one")
    before = paired["reference"].to_numpy()
    paired[CHANGE] = 100 * subtract(paired[measure].to_numpy(), before) / before
    return means(paired, CHANGE, by)


def beside(table: pd.DataFrame, **sources: Mapping[Any, float | str]) -> pd.DataFrame:
    """Add a column for each source, whose keys are the labels that stand before `days`."""
    labels = table.loc[:, :"days"].iloc[:, :-1]
    keys = [row if len(row) > 1 else row[0] for row in labels.itertuples(index=False, name=None)]
    return table.assign(
        **{name: [source.get(key, float("nan")) for key in keys] for name, source in sources.items()}
    )


def ranking(rows: pd.DataFrame, what: str, by: Sequence[str], measure: str = MINUTES) -> pd.DataFrame:
    """The levels of `what` from least to most: `<` where the paired interval parts two, else `~`."""
    table = []
    for labels, group in rows.groupby(list(by), sort=False):
        days = group.groupby(["day", what])[measure].mean().unstack(what).dropna()
        order = days.mean().sort_values().index
        text = str(order[0])
        for less, more in pairwise(order):
            parted = estimate(subtract(days[more].to_numpy(), days[less].to_numpy())).low > 0
            text += f" {'<' if parted else '~'} {more}"
        table.append((*labels, len(days), text))
    return pd.DataFrame(table, columns=[*by, "days", "ranking"])

"""Print the findings' tables from the shipped summaries: python benchmarks/findings/tables.py"""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from contrasts import NAMED, TOTAL_COST, Contrast, quota_effect

from draysim.experiments.findings.summary import Summary, shipped
from draysim.experiments.runs.metrics import METRICS, YEARLY
from draysim.experiments.runs.window import HORIZONS, SHORT_RUN
from draysim.experiments.stats.block import WHOLE_RUN, Block
from draysim.experiments.stats.intervals import estimate, family_confidence, half_width, q_values
from draysim.experiments.stats.verdicts import CLEAR

MODEL, QUOTA = "chassis.model", "terminal.quota.policy"
MILLION = 1e6


def show(title: str, table: pd.DataFrame) -> None:
    """As Markdown, for the manual."""
    rows = [["", *table.columns], ["---", *["--:"] * table.shape[1]], *table.itertuples()]
    print(f"\n{title}\n", *(f"| {' | '.join(map(str, row))} |" for row in rows), sep="\n")


def signed(value: float, decimals: int = 1) -> str:
    return f"{value:+z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def judged(samples: Iterable[np.ndarray]) -> pd.DataFrame:
    """Each one's mean and interval. Together they are one family of tests, as in a report."""
    found = estimate(np.column_stack(list(samples)))
    half = half_width(found.error, found.freedom, family_confidence(q_values(found.p_value)))
    return pd.DataFrame({"mean": found.mean, "low": found.mean - half, "high": found.mean + half})


def with_intervals(found: pd.DataFrame) -> list[str]:
    return [
        (f"**{signed(mean)}**" if low * high > 0 else signed(mean)) + f" [{signed(low)}, {signed(high)}]"
        for mean, low, high in found.itertuples(index=False)
    ]


def contrast_table(summary: Summary, contrasts: Mapping[str, Contrast]) -> pd.DataFrame:
    units = [MILLION if METRICS[c.metric] in YEARLY.values() else 1 for c in contrasts.values()]
    found = {
        horizon: judged(contrast.by_seed(period) for contrast in contrasts.values()).div(units, axis=0)
        for horizon, period in summary.periods.items()
    }
    return pd.DataFrame({name: with_intervals(own) for name, own in found.items()}, index=list(contrasts))


def mean_table(block: Block, metric: str) -> pd.DataFrame:
    """With a mark for each run that was overloaded."""
    means = block.values[:, :, block.metrics.index(metric)].mean(axis=0)
    overloaded = (block.backlog_shares["overloaded"] * len(block.values)).round().astype(int)
    text = [
        f"{mean:,.0f}" + " " * bool(runs) + "†" * runs for mean, runs in zip(means, overloaded, strict=True)
    ]
    return block.cells.assign(text=text).pivot_table("text", MODEL, QUOTA, aggfunc="first", sort=False)


def gain_table(summary: Summary) -> pd.DataFrame:
    rows = {}
    for horizon in HORIZONS:
        for row in summary.periods[horizon].gains.to_dict("records"):
            text = signed(row["gain_usd_per_year"] / MILLION)
            own = rows.setdefault(f"{row[MODEL]}, {row[QUOTA]}, {horizon}", {})
            own[row["stakeholder"]] = f"**{text}**" if row["verdict"] in CLEAR else text
    return pd.DataFrame.from_dict(rows, orient="index")


if __name__ == "__main__":
    grid, year, surge = (shipped()[study] for study in ("grid", "year", "surge"))
    show("The grid: total cost", mean_table(grid.periods[WHOLE_RUN], TOTAL_COST))
    for horizon in HORIZONS:
        show(f"The {horizon} run: total cost", mean_table(year.periods[horizon], TOTAL_COST))
    for metric in (
        "system_cost_usd_per_order",
        "operation_minutes_per_order",
        "queue_minutes",
        "backlog",
        "dual_percent",
        "chassis_total",
    ):
        show(f"The year: {metric}", mean_table(year.periods[WHOLE_RUN], metric))
    show("The named contrasts: USD/order, or millions of USD a year", contrast_table(year, NAMED))
    models = year.runs[MODEL].unique()
    show("What the quota adds: USD/order", contrast_table(year, {m: quota_effect(m) for m in models}))
    show("Gains, in millions of USD a year", gain_table(year))
    show("The surge's short run: total cost", mean_table(surge.periods[SHORT_RUN], TOTAL_COST))
    for metric in (TOTAL_COST, "backlog", "chassis_total"):
        show(f"The surge: {metric}", mean_table(surge.periods[WHOLE_RUN], metric))

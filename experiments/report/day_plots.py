"""Time series with bands."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from draysim.experiments.output.palette import BLACK, BLUE, GREY
from draysim.experiments.report.panels import SERIES_COLOURS, new_figure, plain, tidy
from draysim.experiments.runs.results import Results
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.effects import leading_keys
from draysim.experiments.stats.intervals import CONFIDENCE, estimate

_COLOURS = (BLACK, *SERIES_COLOURS)
_SHARES = (0.1, 0.5, 0.9)
_SERIES = {
    "backlog": "Backlog, jobs",
    "visit_minutes": "Mean turn time, minutes",
    "imports_in_yard": "Imports in the yard",
    "chassis_available": "Chassis available at night",
}


def days(block: Block) -> Figure:
    groups = _groups(block)
    figure = new_figure(
        (
            "Open days, "
            f"as the mean of the replications with its {CONFIDENCE:.0%} interval (unmeasured days shaded)"
        ),
        3.3 * len(groups) + 0.3,
    )
    for part, cells in zip(figure.subfigures(len(groups), squeeze=False).flat, groups, strict=True):
        panels = part.subplots(1, len(_SERIES))
        for cell, colour in zip(cells, _COLOURS, strict=False):
            if (daily := block.table("daily", cell)) is not None:
                for axes, column in zip(panels, _SERIES, strict=True):
                    _band(axes, daily[daily["open"]], column, colour)
        for axes, title in zip(panels, _SERIES.values(), strict=True):
            _finish(axes, title, block.days.first - 1)
            if block.policy_day > 1:
                axes.axvline(block.policy_day - 0.5, color=GREY, linestyle=":")
        lines = [Line2D([], [], color=colour) for colour in _COLOURS[: len(cells)]]
        names = [plain(block.labels[cell]) for cell in cells]
        part.legend(lines, names, loc="outside lower center", ncols=4, frameon=False, fontsize=9)
    return figure


def _groups(block: Block) -> list[list[int]]:
    """The cells to draw together: all if they are few, or else one key changed at a time."""
    groups = [list(range(len(block.cells)))]
    if block.is_grid and len(block.cells) > 4:
        differs = block.cells.ne(block.cells.iloc[block.baseline])
        groups = [
            np.flatnonzero(~differs.drop(columns=key).any(axis=1)).tolist() for key in leading_keys(block)
        ]
    others = [[cell for cell in cells if cell != block.baseline] for cells in groups]
    return [[block.baseline, *cells[:: -(-len(cells) // len(SERIES_COLOURS))]] for cells in others]


def _band(axes: Axes, daily: pd.DataFrame, column: str, colour: str) -> None:
    table = daily.pivot(index="replication", columns="day", values=column)
    found = estimate(table.to_numpy(float))
    axes.fill_between(table.columns, found.low, found.high, color=colour, alpha=0.08, linewidth=0)
    axes.plot(table.columns, found.mean, color=colour, linewidth=1.3, zorder=3 if colour == BLACK else 2)


def visit_spread(results: Results) -> Figure:
    """A single run has no replications, so its band is the spread among the day's trucks."""
    figure = new_figure("Each day's median truck, in a band that holds four in five (warm-up shaded)", 3.4)
    spans = {"Turn time, minutes": "left", "Gate queue, minutes": "entered"}
    for axes, (title, end) in zip(figure.subplots(1, 2), spans.items(), strict=True):
        spread = pd.concat(_spread(visits, end) for visits in results._parts("visits"))
        low, median, high = (spread[share] for share in _SHARES)
        axes.fill_between(median.index, low, high, color=BLUE, alpha=0.15, linewidth=0)
        axes.plot(median.index, median, color=BLUE, marker=".")
        _finish(axes, title, results.warmup_days)
    return figure


def _spread(visits: pd.DataFrame, end: str) -> pd.DataFrame:
    by_day = (visits[end] - visits["arrived"]).groupby(visits["day"])
    return pd.DataFrame({share: by_day.quantile(share) for share in _SHARES})


def _finish(axes: Axes, title: str, warmup_days: int) -> None:
    tidy(axes)
    axes.axvspan(0.5, warmup_days + 0.5, color=GREY, alpha=0.12, linewidth=0)
    axes.set_title(title, fontsize=9.5)
    axes.set_xlabel("day", fontsize=8.5)
    axes.set(xlim=(0.5, None), ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))

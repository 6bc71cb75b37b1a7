"""A section's table as a figure: our means with their intervals, and the published figures beside them."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from draysim.experiments.dissertation.contrasts import CHANGE
from draysim.experiments.dissertation.design import Chart
from draysim.experiments.output.palette import BLACK, BLUE, GREEN, GREY, ORANGE, VERMILION

_COLOURS = (BLUE, ORANGE, GREEN, VERMILION)
_WORDING = dict.fromkeys(("model", "plan", "variation", "pollutant"), "{}") | {"jobs": "{} jobs"}


def draw(table: pd.DataFrame, chart: Chart, title: str) -> Figure:
    panels = [rows for _, rows in table.groupby(chart.panel, sort=False)] if chart.panel else [table]
    height = 4.2 if chart.x else 1.9 + 0.28 * max(map(len, panels))
    figure = Figure(figsize=(5 + 3 * len(panels), height), layout="constrained")
    figure.suptitle(title)
    grid = figure.subplots(1, len(panels), sharex=True, sharey=True, squeeze=False)[0]
    for axes, rows in zip(grid, panels, strict=True):
        if chart.panel:
            axes.set_title(_name(rows[[chart.panel]].iloc[0]), fontsize="medium")
            rows = rows.drop(columns=chart.panel)
        if chart.x is None:
            _dots(axes, rows)
            axes.set_xlabel(chart.label)
        else:
            (_curves if "days" in rows else _columns)(axes, rows, chart.x)
            axes.set(xlabel=chart.x.replace("_", ", "), ylabel=chart.label)
        axes.label_outer()
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _name(labels: "pd.Series[str]") -> str:
    """Such as `60 jobs, window 120 min`."""
    words = []
    for column, value in zip(map(str, labels.index), labels, strict=True):
        if column.endswith("_minutes"):
            words.append(f"{column.removesuffix('_minutes')} {value} min")
        else:
            words.append(_WORDING.get(column, column.replace("_", " ") + " {}").format(value))
    return ", ".join(words)


def _layout(rows: pd.DataFrame) -> tuple[list[str], str]:
    """The columns that label a row, and the one that holds its mean."""
    columns = list(rows.columns)
    days = columns.index("days")
    return columns[:days], columns[days + 1]


def _dots(axes: Axes, rows: pd.DataFrame) -> None:
    labels, mean = _layout(rows)
    places = range(0, -len(rows), -1)
    if mean == CHANGE:
        axes.axvline(0, color=GREY, linewidth=0.8)
    axes.hlines(places, rows["low"], rows["high"], color=BLUE)
    axes.plot(rows[mean], places, "o", color=BLUE, markersize=5, label="DraySim, with its 95% interval")
    if "published" in rows:
        axes.plot(rows["published"], places, "D", color=VERMILION, fillstyle="none", label="Shiri (2018)")
    axes.set_yticks(places, [_name(row) for _, row in rows[labels].astype(str).iterrows()])
    axes.set_ylim(0.4 - len(rows), 0.6)
    axes.grid(axis="y", color=GREY, alpha=0.2)


def _curves(axes: Axes, rows: pd.DataFrame, x: str) -> None:
    labels, mean = _layout(rows)
    labels.remove(x)
    curves = [curve for _, curve in rows.groupby(labels)] if labels else [rows]
    axes.axhline(0, color=GREY, linewidth=0.8)
    for curve, colour in zip(curves, _COLOURS, strict=False):
        name = _name(curve[labels].iloc[0]) or "DraySim"
        axes.fill_between(curve[x], curve["low"], curve["high"], color=colour, alpha=0.15, linewidth=0)
        axes.plot(curve[x], curve[mean], "o-", color=colour, label=f"{name}, 95% band")
    axes.set_xticks(rows[x].unique())


def _columns(axes: Axes, rows: pd.DataFrame, x: str) -> None:
    """One day to a row, so no intervals: a series for each column of gaps."""
    gaps = rows.filter(like="_gap_percent").rename(columns=lambda name: name.removesuffix("_gap_percent"))
    for name, colour, marker in zip(gaps, (BLACK, ORANGE, BLUE, VERMILION), "xs.D", strict=True):
        fill = "full" if marker == "." else "none"
        axes.plot(rows[x], gaps[name], marker, color=colour, fillstyle=fill, label=name, clip_on=False)
    axes.set_xscale("log")
    axes.set_yscale("symlog", linthresh=1)
    axes.set_yticks([0, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500])
    axes.set_ylim(0, max(50, 1.2 * gaps.max().max()))
    ticks = [size for size in (2, 5, 10, 20, 50, 100, 200) if size <= rows[x].max()]
    axes.set_xticks(ticks, map(str, ticks))
    axes.minorticks_off()
    axes.yaxis.set_major_formatter("{x:g}")

"""The figures of a comparison or a sweep, by name. Each has a panel for each stakeholder's gain."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure, FigureBase

from draysim.environment.errors import InputError
from draysim.experiments.output.formatting import format_gain, format_number
from draysim.experiments.output.palette import BLACK, BLUE, GREY, VERMILION
from draysim.experiments.report import day_plots
from draysim.experiments.report.answer import Answer
from draysim.experiments.report.panels import (
    SERIES_COLOURS,
    VERDICT_COLOURS,
    new_figure,
    panel_grid,
    plain,
    tidy,
)
from draysim.experiments.runs.metrics import YEARLY, bottom_lines
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.block import Block, level_label
from draysim.experiments.stats.effects import main_effects, margin, reference, two_way
from draysim.experiments.stats.intervals import CONFIDENCE, estimate, subtract
from draysim.experiments.stats.verdicts import CLEAR, FEW_SEEDS, OVERLOADED_SHARE


def figures_of(answer: Answer) -> dict[str, Callable[[], Figure]]:
    """The most telling comes first."""
    block, whole = answer.judged, answer.whole
    crossed = block.is_grid and len(block.levels) > 1
    numeric = any(dtype.kind in "if" for dtype in block.cells.dtypes)
    offered = {
        "heat-maps": crossed and partial(heat_maps, block),
        "main-effects": (crossed or not block.is_grid) and partial(effects, block),
        "interaction": crossed and partial(interaction, block),
        "winners": partial(winners, block),
        "points": (not block.is_grid or (numeric and not crossed)) and partial(points, block),
        "days": block.table("daily", block.baseline) is not None and partial(day_plots.days, whole),
    }
    return {name: draw for name, draw in offered.items() if callable(draw)}


def plot(answer: Answer, kind: str | None) -> Figure:
    figures = figures_of(answer)
    if kind is not None and kind not in figures:
        raise InputError(f"this experiment has no plot '{kind}'. Choose from: {', '.join(figures)}.")
    return figures[kind or next(iter(figures))]()


_WORSE_TO_BETTER = LinearSegmentedColormap.from_list("gain", [VERMILION, "#FAFAFA", BLUE]).with_extremes(
    bad="#DDDDDD"
)
_MOST_ROWS, _MOST_COLUMNS = 16, 6
"""That have room for their figures."""
_DEEPEST = 0.6
"""Of the full colour, so that black text stays legible."""
_FADED = 0.3
"""A difference that may be chance must not catch the eye."""


def _panels(figure: FigureBase, block: Block, *, share_y: bool) -> Iterator[tuple[Axes, str, float]]:
    """Each with its metric, and the factor that makes a gain of a difference in that."""
    lines = YEARLY if block.has_gains else bottom_lines(block.metrics)
    factor, rate = block.rate
    for axes, (who, metric) in zip(
        panel_grid(figure, len(lines), sharey=share_y), lines.items(), strict=True
    ):
        unit = f"USD {rate}" if block.has_gains else metric.unit
        axes.set_title(f"{who.upper()}\nGain, {unit}", fontsize=9)
        tidy(axes)
        yield axes, metric.name, (1 if metric.better == "higher" else -1) * (factor if block.has_gains else 1)


def _sized(rows: pd.DataFrame, factor: float) -> pd.DataFrame:
    """The gains and their intervals. NaN where one would have no meaning."""
    return rows[["difference", "low", "high"]].mask(~rows["caveat"].isin(["", FEW_SEEDS])) * factor


def heat_maps(block: Block) -> Figure:
    square = two_way(block)
    (row_key, rows), (column_key, columns) = square.levels.items()
    averaged = "" if len(block.levels) == 2 else ", averaged over the other keys"
    figure = new_figure(
        f"{block.heading}: gains by {plain(row_key)} (rows) and {plain(column_key)}{averaged}\n"
        "Blue is better than the boxed baseline, and orange worse; a gain that may be chance is faded",
        2 * (1.55 + 0.3 * min(len(rows), _MOST_ROWS)) + 0.6,
    )
    for axes, metric, factor in _panels(figure, block, share_y=True):
        found = square.differences[square.differences["metric"] == metric]
        gain = np.insert(_sized(found, factor)["difference"].to_numpy(), square.baseline, 0.0)
        clear = np.insert(found["verdict"].isin(CLEAR).to_numpy(), square.baseline, False)
        caveats = np.insert(found["caveat"].to_numpy(object), square.baseline, "")
        reach = (np.nanmax(np.abs(gain)) or 1.0) / _DEEPEST
        axes.imshow(
            np.where(clear, gain, _FADED * gain).reshape(len(rows), -1),
            cmap=_WORSE_TO_BETTER,
            vmin=-reach,
            vmax=reach,
            aspect="auto",
            interpolation="none",
        )
        if len(rows) <= _MOST_ROWS and len(columns) <= _MOST_COLUMNS:
            for cell, usd in enumerate(gain):
                row, column = divmod(cell, len(columns))
                text = (
                    caveats[cell]
                    if np.isnan(usd)
                    else format_gain(usd)
                    if block.has_gains
                    else format_number(usd)
                )
                weight = "bold" if clear[cell] else "normal"
                axes.text(column, row, plain(text), ha="center", va="center", fontsize=8, weight=weight)
        y, x = np.array(divmod(square.baseline, len(columns))) - 0.5
        axes.fill([x, x + 1, x + 1, x], [y, y, y + 1, y + 1], fill=False, color=BLACK, clip_on=False)
        for axis, key, levels, most in (
            (axes.yaxis, row_key, rows, _MOST_ROWS),
            (axes.xaxis, column_key, columns, 2 * _MOST_COLUMNS),
        ):
            shown = range(0, len(levels), -(-len(levels) // most))
            axis.set_ticks(shown, [plain(level_label(key, levels[k], keyed=False)) for k in shown])
        for text_label in axes.get_xticklabels():
            text_label.set(rotation=25, ha="right", rotation_mode="anchor")
        axes.tick_params(length=0)
        axes.spines[:].set_visible(False)
    return figure


_MOST_INTERVALS = 60
_KEY = f"Intervals of {CONFIDENCE:.0%} or more; blue is better, orange worse, and grey not significant"


def winners(block: Block) -> Figure:
    names = [name for cell, name in enumerate(block.labels) if cell != block.baseline]
    title = f"Gains against {plain(block.labels[block.baseline])}"
    return _forest(block, block.differences, names, title)


def effects(block: Block) -> Figure:
    table = main_effects(block)
    rows = table[table["metric"] == block.metrics[0]]
    names = [
        f"{level_label(key, level)} vs {level_label(key, against, keyed=False)}"
        for key, level, against in zip(rows["key"], rows["level"], rows["against"], strict=True)
    ]
    how = "averaged over the other keys" if block.is_grid else "from a linear fit"
    return _forest(block, table, names, f"Main effects, {how}")


def _forest(block: Block, table: pd.DataFrame, names: list[str], title: str) -> Figure:
    if len(names) > _MOST_INTERVALS:
        title, names = f"{title} (the first {_MOST_INTERVALS} of {len(names):,})", names[:_MOST_INTERVALS]
    figure = new_figure(f"{title}. {block.heading}\n{_KEY}", 2 * (1.15 + 0.2 * len(names)) + 0.6)
    for axes, metric, factor in _panels(figure, block, share_y=True):
        rows = table[table["metric"] == metric].head(len(names))
        gains, colours = _sized(rows, factor), [VERDICT_COLOURS.get(each, GREY) for each in rows["verdict"]]
        axes.axvline(0, color=GREY, linewidth=0.7)
        axes.hlines(range(len(names)), gains["low"], gains["high"], colors=colours, linewidth=1.6)
        axes.scatter(gains["difference"], range(len(names)), c=colours, s=20, zorder=3)
        for row in np.flatnonzero(gains["difference"].isna()).tolist():
            axes.text(0, row, f" {rows['caveat'].iloc[row]}", va="center", fontsize=8, color=GREY)
        axes.set_yticks(range(len(names)), [plain(name) for name in names])
        axes.set_ylim(len(names) - 0.5, -0.5)
    return figure


def interaction(block: Block) -> Figure:
    """The first key's effect at each level of the second. It is paired, as a plot of the means is not."""
    square = two_way(block)
    (key, levels), (other_key, other_levels) = square.levels.items()
    own, others = reference(square, key)
    is_overloaded = square.backlog_shares[OVERLOADED] >= OVERLOADED_SHARE
    coping = replace(square, values=np.where(is_overloaded[:, None], np.nan, square.values))
    cube = margin(coping, key, other_key)
    drawn = others[:: -(-len(others) // len(SERIES_COLOURS))]
    found = estimate(subtract(cube[:, drawn], cube[:, [own]]))
    against = plain(level_label(key, levels[own]))
    figure = new_figure(
        f"{block.heading}: the effect of {plain(key)}, against {against}, "
        f"under each {plain(other_key)}\n"
        f"{CONFIDENCE:.0%} intervals; a level line means that the two do not interact",
        7.2,
    )
    places = np.arange(len(other_levels))
    shown = places[:: -(-len(places) // 8)]
    lines = {}
    for axes, metric, factor in _panels(figure, block, share_y=False):
        axes.axhline(0, color=GREY, linewidth=0.7)
        for k, colour in enumerate(SERIES_COLOURS[: len(drawn)]):
            mean, low, high = (factor * part[k, :, block.metrics.index(metric)] for part in found[:3])
            x = places + 0.5 * (k - (len(drawn) - 1) / 2) / len(drawn)
            axes.vlines(x, low, high, color=colour, linewidth=1, alpha=0.6)
            (lines[drawn[k]],) = axes.plot(x, mean, color=colour, marker="o", markersize=3.5, linewidth=1.3)
        names = [plain(level_label(other_key, other_levels[k], keyed=False)) for k in shown]
        axes.set_xticks(shown, names, rotation=25, ha="right", rotation_mode="anchor")
    names = [plain(level_label(key, levels[k])) for k in lines]
    figure.legend(lines.values(), names, loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return figure


def points(block: Block) -> Figure:
    """Each cell's gain against each key: where a hypercube shows the bends that a linear fit hides."""
    figure = new_figure(f"{block.heading}: each point's gain", 5.6 * len(block.levels) + 0.3)
    parts = figure.subfigures(len(block.levels), squeeze=False).flat
    for part, (key, levels) in zip(parts, block.levels.items(), strict=True):
        part.supxlabel(plain(key), fontsize=10)
        is_number = block.cells[key].dtype.kind in "if"
        x = block.cells[key] if is_number else block.cells[key].map(levels.index)
        for axes, metric, factor in _panels(part, block, share_y=False):
            gains = _sized(block.differences[block.differences["metric"] == metric], factor)
            y = np.insert(gains["difference"].to_numpy(), block.baseline, 0.0).round(8)
            axes.scatter(x, y, color=BLUE, s=14, alpha=0.7, rasterized=len(x) > 500)
            if not is_number:
                axes.set_xticks(range(len(levels)), map(plain, levels), rotation=25, ha="right")
    return figure

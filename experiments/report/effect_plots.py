"""Differences with their intervals: between cells, of each key, and of one key under another."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from draysim.experiments.output.palette import BLUE, GREY
from draysim.experiments.report.panels import (
    SERIES_COLOURS,
    VERDICT_COLOURS,
    new_figure,
    plain,
    stakeholder_panels,
)
from draysim.experiments.stats.block import Block, level_label
from draysim.experiments.stats.effects import main_effects, margin, reference, two_way
from draysim.experiments.stats.intervals import CONFIDENCE, estimate, subtract

MOST_ROWS = 60
_KEY = f"Intervals of {CONFIDENCE:.0%} or more; blue is better, orange worse, grey unclear or overloaded"


def winners(block: Block) -> Figure:
    names = [name for cell, name in enumerate(block.labels) if cell != block.baseline]
    title = f"Differences from {plain(block.labels[block.baseline])}"
    return _forest(block, block.differences, names, title)


def effects(block: Block) -> Figure:
    table = main_effects(block)
    rows = table[table["metric"] == block.metrics[0]]
    names = [
        f"{level_label(key, level)} vs {level_label(key, against, keyed=False)}"
        for key, level, against in zip(rows["key"], rows["level"], rows["against"], strict=True)
    ]
    how = "averaged over the other keys" if block.is_grid else "from a linear fit"
    return _forest(block, table, names, f"{plain(block.name)}: main effects, {how}")


def _forest(block: Block, table: pd.DataFrame, names: list[str], title: str) -> Figure:
    if len(names) > MOST_ROWS:
        title, names = f"{title} (the first {MOST_ROWS} of {len(names):,})", names[:MOST_ROWS]
    figure = new_figure(f"{title}\n{_KEY}", 2 * (1.15 + 0.2 * len(names)) + 0.6)
    for axes, metric in stakeholder_panels(figure, block, share_y=True):
        rows = table[table["metric"] == metric.name].head(len(names))
        colours = [VERDICT_COLOURS.get(verdict, GREY) for verdict in rows["verdict"]]
        axes.axvline(0, color=GREY, linewidth=0.7)
        axes.hlines(range(len(names)), rows["low"], rows["high"], colors=colours, linewidth=1.6)
        axes.scatter(rows["difference"], range(len(names)), c=colours, s=20, zorder=3)
        axes.set_yticks(range(len(names)), [plain(name) for name in names])
        axes.set_ylim(len(names) - 0.5, -0.5)
    return figure


def interaction(block: Block) -> Figure:
    """The first key's effect at each level of the second. It is paired, as a plot of the means is not."""
    square = two_way(block)
    (key, levels), (other_key, other_levels) = square.levels.items()
    own, others = reference(square, key)
    cube = margin(square, key, other_key)
    drawn = others[:: -(-len(others) // len(SERIES_COLOURS))]
    found = estimate(subtract(cube[:, drawn], cube[:, [own]]))
    against = plain(level_label(key, levels[own]))
    figure = new_figure(
        f"{plain(block.name)}: the effect of {plain(key)}, against {against}, "
        f"under each {plain(other_key)}\n"
        f"{CONFIDENCE:.0%} intervals; a level line means that the two do not interact",
        7.2,
    )
    places = np.arange(len(other_levels))
    shown = places[:: -(-len(places) // 8)]
    lines = {}
    for axes, metric in stakeholder_panels(figure, block, share_y=False):
        axes.axhline(0, color=GREY, linewidth=0.7)
        for k, colour in enumerate(SERIES_COLOURS[: len(drawn)]):
            mean, low, high = (part[k, :, block.metrics.index(metric.name)] for part in found[:3])
            x = places + 0.5 * (k - (len(drawn) - 1) / 2) / len(drawn)
            axes.vlines(x, low, high, color=colour, linewidth=1, alpha=0.6)
            (lines[drawn[k]],) = axes.plot(x, mean, color=colour, marker="o", markersize=3.5, linewidth=1.3)
        names = [plain(level_label(other_key, other_levels[k], keyed=False)) for k in shown]
        axes.set_xticks(shown, names, rotation=25, ha="right", rotation_mode="anchor")
    names = [plain(level_label(key, levels[k])) for k in lines]
    figure.legend(lines.values(), names, loc="outside lower center", ncols=6, frameon=False, fontsize=9)
    return figure


def points(block: Block) -> Figure:
    """Each cell's mean against each key: where a hypercube shows the bends that a linear fit hides."""
    figure = new_figure(f"{plain(block.name)}: each point's mean", 5.6 * len(block.levels) + 0.3)
    means = estimate(block.values).mean
    parts = figure.subfigures(len(block.levels), squeeze=False).flat
    for part, (key, levels) in zip(parts, block.levels.items(), strict=True):
        part.supxlabel(plain(key), fontsize=10)
        is_number = block.cells[key].dtype.kind in "if"
        x = block.cells[key] if is_number else block.cells[key].map(levels.index)
        for axes, metric in stakeholder_panels(part, block, share_y=False):
            y = means[:, block.metrics.index(metric.name)].round(8)
            axes.scatter(x, y, color=BLUE, s=14, alpha=0.7, rasterized=len(x) > 500)
            if not is_number:
                axes.set_xticks(range(len(levels)), map(plain, levels), rotation=25, ha="right")
    return figure

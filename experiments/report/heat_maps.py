"""Two keys against each other, for each stakeholder."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.palette import BLACK, BLUE, VERMILION
from draysim.experiments.report.panels import new_figure, plain, stakeholder_panels
from draysim.experiments.stats.block import Block, level_label
from draysim.experiments.stats.effects import two_way
from draysim.experiments.stats.intervals import estimate
from draysim.experiments.stats.verdicts import CLEAR, OVERLOADED_SHARE

_WORSE_TO_BETTER = LinearSegmentedColormap.from_list("gain", [VERMILION, "#FAFAFA", BLUE]).with_extremes(
    bad="#DDDDDD"
)
_MOST_ROWS, _MOST_COLUMNS = 16, 6
"""That have room for their figures."""
_DEEPEST = 0.6
"""Of the full colour, so that black text stays legible."""
_FADED = 0.3
"""A difference that may be chance must not catch the eye."""


def heat_maps(block: Block) -> Figure:
    square = two_way(block)
    (row_key, rows), (column_key, columns) = square.levels.items()
    overloaded = square.overloaded_share >= OVERLOADED_SHARE
    averaged = "" if len(block.levels) == 2 else ", averaged over the other keys"
    figure = new_figure(
        f"{plain(block.name)}: means by {plain(row_key)} (rows) and {plain(column_key)}{averaged}\n"
        "Blue is better than the boxed baseline, orange worse; * is a clear difference, the rest are faded"
        + "; ! is overloaded, and not coloured"
        * bool(overloaded.any()),
        2 * (1.55 + 0.3 * min(len(rows), _MOST_ROWS)) + 0.6,
    )
    means = estimate(square.values).mean
    for axes, metric in stakeholder_panels(figure, block, share_y=True):
        found = square.differences[square.differences["metric"] == metric.name]
        gain = np.insert(found["difference"].to_numpy(), square.baseline, 0.0)
        gain = gain if metric.better == "higher" else -gain
        clear = np.insert(found["verdict"].isin(CLEAR).to_numpy(), square.baseline, False)
        reach = (np.nanmax(np.abs(np.where(overloaded, 0.0, gain))) or 1.0) / _DEEPEST
        axes.imshow(
            np.where(overloaded, np.nan, np.where(clear, gain, _FADED * gain)).reshape(len(rows), -1),
            cmap=_WORSE_TO_BETTER,
            vmin=-reach,
            vmax=reach,
            aspect="auto",
            interpolation="none",
        )
        if len(rows) <= _MOST_ROWS and len(columns) <= _MOST_COLUMNS:
            for cell, mean in enumerate(means[:, block.metrics.index(metric.name)]):
                row, column = divmod(cell, len(columns))
                text = format_number(mean) + ("!" if overloaded[cell] else "*" if clear[cell] else "")
                weight = "bold" if clear[cell] else "normal"
                axes.text(column, row, text, ha="center", va="center", fontsize=8, weight=weight)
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

"""The frame that the figures share."""

from math import ceil

from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase
from matplotlib.ticker import FuncFormatter, MaxNLocator

from draysim.experiments.output.palette import BLUE, GREEN, GREY, ORANGE, PINK, SKY, VERMILION

WIDTH = 13.0
"""Inches."""

SERIES_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PINK, SKY, GREY)
"""For the alternatives. The baseline is black."""
VERDICT_COLOURS = {"better": BLUE, "worse": VERMILION}
THOUSANDS = "{:,.10g}".format

_LONGEST_NAME = 48


def plain(name: object) -> str:
    """A user's name as matplotlib must be given it: short, printable, and not to be read as mathematics."""
    text = "".join(character if character.isprintable() else " " for character in str(name))
    if len(text) > _LONGEST_NAME:
        text = f"{text[: _LONGEST_NAME // 2]}…{text[1 - _LONGEST_NAME // 2 :]}"
    return text.replace("$", r"\$")


def new_figure(title: str, height: float) -> Figure:
    figure = Figure(figsize=(WIDTH, height), layout="constrained")
    figure.suptitle(title, fontsize=11)
    return figure


def panel_grid(figure: FigureBase, count: int, *, sharex: bool = False, sharey: bool = False) -> list[Axes]:
    """So many panels, in two rows."""
    panels = list(figure.subplots(2, ceil(count / 2), sharex=sharex, sharey=sharey, squeeze=False).flat)
    for spare in panels[count:]:
        spare.remove()
    return panels[:count]


def tidy(axes: Axes) -> None:
    axes.spines[["top", "right"]].set_visible(False)
    axes.tick_params(labelsize=8.5)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: THOUSANDS(round(value, 9) + 0.0)))

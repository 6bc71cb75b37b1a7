"""Which figures an experiment has, by name."""

from collections.abc import Callable

from matplotlib.figure import Figure

from draysim.environment.errors import InputError
from draysim.experiments.report import day_plots, effect_plots
from draysim.experiments.report.heat_maps import heat_maps
from draysim.experiments.stats.block import Block


def figures_of(block: Block) -> dict[str, Callable[[Block], Figure]]:
    """The most telling comes first."""
    crossed = block.is_grid and len(block.levels) > 1
    numeric = any(dtype.kind in "if" for dtype in block.cells.dtypes)
    offered = {
        "heat-maps": crossed and heat_maps,
        "main-effects": (crossed or not block.is_grid) and effect_plots.effects,
        "interaction": crossed and effect_plots.interaction,
        "winners": effect_plots.winners,
        "points": (not block.is_grid or (numeric and not crossed)) and effect_plots.points,
        "days": block.daily is not None and day_plots.days,
    }
    return {name: draw for name, draw in offered.items() if callable(draw)}


def plot(block: Block, kind: str | None) -> Figure:
    figures = figures_of(block)
    if kind is not None and kind not in figures:
        raise InputError(f"this experiment has no plot '{kind}'. Choose from: {', '.join(figures)}.")
    return figures[kind or next(iter(figures))](block)

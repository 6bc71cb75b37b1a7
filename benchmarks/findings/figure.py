"""Draw the findings' figure from the shipped summary: python benchmarks/findings/figure.py"""

from pathlib import Path

import numpy as np
from contrasts import Contrast, model_effect
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from draysim.experiments.findings.summary import Summary, shipped
from draysim.experiments.output.palette import BLACK, BLUE, GREY, ORANGE, SKY
from draysim.experiments.runs.metrics import YEARLY
from draysim.experiments.runs.window import LONG_RUN, SHORT_RUN
from draysim.experiments.stats.block import WHOLE_RUN
from draysim.experiments.stats.intervals import Floats, estimate

PICTURE = Path(__file__).resolve().parents[2] / "docs" / "images" / "findings.png"
MODELS = {
    "rental-off-terminal": "Rented off the terminal",
    "motor-carrier": "Owned by trucking firms",
    "coop": "One co-op pool",
    "terminal": "A pool at each terminal",
}
QUOTAS = {"none": ("No appointments", GREY), "capacity": ("Quota set by capacity", ORANGE)}
PAYERS = {"ocean carriers": "Ocean carriers", "firms": "Trucking firms", "shippers": "Shippers"}
HORIZONS = {SHORT_RUN: ("First 13 weeks", SKY), LONG_RUN: ("Second half year", BLUE)}
BAR = 0.38


def paired_bars(axes: Axes, rows: list[str], series: dict[tuple[str, str], list[Floats]]) -> None:
    """For each label and colour, each row's values by seed."""
    for offset, ((label, colour), samples) in zip((-BAR / 2, BAR / 2), series.items(), strict=True):
        found, places = estimate(np.column_stack(samples)), np.arange(len(rows)) + offset
        whiskers = {"xerr": found.high - found.mean, "error_kw": {"elinewidth": 1, "ecolor": BLACK}}
        bars = axes.barh(places, found.mean, BAR, color=colour, label=label, **whiskers)
        figures = [f"{mean:+z.1f}".replace("-", "\N{MINUS SIGN}") if mean else "0" for mean in found.mean]
        axes.bar_label(bars, figures, padding=4, fontsize=9)
    axes.axvline(0, color=BLACK, linewidth=0.8)
    axes.set_yticks(range(len(rows)), rows)
    axes.tick_params(axis="y", length=0)
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.spines[["top", "right", "left"]].set_visible(False)


def costs(axes: Axes, year: Summary) -> None:
    block = year.periods[WHOLE_RUN]
    baseline = Contrast({("coop", "none"): 1}).by_seed(block)
    percent = {
        style: [100 * (Contrast({(model, quota): 1}).by_seed(block) / baseline - 1) for model in MODELS]
        for quota, style in QUOTAS.items()
    }
    paired_bars(axes, list(MODELS.values()), percent)
    axes.set_title("What a quota costs depends on the chassis", loc="left", weight="bold")
    axes.set_xlabel("The port's total cost over a year, % above a co-op with no appointments")
    axes.legend(frameon=False, loc="upper right")


def payers(axes: Axes, year: Summary) -> None:
    millions = {
        style: [
            model_effect("motor-carrier", metric=YEARLY[who].name).by_seed(year.periods[horizon]) / 1e6
            for who in PAYERS
        ]
        for horizon, style in HORIZONS.items()
    }
    paired_bars(axes, list(PAYERS.values()), millions)
    axes.set_title("If firms take over the chassis, who pays?", loc="left", weight="bold")
    axes.set_xlabel("Gain against the co-op, million USD a year")
    axes.legend(frameon=False, loc="lower right")


if __name__ == "__main__":
    year = shipped()["year"]
    figure = Figure(figsize=(11.5, 4.3), layout="constrained")
    left, right = figure.subplots(1, 2)
    costs(left, year)
    payers(right, year)
    seeds = len(year.periods[WHOLE_RUN].values)
    source = (
        f"DraySim {year.version}: a simulated port of three terminals, the largest with its gate near "
        f"capacity, under its assumptions. Means of {seeds} seeds, with 95% intervals."
    )
    figure.supxlabel(source, x=0.005, ha="left", fontsize=9, color="#555555")
    figure.savefig(PICTURE, dpi=130)

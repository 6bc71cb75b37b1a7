"""The report of a calibration."""

from collections.abc import Mapping
from functools import partial
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from draysim.environment.scenario.scenario import key_named
from draysim.experiments.decisions.calibration.checking import FITS, LEAST_DAYS, MISSES, shown
from draysim.experiments.decisions.calibration.observations import MEASURES, Distribution, Measure
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.palette import BLUE, GREY, VERMILION
from draysim.experiments.report.panels import new_figure, tidy
from draysim.experiments.report.sections import Cell, Section, number
from draysim.experiments.stats.intervals import Floats

_ACROSS, _BINS = 4, 16


def sections(
    checks: pd.DataFrame, distributions: pd.DataFrame, fitted: pd.DataFrame, read_off: pd.DataFrame
) -> list[Section]:
    is_target = checks["distance"].isna()
    parts = (
        (_log(checks[~is_target], distributions) if not is_target.all() else None),
        _targets(checks[is_target]),
        _fitted(fitted),
        _read_off(read_off),
    )
    return [part for part in parts if part and part.rows]


def _verdict(row: Mapping[Any, Any]) -> Cell:
    verdict = row.get("verdict", FITS if row["fits"] else MISSES)  # As 0.7.0 stored it.
    return Cell(verdict, style={FITS: "better", MISSES: "worse"}.get(verdict, ""))


def _log(checks: pd.DataFrame, distributions: pd.DataFrame) -> Section:
    def mean(row: Mapping[Any, Any], source: str) -> Cell:
        return number(
            shown(row[source], row["unit"]), f"90% up to {shown(row[f'{source}_p90'], row['unit'])}"
        )

    return Section(
        "Observed against simulated",
        "The log's days that were held back, against the fitted port on new seeds. The distance is the "
        "widest gap between the two cumulative distributions. A measure fits if that is within 5 points "
        "of what as many days of the fitted port itself would show by chance. "
        f"With fewer than {LEAST_DAYS} days, it can miss but not fit.",
        [
            {
                "Measure": Cell(row["label"], row["unit"]),
                "Observed mean": mean(row, "observed"),
                "Simulated mean": mean(row, "simulated"),
                "Before the fit": number(shown(row["before"], row["unit"])),
                "Distance": number(f"{row['distance']:.0%}", f"before the fit {row['distance_before']:.0%}"),
                "Allowed": number(f"{row['distance_allowed']:.0%}"),
                "Verdict": _verdict(row),
            }
            for row in checks.to_dict("records")
        ],
        partial(_figure, distributions),
    )


def _figure(distributions: pd.DataFrame) -> Figure:
    measures = list(distributions["measure"].unique())
    down = ceil((len(measures) + 1) / _ACROSS)
    figure = new_figure("The distributions, in percent", 2.9 * down + 0.3)
    panels = list(figure.subplots(down, _ACROSS, squeeze=False).flat)
    styles: dict[str, dict[str, Any]] = {
        "observed": {"fill": True, "color": GREY, "alpha": 0.45, "label": "The log's days held back"},
        "before": {"color": VERMILION, "linewidth": 1, "linestyle": "--", "label": "Before the fit"},
        "simulated": {"color": BLUE, "linewidth": 1.8, "label": "The fitted port"},
    }
    for axes, name in zip(panels, measures, strict=False):
        own, measure = distributions[distributions["measure"] == name], MEASURES[name]
        edges = _edges(measure, own[own["source"] != "before"])
        for source, style in styles.items():
            rows = own[own["source"] == source]
            axes.stairs(100 * np.histogram(rows["value"], edges, weights=rows["share"])[0], edges, **style)
        axes.set_title(measure.label, fontsize=10)
        axes.set_xlabel(measure.unit, fontsize=9)
        tidy(axes)
        if measure.kind == "count":
            axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
    for axes in panels[len(measures) :]:
        axes.axis("off")
    panels[len(measures)].legend(
        *panels[0].get_legend_handles_labels(), loc="center", frameon=False, fontsize=9
    )
    return figure


def _edges(measure: Measure, rows: pd.DataFrame) -> Floats:
    """Bins that hold all but the longest hundredth of the durations."""
    shares = rows.groupby("value")["share"].sum()
    both = Distribution(shares.index.to_numpy(float), shares.to_numpy(float) / shares.sum())
    if measure.kind == "time":
        return np.arange(int(both.values[0]), both.values[-1] + 1, dtype=float)
    least, most = (0.0, float(both.quantiles(0.99))) if measure.kind == "duration" else both.values[[0, -1]]
    width = ceil((most - least + 1) / _BINS)
    return np.arange(least, most + width + 1, width, dtype=float) - 0.5


def _targets(checks: pd.DataFrame) -> Section:
    return Section(
        "The targets",
        "The fitted port's means on new seeds. No target was held back, so a match shows that the model can "
        "reach these figures, and not that it is right.",
        [
            {
                "Metric": Cell(row["label"], f"{row['measure']}, {row['unit']}"),
                "Target": number(f"{format_number(row['low'])} to {format_number(row['high'])}"),
                "Simulated": number(format_number(row["simulated"])),
                "Before the fit": number(format_number(row["before"])),
                "Verdict": _verdict(row),
            }
            for row in checks.to_dict("records")
        ],
    )


def _fitted(fitted: pd.DataFrame) -> Section:
    return Section(
        "The fitted keys",
        "A key's range is a 90% interval, in which the other fitted keys may make up for it. It takes "
        "every key that was not fitted to be right. A key is settled if its range is less than 40% of "
        "that searched.",
        [
            {
                "Key": Cell(row["key"], key_named(row["key"]).help),
                "Fitted": number(format_number(row["value"]), row["unit"]),
                "Range that fits": number(f"{row['low']:g} to {row['high']:g}"),
                "Before": number(format_number(row["before"])),
                "Searched": number(f"{row['searched_low']:g} to {row['searched_high']:g}"),
                "Verdict": Cell("settled", style="better") if row["settled"] else "the data cannot settle it",
            }
            for row in fitted.to_dict("records")
        ],
    )


def _read_off(read_off: pd.DataFrame) -> Section:
    return Section(
        "Taken from the data",
        "These were set before the fit. Those that were scaled with the volume are guesses: set any that "
        "you know.",
        [
            {
                "Key": Cell(row["key"], key_named(row["key"]).help),
                "Value": number(row["value"]),
                "Before": number(row["before"]),
                "How": row["source"],
            }
            for row in read_off.to_dict("records")
        ],
    )

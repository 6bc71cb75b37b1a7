"""The report of a sensitivity analysis."""

from collections.abc import Mapping
from functools import partial
from itertools import compress
from math import ceil, isnan
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from draysim.environment.scenario.scenario import key_named
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.palette import BLACK, BLUE, GREY, VERMILION
from draysim.experiments.report.panels import new_figure, plain, tidy
from draysim.experiments.report.sections import Cell, Section, number
from draysim.experiments.runs.metrics import Metric

_MOST_DRAWN, _ACROSS = 12, 4


def sections(
    metric: Metric, lead: float, ranking: pd.DataFrame, responses: pd.DataFrame, cases: pd.DataFrame
) -> list[Section]:
    is_weighed = ranking["key"].isin(responses["key"])
    found = [_weights(metric, ranking[is_weighed], responses), _cases(metric, lead, cases)]
    return found if is_weighed.all() else [*found, _set_aside(ranking[~is_weighed])]


def _about(row: Mapping[Any, Any]) -> dict[str, Cell | str]:
    return {
        "Assumption": Cell(row["key"], key_named(row["key"]).help),
        "Stated": number(format_number(row["stated"]), row["unit"]),
        "Range": number(f"{format_number(row['low'])} to {format_number(row['high'])}"),
    }


def _weights(metric: Metric, weighed: pd.DataFrame, responses: pd.DataFrame) -> Section:
    overloading = set(responses["key"][responses["overloaded"]])
    no_size = dict.fromkeys(("Lead at its ends", "Weight"), number("", "overloaded", "overloaded"))
    return Section(
        "The assumptions, by weight",
        "Each was varied by itself, with the others as stated. The lead is by how much the winner beats the "
        f"other policy, in {metric.unit}: below zero the conclusion is turned round. An assumption's "
        "weight is "
        'how far it moves the lead across its range. "Cannot tell" means no further than a change of '
        "seed might.",
        [
            {
                **_about(row),
                "Lead at its ends": number(
                    f"{format_number(row['lead_at_low'])} and {format_number(row['lead_at_high'])}"
                ),
                "Weight": number(
                    format_number(row["weight"]),
                    f"{format_number(row['weight_low'])} to {format_number(row['weight_high'])}"
                    * bool(row["weight"]),
                ),
                "Finding": row["finding"],
                "Turns it round at": number(
                    format_number(row["reverses_at"]), style="" if isnan(row["reverses_at"]) else "worse"
                ),
            }
            | (no_size if row["key"] in overloading else {})
            for row in weighed.to_dict("records")
        ],
        partial(_responses_figure, metric, weighed.head(_MOST_DRAWN), responses),
    )


def _responses_figure(metric: Metric, weighed: pd.DataFrame, responses: pd.DataFrame) -> Figure:
    across = min(_ACROSS, max(2, len(weighed)))
    down = ceil(len(weighed) / across)
    figure = new_figure(
        "The lead at each value tried, with 95% intervals. The dotted line is the stated value; "
        "a cross is an overloaded port",
        2.7 * down + 0.5,
    )
    panels = list(figure.subplots(down, across, sharey=True, squeeze=False).flat)
    for axes, key, stated in zip(panels, weighed["key"], weighed["stated"], strict=False):
        tried = responses[responses["key"] == key]
        axes.axhline(0, color=BLACK, linewidth=0.7)
        axes.axvline(stated, color=GREY, linewidth=0.9, linestyle=":")
        axes.plot(tried["value"], tried["lead"], color=GREY, linewidth=1)
        for (holds, is_overloaded), points in tried.groupby(["holds", "overloaded"]):
            colour = BLUE if holds else VERMILION
            axes.vlines(points["value"], points["low"], points["high"], color=colour, linewidth=1)
            axes.scatter(
                points["value"],
                points["lead"],
                c=colour,
                marker="x" if is_overloaded else "o",
                s=24,
                zorder=3,
            )
        axes.set_title(plain(key), fontsize=9)
        tidy(axes)
    for axes in panels[len(weighed) :]:
        axes.axis("off")
    figure.supylabel(f"Lead, {metric.unit}", fontsize=10)
    return figure


def _cases_figure(metric: Metric, lead: float, cases: pd.DataFrame) -> Figure:
    figure = new_figure(
        "The lead in each case, from the least to the most. Blue holds, orange fails; hatched is overloaded",
        3.6,
    )
    axes, ordered = figure.subplots(), cases.sort_values("lead")
    bars = axes.bar(
        np.arange(len(ordered)), ordered["lead"], color=np.where(ordered["holds"], BLUE, VERMILION)
    )
    for bar in compress(bars, ordered["overloaded"]):
        bar.set(hatch="////", edgecolor="white", linewidth=0)
    axes.axhline(0, color=BLACK, linewidth=0.7)
    axes.axhline(lead, color=BLACK, linewidth=0.9, linestyle=":", label="As stated")
    tidy(axes)
    axes.set(xticks=[], ylabel=f"Lead, {metric.unit}")
    axes.legend(frameon=False, fontsize=9, loc="upper left")
    return figure


def _cases(metric: Metric, lead: float, cases: pd.DataFrame) -> Section:
    return Section(
        "All assumptions at once",
        "In each case every assumption is drawn from its range, independently of the others, and both "
        "policies run on one new seed. So this shows what assumptions do together, which the weights "
        "leave out.",
        figure=partial(_cases_figure, metric, lead, cases),
    )


def _set_aside(rest: pd.DataFrame) -> Section:
    def why(row: Mapping[Any, Any]) -> str:
        round_number = row["screened_out_in_round"]
        return (
            "neither policy reads it" if isnan(round_number) else f"screened out in round {round_number:.0f}"
        )

    return Section(
        "The assumptions that were set aside",
        "These were screened in groups, and not weighed by themselves. One of them may still matter, if "
        "others in its group cancelled it or many are of like weight. To be sure of one, name it with "
        "--uncertain.",
        [{**_about(row), "Why": why(row)} for row in rest.to_dict("records")],
        is_folded=True,
    )

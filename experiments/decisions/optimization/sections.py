"""The report of a search."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from draysim.environment.scenario.keys import parse_value
from draysim.environment.scenario.scenario import is_key, key_named
from draysim.experiments.decisions.optimization.evidence import gain_column
from draysim.experiments.output.formatting import format_interval, format_number, format_rounded
from draysim.experiments.output.palette import BLACK, BLUE, GREY, SKY, VERMILION
from draysim.experiments.output.phrases import capitalised, policy_phrase
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.report.panels import new_figure, panel_grid, tidy
from draysim.experiments.report.sections import Cell, ResultSection, number
from draysim.experiments.runs.metrics import METRICS

_STYLES = {"gains": "better", "loses": "worse", "chosen": "better", "overloaded": "overloaded"}
_MILLION = 1e6


def sections(
    finalists: pd.DataFrame, gains: pd.DataFrame, payments: pd.DataFrame, policies: pd.DataFrame
) -> list[ResultSection]:
    found = [_finalists(finalists, policies), _gains(gains)]
    if len(payments):
        found.append(_payments(payments))
    if not policies["overloaded"].all():
        found.append(_trade_off(policies[~policies["overloaded"]], gains, finalists))
    return [*found, _all_tried(policies)]


def _policy(name: str, policies: pd.DataFrame) -> Cell:
    """In words, above the keys to type. Its name is those keys, as `describe` writes them."""
    keys = "|".join(re.escape(key) for key in policies.columns if is_key(key))
    _, *parts = re.split(f"(?:^|, )({keys})=", name)
    values = {
        key: parse_value(text, key_named(key)) for key, text in zip(parts[::2], parts[1::2], strict=True)
    }
    return Cell(capitalised(policy_phrase(values) or name), name if values else "")


def _metric_cells(row: Mapping[Any, Any]) -> dict[str, Cell]:
    metrics = [METRICS[name] for name in row if name in METRICS and name != "overloaded"]
    return {f"{each.label}, {each.unit}": number(format_number(row[each.name])) for each in metrics}


def _finalists(finalists: pd.DataFrame, policies: pd.DataFrame) -> ResultSection:
    return ResultSection(
        "The finalists, on fresh seeds",
        "The best of many policies is partly the luckiest. So the finalists were run again, on "
        f"{finalists['seeds'].iloc[0]} seeds that played no part in choosing them. Intervals are 95%.",
        [
            {
                "": f"Finalist {place}" if place else "",
                "Policy": _policy(row["policy"], policies),
                "Standing": Cell(row["standing"], style=_STYLES.get(row["standing"], "")),
                **_metric_cells(row),
                "Better than the baseline by": number(
                    format_number(row["lead"], signed=True),
                    format_interval(row["low"], row["high"]) * (row["low"] != row["high"]),
                ),
            }
            for place, row in enumerate(finalists.to_dict("records"))
        ],
    )


def _gains(gains: pd.DataFrame) -> ResultSection:
    def cell(row: Mapping[Any, Any]) -> Cell:
        gain, low, high = (format_rounded(row[column]) for column in ("gain_usd_per_year", "low", "high"))
        return number(gain, f"{low} to {high}" * (low != high), _STYLES.get(row["verdict"], ""))

    return ResultSection(
        "Who gains and who loses",
        "Each group's gain against the baseline on those seeds, in USD a year, with 90% intervals. Blue is a "
        "clear gain, orange a clear loss, and yellow an overloaded port. The port's gain is the sum of the "
        "others.",
        [
            {
                "Group": str(group).capitalize(),
                **{f"Finalist {place}": cell(row) for place, row in enumerate(rows.to_dict("records"), 1)},
            }
            for group, rows in gains.groupby("stakeholder", sort=False)
        ],
    )


def _payments(payments: pd.DataFrame) -> ResultSection:
    headings = {
        "gain_usd_per_year": "Gain",
        "payment_usd_per_year": "Receives",
        "after_usd_per_year": "After",
    }
    return ResultSection(
        "Side payments",
        "Under the best policy, these payments would leave no group worse off: the winners make up each "
        "loss, in proportion to their gains. They are in USD a year, and as uncertain as the gains. They "
        "are lump sums. A fee that raised them would change what people do, and needs a run of its own.",
        [
            {
                "Group": row["stakeholder"].capitalize(),
                **{heading: number(format_rounded(row[column])) for column, heading in headings.items()},
            }
            for row in payments.to_dict("records")
        ],
    )


def _trade_off(policies: pd.DataFrame, gains: pd.DataFrame, finalists: pd.DataFrame) -> ResultSection:
    allowed = policies[policies["within_limits"]]
    favourites = {
        group: allowed.iloc[int(allowed[gain_column(group)].argmax())]
        for group in GROUPS
        if allowed[gain_column(group)].nunique() > 1
    }
    return ResultSection(
        "The trade-off between stakeholders",
        "The table has the policy that each group would choose, with gains in USD a year. They are from the "
        "search, mostly on one seed, and so flatter that policy.",
        [
            {
                "Group": group.capitalize(),
                "Would choose": _policy(str(row["policy"]), policies),
                "Its gain": number(format_rounded(float(row[gain_column(group)]))),
                "The port's gain": number(format_rounded(float(row[gain_column(PORT)]))),
            }
            for group, row in favourites.items()
        ],
        partial(_trade_off_figure, policies, gains, finalists),
        "Each point is a policy under which the port copes. Further right is cheaper for the port as a "
        "whole, and higher is better for that group.",
    )


def _trade_off_figure(policies: pd.DataFrame, gains: pd.DataFrame, finalists: pd.DataFrame) -> Figure:
    figure = new_figure("Each group's gain against the port's, in million USD a year", 6.4)
    *panels, spare = panel_grid(figure, len(GROUPS) + 1, sharex=True)
    fresh = gains.pivot(index="policy", columns="stakeholder", values="gain_usd_per_year") / _MILLION
    is_chosen = fresh.index.isin(finalists["policy"][finalists["standing"] == "chosen"])
    tried = (
        policies[[gain_column(who) for who in fresh.columns]].set_axis(fresh.columns, axis="columns")
        / _MILLION
    )
    kinds = {
        "Tried": (tried[policies["within_limits"]], SKY, "o", 16),
        "Tried, outside the limits": (tried[~policies["within_limits"]], GREY, "x", 14),
        "Finalist, on fresh seeds": (fresh[~is_chosen], BLUE, "D", 28),
        "Chosen, on fresh seeds": (fresh[is_chosen], VERMILION, "*", 150),
    }
    for axes, group in zip(panels, GROUPS, strict=True):
        axes.set_title(group.capitalize(), fontsize=10)
        axes.axhline(0, color=BLACK, linewidth=0.6)
        axes.axvline(0, color=BLACK, linewidth=0.6)
        for label, (points, colour, marker, size) in kinds.items():
            if len(points):
                axes.scatter(points[PORT], points[group], c=colour, marker=marker, s=size, label=label)
        tidy(axes)
        axes.tick_params(labelbottom=True)
    spare.axis("off")
    spare.legend(*panels[0].get_legend_handles_labels(), loc="center", frameon=False, fontsize=9)
    figure.supxlabel("The port's gain", fontsize=10)
    return figure


def _all_tried(policies: pd.DataFrame) -> ResultSection:
    def remark(row: Mapping[Any, Any]) -> str:
        return "overloaded" if row["overloaded"] else "" if row["within_limits"] else "outside the limits"

    return ResultSection(
        "Every policy tried",
        "In the order of their results on the first seed. Means over different numbers of seeds are not "
        "alike.",
        [
            {
                "Policy": _policy(row["policy"], policies),
                "Seeds": number(str(row["seeds"])),
                **_metric_cells(row),
                "": remark(row),
            }
            for row in policies.to_dict("records")
        ],
        is_folded=True,
    )

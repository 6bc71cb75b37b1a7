"""The report of a search."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from draysim.environment.scenario.keys import parse_value
from draysim.environment.scenario.scenario import is_key, key_named
from draysim.experiments.decisions.optimization.evidence import gain_column
from draysim.experiments.output.formatting import format_interval, format_number, format_rounded
from draysim.experiments.output.palette import BLACK, BLUE, GREY
from draysim.experiments.output.phrases import capitalised, policy_phrase
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.report.panels import new_figure, panel_grid, tidy
from draysim.experiments.report.sections import Cell, Section, number
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.window import told_as

_STYLES = {"gains": "better", "loses": "worse", "chosen": "better", "overloaded": "overloaded"}


def sections(
    finalists: pd.DataFrame,
    gains: pd.DataFrame,
    payments: pd.DataFrame,
    policies: pd.DataFrame,
    lasting: Sequence[str],
) -> list[Section]:
    (gains, rate), (payments, _) = (
        as_told(each, is_lasting="gains" in lasting) for each in (gains, payments)
    )
    tried, tried_rate = as_told(policies[~policies["overloaded"]], is_lasting="policies" in lasting)
    found = [_finalists(finalists, policies), _gains(gains, rate)]
    if len(payments):
        found.append(_payments(payments, rate))
    if len(tried):
        found.append(_trade_off(tried, tried_rate))
    return [*found, _all_tried(policies, "policies" in lasting)]


def as_told(table: pd.DataFrame, *, is_lasting: bool) -> tuple[pd.DataFrame, str]:
    """With its yearly sums in the unit in which they are told, and that unit."""
    factor, span = told_as(is_lasting=is_lasting)
    sums = table.filter(regex="_usd_per_year$|^low$|^high$")
    return table.assign(**{str(name): factor * column for name, column in sums.items()}), f"USD {span}"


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


def _finalists(finalists: pd.DataFrame, policies: pd.DataFrame) -> Section:
    return Section(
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


def _gains(gains: pd.DataFrame, rate: str) -> Section:
    def cell(row: Mapping[Any, Any]) -> Cell:
        if row["verdict"] == "overloaded":
            return number("", "overloaded", "overloaded")
        gain, low, high = (format_rounded(row[column]) for column in ("gain_usd_per_year", "low", "high"))
        return number(gain, f"{low} to {high}" * (low != high), _STYLES.get(row["verdict"], ""))

    return Section(
        "Who gains and who loses",
        f"Each group's gain against the baseline on those seeds, in {rate}, with 90% intervals. Blue is a "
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


def _payments(payments: pd.DataFrame, rate: str) -> Section:
    headings = {
        "gain_usd_per_year": "Gain",
        "payment_usd_per_year": "Receives",
        "after_usd_per_year": "After",
    }
    return Section(
        "Side payments",
        "Under the best policy, these payments would leave no group worse off: the winners make up each "
        f"loss, in proportion to their gains. They are in {rate}, and as uncertain as the gains. They "
        "are lump sums. A fee that raised them would change what people do, and needs a run of its own.",
        [
            {
                "Group": row["stakeholder"].capitalize(),
                **{heading: number(format_rounded(row[column])) for column, heading in headings.items()},
            }
            for row in payments.to_dict("records")
        ],
    )


def _trade_off(policies: pd.DataFrame, rate: str) -> Section:
    allowed = policies[policies["within_limits"]]
    favourites = {
        group: allowed.iloc[int(allowed[gain_column(group)].argmax())]
        for group in GROUPS
        if allowed[gain_column(group)].nunique() > 1
    }
    return Section(
        "The trade-off between stakeholders",
        f"The table has the policy that each group would choose, with gains in {rate}. They are from the "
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
        partial(_trade_off_figure, policies, rate),
        "Each point is a policy under which the port copes. Further right is cheaper for the port as a "
        "whole, and higher is better for that group.",
    )


def _trade_off_figure(policies: pd.DataFrame, rate: str) -> Figure:
    figure = new_figure(f"Each group's gain against the port's, in {rate}", 6.4)
    *panels, spare = panel_grid(figure, len(GROUPS) + 1, sharex=True)
    tried = policies.rename(columns={gain_column(who): who for who in (PORT, *GROUPS)})
    kinds = {
        "Tried": (tried[policies["within_limits"]], BLUE, "o", 16),
        "Tried, outside the limits": (tried[~policies["within_limits"]], GREY, "x", 14),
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


def _all_tried(policies: pd.DataFrame, is_lasting: bool) -> Section:
    def remark(row: Mapping[Any, Any]) -> str:
        return "overloaded" if row["overloaded"] else "" if row["within_limits"] else "outside the limits"

    return Section(
        "Every policy tried",
        "In the order of their results on the first seed. Means over different numbers of seeds are not "
        "alike." + " These are short runs, before prices adjust." * (not is_lasting),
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

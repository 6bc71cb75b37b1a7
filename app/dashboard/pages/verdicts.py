"""A comparison's results: who gains, who pays, and how sure that is."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

import pandas as pd

from draysim.dashboard.data.contrasts import mean_days
from draysim.dashboard.experiment_runner import Compared
from draysim.dashboard.lineup import Lineup
from draysim.dashboard.pages.cards import (
    Card,
    Choices,
    Drawing,
    Json,
    backlog_cards,
    download,
    note_cards,
    select,
    table,
    toned,
)
from draysim.dashboard.pages.charts import chart, line
from draysim.experiments.output.formatting import NEGLIGIBLE, format_interval, format_number
from draysim.experiments.output.palette import GREY, SERIES_COLOURS
from draysim.experiments.output.stakeholders import STAKEHOLDER_COLOURS
from draysim.experiments.stats.gains import EXPLANATION
from draysim.experiments.stats.verdicts import CAUTION, SAME, UNCLEAR, to_settle

_WIDEST_PERCENT = 50
"""The edge of the little plots, so that one great change does not flatten the rest."""
_SIDES = {
    "overloaded": "No verdict while overloaded",
    "better": "Gain",
    "worse": "Lose",
    "cannot tell": "Cannot tell",
    "same": "Unchanged",
}


def colours(lineup: Lineup) -> dict[str, str]:
    """The baseline is grey."""
    return {lineup.baseline: GREY} | dict(zip(lineup.alternatives, SERIES_COLOURS, strict=False))


def verdict_cards(compared: Compared, choices: Choices) -> list[Card]:
    """Several alternatives are set side by side, and the details are then those of one."""
    comparison, lineup = compared
    seeds, last_day = comparison.summary["seed"], comparison.settle_days + comparison.days
    basis = f"Days {comparison.warmup_days + 1} to {last_day}, seeds {seeds.min()} to {seeds.max()}"
    name = choices.among("details", lineup.alternatives)
    pair = f"{name}, against {lineup.baseline}. {basis}"

    def own(found: pd.DataFrame) -> pd.DataFrame:
        return found[found["scenario"] == name] if len(found) else found

    bottom = own(comparison.bottom_lines)
    winners = _differences(bottom)
    winners.content.update(lead=" ".join(f"{side}: {who}." for side, who in _sides(bottom).items()))
    winners.content.update(footnote=CAUTION)
    overview, pickers = [], [download("comparison", "Save the report")]
    if len(lineup.alternatives) > 1:
        against = f"Against {lineup.baseline}. {basis}"
        overview = [
            Card("Winners and losers, side by side", _overview(compared), against, 12, "auto", pickers)
        ]
        pickers = [select("details", "Details of", name, {n: n for n in lineup.alternatives})]
    return [
        *backlog_cards(comparison.notes),
        *overview,
        Card("Winners and losers", winners, pair, 12, "auto", pickers),
        Card("Gains in dollars a year", _gains(own(comparison.gains)), pair, 12, "auto"),
        *_terminals(own(comparison.by_terminal), pair),
        Card("Backlog", _days(compared, "backlog", "jobs"), "Mean of the seeds"),
        Card("Turn time", _days(compared, "visit_minutes", "minutes"), "Mean of the seeds"),
        Card("Every measure", _differences(own(comparison.differences)), pair, 12, "auto"),
        *note_cards(comparison.notes),
    ]


def _sides(bottom: pd.DataFrame) -> dict[str, str]:
    sides = {side: bottom["stakeholder"][bottom["verdict"] == verdict] for verdict, side in _SIDES.items()}
    return {side: ", ".join(who) for side, who in sides.items() if len(who)}


def _overview(compared: Compared) -> Drawing:
    """Each stakeholder's bottom line under each alternative."""

    def cell(row: Mapping[Any, Any]) -> Json:
        change = f"{row['verdict'].capitalize()}, {format_number(row['difference'], signed=True)}"
        return toned(change, _tone(row)) | {"aside": interval_label(row), "title": row["words"]}

    rows = []
    for _, found in compared.comparison.bottom_lines.groupby(["stakeholder", "metric"], sort=False):
        first, *_ = records = found.to_dict("records")
        rows.append([_who(first), {"text": first["label"], "aside": first["unit"]}, *map(cell, records)])
    drawing = table(["Who", "Change in", *compared.lineup.alternatives], rows, words=2)
    drawing.content.update(wide=True, footnote="Under each change is its interval.")
    return drawing


def _differences(found: pd.DataFrame) -> Drawing:
    records = found.to_dict("records")
    ends = [abs(percent) for row in records for percent in _percents(row)]
    edge = min(max([1.0, *ends]), _WIDEST_PERCENT)
    rows = [
        [
            _who(row),
            {"text": row["label"], "aside": row["unit"]},
            _verdict(row) | {"title": row["words"]},
            format_number(row["baseline"]),
            format_number(row["value"]),
            toned(format_number(row["difference"], signed=True), _tone(row)),
            interval_label(row),
            _plot(row, edge),
        ]
        for row in records
    ]
    headings = ["Who", "Measure", "Verdict", "Baseline", "Scenario", "Change", "Interval"]
    return table([*headings, f"Of baseline, \N{PLUS-MINUS SIGN}{edge:.0f}%"], rows, words=3)


def _gains(found: pd.DataFrame) -> Drawing:
    rows = [
        [
            _who(row),
            _verdict(row),
            toned(format_number(row["gain_usd_per_year"], signed=True), _tone(row)),
            interval_label(row),
            f"{row['losing_percent']:.0f}%" if isfinite(row["losing_percent"]) else "",
        ]
        for row in found.to_dict("records")
    ]
    drawing = table(["Who", "Verdict", "Gain", "Interval", "Share who lose"], rows, words=2)
    drawing.content.update(footnote=EXPLANATION)
    return drawing


def _terminals(found: pd.DataFrame, basis: str) -> list[Card]:
    if found["terminal"].nunique() < 2:
        return []

    def cell(row: Mapping[Any, Any]) -> Json:
        means = " to ".join(format_number(row[side]) for side in ("baseline", "value"))
        about = {"aside": "same" if row["verdict"] == SAME else interval_label(row)}
        tone = "clear" if row["verdict"] in ("higher", "lower") else _tone(row)
        change = toned(format_number(row["difference"], signed=True), tone)
        return change | about | {"title": f"From {means}. {row['words']}"}

    rows = [
        [f"{own['label'].iloc[0]} ({own['unit'].iloc[0]})", *map(cell, own.to_dict("records"))]
        for _, own in found.groupby("metric", sort=False)
    ]
    drawing = table(["Change, with its interval", *found["terminal"].unique()], rows)
    key = "Blue is clearly better, orange clearly worse, bold black clearly different, and grey unclear."
    drawing.content.update(wide=True, footnote=key)
    return [Card("Each terminal", drawing, basis, 12, "auto")]


def _who(row: Mapping[Any, Any]) -> Json:
    return {"text": row["stakeholder"].capitalize(), "colour": STAKEHOLDER_COLOURS[row["stakeholder"]]}


def _verdict(row: Mapping[Any, Any]) -> Json:
    advice = to_settle(row["more_seeds"]) if row["verdict"] == UNCLEAR else ""
    return toned(row["verdict"].capitalize(), _tone(row)) | {"aside": advice}


def interval_label(row: Mapping[Any, Any]) -> str:
    return format_interval(row["low"], row["high"]) or "-"


def _tone(row: Mapping[Any, Any]) -> str:
    return str(row["verdict"]) if row["verdict"] in ("better", "worse") else "unclear"


def _percents(row: Mapping[Any, Any]) -> list[float]:
    # A co-op's profit is nil but for rounding, and no share can be taken of that.
    if not isfinite(row["low"]) or abs(row["baseline"]) < NEGLIGIBLE:
        return []
    return [100 * row[end] / abs(row["baseline"]) for end in ("low", "difference", "high")]


def _plot(row: Mapping[Any, Any], edge: float) -> Json | str:
    along = [round(50 + 50 * min(max(percent / edge, -1), 1), 1) for percent in _percents(row)]
    title = f"{format_number(row['percent'], signed=True)}% of the baseline"
    return {"interval": along, "tone": _tone(row), "title": title} if along else ""


def _days(compared: Compared, column: str, unit: str) -> Drawing:
    comparison, first_day = compared.comparison, compared.comparison.settle_days + 1
    means = mean_days(comparison, column).loc[first_day:]
    series = [
        line(name, colour, means.index, means[name]) for name, colour in colours(compared.lineup).items()
    ]
    days = {"type": "value", "name": "Day", "min": first_day, "max": comparison.settle_days + comparison.days}
    return chart(days, unit, series)

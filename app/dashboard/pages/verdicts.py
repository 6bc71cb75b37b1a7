"""A comparison's results: who gains, who pays, and how sure that is."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

import pandas as pd

from draysim.dashboard.data.contrasts import mean_days
from draysim.dashboard.experiment_runner import BASELINE, CURRENT
from draysim.dashboard.pages.cards import (
    Card,
    Drawing,
    Json,
    download,
    note_cards,
    overload_cards,
    table,
    toned,
)
from draysim.dashboard.pages.charts import chart, line
from draysim.dashboard.wording import full_label, value_label
from draysim.environment.scenario import Scenario
from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.output.formatting import NEGLIGIBLE, format_interval, format_number
from draysim.experiments.output.palette import BLUE, GREY, STAKEHOLDER_COLOURS
from draysim.experiments.runs.differences import differences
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


def settings_table(baseline: Scenario, current: Scenario) -> Drawing:
    rows = [
        (full_label(key), value_label(key, before), value_label(key, after))
        for key, before, after in differences(baseline, current)
    ]
    return table(["Setting", BASELINE, CURRENT], rows, words=3)


def verdict_cards(comparison: Comparison, earlier: tuple[Scenario, Scenario] | None) -> list[Card]:
    """`earlier` is what was compared, if the settings have changed since."""
    bottom = comparison.bottom_lines
    seeds = comparison.summary["seed"]
    basis = f"Days {comparison.warmup_days + 1} to {comparison.days}, seeds {seeds.min()} to {seeds.max()}"
    sides = {side: bottom["stakeholder"][bottom["verdict"] == verdict] for verdict, side in _SIDES.items()}
    lead = " ".join(f"{side}: {', '.join(who)}." for side, who in sides.items() if len(who))
    winners = _differences(bottom)
    winners.content.update(lead=lead, footnote=CAUTION)
    cards = [
        *overload_cards(comparison.notes),
        Card("Winners and losers", winners, basis, 12, "auto", [download("comparison", "Save the report")]),
        Card("Gains in dollars a year", _gains(comparison.gains), basis, 12, "auto"),
        *_terminals(comparison.by_terminal, basis),
        Card("Backlog", _days(comparison, "backlog", "jobs"), "Mean of the seeds"),
        Card("Turn time", _days(comparison, "visit_minutes", "minutes"), "Mean of the seeds"),
        Card("Every measure", _differences(comparison.differences), basis, 12, "auto"),
        *note_cards(comparison.notes),
    ]
    if earlier:
        note = "Run the comparison again to bring them up to date"
        cards.insert(
            0, Card("The results below are for earlier settings", settings_table(*earlier), note, 12, "auto")
        )
    return cards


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
    headings = ["Who", "Measure", "Verdict", BASELINE, CURRENT, "Change", "Interval"]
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


def _days(comparison: Comparison, column: str, unit: str) -> Drawing:
    means = mean_days(comparison, column)
    series = [
        line(name, colour, means.index, means[name]) for name, colour in ((BASELINE, GREY), (CURRENT, BLUE))
    ]
    return chart({"type": "value", "name": "Day", "min": 1, "max": comparison.days}, unit, series)

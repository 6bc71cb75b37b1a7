"""What follows the brief of a comparison or a sweep, in the report and the dashboard."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from draysim.experiments.output.formatting import (
    format_dollars,
    format_interval,
    format_margin,
    format_number,
)
from draysim.experiments.output.phrases import quoted
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.report.answer import Answer, gain_cell, verdict_cell
from draysim.experiments.report.sections import WHO, Cell, Row, Section, number
from draysim.experiments.runs.metrics import BOTTOM_LINES, METRICS, YEARLY_UNIT, Metric
from draysim.experiments.runs.overload import BACKLOG_STATES
from draysim.experiments.stats.block import Block, label
from draysim.experiments.stats.effects import interactions
from draysim.experiments.stats.verdicts import CLEAR, OTHER_CARGO

MOST_ROWS = 200
_TERMINALS_ACROSS = 7
_TICKS = {"better": "\N{CHECK MARK}", "worse": "\N{BALLOT X}"}
"""An arrow would be taken for the direction of the change."""
_KEY = f"{_TICKS['better']} is significantly better, and {_TICKS['worse']} worse."

_RESTATED = {BOTTOM_LINES[name].name for name in GROUPS if name != "owner-operators"}
"""These are the gains again in another unit, and would give them a second interval. A driver's pay is not."""


def measures(period: Block) -> list[Metric]:
    """Those that are shown beside the gains."""
    cells = period.alternatives * period.has_gains
    has_sums = bool(cells) and all(period.gain(cell, PORT)["verdict"] != OTHER_CARGO for cell in cells)
    hidden = {*BACKLOG_STATES, *(_RESTATED if has_sums else ())}
    return [
        METRICS[name] for name in period.metrics if name not in hidden and METRICS[name].unit != YEARLY_UNIT
    ]


def change_cell(row: Mapping[Any, Any]) -> Cell:
    cell = verdict_cell(
        row, format_number(row["difference"], signed=True), format_interval(row["low"], row["high"]), _TICKS
    )
    return cell._replace(title=row["words"])


def gain_sections(answer: Answer) -> Iterator[Section]:
    """Every alternative's gains, with the share of firms and of drivers who lose."""
    for period in answer.periods if answer.compared and answer.judged.has_gains else ():
        rows = []
        for cell in answer.compared[:MOST_ROWS]:
            cells = {who: gain_cell(period, cell, who) for who in WHO}
            for who, percent in period.losing_percent(cell).items():
                if not period.gain(cell, who)["caveat"]:
                    cells[who] = cells[who]._replace(below=f"{cells[who].below}\n{percent:.0f}% lose".strip())
            rows.append({"": period.labels[cell]} | {WHO[who]: each for who, each in cells.items()})
        yield Section(
            f"Every alternative's gains, {period.rate[1]}",
            f"{period.heading}. Chance alone makes about half of a group's members lose when a policy "
            "leaves the group as it was."
            + f" These are the first {MOST_ROWS}: the tables have all."
            * (len(answer.compared) > MOST_ROWS),
            rows,
        )


def interaction_sections(answer: Answer) -> Iterator[Section]:
    period, (factor, rate) = answer.judged, answer.judged.rate
    table = interactions(period)
    tested = table[table["unit"] == YEARLY_UNIT].dropna(subset="q_value")
    rows: list[Row] = [
        {
            "Together": label({row["key"]: row["level"], row["other_key"]: row["other_level"]}),
            "For": WHO[row["stakeholder"]],
            f"Against the sum\n{rate}": verdict_cell(
                row,
                format_dollars(factor * row["difference"], short=True),
                format_margin(factor * (row["high"] - row["low"]) / 2),
            ),
        }
        for row in tested[tested["verdict"].isin(CLEAR)]
        .sort_values("q_value", kind="stable")
        .to_dict("records")
    ]
    if len(tested):
        text = (
            f"{period.heading}. Significant: {len(rows):,} of the {len(tested):,} tested. An interaction "
            "is what two changes from the baseline do together, beyond the sum of what they do alone."
        )
        yield Section("Interactions", text, rows)


def cell_sections(answer: Answer, cell: int) -> Iterator[Section]:
    """One alternative against the baseline: every other measure, and each of several terminals."""
    period = answer.judged
    name = period.labels[cell]
    pair = f"{quoted(name)} against {quoted(period.labels[period.baseline])}."
    rows: list[Row] = [
        {
            "Who": WHO[metric.stakeholder],
            "Measure": Cell(metric.label, metric.unit),
            "Baseline": number(format_number(row["baseline"])),
            "Alternative": number(format_number(row["value"])),
            "Change": change_cell(row),
        }
        for metric in measures(period)
        for row in [period.difference(cell, metric.name)]
    ]
    yield Section(f"Other measures: {name}", f"{pair} {period.heading}. {_KEY}", rows, is_folded=True)
    period = period if any(period.terminals.values()) else answer.whole  # As 0.7.0 stored them.
    keys = period.cells.iloc[cell]
    own = period.by_terminal[period.by_terminal[keys.index].eq(keys).all(axis="columns")]
    terminals = list(own["terminal"].unique())
    for first in range(0, len(terminals), _TERMINALS_ACROSS) if len(terminals) > 1 else ():
        some = own[own["terminal"].isin(terminals[first : first + _TERMINALS_ACROSS])]
        rows = [_terminal_row(each) for _, each in some.groupby("metric", sort=False)]
        heading = f"Each terminal: {name}" + f", from {terminals[first]} on" * bool(first)
        yield Section(heading, f"{pair} {period.heading}. {_KEY}", rows, is_folded=True)


def _terminal_row(differences: pd.DataFrame) -> Row:
    rows = differences.to_dict("records")
    means = (f"From {format_number(row['baseline'])} to {format_number(row['value'])}." for row in rows)
    measure: Row = {"": Cell(rows[0]["label"], rows[0]["unit"])}
    return measure | {
        str(row["terminal"]): change_cell(row)._replace(title=f"{words} {row['words']}")
        for row, words in zip(rows, means, strict=True)
    }

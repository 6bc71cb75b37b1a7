"""A sweep's cells as a heat map of one stakeholder's gain, or of another measure."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

from draysim.dashboard.pages.cards import Card, Choices, Drawing, Json, select, table
from draysim.dashboard.wording import verdict
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.labels import full_label, is_worded, value_label
from draysim.experiments.output.palette import BLUE, GREY, VERMILION
from draysim.experiments.report.answer import gain_cell
from draysim.experiments.report.detail import MOST_ROWS, change_cell, measures
from draysim.experiments.report.sections import WHO
from draysim.experiments.runs.metrics import METRICS, YEARLY, YEARLY_UNIT, Metric
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.intervals import estimate
from draysim.experiments.stats.verdicts import CLEAR

_SHADES = {"better": BLUE, "worse": VERMILION, "": GREY}
_KEY = (
    "Each cell is against the outlined one, on the same seeds. Blue is better for that stakeholder, and "
    "orange worse. A difference in bold is significant; the others may be due to chance."
)


def heat_map(
    block: Block,
    choices: Choices,
    title: str,
    note: str,
    pickers: Sequence[Json],
    short: Mapping[int, str] = {},
) -> Card:
    """With a picker for the measure before the others. `short` has a mark for each cell that lacks runs."""
    gains = {YEARLY[who].name: (who, "Gain", f"USD {block.rate[1]}") for who in YEARLY if block.has_gains}
    first, *others = ((m.name, (m.stakeholder, m.label, m.unit)) for m in measures(block))
    offered = dict([first, *gains.items(), *others])
    labels = {name: f"{WHO[who]}: {label} ({unit})" for name, (who, label, unit) in offered.items()}
    _, label, unit = offered[name := choices.among("metric", labels)]
    pickers = [select("metric", "Measure", name, labels), *pickers]
    return Card(
        f"{title}: {label}", _drawing(block, METRICS[name], short), f"{unit}; {note}", 12, "auto", pickers
    )


def _drawing(block: Block, metric: Metric, short: Mapping[int, str]) -> Drawing:
    """The last key runs across, unless the cells are a hypercube's scattered points."""
    keys = list(block.cells.columns)
    down = len(keys) - (block.is_grid and len(keys) > 1)
    cells = {tuple(row.items()): cell for cell, row in enumerate(block.cells.to_dict("records"))}
    rows, columns = (
        list(dict.fromkeys(levels[side] for levels in cells)) for side in (slice(down), slice(down, None))
    )
    differences = (block.difference(cell, metric.name) for cell in block.alternatives)
    greatest = max(
        [1e-9, *(abs(row["difference"]) for row in differences if not row["caveat"] and row["replications"])]
    )

    def draw(cell: int) -> Json:
        found = _cell(block, cell, metric, greatest)
        return found | {"aside": "; ".join(filter(None, [found.get("aside"), short.get(cell)]))}

    corner = " \\ ".join(", ".join(map(full_label, side)) for side in (keys[:down], keys[down:]) if side)
    drawing = table(
        [corner, *(_label(column) or "Mean" for column in columns)],
        [[_label(row), *(draw(cells[row + column]) for column in columns)] for row in rows[:MOST_ROWS]],
    )
    more = f" The first {MOST_ROWS} of {len(rows):,} rows are shown." * (len(rows) > MOST_ROWS)
    drawing.content.update(heat=True, footnote=_KEY + more)
    return drawing


def _label(levels: Sequence[tuple[Any, Any]]) -> str:
    return ", ".join(
        value_label(key, value) if is_worded(key) else f"{full_label(key)} {value_label(key, value)}"
        for key, value in levels
    )


def _cell(block: Block, cell: int, metric: Metric, greatest: float) -> Json:
    is_gain, mean = metric.unit == YEARLY_UNIT, float(estimate(block.of(metric.name)[:, cell]).mean)
    if not isfinite(mean):
        return {"text": "\N{EN DASH}", "title": "No finished run has this measure."}
    text = "" if is_gain or (block.is_overloaded(cell) and "USD" in metric.unit) else format_number(mean)
    if block.is_overloaded(cell):
        return {"text": text, "aside": OVERLOADED, "tone": "alert"}
    if cell == block.baseline:
        return {"text": text, "aside": "baseline", "tone": "baseline"}
    row = block.difference(cell, metric.name)
    change = gain_cell(block, cell, metric.stakeholder) if is_gain else change_cell(row)
    opacity = (
        0 if row["caveat"] or not row["replications"] else round(150 * abs(row["difference"]) / greatest)
    )
    return {
        "text": text or change.text,
        "aside": change.below if is_gain or row["caveat"] else change.text,
        "title": change.title,
        "tone": "clear" if row["verdict"] in CLEAR else "",
        "style": {"background": f"{_SHADES[verdict(metric, row['difference'])]}{opacity:02x}"},
    }

"""A matrix of policies as a heat map of one measure."""

from collections.abc import Sequence
from math import isfinite

from draysim.dashboard.data.contrasts import Cell, Levels, Matrix
from draysim.dashboard.pages.cards import Card, Choices, Drawing, Json, select, table
from draysim.dashboard.wording import verdict
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.labels import full_label, is_worded, value_label
from draysim.experiments.output.palette import BLUE, GREY, VERMILION
from draysim.experiments.runs.metric import Metric
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.verdicts import CLEAR, OVERLOADED_SHARE

_ROWS_DRAWN = 200
_SHADES = {"better": BLUE, "worse": VERMILION, "": GREY}
_KEY = (
    "Each cell is a mean, with its difference from the outlined one. Blue is better for that stakeholder, "
    "and orange worse. A difference in bold is clear; the others may be due to chance."
)


def heat_map(matrix: Matrix, choices: Choices, title: str, note: str, pickers: Sequence[Json]) -> Card:
    """With a picker for the measure before the others."""
    metrics = [METRICS[name] for name in matrix.metrics]
    labels = {m.name: f"{m.stakeholder.capitalize()}: {m.label} ({m.unit})" for m in metrics}
    metric = METRICS[choices.among("metric", labels)]
    pickers = [select("metric", "Measure", metric.name, labels), *pickers]
    drawing = _drawing(matrix, metric)
    return Card(f"{title}: {metric.label}", drawing, f"{metric.unit}; {note}", 12, "auto", pickers)


def _drawing(matrix: Matrix, metric: Metric) -> Drawing:
    cells = matrix.cells(metric.name)
    overloaded = {
        levels for levels, cell in matrix.cells(OVERLOADED).items() if cell.mean >= OVERLOADED_SHARE
    }
    changes = [
        abs(c.against["difference"]) for levels, c in cells.items() if c.against and levels not in overloaded
    ]

    def draw(levels: Levels) -> Json:
        if levels in overloaded:
            return {"text": format_number(cells[levels].mean), "aside": "overloaded", "tone": "alert"}
        return _cell(cells.get(levels), metric, greatest)

    greatest = max([1e-9, *filter(isfinite, changes)])
    rows = [
        [_label(row), *(draw(row + column) for column in matrix.columns)] for row in matrix.rows[:_ROWS_DRAWN]
    ]
    sides = (", ".join(full_label(key) for key, _ in side[0]) for side in (matrix.rows, matrix.columns))
    corner = " \\ ".join(filter(None, sides))
    drawing = table([corner, *(_label(column) or "Mean" for column in matrix.columns)], rows)
    more = f" The first {_ROWS_DRAWN} of {len(matrix.rows):,} rows are shown." * (
        len(matrix.rows) > _ROWS_DRAWN
    )
    drawing.content.update(heat=True, footnote=_KEY + more)
    return drawing


def _label(levels: Levels) -> str:
    return ", ".join(
        value_label(key, value) if is_worded(key) else f"{full_label(key)} {value_label(key, value)}"
        for key, value in levels
    )


def _cell(cell: Cell | None, metric: Metric, greatest: float) -> Json:
    if cell is None or not isfinite(cell.mean):
        return {"text": "\N{EN DASH}", "title": "No finished run has this measure."}
    if cell.against is None:
        return {"text": format_number(cell.mean), "aside": "baseline", "tone": "baseline"}
    change = cell.against["difference"]
    opacity = round(150 * abs(change) / greatest) if isfinite(change) else 0
    return {
        "text": format_number(cell.mean),
        "aside": format_number(change, signed=True),
        "title": cell.against["words"],
        "tone": "clear" if cell.against["verdict"] in CLEAR else "",
        "style": {"background": f"{_SHADES[verdict(metric, change)]}{opacity:02x}"},
    }

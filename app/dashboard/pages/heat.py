"""A sweep as a heat map."""

from math import isfinite

from draysim.dashboard.data.contrasts import Cell, Grid, Levels
from draysim.dashboard.experiment_runner import ExperimentRunner
from draysim.dashboard.pages.cards import (
    Card,
    Choices,
    Drawing,
    Json,
    download,
    note_cards,
    overload_cards,
    select,
    table,
    text,
)
from draysim.dashboard.wording import full_label, is_worded, value_label, verdict
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.palette import BLUE, GREY, VERMILION
from draysim.experiments.runs.metric import OVERLOADED, Metric
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.stats.verdicts import CLEAR, OVERLOADED_SHARE

_ROWS_DRAWN = 200
_SHADES = {"better": BLUE, "worse": VERMILION, "": GREY}
_KEY = (
    "Each cell is a mean, with its difference from the outlined one. Blue is better for that stakeholder, "
    "and orange worse. A difference in bold stands out from chance; the others may be flukes."
)


def heat_cards(runner: ExperimentRunner, choices: Choices) -> list[Card]:
    names = {"": "choose\N{HORIZONTAL ELLIPSIS}" if runner.saved else "none found"}
    saved = select("sweep", "Saved sweep", runner.opened, names | {n: n for n in runner.saved})
    saved["action"] = "sweep"
    if not (grid := runner.grid):
        words = (
            "The grid tries every chassis supply under every quota policy, with your other settings as they "
            "stand. It takes a while; you can watch the port meanwhile, or cancel and see it so far. "
            "A sweep saved in or just below the folder in which DraySim was started opens here too."
        )
        return [Card("Heat map", text(words), width=12, pickers=[saved])]
    labels = {
        name: f"{m.stakeholder.capitalize()}: {m.label} ({m.unit})"
        for name, m in METRICS.items()
        if name in grid.sweep.summary
    }
    metric = METRICS[choices.among("metric", labels)]
    pickers = [select("metric", "Measure", metric.name, labels), saved, download("grid", "Save the report")]
    sweep = grid.sweep
    note = f"{metric.unit}; {sweep.replications} seeds of {sweep.days} days, after the warm-up"
    heat = Card(f"Heat map: {metric.label}", _matrix(grid, metric), note, 12, "auto", pickers)
    return [*overload_cards(sweep.notes), heat, *note_cards(sweep.notes)]


def _matrix(grid: Grid, metric: Metric) -> Drawing:
    cells = grid.cells(metric.name)
    overloaded = {levels for levels, cell in grid.cells(OVERLOADED).items() if cell.mean >= OVERLOADED_SHARE}
    changes = [
        abs(c.against["difference"]) for levels, c in cells.items() if c.against and levels not in overloaded
    ]

    def draw(levels: Levels) -> Json:
        if levels in overloaded:
            return {"text": format_number(cells[levels].mean), "aside": "overloaded", "tone": "alert"}
        return _cell(cells.get(levels), metric, greatest)

    greatest = max([1e-9, *filter(isfinite, changes)])
    rows = [
        [_label(row), *(draw(row + column) for column in grid.columns)] for row in grid.rows[:_ROWS_DRAWN]
    ]
    sides = (", ".join(full_label(key) for key, _ in side[0]) for side in (grid.rows, grid.columns))
    corner = " \\ ".join(filter(None, sides))
    drawing = table([corner, *(_label(column) or "Mean" for column in grid.columns)], rows)
    more = f" The first {_ROWS_DRAWN} of {len(grid.rows):,} rows are shown." * (len(grid.rows) > _ROWS_DRAWN)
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

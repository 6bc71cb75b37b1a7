"""Compare's grid, as a heat map: a sweep of the user's own, or else the findings that come with DraySim."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any

from draysim.dashboard.studies import StudyRunner
from draysim.dashboard.views.cards import (
    Card,
    Choices,
    Drawing,
    Json,
    answer_cards,
    download,
    line_cards,
    note_cards,
    select,
    table,
    warning_cards,
)
from draysim.dashboard.wording import better_or_worse
from draysim.experiments.findings.summary import PORT, Summary, shipped
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.labels import full_label, is_worded, value_label
from draysim.experiments.output.palette import BLUE, GREY, VERMILION
from draysim.experiments.output.phrases import counted
from draysim.experiments.report.answer import gain_cell
from draysim.experiments.report.detail import MOST_ROWS, change_cell, measures
from draysim.experiments.report.sections import WHO
from draysim.experiments.runs.metrics import METRICS, YEARLY, YEARLY_UNIT, Metric
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.runs.window import LONG_RUN, SHORT_RUN
from draysim.experiments.stats.block import WHOLE_RUN, Block
from draysim.experiments.stats.intervals import estimate
from draysim.experiments.stats.verdicts import CLEAR

_OWN, _FINDINGS = "own", "findings"
_SOURCES = {_OWN: "Your grid", _FINDINGS: "DraySim's findings"}

_HORIZONS = {WHOLE_RUN: "", SHORT_RUN: ", short run", LONG_RUN: ", long run"}
_ABOUT = (
    "These runs come with DraySim, and do not follow your settings. They are of the preset three-terminals, "
    "with each chassis supply at the fleet that its owners would keep."
)
_YOUR_OWN = (
    "Run the grid to try every chassis supply under every quota policy in your port. You can watch the port "
    "meanwhile, or cancel and see the grid so far. A sweep saved in or just below the folder in which "
    "DraySim was started opens here too."
)

_SHADES = {"better": BLUE, "worse": VERMILION, "": GREY}
_KEY = (
    "Each cell is against the outlined one, on the same seeds. Blue is better for that stakeholder, and "
    "orange worse. A difference in bold is significant; the others may be due to chance."
)


def heat_cards(runner: StudyRunner, choices: Choices) -> list[Card]:
    names = {"": "choose\N{HORIZONTAL ELLIPSIS}" if runner.saved else "none found"}
    saved = select("sweep", "Saved sweep", runner.opened, names | {n: n for n in runner.saved})
    saved["action"] = "sweep"
    if not (grid := runner.grid):
        return finding_cards(choices, [saved])
    source = choices.among("grid source", _SOURCES)
    pickers = [select("grid source", "Show", source, _SOURCES), saved]
    if source == _FINDINGS:
        return finding_cards(choices, pickers)
    answers = {answer.whole.name: answer for answer in grid._study.compared()}
    answer = answers[name := choices.among("grid scenario", answers)]
    pickers += [select("grid scenario", "Scenario", name, {n: n for n in answers})] * (len(answers) > 1)
    short = {
        cell: f"{runs} of {answer.planned} runs"
        for cell, runs in enumerate(answer.runs)
        if runs < answer.planned
    }
    note = f"{answer.judged.heading}; {counted(answer.judged.seeds, 'seed')}"
    heat = heat_map(
        answer.judged, choices, "Heat map", note, [*pickers, download("grid", "Save the report")], short
    )
    brief, lead = answer_cards(answer), 1 + bool(answer.alerts)
    return [*brief[:lead], heat, *brief[lead:], *note_cards(grid.notes)]


def finding_cards(choices: Choices, pickers: Sequence[Json]) -> list[Card]:
    """Draw the findings that come with DraySim, so that Compare has an answer before anything is run."""
    offered = {
        f"{study} {horizon}": (summary, period)
        for study, summary in shipped().items()
        for horizon, period in summary.periods.items()
    }
    summary, period = offered[chosen := choices.among("finding", offered)]
    labels = {name: f"{study.title}{_HORIZONS[own.horizon]}" for name, (study, own) in offered.items()}
    note = (
        f"{len(period.values)} seeds; days {period.days.first} to {period.days.last} after the change, "
        f"in a port that had settled for {summary.settle_days} days"
    )
    pickers = [select("finding", "Study", chosen, labels), *pickers]
    made = f"Made with version {summary.version}, by: {summary.command}"
    heat = heat_map(period, choices, f"Findings for {PORT}", note, pickers)
    heat.drawing.content.update(lead=summary.conclusion)
    return [
        *_outdated(summary),
        heat,
        *line_cards("About these findings", [_ABOUT, _YOUR_OWN, made]),
    ]


def _outdated(summary: Summary) -> list[Card]:
    if summary.is_of_this_version:
        return []
    words = (
        f"Superseded: these runs are of version {summary.version}, and the model has been corrected since. "
        "Do not rely on them. Run the grid for this version's figures."
    )
    return warning_cards([words])


def heat_map(
    block: Block,
    choices: Choices,
    title: str,
    note: str,
    pickers: Sequence[Json],
    short: Mapping[int, str] = {},
) -> Card:
    """Draw a sweep's cells by the measure that is picked. `short` marks each cell that lacks runs."""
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
    """Lay out the cells with the last key across, unless they are a hypercube's scattered points."""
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
        "style": {"background": f"{_SHADES[better_or_worse(metric, row['difference'])]}{opacity:02x}"},
    }

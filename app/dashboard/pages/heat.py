"""Compare's grid: a sweep of the user's own, or else the shipped findings."""

from draysim.dashboard.experiment_runner import ExperimentRunner
from draysim.dashboard.pages.cards import Card, Choices, backlog_cards, download, note_cards, select
from draysim.dashboard.pages.findings import finding_cards
from draysim.dashboard.pages.heat_map import heat_map

_OWN, _FINDINGS = "own", "findings"
_SOURCES = {_OWN: "Your grid", _FINDINGS: "DraySim's findings"}


def heat_cards(runner: ExperimentRunner, choices: Choices) -> list[Card]:
    names = {"": "choose\N{HORIZONTAL ELLIPSIS}" if runner.saved else "none found"}
    saved = select("sweep", "Saved sweep", runner.opened, names | {n: n for n in runner.saved})
    saved["action"] = "sweep"
    if not (grid := runner.grid):
        return finding_cards(choices, [saved])
    source = choices.among("grid source", _SOURCES)
    pickers = [select("grid source", "Show", source, _SOURCES), saved]
    if source == _FINDINGS:
        return finding_cards(choices, pickers)
    sweep = grid.sweep
    note = f"{sweep.replications} seeds of {sweep.days} days, after the warm-up"
    heat = heat_map(grid.matrix, choices, "Heat map", note, [*pickers, download("grid", "Save the report")])
    return [*backlog_cards(sweep.notes), heat, *note_cards(sweep.notes)]

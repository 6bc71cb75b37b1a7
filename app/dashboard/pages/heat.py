"""Compare's grid: a sweep of the user's own, or else the shipped findings."""

from draysim.dashboard.experiment_runner import ExperimentRunner
from draysim.dashboard.pages.cards import Card, Choices, download, note_cards, select
from draysim.dashboard.pages.findings import finding_cards
from draysim.dashboard.pages.heat_map import heat_map
from draysim.dashboard.pages.sections import answer_cards
from draysim.experiments.output.phrases import counted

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

"""The findings that come with DraySim, so that Compare has an answer before anything is run."""

from collections.abc import Sequence

from draysim.dashboard.pages.cards import Card, Choices, Json, select, table, toned
from draysim.dashboard.pages.heat_map import heat_map
from draysim.experiments.findings.summary import PORT, Summary, shipped
from draysim.experiments.runs.window import LONG_RUN, SHORT_RUN
from draysim.experiments.stats.block import WHOLE_RUN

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


def finding_cards(choices: Choices, pickers: Sequence[Json]) -> list[Card]:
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
        Card("About these findings", table([], [[_ABOUT], [_YOUR_OWN], [made]]), width=12, height="auto"),
    ]


def _outdated(summary: Summary) -> list[Card]:
    if summary.is_of_this_version:
        return []
    words = (
        f"Superseded: these runs are of version {summary.version}, and the model has been corrected since. "
        "Do not rely on them. Run the grid for this version's figures."
    )
    return [Card("Warning", table([], [[toned(words, "alert")]]), width=12, height="auto")]

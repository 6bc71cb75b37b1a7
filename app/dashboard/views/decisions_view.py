"""The Decisions view: what `calibrate`, `optimize` and `sensitivity` stored near the working folder."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from time import monotonic
from typing import NamedTuple

from draysim.dashboard.studies import folders_with
from draysim.dashboard.views.cards import Card, Choices, View, line_cards, section_card, select, table, text
from draysim.dashboard.views.charts import bars, categories, chart, line, names_axis
from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import files_of
from draysim.experiments.decisions.answer import Decision
from draysim.experiments.decisions.calibration.calibrate import Calibration
from draysim.experiments.decisions.calibration.observations import MEASURES
from draysim.experiments.decisions.optimization.optimize import Optimization
from draysim.experiments.decisions.runner import DecisionManifest
from draysim.experiments.decisions.sensitivity.sensitivity import Sensitivity
from draysim.experiments.loading import load
from draysim.experiments.output.palette import BLUE, GREY, SERIES_COLOURS, VERMILION
from draysim.experiments.report.sections import Section
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.overload import OVERLOADED

MANIFEST = DecisionManifest.file
RESCAN_SECONDS = 5
_FOLDERS = re.compile(r"""(?<![^\s=("'])(?:[A-Za-z]:)?(?:[/\\][^\s/\\]+)+[/\\](?=[^\s/\\])""")
"""Matches all of an absolute path but its last part."""
_DAMAGE = (InputError, OSError, LookupError, TypeError, ValueError, AttributeError)
"""The errors that can come of reading damaged files."""

_HOW_TO = (
    ("Does the model match my gate?", "draysim calibrate port.toml --gate-log log.csv --out fit"),
    ("Which policy is best?", "draysim optimize port.toml --vary terminal.lanes=2..4 --out best"),
    (
        "What could overturn that?",
        "draysim sensitivity port.toml --compare chassis.model=coop,terminal --out doubts",
    ),
)

_DASHED = {"lineStyle": {"type": "dashed", "width": 1}, "showSymbol": False}
_MILLION, _THOUSAND = 1e6, 1e3
_SHARE_DRAWN = 0.995
"""The share of a distribution that is drawn. A few very long visits would squeeze all the others."""


class SavedAnswer(NamedTuple):
    folder: Path
    written: int
    """The time at which the folder's manifest last changed, which it does whenever the answer does."""


@dataclass(frozen=True, eq=False)
class OpenedAnswer:
    answer: Decision
    sections: list[Section]
    folder: Path

    @cached_property
    def _known_folders(self) -> list[str]:
        """The folders of the answer's files, longest first. `_FOLDERS` would miss one that has a space."""
        inputs = [name.removeprefix("SHA-256 of ") for name in self.answer.record]
        inputs += [
            note.partition(": ")[0] for note in self.answer.notes
        ]  # A file's notes open with its path.
        paths = [*files_of(self.answer.base).values(), *map(Path, inputs), self.folder]
        parents = {str(path.parent) for path in paths if path.is_absolute() and path.parent.name}
        return sorted(parents, key=len, reverse=True)

    def without_folders(self, text: str) -> str:
        """Reduce each path in the text to its file's name, so that the browser learns no server's folder."""
        for folder in self._known_folders:
            text = re.sub(rf"{re.escape(folder)}(?:[/\\][^\s/\\]+)*[/\\]", "", text)
        return _FOLDERS.sub("", text)


def saved_answers(home: Path) -> Mapping[str, SavedAnswer]:
    """Find the answers in a folder, or up to two levels below it. The list may be some seconds old."""
    return _scan(home, int(monotonic() // RESCAN_SECONDS))


@lru_cache(maxsize=1)
def _scan(home: Path, moment: int) -> Mapping[str, SavedAnswer]:
    found = {}
    for name, folder in folders_with(MANIFEST, home).items():
        with suppress(OSError):
            found[name] = SavedAnswer(folder, (folder / MANIFEST).stat().st_mtime_ns)
    return found


@lru_cache(maxsize=8)
def _open_saved(saved: SavedAnswer) -> OpenedAnswer | str:
    """Open a saved answer, or else say why it cannot be shown, in words that name no path."""
    try:
        manifest = DecisionManifest.read(saved.folder)
    except (InputError, OSError):
        return (
            f"Its {MANIFEST} is damaged, or was written by a later DraySim. "
            "Restore it, upgrade DraySim, or repeat the command in a new folder."
        )
    if manifest.answer is None:
        return "Its command has not finished. Wait for it, or repeat it with the same --out to resume it."
    with suppress(*_DAMAGE):
        answer = load(saved.folder)
        if isinstance(answer, Decision):
            return OpenedAnswer(answer, answer._sections(), saved.folder)
    return "Its answer is damaged. Repeat the command with the same --out to mend it."


def decisions(choices: Choices) -> View:
    """Draw the Decisions view. It opens only a folder on the list, since a browser may not name a path."""
    if not (saved := saved_answers(Path.cwd())):
        return View([_how_to_make_one()])
    name = choices.among("decision", saved)
    names = {each: "The working folder" if each == "." else each for each in saved}
    pickers = [select("decision", "Folder", name, names)]
    if isinstance(opened := _open_saved(saved[name]), str):
        return View([Card("This folder cannot be shown", text(opened), width=12)], pickers)
    answer, tables = _cards(opened)
    return View([answer, *_chart_cards(opened.answer, choices), *tables], pickers)


def _how_to_make_one() -> Card:
    drawing = table(["To ask", "Run"], _HOW_TO, words=2)
    drawing.content.update(
        lead="Run one of these in the folder in which the dashboard was started, with your own scenario or a "
        "preset. Then open this view again.",
        footnote="Results are looked for in that folder, and up to two levels below it.",
    )
    return Card("No results yet", drawing, width=12, height="auto")


@lru_cache(maxsize=8)
def _cards(opened: OpenedAnswer) -> tuple[Card, list[Card]]:
    """Return the card of the answer in words, and the cards that follow its charts."""
    answer = opened.answer
    words, *tables = (
        section_card(each, opened.without_folders)
        for each in (answer._answer, *(own for own in opened.sections if own.rows and not own.is_folded))
    )
    words.drawing.content.update(
        footnote="These are a model's results under its assumptions, not a forecast."
    )
    tables += line_cards("Notes", map(opened.without_folders, answer.notes))
    note = ". ".join(filter(None, [answer.period, answer.record["Runs"]]))
    return words._replace(title=answer._title, note=note), tables


def _chart_cards(answer: Decision, choices: Choices) -> list[Card]:
    match answer:
        case Calibration() if len(answer.distributions):
            return [_distribution(answer, choices)]
        case Optimization():
            return _gains(answer)
        case Sensitivity() if len(answer.responses) and len(answer.cases):
            return [_response(answer, choices), _cases(answer)]
    return []


def _distribution(found: Calibration, choices: Choices) -> Card:
    measures = {name: MEASURES[name].label for name in found.distributions["measure"].unique()}
    name = choices.among("decision measure", measures)
    own = found.distributions[found.distributions["measure"] == name].sort_values("value")
    series = []
    for source, label, colour, style in (
        ("observed", "The log's days held back", GREY, {}),
        ("before", "Before the fit", VERMILION, _DASHED),
        ("simulated", "The fitted port", BLUE, {}),
    ):
        rows = own[own["source"] == source]
        shares = rows["share"].cumsum()
        drawn = shares - rows["share"] < _SHARE_DRAWN
        series.append(line(label, colour, rows["value"][drawn], 100 * shares[drawn], step="end", **style))
    x_axis = {"type": "value", "name": MEASURES[name].unit.capitalize(), "scale": True}
    drawing = chart(x_axis, "%", series)
    drawing.content["yAxis"].update(max=100, interval=25)
    return Card(
        "The log against the model",
        drawing,
        "The share that is no more than each value",
        12,
        "tall",
        [select("decision measure", "Measure", name, measures)],
    )


def _gains(found: Optimization) -> list[Card]:
    """Chart each group's gain under each finalist. A gain that depends on the run's length is left out."""
    from draysim.experiments.decisions.optimization.sections import as_told  # It brings in matplotlib.

    gains, rate = as_told(found.gains, is_lasting="gains" in found.lasting)
    gains = gains.assign(usd=gains["gain_usd_per_year"].mask(gains["verdict"] == OVERLOADED))
    if not (largest := gains["usd"].abs().max()) > 0:
        return []
    scale, unit = (_MILLION, "million USD") if largest >= _MILLION else (_THOUSAND, "thousand USD")
    series = [
        bars(f"Finalist {place}", colour, own["usd"] / scale)
        for (place, (_, own)), colour in zip(
            enumerate(gains.groupby("policy", sort=False), 1), SERIES_COLOURS, strict=False
        )
    ]
    groups = names_axis("", (group.capitalize() for group in gains["stakeholder"].unique()))
    note = f"In {rate}, against the baseline. The table of gains says which are clear"
    return [Card("Each group's gain", chart(groups, unit, series), note, 12)]


def _response(found: Sensitivity, choices: Choices) -> Card:
    units = dict(zip(found.ranking["key"], found.ranking["unit"], strict=True))
    keys = {key: key for key in units if key in set(found.responses["key"])}
    key = choices.among("decision assumption", keys)
    tried = found.responses[found.responses["key"] == key]
    zero = {"symbol": "none", "silent": True, "label": {"show": False}, "lineStyle": {"color": VERMILION}}
    series = [
        line("Lead", BLUE, tried["value"], tried["lead"], markLine=zero | {"data": [{"yAxis": 0}]}),
        line("95% interval, low", GREY, tried["value"], tried["low"], **_DASHED),
        line("95% interval, high", GREY, tried["value"], tried["high"], **_DASHED),
    ]
    x_axis = {"type": "value", "name": units[key] or "Value", "scale": True}
    return Card(
        "The lead, as one assumption varies",
        chart(x_axis, METRICS[found.metric].unit, series),
        "Below zero, the other policy leads",
        height="tall",
        pickers=[select("decision assumption", "Assumption", key, keys)],
    )


def _cases(found: Sensitivity) -> Card:
    cases = found.cases.sort_values("lead")
    series = [
        bars(name, colour, cases["lead"].where(cases["holds"] == holds), barGap="-100%")
        for name, colour, holds in (("It holds", BLUE, True), ("It fails", VERMILION, False))
    ]
    ranks = categories("Cases, from the least lead to the most", map(str, range(1, len(cases) + 1)))
    note = "Each case draws every assumption from its range"
    return Card(
        "The lead, as all vary at once", chart(ranks, METRICS[found.metric].unit, series), note, 6, "tall"
    )

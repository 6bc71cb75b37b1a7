"""The Decisions view: what `calibrate`, `optimize` and `sensitivity` found."""

from functools import lru_cache
from pathlib import Path

from draysim.dashboard.data.answers import Opened, open_saved, saved_answers
from draysim.dashboard.pages.cards import Card, Choices, Json, View, select, table, text, toned
from draysim.dashboard.pages.decision_charts import chart_cards
from draysim.experiments.report.sections import Cell, ResultSection

_HOW_TO = (
    ("Does the model match my gate?", "draysim calibrate port.toml --gate-log log.csv --out fit"),
    ("Which policy is best?", "draysim optimize port.toml --vary terminal.lanes=2..4 --out best"),
    (
        "What could overturn that?",
        "draysim sensitivity port.toml --compare chassis.model=coop,terminal --out doubts",
    ),
)
_APART = {"paddingLeft": "14px"}
"""Ranges side by side would run together on a tablet."""
_TONES = {"better": "better", "worse": "worse", "overloaded": "alert"}


def decisions(choices: Choices) -> View:
    """Only a folder that is on the list is opened: a browser cannot name a path."""
    if not (saved := saved_answers(Path.cwd())):
        return View([_how_to_make_one()])
    name = choices.among("decision", saved)
    names = {each: "The working folder" if each == "." else each for each in saved}
    pickers = [select("decision", "Folder", name, names)]
    if isinstance(opened := open_saved(saved[name]), str):
        return View([Card("This folder cannot be shown", text(opened), width=12)], pickers)
    answer, tables = _cards(opened)
    return View([answer, *chart_cards(opened.answer, choices), *tables], pickers)


def _how_to_make_one() -> Card:
    drawing = table(["To ask", "Run"], _HOW_TO, words=2)
    drawing.content.update(
        lead="Run one of these in the folder in which the dashboard was started, with your own scenario or a "
        "preset. Then open this view again.",
        footnote="Results are looked for in that folder, and up to two levels below it.",
    )
    return Card("No results yet", drawing, width=12, height="auto")


@lru_cache(maxsize=8)
def _cards(opened: Opened) -> tuple[Card, list[Card]]:
    """The answer in words, and what follows the charts."""
    answer = opened.answer
    lead, *rest = map(opened.without_folders, answer.sentences)
    words = table([], [[sentence] for sentence in rest])
    words.content.update(
        lead=lead, footnote="These are a model's results under its assumptions, not a forecast."
    )
    tables = [_table(each, opened) for each in opened.sections if each.rows and not each.is_folded]
    if notes := [[opened.without_folders(note)] for note in answer.notes]:
        tables.append(Card("Notes", table([], notes), width=12, height="auto"))
    return Card(f"{answer._title}: {answer.base.name}", words, answer.record["Runs"], 12, "auto"), tables


def _table(section: ResultSection, opened: Opened) -> Card:
    """The columns of words come first, as they do in every table of the dashboard."""

    def shown(cell: Cell | str) -> Json:
        words, below, style = Cell(cell) if isinstance(cell, str) else cell
        tone = next((_TONES[name] for name in style.split() if name in _TONES), "")
        about = {"aside": opened.without_folders(below), "style": _APART if "number" in style else None}
        return toned(opened.without_folders(words), tone) | about

    first = section.rows[0]
    figures = [name for name, cell in first.items() if isinstance(cell, Cell) and "number" in cell.style]
    headings = [*(name for name in first if name not in figures), *figures]
    rows = [[shown(row[name]) for name in headings] for row in section.rows]
    drawing = table(headings, rows, words=len(headings) - len(figures))
    drawing.content.update(wide=True, footnote=section.text)
    return Card(section.heading, drawing, width=12, height="auto")

"""The Decisions view: what `calibrate`, `optimize` and `sensitivity` found."""

from functools import lru_cache
from pathlib import Path

from draysim.dashboard.data.answers import Opened, open_saved, saved_answers
from draysim.dashboard.pages.cards import Card, Choices, View, select, table, text
from draysim.dashboard.pages.decision_charts import chart_cards
from draysim.dashboard.pages.sections import section_card

_HOW_TO = (
    ("Does the model match my gate?", "draysim calibrate port.toml --gate-log log.csv --out fit"),
    ("Which policy is best?", "draysim optimize port.toml --vary terminal.lanes=2..4 --out best"),
    (
        "What could overturn that?",
        "draysim sensitivity port.toml --compare chassis.model=coop,terminal --out doubts",
    ),
)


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
    words, *tables = (
        section_card(each, opened.without_folders)
        for each in (answer._answer, *(own for own in opened.sections if own.rows and not own.is_folded))
    )
    words.drawing.content.update(
        footnote="These are a model's results under its assumptions, not a forecast."
    )
    if notes := [[opened.without_folders(note)] for note in answer.notes]:
        tables.append(Card("Notes", table([], notes), width=12, height="auto"))
    note = ". ".join(filter(None, [answer.period, answer.record["Runs"]]))
    return words._replace(title=answer._title, note=note), tables

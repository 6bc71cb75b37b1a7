"""The sections of an answer as cards, in the words and figures that the console and the report have."""

from collections.abc import Callable, Sequence

from draysim.dashboard.pages.cards import Card, Json, table, toned
from draysim.experiments.report.answer import Answer
from draysim.experiments.report.sections import Cell, Section, as_cell

_APART = {"paddingLeft": "14px"}
"""Ranges side by side would run together on a tablet."""
_TONES = {"better": "better", "worse": "worse", "overloaded": "alert"}


def answer_cards(answer: Answer, pickers: Sequence[Json] = ()) -> list[Card]:
    """Its brief."""
    lead, *rest = map(section_card, answer.sections)
    alerts = table([], [[toned(alert, "alert")] for alert in answer.alerts])
    warning = [Card("Warning", alerts, width=12, height="auto")] * bool(answer.alerts)
    return [*warning, lead._replace(pickers=pickers), *rest]


def drawn(cell: Cell | str, clean: Callable[[str], str] = str) -> Json:
    words, below, style, title = as_cell(cell)
    tone = next((_TONES[name] for name in style.split() if name in _TONES), "")
    about = {"aside": clean(below), "title": title or None, "style": _APART if "number" in style else None}
    return toned(clean(words), tone) | about


def section_card(section: Section, clean: Callable[[str], str] = str) -> Card:
    """The columns of words come first, as they do in every table of the dashboard."""
    if section.rows:
        first = section.rows[0]
        figures = [name for name, cell in first.items() if "number" in as_cell(cell).style]
        headings = [*(name for name in first if name not in figures), *figures]
        rows = [[drawn(row[name], clean) for name in headings] for row in section.rows]
        drawing = table(headings, rows, words=len(headings) - len(figures))
        drawing.content.update(wide=True, footnote=section.text)
    else:
        lead, *rest = map(clean, section.text.splitlines())
        drawing = table([], [[paragraph] for paragraph in rest])
        drawing.content.update(lead=lead)
    return Card(section.heading, drawing, width=12, height="auto")

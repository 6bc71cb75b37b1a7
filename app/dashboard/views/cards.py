from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.wording import day_name
from draysim.experiments.report.answer import Answer
from draysim.experiments.report.sections import Cell, Section, as_cell
from draysim.experiments.runs.overload import is_backlog_warning

Json = dict[str, Any]

_APART = {"paddingLeft": "14px"}
"""The style of a cell of figures, since ranges side by side would run together on a tablet."""
_TONES = {"better": "better", "worse": "worse", "overloaded": "alert"}


class Drawing(NamedTuple):
    kind: Literal["chart", "map", "gantt", "table", "tiles", "scorecards", "text"]
    content: Any


class Card(NamedTuple):
    title: str
    drawing: Drawing
    note: str = ""
    width: int = 6
    height: Literal["short", "tall", "auto"] = "short"
    pickers: Sequence[Json] = ()


class View(NamedTuple):
    cards: Sequence[Card]
    pickers: Sequence[Json] = ()
    note: str = ""


class Choices(dict[str, Any]):
    """What the user has picked, by picker. A pick that is no longer on offer gives way to the default."""

    def among(self, name: str, options: Iterable[Any]) -> Any:
        offered = list(options)
        return self[name] if self.get(name) in offered else offered[0]

    def day(self, snapshot: Snapshot) -> int:
        """The open day on show: the latest, unless an earlier one is picked. 0 if there is none."""
        return int(self.among("day", [*reversed(snapshot.open_days), 0]))


def text(words: str) -> Drawing:
    return Drawing("text", words)


def table(headings: Sequence[str], rows: Iterable[Sequence[Any]], *, words: int = 1) -> Drawing:
    """Draw a table whose first `words` columns are text, and the rest figures. A cell may be `toned`."""
    return Drawing("table", {"headings": headings, "rows": list(rows), "words": words})


def toned(words: str, tone: str) -> Json:
    return {"text": words, "tone": tone}


def tile(label: str, value: str, unit: str, *, trend: str = "", tone: str = "", colour: str = "") -> Json:
    return {"label": label, "value": value, "unit": unit, "trend": trend, "tone": tone, "colour": colour}


def tiles(figures: Iterable[Json], title: str = "", note: str = "") -> Card:
    return Card(title, Drawing("tiles", list(figures)), note, width=12, height="auto")


def select(name: str, label: str, value: Any, options: Mapping[Any, str]) -> Json:
    return {"kind": "select", "name": name, "label": label, "value": value, "options": list(options.items())}


def button(action: str, label: str, *, primary: bool = False, enabled: bool = True) -> Json:
    return {"kind": "button", "name": action, "label": label, "primary": primary, "enabled": enabled}


def download(kind: str, label: str) -> Json:
    return button(kind, label) | {"action": "download"}


def day_picker(snapshot: Snapshot, day: int) -> Json:
    """Return a picker that steps through the open days. On reaching the latest it follows the run again."""
    days = snapshot.open_days
    earlier, later = [d for d in days if d < day], [d for d in days if d > day]
    return {
        "kind": "stepper",
        "name": "day",
        "label": day_name(day),
        "earlier": earlier[-1] if earlier else None,
        "later": later[0] if len(later) > 1 else "latest" if later else None,
    }


def line_cards(title: str, lines: Iterable[str | Json], pickers: Sequence[Json] = ()) -> list[Card]:
    """Return one wide card with these lines of text, or no card if there are none."""
    rows = [[line] for line in lines]
    return [Card(title, table([], rows), "", 12, "auto", pickers)] if rows else []


def warning_cards(warnings: Iterable[str]) -> list[Card]:
    return line_cards("Warning", (toned(warning, "alert") for warning in warnings))


def backlog_cards(snapshot: Snapshot) -> list[Card]:
    """Return a warning, to go first in a view, if the port does not keep up with its orders."""
    return warning_cards(filter(is_backlog_warning, [snapshot.backlog_warning]))


def note_cards(notes: Iterable[str], title: str = "Notes") -> list[Card]:
    """Return a card, to go last in a view, of the notes that are not warnings of a backlog."""
    return line_cards(title, (note for note in notes if not is_backlog_warning(note)))


def if_sampled(snapshot: Snapshot, words: str) -> str:
    """Return these words if the port is sampled. They may name its `{firms}`, and the `{weight}` of each."""
    sample = snapshot.sample
    firms, weight = f"{sample.firms:,} of {sample.of_firms:,} firms", f"{round(sample.weight, 2):g}"
    return words.format(firms=firms, weight=weight) * (sample.share < 1)


def nothing_yet(what: str) -> View:
    words = f"{what} will appear here after the first open day. Press Play, Step or Run."
    return View([Card("", text(words), width=12)])


def answer_cards(answer: Answer, pickers: Sequence[Json] = ()) -> list[Card]:
    """Return a study's brief as cards, in the words and figures that the console and the report have."""
    lead, *rest = map(section_card, answer.sections)
    return [*warning_cards(answer.alerts), lead._replace(pickers=pickers), *rest]


def _table_cell(cell: Cell | str, clean: Callable[[str], str] = str) -> Json:
    words, below, style, title = as_cell(cell)
    tone = next((_TONES[name] for name in style.split() if name in _TONES), "")
    about = {"aside": clean(below), "title": title or None, "style": _APART if "number" in style else None}
    return toned(clean(words), tone) | about


def section_card(section: Section, clean: Callable[[str], str] = str) -> Card:
    """Draw a section of an answer. Columns of words come first, as in every table of the dashboard."""
    if section.rows:
        first = section.rows[0]
        figures = [name for name, cell in first.items() if "number" in as_cell(cell).style]
        headings = [*(name for name in first if name not in figures), *figures]
        rows = [[_table_cell(row[name], clean) for name in headings] for row in section.rows]
        drawing = table(headings, rows, words=len(headings) - len(figures))
        drawing.content.update(wide=True, footnote=section.text)
    else:
        lead, *rest = map(clean, section.text.splitlines())
        drawing = table([], [[paragraph] for paragraph in rest])
        drawing.content.update(lead=lead)
    return Card(section.heading, drawing, width=12, height="auto")

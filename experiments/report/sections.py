"""The parts of an answer as plain data, and as text for a console. A page or a dashboard escapes them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from textwrap import fill
from typing import TYPE_CHECKING, NamedTuple

from draysim.experiments.output.phrases import capitalised
from draysim.experiments.output.stakeholders import GROUPS, PORT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

WHO = {name: capitalised(group.words) for name, group in GROUPS.items()} | {PORT: "The port as a whole"}
"""The stakeholders, as a table's rows are headed."""
MARKS = {"better": "\N{BLACK UP-POINTING TRIANGLE}", "worse": "\N{BLACK DOWN-POINTING TRIANGLE}"}
WIDTH = 100
"""Of a line of text."""


class Cell(NamedTuple):
    text: str
    below: str = ""
    """In small print."""
    style: str = ""
    """`number`, and `better`, `worse` or `overloaded`."""
    title: str = ""
    """To show when it is pointed at."""


Row = dict[str, Cell | str]


@dataclass(frozen=True)
class Section:
    heading: str
    text: str
    """A line for each paragraph."""
    rows: Sequence[Mapping[str, Cell | str]] = ()
    """Of a table, by the columns' headings. A heading's second line is in small print."""
    figure: "Figure | Callable[[], Figure] | None" = None
    """Or what draws it, which spares the dashboard the work: that has charts of its own."""
    on_figure: str = ""
    is_folded: bool = False
    """The table is shown only on a click."""


def number(text: str, below: str = "", style: str = "") -> Cell:
    return Cell(text, below, f"number {style}".strip())


def as_cell(cell: Cell | str) -> Cell:
    return Cell(cell) if isinstance(cell, str) else cell


def console_text(sections: Sequence[Section]) -> str:
    blocks = []
    for section in sections:
        paragraphs = [
            fill(line, WIDTH, break_long_words=False, break_on_hyphens=False)
            for line in section.text.splitlines()
        ]
        blocks.append("\n".join(filter(None, [section.heading, *paragraphs, *_tables(section.rows)])))
    return "\n\n".join(filter(None, blocks))


def _tables(rows: Sequence[Mapping[str, Cell | str]]) -> list[str]:
    """As many as are needed for the columns to fit the width. Each repeats the first column."""
    if not rows:
        return []
    depth = max(len(heading.splitlines()) for heading in rows[0])
    columns = []
    for heading in rows[0]:
        cells = [as_cell(row[heading]) for row in rows]
        texts = [
            *(heading.splitlines() + [""] * depth)[:depth],
            *map(_in_one_line, cells),
        ]
        pad = str.rjust if "number" in cells[0].style else str.ljust
        columns.append([pad(text, max(map(len, texts))) for text in texts])
    first, *others = columns
    tables = [[first]]
    for column in others:
        if len(tables[-1]) > 1 and sum(3 + len(each[0]) for each in (*tables[-1], column)) > WIDTH:
            tables.append([first])
        tables[-1].append(column)
    lines = (
        "\n".join(f"  {'   '.join(line)}".rstrip() for line in zip(*table, strict=True)) for table in tables
    )
    return ["\n\n".join(lines)]


def _in_one_line(cell: Cell) -> str:
    return (
        f"{cell.text} ({cell.below})"
        if cell.text and cell.below[:1].isalpha()
        else f"{cell.text} {cell.below}".strip()
    )

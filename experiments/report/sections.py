"""One part of a report, as plain data for the template to escape."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Cell(NamedTuple):
    text: str
    below: str = ""
    """In small print."""
    style: str = ""
    """`number`, and `better`, `worse` or `overloaded`."""


@dataclass(frozen=True)
class ResultSection:
    heading: str
    text: str
    rows: Sequence[Mapping[str, Cell | str]] = ()
    """Of a table, by the columns' headings."""
    figure: "Figure | Callable[[], Figure] | None" = None
    """Or what draws it, which spares the dashboard the work: that has charts of its own."""
    on_figure: str = ""
    is_folded: bool = False
    """The table is shown only on a click."""


def number(text: str, below: str = "", style: str = "") -> Cell:
    return Cell(text, below, f"number {style}".strip())

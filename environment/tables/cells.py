"""A table's cells as text, whatever kind of file they came from, and the limits on how many."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from pathlib import Path

from draysim.environment.errors import InputError

MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
HEADER_SEARCH_ROWS = 50
SPREADSHEET_EPOCH = date(1899, 12, 30)

_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2018\u2019\u201a\u2032\u00b4\u02bc", "'")
    | dict.fromkeys("\u201c\u201d\u201e\u2033", '"')
    | dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u202a\u202c\u2060\ufeff\u00ad", "")
    | {"\u00ba": "\u00b0"}
)
# How people stop a spreadsheet from eating leading zeros: ="007" and '007.
_GUARDED = re.compile(r"""="(.*)"|'([-+]?\d[\d.,]*)""")
_CONTROLS = re.compile(r"\x1b\[[\d;]*m|[\x00-\x1f\x7f-\x9f\u202d\u202e]")
_WRITTEN_LINE = re.compile(rb"\w[^\r\n]*+")
_FORMULA_ERROR = re.compile(r"#(?:[A-Z/0 _]{3,12}[!?]|#{2,})")
_NO_VALUE = frozenset({"", "-", "--", "n/a", "#n/a", "na", "n.a.", "nan", "null", "none", "\\n"})


class Stored(str):
    """A number that a workbook stored as one, written with a decimal point and so never ambiguous."""

    __slots__ = ()


class Percent(Stored):
    """A fraction that a workbook shows as a percentage."""

    __slots__ = ()


class Failed(str):
    """What a workbook shows in place of a formula's value, such as #N/A."""

    __slots__ = ()


class CellError(ValueError):
    """Why a cell cannot be read, as the rest of a sentence that begins with the cell's text."""


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, each with its number as an editor shows it."""

    place: str
    rows: list[list[str]]
    numbers: list[int]
    notes: tuple[str, ...] = ()
    separator: str = ""
    header: int | None = None
    """The index of the row of headers, once it is known."""
    epoch: date = SPREADSHEET_EPOCH
    """From which a spreadsheet counts its days."""
    metadata: Mapping[str, str] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        return self.rows[self.header or 0]


def tidy(text: str) -> str:
    """Plain quotes, dashes, digits and spaces in place of typographic ones."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY))
    text = " ".join(text.split())
    if not text.isprintable():  # A name goes to the terminal, which would obey it.
        text = _CONTROLS.sub("", text).strip()
    if text[:1] in "='" and (guarded := _GUARDED.fullmatch(text)):
        return guarded[1] or guarded[2] or ""
    return text


def key(text: str) -> str:
    """What is left of a header or a word without case, accents, spaces and punctuation."""
    return "".join(letter for letter in unicodedata.normalize("NFKD", text).casefold() if letter.isalnum())


def is_blank(text: str) -> bool:
    """Whether a cell is empty or says that it has no value."""
    return len(text) < 5 and text.lower() in _NO_VALUE and not isinstance(text, Failed)


def is_failed(text: str) -> bool:
    """Whether a cell is a formula's error: in a workbook, or as #REF! and its kin in what one exported."""
    return isinstance(text, Failed) or (text.startswith("#") and bool(_FORMULA_ERROR.fullmatch(text)))


def listed(numbers: Sequence[int]) -> str:
    """Rows, for a note."""
    more = f" and {len(numbers) - 10:,} more" if len(numbers) > 10 else ""
    return f"row{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:10]))}{more}"


def guess_notes(path: Path, code_page: str) -> tuple[str, ...]:
    note = f"{path} is not Unicode and was read as {code_page}. If names look wrong, set tables.encoding."
    return (note,) if code_page else ()


def check_size(path: Path, rows: int, cells: int) -> None:
    """Refuse a table that is past the limits."""
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
        if count > limit:
            raise InputError(
                f"{path} has more than the limit of {limit:,} {what}. Remove what is not needed."
            )


def check_rows_undecoded(data: bytes, path: Path) -> None:
    """Decoding takes several times a file's size. Not for UTF-16, where a letter may hold a line end."""
    if b"\0" not in data[:100_000]:
        check_size(path, sum(1 for _ in islice(_WRITTEN_LINE.finditer(data), 1, MAX_ROWS + 2)), 0)

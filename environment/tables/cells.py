"""A table's cells as text, whatever kind of file they came from, and the limits on how many."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from draysim.environment.errors import InputError

MAX_ROWS = 1_000_000
MAX_CELLS = 10_000_000
HEADER_SEARCH_ROWS = 50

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
_NO_VALUE = frozenset({"", "-", "--", "n/a", "#n/a", "na", "n.a.", "nan", "null", "none", "\\n"})


class Stored(str):
    """A number that a workbook stored as one, written with a decimal point and so never ambiguous."""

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
    return len(text) < 5 and text.lower() in _NO_VALUE


def check_size(path: Path, rows: int, cells: int) -> None:
    """Refuse a table that is past the limits."""
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (cells, MAX_CELLS, "cells")):
        if count > limit:
            raise InputError(
                f"{path} has more than the limit of {limit:,} {what}. Remove what is not needed."
            )

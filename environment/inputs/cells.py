"""A table's cells as text, whatever kind of file they came from, and the limits on how many."""

import datetime as dt
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import astuple, dataclass, field
from decimal import Decimal
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.text_files import MAX_FILE_MB

SPREADSHEET_EPOCH = dt.date(1899, 12, 30)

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
_FORMULA_ERROR = re.compile(r"#(?:[A-Z/0 _]{3,12}[!?]|#{2,})")
_NO_VALUE = frozenset({"", "-", "--", "n/a", "#n/a", "na", "n.a.", "nan", "null", "none", "\\n"})
_MAY_BE_THOUSANDS = re.compile(r"-?\d{1,3}\.\d{3}")

Rows = Iterable[tuple[int, Sequence[str]]]
"""Each row with its number, as an editor shows it."""


class CellError(ValueError):
    """Why a cell cannot be read, as the rest of a sentence that begins with the cell's text."""


@dataclass(eq=False)
class Limits:
    """How large a table may be. The cells are those of the columns that are kept."""

    rows: int = 1_000_000
    cells: int = 10_000_000
    megabytes: int = MAX_FILE_MB

    def check(self, place: str | Path, rows: int = 0, cells: int = 0, unpacked_bytes: int = 0) -> None:
        """Refuse a table that is past any of them."""
        counts = rows, cells, unpacked_bytes / 2**20
        for count, limit, what in zip(counts, astuple(self), ("rows", "cells", "MB, unpacked"), strict=True):
            if count > limit:
                raise InputError(
                    f"{place} has more than the limit of {limit:,} {what}. Remove what is not needed."
                )


LIMITS = Limits()


@dataclass
class Sheet:
    """One table of a file: all of a CSV file, a sheet of a workbook, or a layer of a map."""

    name: str
    rows: Callable[[], Rows]
    notes: tuple[str, ...] = ()
    separator: str = ""
    """Empty unless it is delimited text."""
    stores_numbers: bool = False
    """Whether its format has numbers of its own, whose decimal points say nothing about its text's."""
    is_map: bool = False
    is_hidden: bool = False
    epoch: dt.date = SPREADSHEET_EPOCH
    """From which a spreadsheet counts its days."""
    metadata: Mapping[str, str] = field(default_factory=dict)
    """What the file says about itself, such as its 'crs'."""


def cell_text(value: object) -> str:
    """A value that a file stored with its type, written so that it can be read in only one way."""
    match value:
        case str():
            return value
        case None:
            return ""
        case float() | Decimal():
            text = "" if value != value else str(value).removesuffix(".0")
            return f"{text}0" if _MAY_BE_THOUSANDS.fullmatch(text) else text
        case bytes():
            return value.hex()  # A geometry, as WKB.
        case list():
            return ";".join(map(cell_text, value))
        case dt.timedelta():
            minutes, seconds = divmod(round(value.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return str(value)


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


def is_failed(text: str) -> bool:
    """Whether a cell is a formula's error, such as #REF!."""
    return text.startswith("#") and bool(_FORMULA_ERROR.fullmatch(text))


def first_few(items: Sequence[object], most: int) -> str:
    """The first items, and how many more there are, for a message."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return f"{', '.join(map(str, items[:most]))}{more}"


def listed(numbers: Sequence[int]) -> str:
    """The numbers of rows, as 'rows 2, 5, 9', for a message."""
    return f"row{'s' * (len(numbers) > 1)} {first_few(numbers, 10)}"


@contextmanager
def refusing_damage(path: Path, format_name: str, remedy: str = "Export it again") -> Iterator[None]:
    """Libraries let through whatever their parsers raise at a damaged file."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        cause = re.sub(r"/vsi\S*/", "", tidy(str(error)))[:150].rstrip(".") or type(error).__name__
        raise InputError(f"{path} is a damaged {format_name}, or none at all: {cause}. {remedy}.") from None

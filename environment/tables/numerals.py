"""Numbers and degrees as people write them."""

import math
import re
from collections.abc import Iterable

from draysim.environment.tables.cells import CellError, Stored

POINT, COMMA = ".", ","

_EXPONENT = r"(?:[eE][-+]?\d{1,3})?"
# Thousands are set off by the other mark, a space or an apostrophe; in India, lakhs are too.
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}})"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}",
        re.ASCII,
    )
    for mark, other in ((POINT, COMMA), (COMMA, POINT))
}
_TO_PYTHON = {POINT: str.maketrans("", "", ", '"), COMMA: str.maketrans(",", ".", ". '")}
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"([NSEW])? ?([-+])? ?{_PART}"
    rf"(?: ?[°d: ] ?(?:{_PART}(?: ?[': ] ?(?:{_PART} ?(?:\"|'')?)?)?)?)? ?([NSEW])?",
    re.IGNORECASE | re.ASCII,
)


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes it a number."""
    if isinstance(text, Stored) or (text.isascii() and text.isdigit()):
        return dict.fromkeys(_FORMS, float(text))
    text = text.removesuffix("%").rstrip()
    return {
        mark: float(text.translate(_TO_PYTHON[mark])) for mark, form in _FORMS.items() if form.fullmatch(text)
    }


def proven_mark(texts: Iterable[str]) -> str:
    """The decimal mark that these cells prove, or '' if they prove neither or both."""
    marks = {next(iter(values)) for text in texts if len(values := readings(text)) == 1}
    return marks.pop() if len(marks) == 1 else ""


def degree_mark(texts: Iterable[str]) -> str:
    """The same for coordinates, which never have thousands."""
    marks = {mark for text in texts if not isinstance(text, Stored) for mark in _FORMS if mark in text}
    return marks.pop() if len(marks) == 1 else ""


def in_range(value: float, low: float, high: float) -> float:
    """The value, if it is between the bounds."""
    if not (math.isfinite(value) and low <= value <= high):
        raise CellError(f"should be from {low:,.10g} to {high:,.16g}")
    return value


def parse_degrees(text: str, hemispheres: str) -> float:
    """33.75, 33,75, 33.75 N or 33°45'00"N. `hemispheres` is 'NS' or 'EW'."""
    try:
        if "_" not in text and math.isfinite(value := float(text.replace(",", "."))):
            return value
    except ValueError:
        pass
    if not (match := _DEGREES.fullmatch(text)):
        raise CellError("is not a coordinate. Write degrees, such as -118.24")
    before, sign, *parts, after = match.groups()
    degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
    letter = (before or after or "").upper()
    if letter not in hemispheres:
        raise CellError("belongs in the other column: latitude and longitude look swapped")
    if minutes >= 60 or seconds >= 60 or (before and after) or (letter and sign):
        raise CellError("is not a coordinate. Write degrees, such as -118.24")
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if sign == "-" or letter in ("S", "W") else 1)

"""Numbers as people write them, with units of length, time and speed."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from math import nan
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.environment.inputs.cells import CellError, key

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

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
_WORDS = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")
_LONGEST_SPELLING_WORDS = 3
_WITH_UNIT = re.compile(r"(.*[\d.]) ?([^\W\d][^\d]{0,20})")
_HOURS_AND_MINUTES = re.compile(
    r"(\d{1,4})(?::| ?h(?:rs?|ours?)? ?)([0-5]?\d)(?::([0-5]\d)| ?m(?:ins?)?)?", re.ASCII
)
_LARGEST = 1e12


def readings(text: str) -> dict[str, float]:
    """The value of `text` under each decimal mark that makes it a number."""
    if text.isascii() and text.isdigit():
        return dict.fromkeys(_FORMS, float(text))
    text = text.removesuffix("%").rstrip()
    return {
        mark: float(text.translate(_TO_PYTHON[mark])) for mark, form in _FORMS.items() if form.fullmatch(text)
    }


def any_number(text: str) -> float:
    """The value of `text` under whichever decimal mark makes it smaller, to test that it is a number."""
    if not (values := readings(text)):
        raise CellError("is not a number")
    return min(values.values())


def proven_mark(texts: Iterable[str]) -> str:
    """The decimal mark that these cells prove, or '' if they prove neither or both."""
    marks = {next(iter(values)) for text in texts if len(values := readings(text)) == 1}
    return marks.pop() if len(marks) == 1 else ""


def in_range(value: float, low: float, high: float) -> float:
    """The value, if it is between the bounds."""
    if not (math.isfinite(value) and low <= value <= high):
        raise CellError(f"should be from {low:,.10g} to {high:,.16g}")
    return value


class Unit(NamedTuple):
    name: str
    factor: float
    """Brings it to the model's unit: km, minutes or km/h."""
    spellings: str


@dataclass(frozen=True, eq=False)
class Units:
    """The units of one quantity, the model's first."""

    units: tuple[Unit, ...]

    @cached_property
    def _by_spelling(self) -> dict[str, Unit]:
        return {
            key(word) or word: unit
            for unit in self.units
            for word in (unit.name, *unit.spellings.split(", "))
        }

    def named(self, text: str) -> Unit | None:
        return self._by_spelling.get(key(text) or text.strip())

    def split(self, header: str) -> tuple[str, Unit | None]:
        """'Length (ft)' and 'length_in_feet' are the key of 'length', and feet."""
        words = [word for word in map(key, _WORDS.findall(header[:200])) if word != "in"]
        for count in range(_LONGEST_SPELLING_WORDS, 0, -1):
            for first in reversed(range(len(words) - count + 1)):
                if unit := self._by_spelling.get("".join(words[first : first + count])):
                    return "".join(words[:first] + words[first + count :]), unit
        return key(header), None

    def split_joined(self, header: str) -> tuple[str, Unit | None]:
        """As `split`, and also 'lengthkm'. Check the rest, since 'admin' ends in a unit too."""
        rest, unit = self.split(header)
        endings = (word for word in self._by_spelling if len(word) > 1 and rest.endswith(word))
        if unit is None and (ending := max(endings, key=len, default="")):
            return rest.removesuffix(ending), self._by_spelling[ending]
        return rest, unit


KM = Unit("km", 1.0, "kms, kilometres, kilometers, kilometre, kilometer")
MILES = Unit("miles", 1.609344, "mile, mi")
METRES = Unit("metres", 0.001, "meters, metre, meter, m")
FEET = Unit("feet", 0.0003048, "foot, ft")
LENGTH = Units((KM, MILES, METRES, FEET))

MINUTES = Unit("minutes", 1.0, "minute, min, mins, minuten, minutos")
SECONDS = Unit("seconds", 1 / 60, "second, sec, secs, s, sekunden")
HOURS = Unit("hours", 60.0, "hour, hr, hrs, h, stunden, std, heures, horas, uur")
DAYS = Unit("days", 1440.0, "days")
TIME = Units((MINUTES, SECONDS, HOURS, DAYS))

KMH = Unit("km/h", 1.0, "kph, kmph, km/hr, km per hour, kilometres per hour, kilometers per hour")
MPH = Unit("mph", MILES.factor, "mi/h, mi/hr, miles per hour")
SPEED = Units((KMH, MPH, Unit("m/s", 3.6, "mps"), Unit("ft/min", 60 * FEET.factor, "feet per minute")))


def amount(text: str, measure: Units, number: Callable[[str], float]) -> tuple[float, float]:
    """A cell's number, and the factor of its own unit, as in '55 mph' and '1:30'; NaN if it has none."""
    if measure is TIME and (clock := _HOURS_AND_MINUTES.fullmatch(text)):
        return int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60, 1.0
    factor = nan
    if (parts := _WITH_UNIT.fullmatch(text)) and (unit := measure.named(parts[2])):
        text, factor = parts[1], unit.factor
    if not 0 <= (value := number(text)) <= _LARGEST:
        raise CellError("is below 0" if value < 0 else "is too large")
    return value, factor

"""Units of length, time and speed, as headers and cells name them."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from draysim.environment.tables.cells import key

_WORDS = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")
_LONGEST_SPELLING_WORDS = 3


class Unit(NamedTuple):
    name: str
    factor: float
    """Brings it to the model's unit: km, minutes or km/h."""
    spellings: str


@dataclass(frozen=True, eq=False)
class Measure:
    """The units of one quantity, the model's first."""

    units: tuple[Unit, ...]

    @cached_property
    def _by_spelling(self) -> dict[str, Unit]:
        return {key(word): unit for unit in self.units for word in (unit.name, *unit.spellings.split(", "))}

    def named(self, text: str) -> Unit | None:
        return self._by_spelling.get(key(text))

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
LENGTH = Measure((KM, MILES, METRES, FEET))

MINUTES = Unit("minutes", 1.0, "minute, min, mins, minuten, minutos")
SECONDS = Unit("seconds", 1 / 60, "second, sec, secs, s, sekunden")
HOURS = Unit("hours", 60.0, "hour, hr, hrs, h, stunden, std, heures, horas, uur")
DAYS = Unit("days", 1440.0, "days")
TIME = Measure((MINUTES, SECONDS, HOURS, DAYS))

KMH = Unit("km/h", 1.0, "kph, kmph, km/hr, km per hour, kilometres per hour, kilometers per hour")
MPH = Unit("mph", MILES.factor, "mi/h, mi/hr, miles per hour")
SPEED = Measure((KMH, MPH, Unit("m/s", 3.6, "mps"), Unit("ft/min", 60 * FEET.factor, "feet per minute")))

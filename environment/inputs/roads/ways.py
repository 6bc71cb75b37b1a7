"""What the tags of OpenStreetMap, and the fields of GMNS, say about a way."""

import math
import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from draysim.environment.inputs.cells import is_blank, key, tidy
from draysim.environment.inputs.names import NO, YES, one_of
from draysim.environment.inputs.quantities import FEET, MILES

_TRUCK_METRES, _TRUCK_TONNES = 4.0, 18.0
"""A way that is signed for less takes no truck with a container, even an empty one: an assumption."""
_NOT_A_ROAD = re.compile(
    "footway|steps|path|pedestrian|cycleway|bridleway|corridor|elevator|platform|track(?:grade\\d)?|busway|busguideway|"
    "construction|proposed|planned|abandoned|razed|raceway|escape|viaferrata|"
    "sidewalk|crosswalk|walkway|bikeway|cycletrack|(?:shared|multi)usepath|trail|rail|railway|ferry"
)
_NOT_A_TRUCK = re.compile(
    r"walk|foot|pedestrian|bike|bicycle|bus|transit|rail|railway|car|sov|hov\d?|parking"
)
_FORBIDDEN = frozenset(map(key, f"{NO}, agricultural, forestry, emergency, psv, bus".split(", ")))
_PYTHON_TEXT = re.compile(r"""(['"])(.*?)\1(?=[,\]])""")
_SPEED = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d+)?) ?(mph)?")
_FEET_AND_INCHES = re.compile(r"""(\d{1,2}) ?(?:'|ft) ?(\d{1,2})?""")
_SIGNED = re.compile(r"(\d{1,6}(?:\.\d+)?) ?(m|t|st|kg|lb|ton)?(?:s|nes?)?")
_SIGNED_FACTORS = {"st": 0.907, "kg": 0.001, "lb": 0.000454}
_THOUSANDS_MARK = re.compile(r",(?=\d{3})")


class Direction(IntEnum):
    BACKWARD = -1
    BOTH = 0
    FORWARD = 1


class Access(NamedTuple):
    """The tags that may close a way. Of the first four, the most specific that is given decides."""

    hgv: str
    motor_vehicle: str
    vehicle: str
    access: str
    highway: str
    allowed_uses: str
    maxheight: str
    maxweight: str
    maxweight_hgv: str


@lru_cache(maxsize=4096)
def values(text: str) -> tuple[str, ...]:
    """OSMnx writes a Python list where it merged ways, and OpenStreetMap joins values with semicolons."""
    listed = [found[2] for found in _PYTHON_TEXT.finditer(text[:2000])] if text.startswith("[") else []
    parts = (tidy(part) for each in listed or [text] for part in each.split(";"))
    return tuple(part for part in parts if not is_blank(part))


@lru_cache(maxsize=4096)
def names(*texts: str) -> tuple[str, ...]:
    return tuple(sorted({name for text in texts for name in values(text)}))


@lru_cache(maxsize=4096)
def is_closed_to_trucks(tags: Access) -> bool:
    """A way that was merged from several is closed if any of them is."""
    if (
        _lowest(tags.maxheight) < _TRUCK_METRES
        or _lowest(tags.maxweight_hgv or tags.maxweight) < _TRUCK_TONNES
    ):
        return True
    if any(key(rule) in _FORBIDDEN for rule in next(filter(None, map(values, tags[:4])), ())):
        return True
    uses = {key(use) for use in re.split(r"[,;|\s]", tags.allowed_uses) if not is_blank(use)}
    if uses and all(map(_NOT_A_TRUCK.fullmatch, uses)):
        return True
    is_let_in = any(key(rule) != "unknown" for rule in values(tags.hgv))
    return not is_let_in and any(_NOT_A_ROAD.fullmatch(key(kind)) for kind in values(tags.highway))


def _lowest(limits: str) -> float:
    """In metres or tonnes."""
    found = []
    for limit in values(limits):
        if imperial := _FEET_AND_INCHES.match(limit):
            found.append((int(imperial[1]) + int(imperial[2] or 0) / 12) * FEET.factor * 1000)
        elif signed := _SIGNED.fullmatch(_THOUSANDS_MARK.sub("", limit.lower()).replace(",", ".")):
            found.append(float(signed[1]) * _SIGNED_FACTORS.get(signed[2], 1))
    return min(filter(None, found), default=math.inf)


@lru_cache(maxsize=1024)
def posted_kmh(maxspeed: str, highway: str, factor: float = 1.0) -> float:
    """The mean of the posted limits; with none, top speed on a motorway or trunk road, and else unknown.

    `factor` is for limits that give no unit.
    """
    limits = [float(limit) * (MILES.factor if mph else factor) for limit, mph in _SPEED.findall(maxspeed)]
    if any(limits):
        return sum(limits) / len(limits)
    return math.inf if re.search(r"\b(motorway|trunk|freeway)\b", highway.lower()) else math.nan


_parse_direction = one_of(
    {
        Direction.FORWARD: f"{YES}, ft, forward, one way",
        Direction.BOTH: f"{NO}, b, both, two way, reversible, alternating",
        Direction.BACKWARD: "reverse, tf, backward",
    }
)


@lru_cache(maxsize=256)
def parse_direction(text: str) -> Direction:
    """Of a one-way tag. Of several in a list, the one that is one way."""
    parts = [part.strip("[]'\" ") for part in re.split("[,;]", text)]
    return max(
        (Direction.BACKWARD if part in ("-1", "-1.0") else _parse_direction(part) for part in parts), key=abs
    )

"""Equipment as transport systems write it: in feet, in words, or as a code of the trade or of ISO."""

import re
from functools import lru_cache
from typing import NamedTuple

from draysim.environment.tables.cells import CellError, key
from draysim.environment.tables.numerals import readings

_ISO_6346 = re.compile(r"([24l])[0-9cdef]([bghprstuv])(?:\d|[a-z])")
_ISO_1984 = re.compile(r"([24]|9(?=5))\d(\d)\d")
_ISO_FEET = {"2": 20, "4": 40, "l": 45, "9": 45}
_COUNT = re.compile(r"(\d{1,3}) ?[x\u00d7*] ?(?=[a-z]{0,2}\d\d)", re.IGNORECASE)
_COUNT_AFTER = re.compile(r"(?<=[a-z]) ?[x\u00d7*] ?(\d\d?)$", re.IGNORECASE)
_AND = re.compile(r" ?[,;+&/] ?| and ")
_HEIGHT = re.compile(r"(?<=[^\d])[89] ?(?:'|ft|\.|-) ?6|(?<=\d\d)[89]6(?!\d)|(?<=\D)[89]6(?!\d)")
_TOKENS = re.compile(r"\d+|[^\W\d_]+")
_FEET = {"20": 20, "40": 40, "45": 45, "twenty": 20, "forty": 40, "fortyfive": 45}
_REEFER = re.compile(
    r"r|rf|rh|rq|re|rt|rs|hr|nr|ref|rfr|reefers?|refrigerated|refrigerator|ku?e?hl(?:container)?|frigo"
)
_DRY = re.compile(
    r"ft|feet|foot|f|fuss|hc|hq|h|high|hi|cube|d|dv|dc|dr|dry|van|gp|general|purpose|st|std|sd|standard|ot|open|top|"
    r"hard|side|fr|flat|rack|platform|tk|tank|iso|pw|pallet|wide|nor|non|operating|container|box|freight|cargo|"
    r"steel|bulk|ventilated|insulated|collapsible|x"
)
_KNOWN = re.compile(f"(?:{_REEFER.pattern}|{_DRY.pattern}){{1,4}}")
_COLD = re.compile(f"(?:ft|feet|foot)?(?:hc|hq|highcube)?(?:{_REEFER.pattern})(?:hc|hq|highcube)?")
_SWITCHED_OFF = re.compile(r"\b(?:nor|non)\b|nonop")


class Size(NamedTuple):
    feet: int
    reefer: bool
    understood: bool = True
    """False if it has words that may mean anything."""


@lru_cache(maxsize=256)
def parse_sizes(text: str) -> tuple[Size, ...]:
    """One for each container of '40HC', '40HC x 2' or '1 x 20GP, 2 x 40HC'."""
    parts = _AND.split(text[:100])
    counts = [_COUNT.match(part) or _COUNT_AFTER.search(part) for part in parts]
    if not all(counts):
        return (parse_size(text),)
    return tuple(
        parse_size(count.string[: count.start()] + count.string[count.end() :])
        for count in filter(None, counts)
        for _ in range(max(1, int(count[1])))
    )


@lru_cache(maxsize=256)
def parse_size(text: str) -> Size:
    """45G1 and 4510 are 40-foot high cubes, in ISO 6346 of 1995 and of 1984."""
    if feet := {20, 40, 45}.intersection(readings(text).values()):
        return Size(int(feet.pop()), reefer=False)
    code, is_code = key(text), text.isalnum()
    if is_code and code in ("45gp", "45rt", "45re"):
        raise CellError("is 40 feet as an ISO code and 45 in trade use. Write 40HC or 45HC")
    if (size := _in_words(text[:100])) and size.understood:
        return size
    if iso := _ISO_6346.fullmatch(code):
        return Size(_ISO_FEET[iso[1]], iso[2] in "rh")
    if old := _ISO_1984.fullmatch(text.removesuffix(".0")):
        return Size(_ISO_FEET[old[1]], old[2] in "34")
    if size:
        return size
    raise CellError("is not a container size. Write 20, 40 or 45, or a code such as 40HC or 45G1")


def parse_teu(text: str) -> tuple[Size, ...]:
    if feet := {20, 40, 45}.intersection(20 * teu for teu in readings(text).values()):
        return (Size(int(feet.pop()), reefer=False),)
    raise CellError("is not one container's TEU. Write 1, 2 or 2.25")


def parse_kind(text: str) -> bool:
    """Whether a type of equipment with no length, such as 'High Cube' or 'RF', is a reefer."""
    if (size := parse_size(f"40 {text}") if not text[0].isdigit() else parse_size(text)).understood:
        return size.reefer
    raise CellError("is not a type of container, such as 'dry' or 'reefer'")


def _in_words(text: str) -> Size | None:
    text = re.sub(r"forty[- ]five", "fortyfive", _HEIGHT.sub(" ", text.lower()))
    tokens = list(map(key, _TOKENS.findall(text)))
    feet, words = [_FEET[token] for token in tokens if token in _FEET], [t for t in tokens if t not in _FEET]
    if len(set(feet)) != 1 or any(word.isdigit() for word in words):
        return None
    reefer = any(map(_COLD.fullmatch, words)) and not _SWITCHED_OFF.search(text)
    return Size(feet[0], reefer, understood=all(map(_KNOWN.fullmatch, words)))

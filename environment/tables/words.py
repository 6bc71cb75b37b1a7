"""Container sizes, yes and no, and names, as people write them."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from typing import NamedTuple, TypeVar

from draysim.environment.errors import suggest
from draysim.environment.tables.cells import CellError, key
from draysim.environment.tables.numerals import readings

T = TypeVar("T")

_ISO_6346 = re.compile(r"([24l])[0-9cdef]([bghprstuv])(?:\d|[a-z])")
_ISO_FEET = {"2": 20, "4": 40, "l": 45}
_TRADE = re.compile(
    r"(?:1x)?(20|40|45)(?:ft|feet|foot|f)?(?:hc|hq|highcube)?"
    r"(?:(r|rf|rh|rq|re|rt|hr|rfr|reefer)|dv|dc|dry|gp|st|std|sd|standard|ot|fr|tk|pw|nor|h)?(?:hc|hq)?"
)
_MOST_SUGGESTIONS = 25
# The ledger knows each party by its name alone.
_RESERVED = re.compile(r"terminal|shippers|suppliers|coop|rental|(driver|shuttle|firm|carrier)-[-\d]+")


class Size(NamedTuple):
    feet: int
    reefer: bool


@lru_cache(maxsize=256)
def parse_size(text: str) -> Size:
    """40, 40', 40 ft, 40HC, 40RF, or an ISO 6346 code, in which 45G1 is a 40-foot high cube."""
    if feet := {20, 40, 45}.intersection(readings(text).values()):
        return Size(int(feet.pop()), reefer=False)
    code = key(text)
    trade, iso = _TRADE.fullmatch(code), _ISO_6346.fullmatch(code)
    if trade and iso and code.startswith("45") and text.isalnum() and code[2:] in ("gp", "rt", "re"):
        raise CellError("is 40 feet as an ISO code and 45 in trade use. Write 40HC or 45HC")
    if trade:
        return Size(int(trade[1]), bool(trade[2]))
    if iso:
        return Size(_ISO_FEET[iso[1]], iso[2] in "rh")
    raise CellError("is not a container size. Write 20, 40 or 45, or a code such as 40HC or 45G1")


def party_name(text: str, role: str) -> str:
    """The name of a 'firm' or a 'carrier'."""
    if (reserved := _RESERVED.fullmatch(text)) and reserved[1] != role:
        raise CellError("is the model's name for another party. Give it another name")
    return text


def one_of(spellings: Mapping[T, str]) -> Callable[[str], T]:
    """A parser for a few values, each with its spellings, of which the first is the manual's."""
    meanings = {key(word) or word: value for value, words in spellings.items() for word in words.split(", ")}
    listed = ", ".join(f"'{words.split(', ')[0]}'" for words in spellings.values())

    def parse(text: str) -> T:
        if (word := key(text) or text) not in meanings:
            raise CellError(f"is not one of {listed}")
        return meanings[word]

    return parse


YES = "yes, y, true, t, 1, 1.0, x, \u2713, \u2714, on, ja, oui, si, wahr, vrai, waar"
NO = "no, n, false, f, 0, 0.0, off, nee, nein, non, falsch, faux, onwaar"
parse_yes_no = one_of({True: YES, False: NO})


def first_spellings() -> Callable[[str], str]:
    """A parser that gives each name as it was first spelt, so that MAERSK and Maersk are one."""
    spellings: dict[str, str] = {}
    return cache(lambda text: spellings.setdefault(key(text) or text, text))


class Names:
    """Finds a name in another table: exactly, or else without regard to case, accents and punctuation.

    As a last resort 7 finds 007, since a spreadsheet may have eaten the zeros in one file of the two.
    """

    _FORMS: tuple[Callable[[str], str], ...] = (str, key, lambda name: key(name).lstrip("0"))

    def __init__(self, names: Sequence[str], where: str) -> None:
        self._names, self._where = names, where
        self._misses = 0
        self._indexes: list[dict[str, list[int]]] = [defaultdict(list) for _ in self._FORMS]
        for form, index in zip(self._FORMS, self._indexes, strict=True):
            for k, name in enumerate(names):
                index[form(name)].append(k)

    def matches(self, name: str) -> list[int]:
        for form, index in zip(self._FORMS, self._indexes, strict=True):
            if form(name) and (found := index.get(form(name))):
                return found
        return []

    def find(self, name: str) -> int:
        """The index of the one name that matches."""
        if len(found := self.matches(name)) == 1:
            return found[0]
        if found:
            raise CellError(f"is in {self._where} {len(found)} times. Give each its own name")
        # Looking for a near miss reads every name, so do it only for the faults that will be shown.
        self._misses += 1
        hint = suggest(name[:100], self._names[:5000]) if self._misses <= _MOST_SUGGESTIONS else ""
        advice = hint if hint.startswith("Did") else "Add it there, or correct the name"
        raise CellError(f"is not in {self._where}. {advice}")

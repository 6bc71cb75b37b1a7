"""Names, ids and choices such as yes and no, as people write them."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeVar

from draysim.environment.errors import suggest
from draysim.environment.inputs.cells import CellError, key
from draysim.environment.parties import is_reserved

T = TypeVar("T")

_MOST_SUGGESTIONS = 25


def party_name(text: str, role: str) -> str:
    """The name of a 'firm', a 'carrier' or a 'terminal'."""
    if is_reserved(text, but=role):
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
NOT_YET = frozenset({"tba", "tbd", "tbn", "tbc", "pending", "unassigned", "unknown"})
"""The keys of the words that stand for a value that is yet to come."""


def first_spellings() -> Callable[[str], str]:
    """A parser that gives each name as it was first spelt, so that MAERSK and Maersk are one."""
    spellings: dict[str, str] = {}
    return cache(lambda text: spellings.setdefault(key(text) or text, text))


class Names:
    """Finds a name in another table: exactly, or else without regard to case, accents and punctuation.

    As a last resort 7 finds 007, since a spreadsheet may have eaten the zeros in one file of the two.
    """

    _FORMS: tuple[Callable[[str], str], ...] = (str, key, lambda name: key(name).lstrip("0"))

    def __init__(self, names: Sequence[str], where: str, ids: Sequence[str] = ()) -> None:
        """Each name may also be found by its id."""
        self._names, self._where = names, where
        self._misses = 0
        self._indexes = [(form, _index(texts, form)) for form in self._FORMS for texts in (names, ids)]

    def matches(self, name: str) -> list[int]:
        for form, index in self._indexes:
            if index and form(name) and (found := index.get(form(name))):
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


def _index(texts: Sequence[str], form: Callable[[str], str]) -> dict[str, list[int]]:
    index = defaultdict(list)
    for k, text in enumerate(texts):
        index[form(text)].append(k)
    return index


def identifier(text: str) -> str:
    """An id by which tables are joined, whatever a spreadsheet has done to it: 007 and 7.0 are 7."""
    return text.removesuffix(".0").lstrip("0") or "0"

"""The columns that a kind of table may have, and how well a header names each."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Self

from draysim.environment.tables.cells import HEADER_SEARCH_ROWS, key
from draysim.environment.tables.units import Measure, Unit

_REMARK = re.compile(r"\(.*?\)|\[.*?\]")

CHOSEN, VAGUE = -1, 10_000
"""The rank of a header that the user chose, and the best of those that mean a column only by their values."""
_NO_UNIT = 1000


class Chosen(str):
    """A header of which `tables.columns` says what it `means`: a column's name, or a unit's."""

    means: str

    def __new__(cls, header: str, means: str) -> Self:
        chosen = super().__new__(cls, header)
        chosen.means = means
        return chosen


@dataclass(frozen=True)
class Column:
    name: str
    """In the manual, and in `tables.columns`."""
    synonyms: str = ""
    """Other headers that mean the same, likeliest first. The name comes before them, unless it is listed."""
    required: bool = False
    vague: str = ""
    """Headers that may mean something else, and are taken only if their values pass the `test`."""
    test: Callable[[str], object] | None = None
    """Raises `CellError` at a value that cannot be this column's."""
    measure: Measure | None = None
    """If it has one, a header may have a unit added."""
    unit_alone: bool = False
    """Whether a header that is only a unit, such as 'km', means this column."""

    @cached_property
    def _ranks(self) -> dict[str, float]:
        sure, vague = ([key(w) or w for w in words.split(", ") if w] for words in (self.synonyms, self.vague))
        if (name := key(self.name) or self.name) not in sure + vague:
            sure.insert(0, name)
        ranked = [*enumerate(sure), *enumerate(vague, VAGUE)]
        return {word: rank for rank, word in reversed(ranked)}

    def is_called(self, name: str) -> bool:
        rest, unit = self.measure.split(name) if self.measure else (key(name), None)
        return rest == key(self.name) or bool(unit and not rest and self.unit_alone)

    def rank(self, header: str) -> float | None:
        """How well a header names this column, lowest best, or None if it does not."""
        if isinstance(header, Chosen):
            return CHOSEN if self.is_called(header.means) else None
        if self.measure:
            rest, unit = self.measure.split_joined(header)
            if unit and rest in self._ranks:
                return self._ranks[rest] % VAGUE + self.measure.units.index(unit) / 10
            if unit and not rest and self.unit_alone and len(key(header)) > 1:
                # In OpenStreetMap, 'foot' says who may walk.
                return (
                    0
                    if key(header) == key(self.measure.units[0].name)
                    else VAGUE + self.measure.units.index(unit)
                )
        rank = self._ranks.get(key(header) or header)
        if rank is None and len(header) < 200 and (bare := key(_REMARK.sub("", header))) in self._ranks:
            rank = self._ranks[bare] + 0.5
        return rank + _NO_UNIT if rank is not None and self.measure else rank

    def unit(self, header: str) -> Unit | None:
        """The unit that a header of this column gives."""
        if self.measure is None:
            return None
        chosen = self.measure.split(header.means)[1] if isinstance(header, Chosen) else None
        rest, unit = self.measure.split_joined(header)
        return chosen or self.measure.split(header)[1] or (unit if rest in self._ranks else None)


def find_header(rows: Iterable[Sequence[str]], columns: Sequence[Column]) -> tuple[int, int]:
    """How many of the columns the likeliest header row names, and its index."""
    found = [
        (
            sum(
                any(column.rank(cell) is not None for cell in row[:200] if 0 < len(cell) < 200)
                for column in columns
            ),
            sum(map(bool, row[:200])) > 1,  # A title may name a column too.
        )
        for row in islice(rows, HEADER_SEARCH_ROWS)
    ]
    return (max(found)[0], found.index(max(found))) if found else (0, 0)

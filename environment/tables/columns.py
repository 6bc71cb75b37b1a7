"""The columns that a kind of table may have, and finding them among a file's headers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from draysim.environment.tables.cells import HEADER_SEARCH_ROWS, key

_REMARK = re.compile(r"\(.*?\)|\[.*?\]")


@dataclass(frozen=True)
class Column:
    """A column's name in the manual, and other headers that mean the same, best first."""

    name: str
    synonyms: str = ""
    required: bool = False
    has_unit: bool = False
    """If so, a remark in brackets is not ignored: 'service (hours)' is not 'service minutes'."""

    @cached_property
    def _keys(self) -> list[str]:
        return [key(word) or word for word in (self.name, *self.synonyms.split(", ")) if word]

    def rank(self, header: str) -> float | None:
        """How well a header names this column, lowest best, or None if it does not."""
        if (whole := key(header) or header) in self._keys:
            return self._keys.index(whole)
        if not self.has_unit and len(header) < 200 and (bare := key(_REMARK.sub("", header))) in self._keys:
            return self._keys.index(bare) + 0.5
        return None


def find_header(rows: Iterable[Sequence[str]], columns: Sequence[Column]) -> tuple[int, int]:
    """How many of the columns the likeliest header row names, and its index."""
    found = [
        sum(any(column.rank(cell) is not None for cell in row[:200] if cell) for column in columns)
        for row in islice(rows, HEADER_SEARCH_ROWS)
    ]
    return (max(found), found.index(max(found))) if found else (0, 0)

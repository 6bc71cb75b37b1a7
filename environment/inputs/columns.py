"""The columns that a kind of table may have, and how well a header names each."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice

from draysim.environment.inputs.cells import LIMITS, Limits, key
from draysim.environment.inputs.quantities import Unit, Units, amount, any_number

HEADER_SEARCH_ROWS = 50
VAGUE = 10_000
"""The best rank of the headers that may mean something else."""
ACTUAL = -1
"""The rank of a header that says that its figures are the actual ones."""
_NO_UNIT = 1000
_REMARK = re.compile(r"\(.*?\)|\[.*?\]")
FORECAST = re.compile(r"plan|sched|estim|expect|forecast|book|appoint|appt|target", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str
    """In the manual, and in `tables.columns`."""
    synonyms: str = ""
    """Other headers that mean the same, likeliest first. The name comes before them, unless it is listed."""
    required: bool = False
    vague: str = ""
    """Headers that may mean something else, such as 'type'. One is taken if its values pass `test`."""
    test: Callable[[str], object] | None = None
    """Raises `CellError` at a value that cannot be this column's."""
    asks: bool = False
    """Whether the user must choose between two of its synonyms. If not, the likelier is taken and noted."""
    is_observed: bool = False
    """Whether it records what happened, so that 'actual' may be added to a header and '(planned)' may not."""
    measure: Units | None = None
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
        """Whether `tables.columns` means this column by that name, which may have a unit."""
        rest, unit = self.measure.split(name) if self.measure else (key(name), None)
        return rest == key(self.name) or bool(unit and not rest and self.unit_alone)

    def rank(self, header: str) -> float | None:
        """How well a header names this column, lowest best, or None if it does not."""
        if not 0 < len(header) < 200 or (self.is_observed and FORECAST.search(header)):
            return None
        if self.is_observed and key(header).replace("actual", "") in self._ranks.keys() - {key(header)}:
            return ACTUAL
        if self.measure:
            rest, unit = self.measure.split_joined(header)
            if unit and rest in self._ranks:
                return self._ranks[rest] % VAGUE + self.measure.units.index(unit) / 10
            if unit and not rest and self.unit_alone and len(key(header)) > 1:
                # In OpenStreetMap, 'foot' says who may walk.
                is_usual = key(header) == key(self.measure.units[0].name)
                return 0 if is_usual else VAGUE + self.measure.units.index(unit)
        rank = self._ranks.get(key(header) or header)
        if rank is None and (bare := key(_REMARK.sub("", header))) in self._ranks:
            rank = self._ranks[bare] + 0.5
        return rank + _NO_UNIT if rank is not None and self.measure else rank

    def unit(self, header: str) -> Unit | None:
        """The unit that a header of this column gives."""
        if self.measure is None:
            return None
        rest, unit = self.measure.split_joined(header)
        return self.measure.split(header)[1] or (unit if rest in self._ranks else None)


def quantity_column(name: str, synonyms: str, measure: Units, vague: str = "") -> Column:
    """A column of lengths, times or speeds. Without `vague` headers, a unit alone names it too."""
    test = partial(amount, measure=measure, number=any_number)
    return Column(name, synonyms, vague=vague, test=test, measure=measure, unit_alone=not vague)


def spelt(words: str, forms: str) -> str:
    """Synonyms: each of the `words` in each of the `forms`, such as '{} time'."""
    return ", ".join(form.format(word) for word in words.split(", ") for form in forms.split(", "))


@dataclass(frozen=True)
class TableKind:
    """What a reader looks for in a file."""

    name: str
    """A plural, such as 'customers', by which `tables.columns` and a workbook's sheet may call it."""
    columns: Sequence[Column]
    limits: Limits = LIMITS
    keeps: Callable[[str], object] | None = None
    """If given, a header that names no column has its cells kept only if this is true of it."""
    reads_as_shown: bool = False
    """Whether a number that a workbook shows as '20%' or '1.4 h' is read as that text."""

    def find_header(self, rows: Iterable[Sequence[str]]) -> tuple[int, int]:
        """How many different cells of the likeliest row of headers name a column, and that row's index."""
        found = [
            (
                sum(
                    any(column.rank(cell) is not None for column in self.columns)
                    for cell in set(row[:200])
                    if not cell.isdigit()
                ),
                sum(map(bool, row[:200])) > 1,  # A title may name a column too.
            )
            for row in islice(rows, HEADER_SEARCH_ROWS)
        ]
        return (max(found)[0], found.index(max(found))) if found else (0, 0)

"""Which header is which column. The user's word comes first, then the values, then the likelier header."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

from draysim.environment.errors import InputError
from draysim.environment.tables.cells import CellError, is_blank, is_failed
from draysim.environment.tables.columns import CHOSEN, VAGUE, Column

_SAMPLE = 200
_LEAST_FIT = 0.2
"""With a lower share of good values, a column holds something else. With a higher one, it has faults."""


class Matching:
    """`index` says where each column is. An earlier column has first claim on a header."""

    def __init__(
        self, columns: Sequence[Column], headers: Sequence[str], rows: Sequence[Sequence[str]], place: str
    ) -> None:
        self._headers, self._rows, self._place = headers, rows, place
        self.index: dict[Column, int] = {}
        self._rivals: dict[Column, list[int]] = {}
        for column in columns:
            if candidates := self._candidates(column):
                self.index[column], *self._rivals[column] = candidates

    def doubts(self, kind: str) -> Iterator[str]:
        """A note on each column for which another header would have done as well, or was likelier."""
        for column, rivals in self._rivals.items():
            if spare := [self._headers[k] for k in rivals if k not in self.index.values()]:
                yield (
                    f"{self._place}: '{self._headers[self.index[column]]}' is taken as the {column.name}. "
                    f"To take '{spare[0]}', set tables.columns to '{kind}.{column.name}={spare[0]}'."
                )

    def unclaimed(self) -> list[int]:
        taken = set(self.index.values())
        return [k for k, header in enumerate(self._headers) if header and k not in taken]

    def nameless(self) -> list[int]:
        """The columns that have values and no header."""
        width = max(map(len, self._rows), default=0)
        blank = (k for k in range(width) if k >= len(self._headers) or not self._headers[k])
        return [k for k in islice(blank, _SAMPLE) if any(self._values(k))]

    def fits(self, column: Column, k: int) -> bool:
        """Whether the values under the `k`-th header could be this column's."""
        sample, good = list(islice((text for text in self._values(k) if not is_blank(text)), _SAMPLE)), 0
        for text in sample:
            with suppress(CellError):
                (column.test or str)(text)
                good += 1
        return good > _LEAST_FIT * len(sample)

    def _values(self, k: int) -> Iterator[str]:
        return (row[k] if k < len(row) else "" for row in self._rows)

    def _candidates(self, column: Column) -> list[int]:
        ranks = {k: rank for k in self.unclaimed() if (rank := column.rank(self._headers[k])) is not None}
        ranked = sorted(ranks, key=ranks.__getitem__)
        sure = [k for k in ranked if ranks[k] < VAGUE]
        if sure and (len(ranked) == 1 or ranks[sure[0]] == CHOSEN):
            return sure[:1]
        # A formula's error must be reported, not passed over for another column.
        failed = [k for k in sure if any(map(is_failed, self._values(k)))]
        fitting = [k for k in ranked if k in failed or self.fits(column, k)]
        if not fitting or (sure and fitting[0] not in sure and any(self._values(sure[0]))):
            return sure[:1]  # Its faults will be listed.
        best, *others = fitting
        rivals = [k for k in others if any(map(str.__ne__, self._values(best), self._values(k)))]
        if rivals and ranks[rivals[0]] == ranks[best]:
            raise InputError(
                f"{self._place}: columns {best + 1} and {rivals[0] + 1} are both '{column.name}'. "
                "Rename or remove one."
            )
        likelier = [k for k in sure if ranks[k] < ranks[best] and any(self._values(k))]
        return [best, *likelier, *(k for k in rivals if ranks[k] < VAGUE or not sure)]

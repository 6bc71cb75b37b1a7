"""The one reader of users' tables: typed columns out of any format, with every fault listed at once."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches
from functools import cache, cached_property
from itertools import compress, islice, repeat
from math import nan
from pathlib import Path
from typing import NamedTuple, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, first_few, is_blank, is_failed, listed
from draysim.environment.inputs.columns import ACTUAL, VAGUE, Column, TableKind
from draysim.environment.inputs.grid import Grid, read_grid
from draysim.environment.inputs.quantities import (
    COMMA,
    POINT,
    Flags,
    Floats,
    Ints,
    Unit,
    amount,
    in_range,
    proven_mark,
    readings,
)
from draysim.environment.scenario.places import TableSettings

T = TypeVar("T")

_FAULTS_LISTED = 25
_SAMPLE = 200
_LEAST_FIT = 0.2
"""With a lower share of good values, a column holds something else. With a higher one, it has faults."""


def read_table(path: Path, kind: TableKind, settings: TableSettings) -> "Table":
    return Table(read_grid(path, kind, settings), kind, settings)


class Faults:
    """The bad rows of one file, gathered so that a user can mend them all at once."""

    def __init__(
        self, place: str, row_numbers: Sequence[int] | Ints, hints: Mapping[str, str] | None = None
    ) -> None:
        """`hints` has a sentence to add if there is a fault under its header or, under '', anywhere."""
        self._place, self._row_numbers, self.hints = place, row_numbers, dict(hints or {})
        self._found: list[tuple[int, str, str]] = []
        self._rows: set[int] = set()

    def add(self, row: int, header: str, cause: str) -> None:
        """Note a fault in the `row`-th row of data, counted from 0."""
        self._found.append((row, header, cause.replace("?.", "?")))
        self._rows.add(row)

    def __contains__(self, row: int) -> bool:
        return row in self._rows

    def check(self) -> None:
        """Raise one `InputError` that lists the faults, if there are any."""
        if not self._found:
            return
        if not len(self._row_numbers):  # The place is an option, not a table.
            raise InputError(f"{self._place}: {self._found[0][2]}")
        lines = [
            f"row {self._row_numbers[row]}" + (f", column '{header}'" if header else "") + f": {cause}"
            for row, header, cause in sorted(self._found, key=lambda fault: fault[0])[:_FAULTS_LISTED]
        ]
        if (unlisted := len(self._found) - len(lines)) > 0:
            lines.append(f"and {unlisted:,} more.")
        headers = {"", *(header for _, header, _ in self._found)}
        lines += [hint for header, hint in self.hints.items() if hint and header in headers]
        if len(self._found) == 1:
            raise InputError(f"{self._place}, {' '.join(lines)}")
        raise InputError("\n  ".join([f"{self._place} has {len(self._found):,} faults:", *lines]))


class ColumnReading(NamedTuple):
    """How one column of a file was read."""

    header: str
    column: str
    how: str


class Table:
    """Each getter returns a value for every row: None where the cell is blank, or bad and noted in `faults`.

    Call `faults.check()` before using the values.
    """

    def __init__(self, grid: Grid, kind: TableKind, settings: TableSettings) -> None:
        self.grid, self.kind, self.settings = grid, kind.name, settings
        self.place, self.headers, self.notes = grid.place, grid.headers, grid.notes
        self.explanations: dict[Column, str] = {}
        """How a column's values were understood, for `draysim check`."""
        self.coordinates: list[Column] = []
        """The columns of degrees that have been read, which show the file's decimal mark."""
        self.crs = grid.sheet.metadata.get("crs", "")
        """The coordinate system that the file declares."""
        self._named = settings.columns_of(kind.name)
        self._index: dict[Column, int] = {}
        self._hints = self._match(kind.columns)
        self.notes += [f"{self.place}: {hint}" for hint in self._hints.values()]
        self.require(*(column for column in kind.columns if column.required))
        if not len(self):
            raise InputError(f"{self.place} has headers but no {self.kind} below them. Add at least one.")
        self._number_rows()

    def __len__(self) -> int:
        return len(self.grid.row_numbers)

    def _match(self, columns: Sequence[Column]) -> dict[str, str]:
        """Find each column's header, and return what to say of those that had rivals.

        The user's word comes first. After that, an earlier column has first claim on a header.
        """
        for name, k in self.grid.chosen.items():
            self._index |= {column: k for column in columns if column.is_called(name)}
        rivals: dict[Column, list[int]] = {}
        for column in columns:
            if not self.is_chosen(column) and (candidates := self._candidates(column)):
                self._index[column], *rivals[column] = candidates
        hints, unclaimed = {}, self._unclaimed()
        for column, others in rivals.items():
            cells = self.grid.columns[self._index[column]]
            if spare := [k for k in others if k in unclaimed and cells != self.grid.columns[k]]:
                hints[self.header(column)] = self._doubt(column, spare)
        return hints

    def _doubt(self, column: Column, rivals: list[int]) -> str:
        """Say which header was taken. If nothing makes it the likelier, raise `InputError`."""
        header, others = self.header(column), [self.headers[k] for k in rivals]
        if header == others[0]:
            raise InputError(
                f"{self.place}: columns {self._index[column] + 1} and {rivals[0] + 1} are both '{header}'. "
                "Rename or remove one, since tables.columns cannot tell them apart."
            )
        rank, next_rank = column.rank(header) or 0, column.rank(others[0]) or 0
        is_evident = rank == ACTUAL or next_rank >= VAGUE or column.is_called(header)
        if rank == next_rank or (column.asks and not is_evident):
            self.ask(column, header, *others)
        remedy = self.setting(column.name, others[0])
        return f"'{header}' is taken as the {column.name}. To take '{others[0]}', {remedy}."

    def ask(self, column: Column, *headers: str) -> NoReturn:
        """Refuse the table until the user says which of the `headers` is that column."""
        choices = " or ".join(f"'{header}'" for header in headers)
        raise InputError(
            f"{self.place}: the column '{column.name}' could be {choices}. "
            f"To say which, {self.setting(column.name, *headers)}."
        )

    def _candidates(self, column: Column) -> list[int]:
        """The headers that name a column, likeliest first. Of several, those whose values fit it."""
        ranks = {k: rank for k in self._unclaimed() if (rank := column.rank(self.headers[k])) is not None}
        ranked = sorted(ranks, key=ranks.__getitem__)
        sure = [k for k in ranked if ranks[k] < VAGUE]
        if len(ranked) == len(sure) == 1:
            return sure
        filled = [k for k in sure if any(self.grid.values(k))]
        # A formula's error is reported, not passed over for another column.
        failed = [k for k in filled if any(map(is_failed, islice(self.grid.values(k), _SAMPLE)))]
        fitting = [k for k in filled or ranked if k in failed or self._fits(column, k)]
        if not fitting and column.is_observed:  # 'In Gate' may be the lane, beside 'In Time'.
            fitting = [k for k in ranked if self._fits(column, k)]
        if not fitting:
            return filled or sure[:1]  # Its faults will be listed.
        return fitting + [k for k in filled if k not in fitting and not column.asks]

    def _fits(self, column: Column, k: int) -> bool:
        sample, good = list(islice((text for text in self.grid.values(k) if not is_blank(text)), _SAMPLE)), 0
        for text in sample:
            with suppress(CellError):
                (column.test or str)(text)
                good += 1
        return good > _LEAST_FIT * len(sample)

    def _unclaimed(self) -> list[int]:
        taken = set(self._index.values())
        return [k for k, header in enumerate(self.headers) if header and k not in taken]

    def has(self, column: Column) -> bool:
        return column in self._index

    def header(self, column: Column) -> str:
        """The column as this file names it."""
        return self.headers[self._index[column]] if self.has(column) else column.name

    def is_chosen(self, column: Column) -> bool:
        """Whether `tables.columns` says which header it is, or that there is none."""
        return any(map(column.is_called, self._named))

    def setting(self, name: str, *headers: str) -> str:
        """The line of `tables.columns` that takes each of the `headers` as the column or unit `name`."""
        return "set tables.columns to " + " or ".join(f"'{self.kind}.{name}={header}'" for header in headers)

    def require(self, *columns: Column) -> None:
        if missing := [column.name for column in columns if not self.has(column)]:
            spare = {self.headers[k][:40].lower(): self.headers[k] for k in self._unclaimed()[:50]}
            near = [spare[each] for each in get_close_matches(missing[0], spare, n=1, cutoff=0.5)]
            found = ", ".join(f"'{header[:40]}'" for header in self.headers[:20] if header)
            remedy = f"Did you mean '{near[0]}'? Then" if near else "Add the column, or"
            raise InputError(
                f"{self.place} has no column {' or '.join(map(repr, missing))}. It has {found}. "
                f"{remedy} {self.setting(missing[0], *near or ['HEADER'])}."
            )

    def release(self, column: Column) -> None:
        """Count a column as unused after all."""
        self._index.pop(column, None)

    def skip_rows(self, is_skipped: Flags, note: str) -> None:
        """Leave rows out, before any is read."""
        if is_skipped.all():
            raise InputError(f"{self.place} has no {self.kind} to use, since {note}.")
        if is_skipped.any():
            self.note_rows(note, is_skipped)
            self.grid.keep_rows(~is_skipped)
            self._number_rows()

    def _number_rows(self) -> None:
        self.row_numbers = self.grid.row_numbers
        self.faults = Faults(
            self.place, self.row_numbers, self._hints | {"": " ".join(self.grid.sheet.notes)}
        )
        # An unquoted separator inside a value shifts every cell after it.
        cause = f"has more cells than headers. Quote any value that holds a {self.grid.sheet.separator!r}."
        for row in np.flatnonzero(np.isin(self.row_numbers, self.grid.overlong)).tolist():
            self.faults.add(row, "", cause)

    def note(self, text: str) -> None:
        self.notes.append(f"{self.place}: {text}")

    def note_rows(self, text: str, rows: ArrayLike) -> None:
        """A note that ends with the rows to which it applies, if any. They are a mask, or counted from 0."""
        if np.size(rows) and (numbers := self.row_numbers[np.asarray(rows)].tolist()):
            self.note(f"{text}: {listed(numbers)}.")

    def note_unused(self) -> None:
        """Tell the user of ignored columns, one of which may be a misspelling."""
        filled = {k for row in self.grid.first_rows for k, cell in enumerate(row) if cell}
        nameless = sorted(k for k in filled if k >= len(self.headers) or not self.headers[k])
        unused = [f"'{self.headers[k]}'" for k in self._unclaimed()]
        if unused := unused + [f"column {k + 1} (no header)" for k in nameless]:
            self.note(f"these columns were not used: {first_few(unused, 20)}.")

    def readings(self) -> tuple[ColumnReading, ...]:
        """Each column that was used, in the file's order."""
        used = sorted(self._index, key=self._index.__getitem__)
        return tuple(ColumnReading(self.header(c), c.name, self.explanations.get(c, "")) for c in used)

    def values(self, column: Column) -> Iterator[str]:
        """A column's cells one by one, for a table that is too long for lists."""
        return self.grid.values(self._index[column]) if self.has(column) else repeat("", len(self))

    def cells(self, column: Column) -> list[str]:
        return list(self.values(column))

    def parsed(self, column: Column, parse: Callable[[str], T]) -> list[T | None]:
        """Each cell through `parse`, which raises `CellError` at a bad one.

        A word such as 'none' is a blank only if `parse` refuses it.
        """
        values: list[T | None] = [None] * len(self)
        for row, text in enumerate(self.values(column) if self.has(column) else ()):
            try:
                if is_failed(text):
                    raise CellError("is a formula's error. Mend the formula, or clear the cell")
                if text.isalpha() or not is_blank(text):
                    values[row] = parse(text)
                    continue
            except CellError as error:
                if not is_blank(text):
                    self.refuse(row, column, text, error)
                    continue
            if column.required:
                self.faults.add(row, self.header(column), "has no value. Fill it in, or remove the row.")
        return values

    def texts(self, column: Column, parse: Callable[[str], T]) -> list[T | None]:
        """As `parsed`, for a `parse` that takes any text, so that 'none' and 'NA' are blanks."""
        return self.parsed(column, lambda text: None if is_blank(text) else parse(text))

    def strings(self, column: Column) -> list[str]:
        """The cells, with '' for blanks. In a column that must be filled, 'NA' is a name like any other."""
        return [text or "" for text in (self.parsed if column.required else self.texts)(column, str)]

    def refuse(self, row: int, column: Column, text: str, error: CellError) -> None:
        self.faults.add(row, self.header(column), f"'{text[:60]}' {error}.")

    def refuse_blanks(self, column: Column, remedy: str) -> None:
        for row, text in enumerate(self.cells(column)):
            if is_blank(text) and not column.required:
                self.faults.add(row, self.header(column), f"has no value. {remedy}")

    def refuse_repeats(self, column: Column, keys: Sequence[Hashable], remedy: str) -> None:
        """Rows may not share a key, unless it is None."""
        first: dict[Hashable, int] = {}
        for row, value in enumerate(keys):
            if value is not None and (earlier := first.setdefault(value, row)) != row:
                self.faults.add(
                    row, self.header(column), f"repeats row {self.row_numbers[earlier]}. {remedy}"
                )

    def numbers(self, column: Column, low: float, high: float, *, whole: bool = False) -> list[float | None]:
        parse = self.number_parser(lambda: self.cells(column), whole=whole)
        return self.parsed(column, lambda text: in_range(parse(text), low, high))

    def number_parser(
        self, peers: Callable[[], Iterable[str]], *, whole: bool = False
    ) -> Callable[[str], float]:
        """Reads 1,234 as its `peers` prove it, or else as the settings or the rest of the file say."""
        mark = cache(lambda: self._proven(proven_mark(peers())) or self._decimal_mark)

        def parse(text: str) -> float:
            if not (values := readings(text)):
                raise CellError("is not a number")
            if max(values.values()) != (value := min(values.values())):
                if not mark():
                    raise CellError(
                        f"could be {value:g} or {max(values.values()):g}. "
                        "Set tables.decimal_mark to 'point' or 'comma'"
                    )
                value = values[mark()]
            if whole and value % 1:
                raise CellError("is not a whole number")
            return value

        return parse

    def _proven(self, mark: str) -> str:
        return "" if mark == POINT and self.grid.sheet.stores_numbers else mark

    @cached_property
    def _decimal_mark(self) -> str:
        if self.settings.decimal_mark != "auto":
            return POINT if self.settings.decimal_mark == "point" else COMMA
        degrees = "".join(text for column in self.coordinates for text in self.cells(column))
        if (POINT in degrees) != (COMMA in degrees):  # Degrees never have thousands.
            return self._proven(POINT if POINT in degrees else COMMA)
        cells = [text for k in self._index.values() for text in islice(self.grid.values(k), 100_000)]
        plain_csv = self.grid.sheet.separator == "," and not any("," in t and readings(t) for t in cells)
        return self._proven(proven_mark(cells)) or (POINT if plain_csv else "")

    def unit(self, column: Column) -> Unit | None:
        """As `tables.columns` or its header says, or a row of units below that."""
        if (k := self._index.get(column)) is None or not (measure := column.measure):
            return None
        chosen = next((measure.split(name)[1] for name in self._named if column.is_called(name)), None)
        below = measure.named(self.grid.units[k]) if k < len(self.grid.units) else None
        return chosen or column.unit(self.headers[k]) or below

    def quantities(self, column: Column, guess: Callable[[Floats], Unit]) -> Floats:
        """Lengths, times or speeds in the model's unit, with NaN for blanks.

        `guess` finds the unit from the bare numbers, if nothing in the file gives it.
        """
        if not (measure := column.measure) or not self.has(column):
            return np.full(len(self), nan)
        number = self.number_parser(lambda: self.cells(column))
        amounts = self.parsed(column, cache(lambda text: amount(text, measure, number)))
        values, factors = np.array([each or (nan, nan) for each in amounts]).T
        if (bare := np.isnan(factors) & ~np.isnan(values)).any():
            factors[bare] = (self.unit(column) or guess(np.where(bare, values, nan))).factor
        return np.asarray(values * factors)

    def refuse_above(self, column: Column, quantities: Floats, highest: float) -> None:
        assert column.measure
        error = CellError(f"is more than {highest:,g} {column.measure.units[0].name}")
        for row, text in compress(enumerate(self.values(column)), quantities > highest):
            self.refuse(row, column, text, error)

    def refuse_unknown_unit(self, column: Column, *units: Unit) -> NoReturn:
        choices = " or ".join(f"'{self.kind}.{unit.name}={self.header(column)}'" for unit in units)
        raise InputError(
            f"{self.place}: column '{self.header(column)}' has no known unit. "
            f"To say which it is in, set tables.columns to {choices}."
        )

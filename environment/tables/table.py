"""The one reader of users' tables: typed columns out of any format, with every fault listed at once."""

import re
from collections.abc import Callable, Hashable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from draysim.environment.errors import InputError, suggest
from draysim.environment.files.text import read_bytes
from draysim.environment.scenario.places import TableSettings
from draysim.environment.tables import numerals
from draysim.environment.tables.cells import CellError, Grid, is_blank, is_failed, key, listed
from draysim.environment.tables.columns import Chosen, Column
from draysim.environment.tables.faults import Faults
from draysim.environment.tables.formats.opening import read_grid
from draysim.environment.tables.matching import Matching
from draysim.environment.tables.units import LENGTH, SPEED, TIME, Unit

T = TypeVar("T")

_TOTALS = frozenset({"total", "totals", "grandtotal", "sum"})
_OTHER_UNIT = re.compile(r"[(\[]?(?:°|%|deg(?:rees)?|teu|hh:mm)[)\]]?", re.IGNORECASE)


def read_table(path: Path, kind: str, columns: Sequence[Column], settings: TableSettings) -> "Table":
    """The table of `kind`, a plural such as 'customers', in a file."""
    return Table(read_grid(read_bytes(path), path, kind, columns, settings), kind, columns, settings)


class Table:
    """Each getter returns a value for every row: None where the cell is blank, or bad and noted in `faults`.

    Call `faults.check()` before using the values.
    """

    def __init__(self, grid: Grid, kind: str, columns: Sequence[Column], settings: TableSettings) -> None:
        self.place, self.kind, self.settings, self.notes = grid.place, kind, settings, list(grid.notes)
        self.headers, self.epoch, self.metadata = grid.headers, grid.epoch, grid.metadata
        self.title = " ".join(cell for row in grid.rows[: grid.header] for cell in row[:10])
        self._separator = grid.separator
        self._units: list[str] = []
        self.rows, self.row_numbers = self._body(grid)
        self._unwanted = [name for name, header in settings.columns_of(kind).items() if not header]
        self._matching = Matching(list(filter(self._is_wanted, columns)), self.headers, self.rows, self.place)
        self._index = self._matching.index
        self.notes += self._matching.doubts(kind)
        self.require(*(column for column in columns if column.required))
        if not self.rows:
            raise InputError(f"{self.place} has headers but no {kind} below them. Add at least one.")
        self.faults = Faults(self.place, self.row_numbers)
        self._coordinates: list[Column] = []
        self._check_widths()

    def has(self, column: Column) -> bool:
        return column in self._index

    def header(self, column: Column) -> str:
        """The column as this file names it."""
        return self.headers[self._index[column]] if self.has(column) else column.name

    def is_chosen(self, column: Column) -> bool:
        """Whether `tables.columns` says which header it is, or that there is none."""
        return isinstance(self.header(column), Chosen) or not self._is_wanted(column)

    def unit(self, column: Column) -> Unit | None:
        """As its header says, or a row of units below that."""
        if (k := self._index.get(column)) is None:
            return None
        below = column.measure.named(self._units[k]) if column.measure and k < len(self._units) else None
        return column.unit(self.headers[k]) or below

    def require(self, *columns: Column) -> None:
        if missing := [column.name for column in columns if not self.has(column)]:
            spare = [self.headers[k][:40] for k in self._matching.unclaimed()[:50]]
            found = ", ".join(f"'{header[:40]}'" for header in self.headers[:20] if header)
            hint = suggest(missing[0], spare) if spare else ""
            raise InputError(
                f"{self.place} has no column {' or '.join(map(repr, missing))}. It has {found}. "
                + (f"{hint} " if hint.startswith("Did") else "")
                + f"Add the column, or name it in tables.columns, as '{self.kind}.{missing[0]}=HEADER'."
            )

    def claim_by_values(self, column: Column, header: str = "") -> bool:
        """Take for a column the first unused one whose values fit, and whose key has the pattern `header`."""
        for k in self._matching.unclaimed() if self._is_wanted(column) else ():
            if re.search(header, key(self.headers[k])) and self._matching.fits(column, k):
                self._index[column] = k
                self.note(f"'{self.headers[k]}' is taken as the {column.name}.")
                return True
        return False

    def release(self, column: Column) -> None:
        """Count a column as unused after all."""
        self._index.pop(column, None)

    def note(self, text: str) -> None:
        self.notes.append(f"{self.place}: {text}")

    def note_rows(self, text: str, rows: Sequence[int]) -> None:
        """A note that ends with the rows to which it applies, counted from 0, unless there are none."""
        if len(rows):
            self.note(f"{text}: {listed([self.row_numbers[row] for row in rows])}.")

    def note_count(self, text: str, rows: Sequence[int]) -> None:
        """As `note_rows`, for a long table, where their number matters most."""
        if len(rows):
            self.note(f"{text}: {len(rows):,} ({listed([self.row_numbers[row] for row in rows])}).")

    def note_unused(self) -> None:
        """Tell the user of ignored columns, one of which may be a misspelling."""
        unused = [f"'{self.headers[k]}'" for k in self._matching.unclaimed()]
        if unused := unused + [f"column {k + 1} (no header)" for k in self._matching.nameless()]:
            more = f" and {len(unused) - 20:,} more" if len(unused) > 20 else ""
            self.note(f"these columns were not used: {', '.join(unused[:20])}{more}.")

    def cells(self, column: Column) -> list[str]:
        if (k := self._index.get(column)) is None:
            return [""] * len(self.rows)
        return [row[k] if k < len(row) else "" for row in self.rows]

    def parsed(self, column: Column, parse: Callable[[str], T]) -> list[T | None]:
        """Each cell through `parse`, which raises `CellError` at a bad one."""
        if not self.has(column):
            return [None] * len(self.rows)
        values: list[T | None] = []
        for row, text in enumerate(self.cells(column)):
            value = None
            if not is_blank(text):
                try:
                    if is_failed(text):
                        raise CellError("is a formula's error. Mend the formula, or clear the cell")
                    value = parse(text)
                except CellError as error:
                    self.refuse(row, column, text, error)
            elif column.required:
                self.faults.add(row, self.header(column), "has no value. Fill it in, or remove the row.")
            values.append(value)
        return values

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

    def texts(self, column: Column) -> list[str | None]:
        return self.parsed(column, str)

    def strings(self, column: Column) -> list[str]:
        """As `texts`, with '' for blanks."""
        return [text or "" for text in self.texts(column)]

    def degrees(self, column: Column, hemispheres: str) -> list[float | None]:
        """Coordinates. Read them before other numbers, since they show the file's decimal mark."""
        self._coordinates.append(column)
        return self.parsed(column, lambda text: numerals.parse_degrees(text, hemispheres))

    def numbers(self, column: Column, low: float, high: float, *, whole: bool = False) -> list[float | None]:
        parse = self.number_parser(lambda: self.cells(column), whole=whole)
        return self.parsed(column, lambda text: numerals.in_range(parse(text), low, high))

    def number_parser(self, peers: Callable[[], list[str]], *, whole: bool = False) -> Callable[[str], float]:
        """Reads 1,234 as its `peers` prove it, or else as the settings or the rest of the file say."""
        marks: list[str] = []

        def parse(text: str) -> float:
            values = numerals.readings(text)
            if not values:
                raise CellError("is not a number")
            if len(set(values.values())) > 1:
                if not marks:
                    marks.append(numerals.proven_mark(peers()) or self._decimal_mark)
                if not marks[0]:
                    raise CellError(
                        f"could be {min(values.values()):g} or {max(values.values()):g}. "
                        "Set tables.decimal_mark to 'point' or 'comma'"
                    )
                values = {marks[0]: values[marks[0]]}
            value = next(iter(values.values()))
            if whole and value % 1:
                raise CellError("is not a whole number")
            return value

        return parse

    @cached_property
    def _decimal_mark(self) -> str:
        if self.settings.decimal_mark != "auto":
            return numerals.POINT if self.settings.decimal_mark == "point" else numerals.COMMA
        if mark := numerals.degree_mark(text for column in self._coordinates for text in self.cells(column)):
            return mark
        cells = [text for column in self._index for text in self.cells(column)]
        plain_csv = self._separator == "," and not any(
            "," in text and numerals.readings(text) for text in cells
        )
        return numerals.proven_mark(cells) or (numerals.POINT if plain_csv else "")

    def _is_wanted(self, column: Column) -> bool:
        return not any(map(column.is_called, self._unwanted))

    def _body(self, grid: Grid) -> tuple[list[list[str]], list[int]]:
        """The rows below the header, less those that are plainly not data, of which the user is told."""
        rows: list[list[str]] = []
        row_numbers, skipped, below = [], [], (grid.header or 0) + 1
        for row, number in zip(grid.rows[below:], grid.numbers[below:], strict=True):
            first = next(filter(None, row), "")
            remark = first.startswith("#") and not any(row[row.index(first) + 1 :]) and not is_failed(first)
            total = number == grid.numbers[-1] and key(first) in _TOTALS
            if units := not rows and number != grid.numbers[-1] and all(map(_is_unit, row)):
                self._units = row
            if remark or total or units or row == self.headers:
                skipped.append(number)
            else:
                rows.append(row)
                row_numbers.append(number)
        if skipped:
            self.note(f"skipped a comment, total or header at {listed(skipped)}.")
        return rows, row_numbers

    def _check_widths(self) -> None:
        """An unquoted separator inside a value shifts every cell after it."""
        width = len(self.headers)
        for k, row in enumerate(self.rows if self._separator else ()):
            if len(row) > width and any(row[width:]):
                cause = f"has more cells than headers. Quote any value that holds a {self._separator!r}."
                self.faults.add(k, "", cause)


def _is_unit(text: str) -> bool:
    return (
        is_blank(text)
        or bool(_OTHER_UNIT.fullmatch(text))
        or any(m.named(text) for m in (LENGTH, TIME, SPEED))
    )

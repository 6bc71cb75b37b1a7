"""The one reader of users' tables: typed columns out of CSV, TSV or xlsx, with every fault listed at once."""

import re
from collections.abc import Callable, Hashable, Sequence
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from draysim.environment.errors import InputError, suggest
from draysim.environment.files.text import read_bytes
from draysim.environment.scenario.places import TableSettings
from draysim.environment.tables import dates, numerals
from draysim.environment.tables.cells import CellError, Grid, is_blank, key
from draysim.environment.tables.columns import Column, find_header
from draysim.environment.tables.delimited import read_delimited
from draysim.environment.tables.faults import Faults
from draysim.environment.tables.workbook import read_workbook

T = TypeVar("T")

_TOTALS = frozenset({"total", "totals", "grandtotal", "sum"})
_UNIT = re.compile(
    r"[(\[]?(?:°|%|deg(?:rees)?|km|m|mi|miles|km/h|mph|min(?:utes)?|s|ft|feet|teu|hh:mm)[)\]]?", re.IGNORECASE
)


def read_table(path: Path, kind: str, columns: Sequence[Column], settings: TableSettings) -> "Table":
    """The table of `kind`, a plural such as 'customers', in a file."""
    return Table(read_grid(read_bytes(path), path, kind, columns, settings), kind, columns, settings)


def read_grid(data: bytes, path: Path, kind: str, columns: Sequence[Column], settings: TableSettings) -> Grid:
    """A file's cells. Its content says what format it is in; its name is often wrong."""
    if data.startswith(b"PK\x03\x04"):
        return read_workbook(data, path, kind, columns, settings.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old xls workbook, or has a password. Save it as plain xlsx or CSV.")
    return read_delimited(data, path, columns, settings.encoding)


class Table:
    """Each getter returns a value for every row: None where the cell is blank, or bad and noted in `faults`.

    Call `faults.check()` before using the values.
    """

    def __init__(self, grid: Grid, kind: str, columns: Sequence[Column], settings: TableSettings) -> None:
        if not grid.rows:
            raise InputError(f"{grid.place} is empty. It should list {kind} under a row of headers.")
        self.place, self.notes = grid.place, list(grid.notes)
        self._settings, self._separator = settings, grid.separator
        top = find_header(grid.rows, columns)[1]
        self.headers = grid.rows[top]
        self._index = self._match(columns, grid.numbers[top])
        self.rows, self.row_numbers = self._body(grid, top)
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

    def note_unused(self) -> None:
        """Tell the user of ignored columns, one of which may be a misspelling."""
        if unused := [f"'{h}'" for k, h in enumerate(self.headers) if h and k not in self._index.values()]:
            self.notes.append(f"{self.place}: these columns were not used: {', '.join(unused[:20])}.")

    def cells(self, column: Column) -> list[str]:
        if (k := self._index.get(column)) is None:
            return [""] * len(self.rows)
        return [row[k] if k < len(row) else "" for row in self.rows]

    def parsed(self, column: Column, parse: Callable[[str], T]) -> list[T | None]:
        """Each cell through `parse`, which raises `CellError` at a bad one."""
        values: list[T | None] = []
        for row, text in enumerate(self.cells(column)):
            value = None
            if not is_blank(text):
                try:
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

    def dates(self, *columns: Column) -> list[list[date | None]]:
        """Several columns at once, since a 13th in any of them settles the order of day and month in all."""
        texts = {text for column in columns for text in self.cells(column)}
        proven = {next(iter(days)) for text in texts if len(days := dates.readings(text)) == 1}
        order = next(iter(proven)) if len(proven) == 1 else self._settings.date_order

        def parse(text: str) -> date:
            days = dates.readings(text)
            if not days:
                raise CellError("is not a date. Write it as 2025-03-24")
            if order in days:
                return days[order]
            if len(proven) > 1 and len(days) == 1:
                raise CellError(f"is {next(iter(days))}, and other dates are not. Write all as 2025-03-24")
            if len(set(days.values())) > 1:
                raise CellError(
                    f"could be {days[dates.DAY_FIRST]} or {days[dates.MONTH_FIRST]}. "
                    "Set tables.date_order to 'day-first' or 'month-first'"
                )
            return days[dates.DAY_FIRST]

        return [self.parsed(column, parse) for column in columns]

    @cached_property
    def _decimal_mark(self) -> str:
        if self._settings.decimal_mark != "auto":
            return numerals.POINT if self._settings.decimal_mark == "point" else numerals.COMMA
        if mark := numerals.degree_mark(text for column in self._coordinates for text in self.cells(column)):
            return mark
        cells = [text for column in self._index for text in self.cells(column)]
        plain_csv = self._separator == "," and not any(
            "," in text and numerals.readings(text) for text in cells
        )
        return numerals.proven_mark(cells) or (numerals.POINT if plain_csv else "")

    def _match(self, columns: Sequence[Column], row_number: int) -> dict[Column, int]:
        """Where each column is. An earlier column has first claim on a header."""
        index: dict[Column, int] = {}
        for column in columns:
            ranks = sorted(
                (rank, k)
                for k, header in enumerate(self.headers)
                if k not in index.values() and (rank := column.rank(header)) is not None
            )
            if len(ranks) > 1 and ranks[0][0] == ranks[1][0]:
                raise InputError(
                    f"{self.place}, row {row_number}: columns {ranks[0][1] + 1} and {ranks[1][1] + 1} "
                    f"are both '{column.name}'. Rename or remove one."
                )
            if ranks:
                index[column] = ranks[0][1]
        if missing := [column.name for column in columns if column.required and column not in index]:
            spare = [h[:40] for k, h in enumerate(self.headers[:50]) if h and k not in index.values()]
            found = ", ".join(f"'{header[:40]}'" for header in self.headers[:20] if header)
            hint = suggest(missing[0], spare) if spare else ""
            raise InputError(
                f"{self.place} has no column {' or '.join(map(repr, missing))}. "
                f"Row {row_number} has {found}. "
                + (hint if hint.startswith("Did") else "Add or rename the column.")
            )
        return index

    def _body(self, grid: Grid, top: int) -> tuple[list[list[str]], list[int]]:
        """The rows below the header, less those that are plainly not data, of which the user is told."""
        rows: list[list[str]] = []
        row_numbers, skipped = [], []
        for row, number in zip(grid.rows[top + 1 :], grid.numbers[top + 1 :], strict=True):
            first = next(filter(None, row))
            remark = first.startswith("#") and not any(row[row.index(first) + 1 :])
            total = number == grid.numbers[-1] and key(first) in _TOTALS
            units = not rows and all(is_blank(cell) or _UNIT.fullmatch(cell) for cell in row)
            if remark or total or units or row == self.headers:
                skipped.append(str(number))
            else:
                rows.append(row)
                row_numbers.append(number)
        if skipped:
            listed = ", ".join(skipped[:20]) + (" and more" if len(skipped) > 20 else "")
            self.notes.append(f"{self.place}: skipped a comment, total or header at row {listed}.")
        return rows, row_numbers

    def _check_widths(self) -> None:
        """An unquoted separator inside a value shifts every cell after it."""
        width = len(self.headers)
        for k, row in enumerate(self.rows if self._separator else ()):
            if len(row) > width and any(row[width:]):
                cause = f"has more cells than headers. Quote any value that holds a {self._separator!r}."
                self.faults.add(k, "", cause)

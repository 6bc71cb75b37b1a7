"""The sheet of a file that holds a kind of table, as columns of text under its headers."""

import re
import zlib
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, compress, islice, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from draysim.environment.errors import InputError, suggest
from draysim.environment.inputs.cells import Limits, Rows, Sheet, is_blank, is_failed, key, listed, tidy
from draysim.environment.inputs.columns import HEADER_SEARCH_ROWS, Column, TableKind
from draysim.environment.inputs.formats import read_sheets
from draysim.environment.inputs.quantities import LENGTH, SPEED, TIME, Flags
from draysim.environment.scenario.places import TableSettings

_CHUNK_CELLS = 10_000
_TOTALS = frozenset({"total", "totals", "grandtotal", "sum"})
_OTHER_UNIT = re.compile(r"[(\[]?(?:°|%|deg(?:rees)?|teu|hh:mm)[)\]]?", re.IGNORECASE)
_UNTIDY = ("  ", " |", "| ", "|=", "|'")


class NoSuchHeaderError(InputError):
    """Its arguments are the cause, and a hint that quotes the file's headers."""

    def __str__(self) -> str:
        return " ".join(self.args)


def read_grid(path: Path, kind: TableKind, settings: TableSettings, sheet: Sheet | None = None) -> "Grid":
    """The table of that kind in a file, or in one `sheet` of it that has been opened already."""
    chosen = settings.columns_of(kind.name)
    for name in chosen:
        if not any(column.is_called(name) for column in kind.columns):
            hint = suggest(name, [column.name for column in kind.columns], cutoff=0.7)
            raise InputError(f"tables.columns: a table of {kind.name} has no column '{name}'. {hint}")
    kind = replace(kind, columns=[*kind.columns, *(Column(tidy(each)) for each in chosen.values() if each)])
    sheets = [sheet] if sheet else read_sheets(path, kind, settings.encoding)
    is_one_of_several = bool(sheet) or len(sheets) > 1
    sheet = _choose_sheet(sheets, path, kind, settings.sheet)
    part = f", {'layer' if sheet.is_map else 'sheet'} '{sheet.name}'" * is_one_of_several
    grid = Grid(f"{path}{part}", sheet, kind, chosen)
    grid.other_sheets = {key(other.name): other for other in sheets if other is not sheet}
    return grid


def _choose_sheet(sheets: Sequence[Sheet], path: Path, kind: TableKind, name: str) -> Sheet:
    """The sheet that `tables.sheet` names, or that is named for its content, or alone has the columns."""
    # Of a map's layers, roads are among the lines, and places among the others.
    layers = [sheet for sheet in sheets if sheet.metadata.get("shapes", "None") != "None"]
    if fit := [each for each in layers if ("Line" in each.metadata["shapes"]) == (kind.name == "roads")]:
        sheets, name = fit, "" if key(name) in {key(s.name) for s in layers if s not in fit} else name
    if len(sheets) == 1:
        return sheets[0]
    if not sheets:
        raise InputError(f"{path} is empty. It should list {kind.name} under a row of headers.")
    found = [kind.find_header(row for _, row in _head(iter(sheet.rows())))[0] for sheet in sheets]
    titles = [key(sheet.name) for sheet in sheets]
    # One workbook may hold several kinds of table, and the setting can name only one sheet.
    if named := [titles.index(title) for title in (key(name), kind.name) if title and title in titles]:
        return sheets[max(named, key=found.__getitem__)]
    if name and not sheets[0].metadata.get("format"):
        hint = suggest(name, [sheet.name for sheet in sheets])
        raise InputError(f"{path} has no sheet '{name}', which tables.sheet names. {hint}")
    best = [sheet for sheet, count in zip(sheets, found, strict=True) if count == max(found)]
    shown = [sheet for sheet in best if not sheet.is_hidden] or best
    if len(shown) > 1 and max(found):
        names = ", ".join(f"'{sheet.name}'" for sheet in shown)
        raise InputError(f"{path}: {names} could each hold the {kind.name}. Name one in tables.sheet.")
    return shown[0]


def _head(rows: Iterator[tuple[int, Sequence[str]]]) -> list[tuple[int, list[str]]]:
    """The first rows that hold anything, among which the headers must be."""
    tidied = ((number, [tidy(cell) for cell in row]) for number, row in rows if any(row))
    return list(islice(((number, row) for number, row in tidied if any(row)), HEADER_SEARCH_ROWS))


class Grid:
    """A table's cells. They are read as a stream and kept compressed, so that a long table fits in memory."""

    def __init__(self, place: str, sheet: Sheet, kind: TableKind, chosen: Mapping[str, str]) -> None:
        """`chosen` is the header that the user gives for each column."""
        rows = iter(sheet.rows())
        if not (head := _head(rows)):
            raise InputError(f"{place} is empty. It should list {kind.name} under a row of headers.")
        at = 0 if sheet.is_map else kind.find_header(row for _, row in head)[1]
        self.place, self.notes, self.headers = place, list(sheet.notes), head[at][1]
        self.sheet = replace(sheet, rows=tuple)  # This lets go of the file's content.
        self.other_sheets: dict[str, Sheet] = {}
        self.title = " ".join(cell for _, row in head[:at] for cell in row[:10])
        self.chosen = {name: self._find(tidy(header)) for name, header in chosen.items() if header}
        self.first_rows = [row for _, row in head[at + 1 :]]
        has_units = not sheet.is_map and len(self.first_rows) > 1 and all(map(_is_unit, self.first_rows[0]))
        self.units = self.first_rows.pop(0) if has_units else []
        self.overlong: list[int] = []
        """The numbers of the rows that have more cells than there are headers."""
        self._skipped = [head[at + 1][0]] if has_units else []
        kept = [
            k
            for k, header in enumerate(self.headers)
            if not kind.keeps or kind.keeps(header) or any(c.rank(header) is not None for c in kind.columns)
        ]
        self._store(self._body(chain(head[at + 1 + has_units :], rows)), kept, kind.limits)
        if self._skipped:
            self.notes.append(f"{place}: skipped a comment, total or header at {listed(self._skipped)}.")

    def _find(self, header: str) -> int:
        for form in (str, key):
            if form(header) in (forms := list(map(form, self.headers))):
                return forms.index(form(header))
        hint = suggest(header, filter(None, self.headers[:50]))
        raise NoSuchHeaderError(f"{self.place} has no column '{header}', which tables.columns names.", hint)

    def _body(self, rows: Rows) -> Rows:
        """Less the rows that are empty or plainly not data."""
        width, header_line, last = len(self.headers), "".join(self.headers).replace(" ", ""), None
        for number, row in rows:
            line = "".join(row).replace(" ", "")
            if not (line := line if line.isascii() and line.isprintable() else tidy(line).replace(" ", "")):
                continue
            is_remark = line[0] == "#" and sum(map(bool, map(tidy, row))) == 1 and not is_failed(line)
            if is_remark or line == header_line:
                self._skipped.append(number)
                continue
            if len(row) > width and self.sheet.separator and tidy("".join(row[width:])):
                self.overlong.append(number)
            if last:
                yield last
            last = number, row[:width]
        if last and next(filter(None, map(key, last[1])), "") in _TOTALS:
            self._skipped.append(last[0])
        elif last:
            yield last

    def _store(self, body: Rows, kept: list[int], limits: Limits) -> None:
        self.columns: dict[int, list[bytes]] = {k: [] for k in kept}
        numbers, hashes = array("q"), array("q")
        for chunk in self._chunks(iter(body)):
            own_numbers, rows = zip(*chunk, strict=True)
            numbers.extend(own_numbers)
            limits.check(self.place, len(numbers), len(numbers) * len(kept))
            hashes.extend(map(hash, map(tuple, rows)))
            columns = list(zip_longest(*rows, fillvalue=""))
            for k in kept:
                cells = columns[k] if k < len(columns) else [""] * len(rows)
                whole = f"|{'|'.join(cells)}|"
                is_tidy = (
                    whole.isascii() and whole.isprintable() and not any(map(whole.__contains__, _UNTIDY))
                )
                self.columns[k].append(_packed(cells if is_tidy else map(tidy, cells)))
        self.row_numbers, self.row_hashes = np.array(numbers), np.array(hashes)

    def _chunks(self, rows: Iterator[Any]) -> Iterator[list[Any]]:
        return iter(lambda: list(islice(rows, 1 + _CHUNK_CELLS // len(self.headers))), [])

    def keep_rows(self, is_kept: Flags) -> None:
        for k in self.columns:
            self.columns[k] = list(map(_packed, self._chunks(compress(self.values(k), is_kept))))
        self.row_numbers, self.row_hashes = self.row_numbers[is_kept], self.row_hashes[is_kept]

    def values(self, k: int) -> Iterator[str]:
        """The cells under the `k`-th header, one by one."""
        chunks = (zlib.decompress(chunk).decode() for chunk in self.columns[k])
        return chain.from_iterable(chunk.split("\n") for chunk in chunks)


def _packed(cells: Iterable[str]) -> bytes:
    """Tidy cells hold no line end."""
    return zlib.compress("\n".join(cells).encode(errors="replace"), level=1)


def _is_unit(text: str) -> bool:
    return (
        is_blank(text)
        or bool(_OTHER_UNIT.fullmatch(text))
        or any(m.named(text) for m in (LENGTH, TIME, SPEED))
    )

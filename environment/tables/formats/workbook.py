"""The cells of an xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any

from draysim.environment.errors import InputError, suggest
from draysim.environment.files.text import MAX_FILE_MB
from draysim.environment.tables.cells import (
    HEADER_SEARCH_ROWS,
    Failed,
    Grid,
    Percent,
    Stored,
    check_size,
    key,
    listed,
    tidy,
)
from draysim.environment.tables.columns import Column, find_header

ZIP_MARK = b"PK\x03\x04"

_LAST_SHEET_ROW = 1_048_576
_LITERALS = re.compile(r'".*?"|\\.')
_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"')
_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(data: bytes, path: Path, kind: str, columns: Sequence[Column], sheet_name: str) -> Grid:
    """The sheet that holds this kind of table."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # zipfile never unpacks more than a member's declared size, so this sum is a true bound.
            if sum(member.file_size for member in archive.infolist()) > MAX_FILE_MB * 2**20:
                raise InputError(
                    f"{path} unpacks to more than the limit of {MAX_FILE_MB} MB. Save it as CSV."
                )
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            sheet = _choose_sheet(book.worksheets, path, kind, columns, sheet_name)
            place = f"{path}, sheet '{sheet.title}'" if len(book.worksheets) > 1 else str(path)
            xml = archive.read(sheet._worksheet_path)
            check_size(path, xml.count(b"</c></row>") - 1, xml.count(b"</c>"))
            if formula := _UNCALCULATED.search(xml):
                raise InputError(
                    f"{place}, cell {formula[1].decode()}: the formula was never calculated. "
                    "Open the workbook in a spreadsheet and save it again."
                )
            rows = dict(_rows(sheet, path, _LAST_SHEET_ROW))
            _fill_merged(rows, xml)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise InputError(
            f"{path} is damaged or is not an xlsx workbook ({type(error).__name__}). "
            "Save it again as xlsx or CSV."
        ) from None
    hidden = [number for number in map(int, _HIDDEN.findall(xml)) if number in rows]
    notes = (
        (f"{place}: hidden or filtered rows are read like the others: {listed(hidden)}.",) if hidden else ()
    )
    return Grid(place, list(rows.values()), list(rows), notes, epoch=book.epoch.date())


def has_sheet(data: bytes, title: str) -> bool:
    """Whether a file, which has been read before, is a workbook with a sheet of that name."""
    if not data.startswith(ZIP_MARK):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        indexes = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        return any(f'name="{title}"'.encode() in index.lower() for index in indexes)


def _choose_sheet(sheets: list[Any], path: Path, kind: str, columns: Sequence[Column], name: str) -> Any:
    """The sheet named in the settings, or named for its content, or alone in having the columns."""
    if len(sheets) == 1:
        return sheets[0]
    found = [
        find_header((row for _, row in _rows(sheet, path, HEADER_SEARCH_ROWS)), columns)[0]
        for sheet in sheets
    ]
    titles = [key(sheet.title) for sheet in sheets]
    if name and key(name) in titles:
        chosen = titles.index(key(name))
        # One workbook may hold several kinds of table, and the setting can name only one sheet.
        if key(kind) not in titles or found[chosen] >= found[titles.index(key(kind))]:
            return sheets[chosen]
    if key(kind) in titles:
        return sheets[titles.index(key(kind))]
    if name:
        hint = suggest(name, [sheet.title for sheet in sheets])
        raise InputError(f"{path} has no sheet '{name}', which tables.sheet names. {hint}")
    best = [sheet for sheet, count in zip(sheets, found, strict=True) if count == max(found)]
    shown = [sheet for sheet in best if sheet.sheet_state == "visible"] or best
    if len(shown) > 1 and max(found):
        listed = ", ".join(f"'{sheet.title}'" for sheet in shown)
        raise InputError(f"{path}: the sheets {listed} could each hold the {kind}. Name one in tables.sheet.")
    return shown[0]


def _rows(sheet: Any, path: Path, last: int) -> Iterator[tuple[int, list[str]]]:
    sheet.reset_dimensions()  # some programs write a wrong extent, which would cut the table short
    rows = cells = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        if number > last:
            return
        texts = [_text(cell) for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        rows, cells = rows + bool(texts), cells + len(row)
        check_size(path, rows - 1, cells)
        if texts:
            yield number, texts


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case _ if cell.data_type == "e":
            return Failed(tidy(str(value)))
        case bool():
            return str(value).upper()
        case int() | float():
            shape = cell.number_format or ""
            if "%" in _LITERALS.sub("", shape):
                return Percent(repr(value).removesuffix(".0"))
            if value % 1 == 0 and abs(value) < 1e16:
                # An id of 7 in the format 000 is shown, and known, as 007.
                return Stored(str(int(value)).zfill(len(shape) if set(shape) == {"0"} else 0))
            return Stored(repr(value))
        case datetime() if value.year <= 1900:
            return _clock(value - datetime(1899, 12, 31))
        case datetime() if value.year == 1904:  # The same, in a workbook that counts its days from 1904.
            return _clock(value - datetime(1904, 1, 1))
        case datetime():
            text = (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
            return text if "h" in cell.number_format.lower() else text.removesuffix(" 00:00:00")
        case time():
            return _clock(timedelta(hours=value.hour, minutes=value.minute, seconds=value.second))
        case timedelta():
            return _clock(value)
    return tidy(str(value))


def _clock(span: timedelta) -> str:
    minutes, seconds = divmod(round(span.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")


def _fill_merged(rows: dict[int, list[str]], xml: bytes) -> None:
    """A cell merged downwards holds for every row beside it."""
    from openpyxl.utils import column_index_from_string

    budget = 2 * _LAST_SHEET_ROW
    for letters, top, bottom in _MERGED.findall(xml):
        column, above = column_index_from_string(letters.decode()) - 1, rows.get(int(top), [])
        if (budget := budget - abs(int(bottom) - int(top))) < 0:
            raise OverflowError
        if column < len(above):
            for row in filter(None, map(rows.get, range(int(top) + 1, int(bottom) + 1))):
                row.extend([""] * (column + 1 - len(row)))
                row[column] = above[column]

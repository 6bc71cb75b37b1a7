"""The sheets of a workbook in xlsx, xls, xlsb or ods, which Calamine reads."""

import datetime as dt
import io
import re
import warnings
import zipfile
from functools import partial
from pathlib import Path
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import SPREADSHEET_EPOCH, Rows, Sheet, cell_text, refusing_damage
from draysim.environment.inputs.columns import TableKind

_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^>]*?(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*\bhidden="(?:1|true)"')
_FAR_COLUMN = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>]*[^/]>')
_LITERALS = re.compile(r'".*?"|\\.')
_FRACTION = re.compile(r"0\.\d+")
_SHORT_SHEET = {"max_row": 1000, "max_col": 100}


def read_workbook(data: bytes, path: Path, kind: TableKind) -> list[Sheet]:
    import python_calamine as calamine

    with refusing_damage(path, "workbook", "Open it in a spreadsheet, and save it with no password"):
        epoch, notes = _inspect_xlsx(data, path, kind) if data.startswith(b"PK") else (SPREADSHEET_EPOCH, ())
        book: Any = calamine.load_workbook(io.BytesIO(data))

    def rows(name: str) -> Rows:
        with refusing_damage(path, "workbook", "Save it again, as xlsx or CSV"):
            try:
                sheet = book.get_sheet_by_name(name, load_merged_cells=True)
                merged = sheet.merged_cell_ranges
            except calamine.MergedCellsNotSupported:
                sheet, merged = book.get_sheet_by_name(name, load_merged_cells=False), []
            shown = _as_shown(data, name) if kind.reads_as_shown and _is_xlsx(data) else {}
        waiting, spanning = sorted(merged, reverse=True), dict[int, tuple[int, str]]()
        if not sheet.start:
            return
        for number, row in enumerate(sheet.iter_rows(preserve_errors=True)):
            cells = [""] * sheet.start[1] + [_text(value, epoch) for value in row]
            if kind.reads_as_shown and any(map(_FRACTION.fullmatch, cells)) and not _is_xlsx(data):
                raise InputError(
                    f"{path}, row {number + 1}: a fraction may be shown as a percentage, which only xlsx "
                    "tells. Save it as xlsx or CSV."
                )
            for k, text in shown.get(number, ()):
                cells[k] = text
            # A cell that is merged downwards holds for every row beside it.
            while waiting and waiting[-1][0][0] <= number:
                (_, k), (bottom, _) = waiting.pop()
                spanning |= {k: (bottom, cells[k])} if k < len(cells) else {}
            for k, (bottom, text) in spanning.items() if any(cells) else ():
                cells[k] = text if number <= bottom else cells[k]
            yield number + 1, cells

    return [
        Sheet(
            each.name,
            partial(rows, each.name),
            notes,
            stores_numbers=True,
            is_hidden=each.visible != calamine.SheetVisibleEnum.Visible,
            epoch=epoch,
        )
        for each in book.sheets_metadata
        if each.typ == calamine.SheetTypeEnum.WorkSheet
    ]


def _is_xlsx(data: bytes) -> bool:
    return data.startswith(b"PK") and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()


def _inspect_xlsx(data: bytes, path: Path, kind: TableKind) -> tuple[dt.date, tuple[str, ...]]:
    """What Calamine does not tell: the epoch, hidden rows, formulas with no value, and a sheet's extent."""
    from openpyxl.utils import column_index_from_string

    epoch, notes = SPREADSHEET_EPOCH, tuple[str, ...]()
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for xml in (archive.read(name) for name in archive.namelist() if re.search("work.*xml$", name)):
            # Calamine sets memory aside for every cell of the rectangle that holds the values.
            width = max(map(column_index_from_string, map(bytes.decode, {b"A", *_FAR_COLUMN.findall(xml)})))
            last = re.match(rb'<row r="(\d+)', xml[xml.rfind(b"<row ", 0, xml.rfind(b"</c>")) :][:30])
            kind.limits.check(path, cells=max(xml.count(b"</c>"), width * int(last[1] if last else 0)))
            if formula := _UNCALCULATED.search(xml):
                raise InputError(
                    f"{path}, cell {formula[1].decode()}: the formula was never calculated. "
                    "Open the workbook in a spreadsheet and save it again."
                )
            if re.search(rb'date1904="(?:1|true)"', xml):
                epoch = dt.date(1904, 1, 1)
            if _HIDDEN_ROW.search(xml):
                notes = (f"{path} has hidden or filtered rows, which are read like the others.",)
    return epoch, notes


def _as_shown(data: bytes, name: str) -> dict[int, list[tuple[int, str]]]:
    """By row, the column and text of each number whose format adds a unit. Calamine drops formats."""
    import openpyxl

    def shown(value: float, form: str) -> str:
        if "%" in _LITERALS.sub("", form):
            return f"{cell_text(round(100.0 * value, 10))}%"
        return (
            f"{cell_text(value * 1.0)} {unit[1]}"
            if (unit := re.search(r'[0#][\\ ]*" ?([a-z]+)"$', form))
            else ""
        )

    with warnings.catch_warnings(action="ignore"):  # They are about styles, which are not read.
        sheet = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)[name]
        return {
            number: [
                (k, text)
                for k, cell in enumerate(row)
                if isinstance(cell.value, int | float)
                and (text := shown(cell.value, cell.number_format or ""))
            ]
            for number, row in enumerate(sheet.iter_rows(min_row=1, min_col=1, **_SHORT_SHEET))
        }


def _text(value: Any, epoch: dt.date) -> str:
    match value:
        case dt.datetime() if value.year <= 1904:  # A time of day that runs past midnight.
            return cell_text(value - dt.datetime.combine(max(epoch, dt.date(1899, 12, 31)), dt.time()))
        case dt.datetime():
            return (value + dt.timedelta(milliseconds=500)).isoformat(" ", "seconds")
        case dt.time():
            return cell_text(dt.datetime.combine(dt.date.min, value) - dt.datetime.min)
        case str() | float() | int() | dt.date() | dt.timedelta():
            return cell_text(value)
    return f"{value.value.rstrip('!?')}!"  # A formula's error. Typed as text, #N/A is a blank.

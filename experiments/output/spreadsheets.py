"""Tables written for a spreadsheet, in which users' text stays text and never becomes a formula."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

# A spreadsheet skips leading white space, and takes the full-width signs for the plain ones.
_SIGN = r"[-=+@\uff0d\uff1d\uff0b\uff20]"
_FORMULA = re.compile(rf"[\t\r]|\s*{_SIGN}")
# Where it splits at semicolons or tabs, it ignores our quotes, and so a cell can start inside a text.
_INNER_FORMULA = re.compile(rf'(?<=[;\t\n])(?=[ "\xa0\u3000]*+{_SIGN})')
_NUMBER = re.compile(r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?", re.ASCII)
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NOT_IN_A_TITLE = re.compile(r"[\\/*?:\[\]]")
_LONGEST_TITLE = 31
_WIDEST_COLUMN = 60


def csv_text(frame: pd.DataFrame) -> str:
    """The frame, less its index. Text that would be read as a formula gets an apostrophe before it."""
    safe = frame.copy(deep=False)
    for k, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            safe.isetitem(k, frame.iloc[:, k].astype(object).map(_guarded).array)
    return safe.rename(columns=_guarded).to_csv(index=False, lineterminator="\n")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """In UTF-8. Text beyond ASCII brings a byte-order mark, without which Excel garbles it."""
    text = csv_text(frame)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    path.write_bytes(csv_bytes(frame))


def write_xlsx(frames: Mapping[str, pd.DataFrame], path: Path) -> None:
    """One sheet for each frame, less its index, under its key. Text is stored as text, unchanged."""
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, frame in frames.items():
        sheet = book.create_sheet(_NOT_IN_A_TITLE.sub(" ", title)[:_LONGEST_TITLE])
        for row in (tuple(frame.columns), *frame.itertuples(index=False, name=None)):
            sheet.append([_storable(value) for value in row])
        for column in sheet.columns:
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # openpyxl takes whatever begins with = for a formula
            column[0].font = Font(bold=True)
            width = max(len(str(cell.value or "")) for cell in column[:200])
            sheet.column_dimensions[column[0].column_letter].width = min(width + 2, _WIDEST_COLUMN)
        sheet.freeze_panes = "A2"
    book.save(path)


def _guarded(value: Any) -> Any:
    if not pd.api.types.is_scalar(value):
        value = str(value)
    if not isinstance(value, str):
        return value
    # Before Python 3.13 a bare carriage return is not quoted, and would start a row of its own.
    text = _INNER_FORMULA.sub("'", value.replace("\r\n", "\n").replace("\r", "\n"))
    return f"'{text}" if _FORMULA.match(value) and not _NUMBER.fullmatch(value) else text


def _storable(value: Any) -> Any:
    if isinstance(value, str) or not pd.api.types.is_scalar(value):
        return _NOT_IN_XML.sub(" ", str(value))
    return None if pd.isna(value) else value

"""The cells of a CSV or TSV file."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.files.text import decode
from draysim.environment.tables.cells import Grid, check_rows_undecoded, check_size, guess_notes, tidy
from draysim.environment.tables.columns import Column, find_header

_SEPARATORS = ",;\t|"
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_HEAD_CHARACTERS = 100_000


def read_delimited(data: bytes, path: Path, columns: Sequence[Column], encoding: str) -> Grid:
    """The separator is the one under which most of the columns are found."""
    check_rows_undecoded(data, path)
    text, guess = decode(data, path, encoding)
    # A spreadsheet whose formats reach its last row exports a million rows of separators.
    text = text.rstrip(_SEPARATORS + " \n")
    if hint := _EXCEL_HINT.match(text):
        text = text[hint.end() - 1 :]
    head = text[:_HEAD_CHARACTERS]

    def fit(separator: str) -> tuple[int, int]:
        rows = ([tidy(cell) for cell in row] for row in _reader(head, separator) if any(row))
        return find_header(rows, columns)[0], head.count(separator)

    separator = max(_SEPARATORS, key=fit)
    lines = text.count("\n")
    check_size(path, lines, lines + text.count(separator))
    rows, numbers = [], []
    for number, row in _records(text, separator, path):
        if any(cells := [tidy(cell) for cell in row]):
            rows.append(cells)
            numbers.append(number)
    return Grid(str(path), rows, numbers, guess_notes(path, guess), separator)


def _reader(text: str, separator: str) -> "csv._reader":  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)


def _records(text: str, separator: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each record with the line it starts on. A stray quote must not swallow the rows after it."""
    reader, line, width = _reader(text, separator), 1, 2
    try:
        for row in reader:
            width = max(width, len(row))
            if reader.line_num > line:
                inner_lines = [part for cell in row for part in cell.split("\n")[1:]]
                if sum(part.count(separator) for part in inner_lines) >= width - 1 > 0 and (
                    len(row) < width or any(cell.count(separator) >= width - 1 for cell in row)
                ):
                    raise csv.Error
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{path}, row {line}: a cell runs on into the rows below, or is far too long. "
            "Close or remove its quotation mark."
        ) from None

"""A file's cells. Its content says what format it is in; its name is often wrong."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from draysim.environment.errors import InputError, suggest
from draysim.environment.scenario.places import TableSettings
from draysim.environment.tables.cells import Grid, key, tidy
from draysim.environment.tables.columns import Chosen, Column, find_header
from draysim.environment.tables.formats.delimited import read_delimited
from draysim.environment.tables.formats.geojson import read_geojson
from draysim.environment.tables.formats.parquet import PARQUET_MARK, read_parquet
from draysim.environment.tables.formats.tntp import is_tntp, read_tntp
from draysim.environment.tables.formats.unread import refuse_unread
from draysim.environment.tables.formats.workbook import ZIP_MARK, read_workbook

_JSON = re.compile(r"""\s*(?:(?:```\w*|//.*|/\*.*)\s*)*+\x1e?(?:\[\s*)?\{\s*["'}/]""")


class NoSuchHeaderError(InputError):
    """Its arguments are the cause, and a hint that quotes the file's headers."""

    def __str__(self) -> str:
        return " ".join(self.args)


def head_of(data: bytes) -> str:
    """Enough of a file to tell its format, with its ASCII legible in any encoding."""
    return data[:16_384].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe").decode("latin-1")


def read_grid(data: bytes, path: Path, kind: str, columns: Sequence[Column], settings: TableSettings) -> Grid:
    """The grid of a table of `kind`, with its header row found and the user's choice of columns marked."""
    head, chosen = head_of(data), settings.columns_of(kind)
    sought = [*columns, *(Column(tidy(header)) for header in chosen.values() if header)]
    refuse_unread(data, head, path)
    if data.startswith(ZIP_MARK):
        grid = read_workbook(data, path, kind, sought, settings.sheet)
    elif data.startswith(PARQUET_MARK):
        grid = read_parquet(data, path)
    elif _JSON.match(head):
        grid = read_geojson(data, path, settings.encoding)
    elif is_tntp(head, path):
        grid = read_tntp(data, path, settings.encoding)
    else:
        grid = read_delimited(data, path, sought, settings.encoding)
    if not grid.rows:
        raise InputError(f"{grid.place} is empty. It should list {kind} under a row of headers.")
    if grid.header is None:
        grid = replace(grid, header=find_header(grid.rows, sought)[1])
    for name, header in chosen.items():
        if not any(column.is_called(name) for column in columns):
            hint = suggest(name, [column.name for column in columns], cutoff=0.7)
            raise InputError(f"tables.columns: a table of {kind} has no column '{name}'. {hint}")
        if header:
            _mark(grid, tidy(header), name)
    return grid


def _mark(grid: Grid, header: str, means: str) -> None:
    headers = grid.headers
    alike = [k for k, other in enumerate(headers) if other == header]
    if not (found := alike or [k for k, other in enumerate(headers) if key(other) == key(header)]):
        hint = suggest(header, filter(None, headers[:50]))
        raise NoSuchHeaderError(f"{grid.place} has no column '{header}', which tables.columns names.", hint)
    headers[found[0]] = Chosen(headers[found[0]], means)

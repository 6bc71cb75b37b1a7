"""A file's sheets. Its content says what format it is in, since its name is often wrong."""

import csv
import io
import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import IO, Any, TextIO

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import Rows, Sheet, cell_text, key, refusing_damage, tidy
from draysim.environment.inputs.columns import TableKind
from draysim.environment.inputs.companions import SHAPEFILE_PARTS, shapefile_parts
from draysim.environment.inputs.maps import (
    SHAPEFILE_MARK,
    SQLITE_MARK,
    TO_GEOPACKAGE,
    read_geojson,
    read_graphml,
    read_layers,
    read_shapefile,
)
from draysim.environment.inputs.workbooks import read_workbook
from draysim.environment.text_files import NotTextError, open_text, read_bytes

FIRST_THROUGH_NODE = key("FIRST THRU NODE")

_ZIP_MARK, _XLS_MARK, _PARQUET_MARK = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_READ = (
    "Give CSV, a workbook, Parquet, GeoJSON, a shapefile, a GeoPackage or GraphML, and unpack an archive. "
    f"{TO_GEOPACKAGE}."
)
_HEAD_CHARACTERS, _LONGEST_LINE = 100_000, 500_000
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*["}]')
_XML = re.compile(r"\s*(?:<[?!].*?>\s*)*+<(?:\w+:)?([\w.-]+)(?:[\s/][^<>]*)?>(?=\s*(?:<|$))", re.DOTALL)
_SEPARATORS = ",;\t|"
_TNTP = re.compile(r"<(NUMBER OF \w+|END OF METADATA)>", re.IGNORECASE)
_TNTP_LINK_HEADERS = "init node, term node, capacity, length, free flow time, b, power, speed, toll, type"
_TNTP_NODE_HEADERS = ["node", "x", "y"]


def read_sheets(path: Path, kind: TableKind, code_page: str) -> list[Sheet]:
    """`code_page` is that of text that is not Unicode. If it is empty, it is guessed."""
    data = read_bytes(path, kind.limits.megabytes)
    if data.startswith(_ZIP_MARK):
        return _read_zip(data, path, kind, code_page)
    if data.startswith(_XLS_MARK):
        return read_workbook(data, path, kind)
    if data.startswith(_PARQUET_MARK):
        return [Sheet("", partial(_parquet_rows, data, path, kind), stores_numbers=True)]
    if data.startswith(SQLITE_MARK) and data[68:70] == b"GP":
        if (journal := Path(f"{path}-wal")).is_file() and journal.stat().st_size:
            raise InputError(f"{path} has edits that are not yet in it. Close the program that has it open.")
        return read_layers(data, path, kind)
    if data.startswith(SHAPEFILE_MARK):
        parts = {file.suffix.lower(): read_bytes(file) for file in shapefile_parts(path)}
        return read_shapefile({".shp": data, **parts}, path, kind, code_page)
    if path.suffix.lower() in SHAPEFILE_PARTS:
        raise InputError(f"{path} is a part of a shapefile. Name its .shp file.")
    try:
        stream, notes = open_text(data, path, code_page)
    except NotTextError as error:
        raise InputError(f"{error} {_READ}") from None
    head = stream.read(_HEAD_CHARACTERS)
    stream.seek(0)
    if _JSON.match(head):
        sheets = read_geojson(stream.read(), path, kind)
    elif root := _XML.match(head):
        if root[1].lower() != "graphml":
            raise InputError(
                f"{path} is XML or HTML ({root[1][:40]}). If a spreadsheet opens it, save it there. {_READ}"
            )
        sheets = read_graphml(stream.read(), path, kind)
    elif _TNTP.search(head) or path.suffix.lower() == ".tntp":
        sheets = [_read_tntp(stream, head, path)]
    else:
        separator = _separator(head, kind)
        # A long file is read again rather than held in memory. A pipe cannot be.
        reopen = (
            partial(path.open, encoding=stream.encoding, errors="replace")
            if path.is_file()
            else lambda: stream
        )
        sheets = [Sheet("", partial(_delimited_rows, reopen, separator, path), separator=separator)]
    return [replace(sheet, notes=notes) for sheet in sheets]


def _read_zip(data: bytes, path: Path, kind: TableKind, code_page: str) -> list[Sheet]:
    with refusing_damage(path, "workbook or archive"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        # No member unpacks to more than the size that it declares.
        kind.limits.check(path, unpacked_bytes=sum(member.file_size for member in archive.infolist()))
        members = {name.lower(): name for name in archive.namelist() if not name.startswith("__MACOSX")}
        if any(name == "content.xml" or name.startswith("xl/") for name in members):
            return read_workbook(data, path, kind)
        sheets = []
        for stem in (name.removesuffix(".shp") for name in members if name.endswith(".shp")):
            endings = (ending for ending in (".shp", *SHAPEFILE_PARTS) if stem + ending in members)
            parts = {ending: archive.read(members[stem + ending]) for ending in endings}
            sheets += [replace(read_shapefile(parts, path, kind, code_page)[0], name=Path(stem).name)]
    if not sheets:
        raise InputError(f"{path} is a zip archive with no shapefile in it. {_READ}")
    return sheets


def _parquet_rows(data: bytes, path: Path, kind: TableKind) -> Rows:
    """They are numbered as in a CSV file, where the headers are row 1."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    def texts(column: Any) -> list[str]:
        if pa.types.is_timestamp(column.type):  # This spares making a Python object of each.
            column = column.cast(pa.string())
        return list(map(cell_text, column.to_pylist()))

    with refusing_damage(path, "Parquet file"):
        file = pq.ParquetFile(pa.BufferReader(data))
        groups = map(file.metadata.row_group, range(file.metadata.num_row_groups))
        kind.limits.check(path, file.metadata.num_rows, 0, sum(group.total_byte_size for group in groups))
        batches = (zip(*map(texts, batch.columns), strict=True) for batch in file.iter_batches(4096))
        yield from enumerate(chain([file.schema_arrow.names], chain.from_iterable(batches)), 1)


def _separator(head: str, kind: TableKind) -> str:
    """The one under which most of the columns are found. A title row would mislead `csv.Sniffer`."""

    def fit(separator: str) -> tuple[int, int]:
        rows = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
        return kind.find_header([tidy(cell) for cell in row] for row in rows if any(row))[0], head.count(
            separator
        )

    return max(_SEPARATORS, key=fit)


def _delimited_rows(opened: Callable[[], IO[str]], separator: str, path: Path) -> Rows:
    """Each record with the line that it starts on. A stray quote must not swallow the rows after it."""
    line, width = 1, 2

    def unless_endless(text: str) -> str:
        if len(text) > _LONGEST_LINE:
            raise csv.Error
        return text

    with opened() as stream, suppress(csv.Error):
        for row in (
            reader := csv.reader(map(unless_endless, stream), delimiter=separator, skipinitialspace=True)
        ):
            width = max(width, len(row))
            if reader.line_num > line:
                inner_lines = [part for cell in row for part in cell.split("\n")[1:]]
                if sum(part.count(separator) for part in inner_lines) >= width - 1 > 0 and (
                    len(row) < width or any(cell.count(separator) >= width - 1 for cell in row)
                ):
                    break
            yield line, row
            line = reader.line_num + 1
        else:
            return
    raise InputError(
        f"{path}, row {line}: a cell runs on into the rows below, or the row is far too long. "
        "Close or remove its quotation mark."
    )


def _read_tntp(stream: TextIO, head: str, path: Path) -> Sheet:
    """The links or the nodes of a network from Transportation Networks for Research."""
    metadata = {
        key(name): value.strip() for name, value in re.findall(r"^\s*<([^>]*)>(.*)", head, re.MULTILINE)
    }
    if "totalodflow" in metadata:
        raise InputError(f"{path} is a TNTP table of trips, which is not read. Name the network's _net.tntp.")

    def rows() -> Rows:
        stream.seek(0)
        header, directed = "", None
        for number, line in enumerate((line.strip(" \t;\n") for line in stream), 1):
            if not line or line[0] == "<" or (line[0] == "~" and directed is not None):
                continue
            if directed is None and not line[0].isdigit():
                header = line.lstrip("~ \t")
                continue
            cells = line.split(None, 100)
            if directed is None:
                directed = len(cells) > len(_TNTP_NODE_HEADERS)  # Every link runs one way.
                # The file's own headers may give units, but cannot always be told apart.
                own = (list(filter(None, parts)) for parts in (re.split(r"\t| {2,}", header), header.split()))
                usual = _TNTP_LINK_HEADERS.split(", ") if directed else _TNTP_NODE_HEADERS
                yield (
                    0,
                    ["directed"] * directed
                    + next((h for h in own if len(h) == len(cells)), usual[: len(cells)]),
                )
            yield number, ["yes"] * directed + cells

    return Sheet("", rows, metadata=metadata)

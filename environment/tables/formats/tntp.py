"""The link and node files of the Transportation Networks for Research collection (TNTP)."""

import re
from itertools import islice
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.files.text import decode
from draysim.environment.tables.cells import (
    MAX_CELLS,
    Grid,
    check_rows_undecoded,
    check_size,
    guess_notes,
    key,
    tidy,
)

FIRST_THROUGH_NODE = key("FIRST THRU NODE")

_LINE = re.compile(r"^.*$", re.MULTILINE)
_CELL = re.compile(r"[^\s;]+")
_METADATA = re.compile(r"<([^>]*)>(.*)")
_BETWEEN_HEADERS = re.compile(r"\t| {2,}")
_LINK_HEADERS = (
    "init node",
    "term node",
    "capacity",
    "length",
    "free flow time",
    "b",
    "power",
    "speed",
    "toll",
    "type",
)
_NODE_HEADERS = ("node", "x", "y")
_WIDEST = 100


def is_tntp(head: str, path: Path) -> bool:
    """A node file has no mark but its name."""
    return (
        bool(re.search(r"<(NUMBER OF \w+|END OF METADATA)>", head, re.IGNORECASE))
        or path.suffix.lower() == ".tntp"
    )


def read_tntp(data: bytes, path: Path, encoding: str) -> Grid:
    check_rows_undecoded(data, path)
    text, guess = decode(data, path, encoding)
    check_size(path, 0, sum(1 for _ in islice(_CELL.finditer(text), MAX_CELLS + 1)))
    metadata: dict[str, str] = {}
    rows: list[list[str]] = []
    numbers, header = [0], ""
    for number, found in enumerate(_LINE.finditer(text), 1):
        line = found[0].strip(" \t;")
        if fact := _METADATA.match(line):
            metadata[key(fact[1])] = fact[2].strip()
        elif not rows and line[:1] and not line[0].isdigit():
            header = line.lstrip("~ \t")
        elif line and not line.startswith("~"):
            rows.append([tidy(cell) for cell in line.split(None, _WIDEST)])
            numbers.append(number)
            check_size(path, len(rows), 0)
    if "totalodflow" in metadata:
        raise InputError(f"{path} is a TNTP table of trips, which is not read. Name the network's _net.tntp.")
    if not rows:
        raise InputError(f"{path} lists no links or nodes. Each needs a line of numbers.")
    width = len(rows[0])
    headers = _headers(header, width)
    if width > len(_NODE_HEADERS):  # Every link runs one way.
        headers, rows = ["directed", *headers], [["yes", *row] for row in rows]
    return Grid(str(path), [headers, *rows], numbers, guess_notes(path, guess), header=0, metadata=metadata)


def _headers(line: str, width: int) -> list[str]:
    """The file's own, which may give units, if they can be told apart. Otherwise the format's."""
    for parts in (_BETWEEN_HEADERS.split(line, _WIDEST), line.split(None, _WIDEST)):
        if len(headers := list(filter(None, map(tidy, parts)))) == width:
            return headers
    return list((_LINK_HEADERS if width > len(_NODE_HEADERS) else _NODE_HEADERS)[:width])

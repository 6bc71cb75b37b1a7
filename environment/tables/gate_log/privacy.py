"""Keeps drivers' names and numbers out of the result, the notes and the errors."""

import re
from collections.abc import Iterable

from draysim.environment.tables.cells import key
from draysim.environment.tables.gate_log.headers import COLUMNS
from draysim.environment.tables.table import Table

_PERSONAL = re.compile("driver|drvr|chauffeur|fahrer|conductor|phone|mobile|cdl|twic|surname|^name$")


def release_personal(table: Table) -> None:
    """'Truck (driver)' is not the truck, whatever `tables.columns` says."""
    for column in COLUMNS:
        if table.has(column) and _PERSONAL.search(key(table.header(column))):
            table.release(column)


def impersonal(table: Table, texts: Iterable[str]) -> list[str]:
    """Those of the cells that may be quoted. A row whose cells have slipped puts a name in any column."""
    if not (short := [text for text in texts if len(text) <= 60 and sum(map(str.isdigit, text)) < 6]):
        return []
    personal = [k for k, header in enumerate(table.headers) if _PERSONAL.search(key(header))]
    cells = {row[k] for row in table.rows for k in personal if k < len(row)}
    private = {key(part) for cell in cells for part in (cell, *cell.split())}
    return [text for text in short if key(text) not in private and not _PERSONAL.search(key(text))]

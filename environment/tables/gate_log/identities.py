"""Plates, names and ids as running numbers, so that none of them is kept."""

import re

import numpy as np
from numpy.typing import NDArray

from draysim.environment.tables.cells import is_blank, is_failed, key
from draysim.environment.tables.columns import Column
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import NOT_YET

NOT_KNOWN = -1

_PLACEHOLDERS = NOT_YET | {"", "unk", "noplate", "noread", "unread", "unreadable", "notread", "missing"}
_ROUNDED = re.compile(r"\d(?:[.,]\d{1,5})?E\+\d+", re.IGNORECASE)
"""What a spreadsheet leaves of a long number, and of many others alike."""


def numbered(table: Table, column: Column) -> NDArray[np.int64]:
    """The same number for cells that differ only in case, punctuation and leading zeros."""
    cells = table.cells(column)
    numbers: dict[str, int] = {}
    by_text = {}
    for text in dict.fromkeys(cells):
        name = (text if text.isdigit() else key(text.removesuffix(".0"))).lstrip("0")
        unknown = name in _PLACEHOLDERS or is_blank(text) or is_failed(text) or _ROUNDED.fullmatch(text)
        by_text[text] = NOT_KNOWN if unknown else numbers.setdefault(name, len(numbers))
    return np.fromiter(map(by_text.__getitem__, cells), np.int64)


def by_first_appearance(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """From 0, without gaps."""
    order = [number for number in dict.fromkeys(numbers.tolist()) if number != NOT_KNOWN]
    renumbered = {number: k for k, number in enumerate(order)}
    return np.array([renumbered.get(number, NOT_KNOWN) for number in numbers.tolist()], np.int64)

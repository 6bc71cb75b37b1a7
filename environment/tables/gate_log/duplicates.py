"""Rows that overlapping exports repeat, told apart from two 20 ft boxes on one truck."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from draysim.environment.tables.gate_log.headers import CONTAINER, SIZE, TRANSACTION
from draysim.environment.tables.gate_log.identities import NOT_KNOWN, numbered
from draysim.environment.tables.gate_log.transactions import COUNTS
from draysim.environment.tables.table import Table

_OVERLAP_ROWS = 4
"""So many rows on end are not all repeated by chance."""
_NAMES = ["truck", "visit", "ticket"]
_SHORT_BOX = re.compile(r"2\d|NOM2")
_LONG_BOX = re.compile(r"4\d|L\d|53|NOM4")


def without_duplicates(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` is indexed by the table's rows."""
    contents: dict[tuple[str, ...], int] = {}
    sizes = table.cells(SIZE)
    has_digit = [not text.isalpha() for text in table.cells(CONTAINER)]  # Unlike EMPTY or ANY.
    work = rows.assign(
        content=[contents.setdefault(tuple(table.rows[row]), len(contents)) for row in rows.index],
        container=np.where(has_digit, numbered(table, CONTAINER), NOT_KNOWN)[rows.index],
        transaction=numbered(table, TRANSACTION)[rows.index],
        is_short=[bool(_SHORT_BOX.match(sizes[row])) for row in rows.index],
        is_long=[bool(_LONG_BOX.match(sizes[row])) for row in rows.index],
    )
    is_numbered = (work["container"] != NOT_KNOWN) | (work["transaction"] != NOT_KNOWN)
    # A later export may have the exit that an earlier one lacked, so the rows need not be quite the same.
    fullest_first = work[is_numbered].sort_values(["status", "left"], kind="stable")
    repeated = fullest_first.duplicated(["start", *_NAMES, "container", "transaction", *COUNTS])
    plain = work[~is_numbered]
    plain = plain[~_in_repeated_block(plain)]
    is_named = (plain[_NAMES] != NOT_KNOWN).any(axis=1)
    twins, nameless = _twins(plain[is_named]), plain[~is_named]
    kept = np.concatenate([repeated.index[~repeated], nameless.index, twins.index])
    for text, found in (
        ("repeated rows, as of overlapping exports, are left out", rows.index.difference(pd.Index(kept))),
        (
            "rows that are the same as another of their visit are taken as a second 20 ft container",
            twins.index[twins["content"].duplicated()],
        ),
        (
            "rows that are the same as another, and name no truck, are taken as other trucks",
            nameless.index[nameless["content"].duplicated()],
        ),
    ):
        table.note_count(text, found.tolist())
    return rows.loc[np.sort(kept)]


def _in_repeated_block(rows: pd.DataFrame) -> NDArray[np.bool_]:
    """One export pasted below another repeats a stretch of rows in their order."""
    repeated = np.zeros(len(rows), bool)
    if len(rows) > _OVERLAP_ROWS:
        contents, starts = (
            np.lib.stride_tricks.sliding_window_view(rows[name].to_numpy(), _OVERLAP_ROWS)
            for name in ("content", "start")
        )
        is_seen = pd.DataFrame(contents).duplicated().to_numpy()
        # Within one minute at a busy gate, a few rows may recur by chance.
        blocks = np.cumsum(~is_seen)
        lasting = blocks[is_seen & (np.ptp(starts, axis=1) > 0)]
        firsts = np.flatnonzero(is_seen & np.isin(blocks, lasting))
        repeated[firsts[:, None] + np.arange(_OVERLAP_ROWS)] = True
    return repeated


def _twins(rows: pd.DataFrame) -> pd.DataFrame:
    """One of each kind of row, or two where they may be two containers."""
    # Exports that were joined and then sorted have every row twice, for as long as they overlap.
    copies = rows.sort_values("start", kind="stable").groupby("content", sort=False).size()
    is_repeated = copies > 1
    run = is_repeated.groupby((~is_repeated).cumsum()).transform("sum")
    exports = 1 + (is_repeated & (run >= _OVERLAP_ROWS))
    # Where no size is given, two containers are on rows that are near each other.
    stretch = (rows["start"] != rows["start"].shift()).cumsum().where(~rows["is_short"], 0)
    together = rows.groupby([rows["content"], stretch])["content"].transform("size")
    may_be_two = (together >= 2 * rows["content"].map(exports)) & ~rows["is_long"]
    return rows[rows.groupby("content").cumcount() < 1 + may_be_two]

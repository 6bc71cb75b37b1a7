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
_LONG_BOX = re.compile(r"4\d|L\d|53|NOM4")


def without_duplicates(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    """`rows` is indexed by the table's rows."""
    contents: dict[tuple[str, ...], int] = {}
    sizes = table.cells(SIZE)
    work = rows.assign(
        content=[contents.setdefault(tuple(table.rows[row]), len(contents)) for row in rows.index],
        container=numbered(table, CONTAINER)[rows.index],
        transaction=numbered(table, TRANSACTION)[rows.index],
        is_long=[bool(_LONG_BOX.match(sizes[row])) for row in rows.index],
    )
    is_numbered = (work["container"] != NOT_KNOWN) | (work["transaction"] != NOT_KNOWN)
    # A later export may have the exit that an earlier one lacked, so the rows need not be quite the same.
    fullest_first = work[is_numbered].sort_values(["status", "left"], kind="stable")
    repeated = fullest_first.duplicated(["start", "truck", "container", "transaction", *COUNTS])
    plain = work[~is_numbered]
    plain = plain[~_in_repeated_block(plain["content"].to_numpy())]
    # With neither a truck nor an id, rows that are alike may be different trucks in the same minute.
    is_named = (plain[["truck", "visit", "ticket"]] != NOT_KNOWN).any(axis=1)
    twins = _twins(plain[is_named])
    kept = np.concatenate([repeated.index[~repeated], plain.index[~is_named], twins.index])
    table.note_count(
        "repeated rows, as of overlapping exports, are left out", rows.index.difference(kept).tolist()
    )
    table.note_count(
        "rows that are the same as another of their visit are taken as a second 20 ft container",
        sorted(twins.index[twins["content"].duplicated()]),
    )
    return rows.loc[np.sort(kept)]


def _in_repeated_block(contents: NDArray[np.int64]) -> NDArray[np.bool_]:
    """One export pasted below another repeats a stretch of rows in their order."""
    repeated = np.zeros(len(contents), bool)
    if len(contents) > _OVERLAP_ROWS:
        windows = np.lib.stride_tricks.sliding_window_view(contents, _OVERLAP_ROWS)
        is_varied = (np.diff(np.sort(windows), axis=1) != 0).sum(axis=1) >= 2
        firsts = np.flatnonzero(pd.DataFrame(windows).duplicated().to_numpy() & is_varied)
        repeated[firsts[:, None] + np.arange(_OVERLAP_ROWS)] = True
    return repeated


def _twins(rows: pd.DataFrame) -> pd.DataFrame:
    """One of each kind of row, or two where they may be two containers."""
    rows = rows.assign(stretch=(rows["start"] != rows["start"].shift()).cumsum())
    # Exports that were joined and then sorted have every row twice, for as long as they overlap.
    copies = rows.sort_values("start", kind="stable").groupby("content", sort=False).size()
    is_repeated = copies > 1
    run = is_repeated.groupby((~is_repeated).cumsum()).transform("sum")
    usual = copies.where(is_repeated & (run >= _OVERLAP_ROWS), 1)
    exports = usual.clip(upper=2)
    together = rows.groupby(["content", "stretch"])["content"].transform("size")
    may_be_two = (together >= 2 * rows["content"].map(exports)) & ~rows["is_long"]
    return rows[rows.groupby("content").cumcount() < 1 + may_be_two]

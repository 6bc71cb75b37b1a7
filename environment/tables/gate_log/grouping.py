"""Which rows are of one truck visit."""

from math import inf

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from draysim.environment.tables.gate_log.headers import TICKET, VISIT
from draysim.environment.tables.gate_log.identities import NOT_KNOWN
from draysim.environment.tables.gate_log.times import LONGEST_VISIT_MINUTES
from draysim.environment.tables.table import Table

_SAME_VISIT_MINUTES = 30
"""With no exit to go by, a ticket that is seen again after so long has been issued again."""


def starts(rows: pd.DataFrame) -> "pd.Series[float]":
    """The entry or else the arrival. A report may give them only on the first row of a visit."""
    start = rows["entered"].fillna(rows["arrived"])
    ids = rows["visit"].where(rows["visit"] != NOT_KNOWN, rows["ticket"]).replace(NOT_KNOWN, np.nan)
    stretch = (ids != ids.shift()).cumsum()
    return start.groupby(stretch).ffill().groupby(stretch).bfill()


def visit_numbers(table: Table, rows: pd.DataFrame) -> NDArray[np.int64]:
    """A number for each row, which those of one visit share."""
    has_truck = (rows["truck"] != NOT_KNOWN).to_numpy()
    by_truck = rows.groupby(["truck", "start"]).ngroup().to_numpy()
    by_truck = np.where(has_truck, by_truck, len(rows) + np.arange(len(rows)))
    for column in (VISIT, TICKET):
        if not (has_id := (rows[column.name] != NOT_KNOWN).to_numpy()).any():
            continue
        by_id = _by_id(rows[has_id], column.name, is_reused=column is TICKET)
        header = table.header(column)
        joined_by_id, joined_by_truck = (len(each) - len(set(each)) for each in (by_id, by_truck[has_id]))
        if 2 * joined_by_id < joined_by_truck:
            table.note(f"'{header}' differs within a truck's visit, so it is not taken as the visit's id.")
            continue
        table.note(f"rows are grouped into visits by '{header}'.")
        table.note_count(
            f"rows with no '{header}' are grouped by their truck and time of entry",
            rows.index[~has_id].tolist(),
        )
        # A row that lacks the id joins the visit of another with its truck and time.
        numbers = pd.Series(np.nan, range(len(rows)))
        numbers[has_id] = 2 * len(rows) + by_id
        shared = numbers.groupby(by_truck).transform("first")
        return np.asarray(numbers.fillna(shared).fillna(pd.Series(by_truck)), np.int64)
    if has_truck.any():
        table.note("rows with the same truck and the same time of entry are taken as one visit.")
        table.note_count("rows with no truck are taken as a visit each", rows.index[~has_truck].tolist())
    else:
        table.note("no column names the visit or the truck, so each row is taken as a visit.")
    return by_truck.astype(np.int64)


def _by_id(rows: pd.DataFrame, name: str, *, is_reused: bool) -> NDArray[np.int64]:
    """An id passes to a new visit with another truck or day; if it `is_reused`, also at the exit."""
    ordered = rows.reset_index(drop=True).sort_values([name, "start", "truck"])
    numbers = np.empty(len(rows), np.int64)
    count, held, truck_held, began, ends = 0, NOT_KNOWN, NOT_KNOWN, 0.0, inf
    columns = (ordered[column].tolist() for column in (name, "truck", "start", "left"))
    for row, each, truck, start, left in zip(ordered.index, *columns, strict=True):
        is_other_truck = truck != truck_held and NOT_KNOWN not in (truck, truck_held)
        is_over = start - began > LONGEST_VISIT_MINUTES or (is_reused and start > ends)
        if each != held or is_other_truck or is_over:
            count, held, truck_held, began, ends = count + 1, each, truck, start, start
        truck_held = max(truck_held, truck)
        ends = max(ends, left if left == left else start + _SAME_VISIT_MINUTES)
        numbers[row] = count
    if not is_reused and count > 1.02 * rows[name].nunique():
        return _by_id(rows, name, is_reused=True)
    return numbers

"""A gate log's rows, which are transactions, as truck visits."""

import re
from dataclasses import dataclass
from itertools import chain, compress
from pathlib import Path
from statistics import median
from typing import NoReturn

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import key, listed
from draysim.environment.inputs.columns import Column
from draysim.environment.inputs.gate_log.columns import (
    CONTAINER,
    FIRM,
    GATE_LOG,
    RUN_DAY,
    SIZE,
    TERMINAL,
    TICKET,
    TRANSACTION,
    TRUCK,
    TURN_TIME,
    VISIT,
    Coded,
    release_personal,
    without_driver_names,
)
from draysim.environment.inputs.gate_log.times import (
    LONGEST_VISIT_MINUTES,
    TIMES,
    day_boundary,
    read_times,
    refuse_timeless,
)
from draysim.environment.inputs.gate_log.transactions import (
    COUNTS,
    Completion,
    note_transactions,
    read_transactions,
)
from draysim.environment.inputs.grid import NoSuchHeaderError
from draysim.environment.inputs.names import NOT_YET, Names
from draysim.environment.inputs.quantities import Flags, Ints, readings
from draysim.environment.inputs.table import ColumnReading, Table, read_table
from draysim.environment.scenario.places import TableSettings
from draysim.environment.week import MINUTES_A_DAY

_NOT_KNOWN = -1
_NO_NAMES = NOT_YET | {"", "unk", "noplate", "noread", "unread", "unreadable", "notread", "missing"}
_NO_NAMES |= {"na", "nan", "null", "none"}
_NOT_OF_AN_ID = re.compile(r"^(?:#.*[!?#]|\d(?:[.,]\d{1,5})?[eE]\+\d+|\\N)$|\.0$|[\W_]")
"""A formula's error; what a spreadsheet leaves of a long number, and of many others alike; punctuation."""
_MOST_TRANSACTIONS = 6
_SAME_VISIT_MINUTES = 30
"""With no exit to go by, a ticket that is seen again after so long has been issued again."""
_OVERLAP_ROWS = 4
"""So many rows on end are not all repeated by chance."""
_SHORT_BOX = re.compile(r"2\d|NOM2")
_LONG_BOX = re.compile(r"4\d|L\d|53|NOM4")
_COUNTED = re.compile(
    r"(?:total|numberof|noof|num)?(?:trucks|visits|vehicles|arrivals|(?:gate)?moves|transactions|containers|"
    r"volume|total|qty|quantity|(?:truck|visit|vehicle|move|transaction)?count)(?:in|perhour)?"
)


@dataclass(frozen=True)
class GateLog:
    """A terminal's truck visits. It holds no plate, name or id."""

    visits: pd.DataFrame
    """A row for each visit, in order of time.

    `date` is the working day, and `arrived`, `entered` and `left` are minutes from its midnight, or NaN.
    `truck` and `firm` are running numbers from 0, or -1. The `COUNTS` are of its completed transactions.
    """
    notes: tuple[str, ...]
    """What was ignored, left out and assumed."""
    columns: tuple[ColumnReading, ...]


def read_gate_log(path: Path, settings: TableSettings, terminal: str | None = None) -> GateLog:
    """The visits in a log, or those to one `terminal` of several. Raises `InputError` if there are none."""
    try:
        table = read_table(path, GATE_LOG, settings)
    except NoSuchHeaderError as error:  # Its hint lists the first row, which may be a driver's.
        raise InputError(f"{error.args[0]} Check its spelling.") from None
    release_personal(table)
    is_overlong = np.isin(table.row_numbers, table.grid.overlong)
    if _are_many(is_overlong):
        table.faults.check()
    table.skip_rows(is_overlong, "rows with more cells than headers are left out")
    _refuse_counts(table)
    rows = pd.concat([read_times(table), read_transactions(table)], axis=1)
    for column in (VISIT, TICKET, TRUCK, FIRM, CONTAINER, TRANSACTION):
        rows[column.name] = _numbered(table, column)
    rows["start"] = _starts(rows)
    rows = rows[_is_usable(table, rows, _is_of_terminal(table, rows, terminal))]
    if table.has(RUN_DAY):
        visits = _visits(table, rows, np.arange(len(rows)))
    else:
        _refuse_periods(table, rows)
        rows = rows[~_is_repeated(table, rows)]
        visits = _visits(table, rows, _visit_numbers(table, rows))
    note_transactions(table, rows)
    if missing_exits := int(visits["left"].isna().sum()):
        table.note(f"visits with no exit still count as arrivals: {missing_exits:,} of {len(visits):,}.")
    table.note_unused()
    return GateLog(visits, tuple(table.notes), table.readings())


def _are_many(is_bad: Flags) -> bool:
    """Whether leaving those rows out would give a false picture of the volume."""
    return bool(is_bad.all() or is_bad.sum() > max(5, 0.2 * len(is_bad)))


def _refuse_summary(table: Table, sign: str) -> NoReturn:
    raise InputError(
        f"{table.place} is a summary, since {sign}. A gate log has a row for each visit or transaction. "
        "Give totals and averages, such as gate_moves_per_open_day and visit_minutes, with --targets."
    )


def _refuse_counts(table: Table) -> None:
    for k, header in enumerate(table.headers):
        if _COUNTED.fullmatch(key(header)):
            counts = [
                min(values.values())
                for row in table.grid.first_rows
                if (values := readings("".join(row[k : k + 1])))
            ]
            if counts and median(counts) > _MOST_TRANSACTIONS:
                _refuse_summary(table, f"a row has {median(counts):,g} under '{header}'")


def _refuse_periods(table: Table, rows: pd.DataFrame) -> None:
    has_ids = any(map(table.has, (VISIT, TICKET, TRUCK, CONTAINER, TRANSACTION)))
    has_exits = not table.has(TURN_TIME) and (rows["left"] - rows["start"]).nunique() > 1
    if not (has_ids or has_exits) and len(rows) >= 24 and (rows["start"] % 15 == 0).all():
        _refuse_summary(table, "every row is of a whole hour or quarter of an hour, and names no truck")


def _numbered(table: Table, column: Column) -> NDArray[np.int32]:
    """Running numbers in place of plates and ids, whatever their case, punctuation and leading zeros.

    A container's number has a digit, unlike EMPTY or ANY.
    """
    if not table.has(column):
        return np.full(len(table), _NOT_KNOWN, np.int32)

    def hashed(text: str) -> int:
        name = (text if text.isalnum() else _NOT_OF_AN_ID.sub("", text)).lower().lstrip("0")
        return 0 if name in _NO_NAMES or (column is CONTAINER and name.isalpha()) else hash(name)

    numbers = pd.factorize(np.fromiter(chain([0], map(hashed, table.values(column))), np.int64))[0][1:] - 1
    table.explanations[column] = f"{numbers.max() + 1:,} different"
    return numbers.astype(np.int32)


def _starts(rows: pd.DataFrame) -> "pd.Series[float]":
    """The entry or else the arrival. A report may give them only on the first row of a visit."""
    start = rows["entered"].fillna(rows["arrived"])
    ids = rows["visit"].where(rows["visit"] != _NOT_KNOWN, rows["ticket"]).replace(_NOT_KNOWN, np.nan)
    stretch = (ids != ids.shift()).cumsum()
    return start.groupby(stretch).ffill().groupby(stretch).bfill()


def _is_of_terminal(table: Table, rows: pd.DataFrame, terminal: str | None) -> Flags:
    numbers = pd.Series(_numbered(table, TERMINAL))
    # A footer's text is no terminal's name, and it has no time.
    firsts = numbers[rows["start"].notna() & (numbers != _NOT_KNOWN)].drop_duplicates()
    names = list(compress(table.values(TERMINAL), numbers.index.isin(firsts.index)))
    if terminal is not None and not names:
        table.note(f"no column names a terminal, so every row is taken to be of '{terminal}'.")
    if len(names) < (2 if terminal is None else 1):
        return np.ones(len(rows), bool)
    if terminal is not None and (found := Names(names, "").matches(terminal)):
        is_kept = (numbers == firsts.iloc[found[0]]) | ((numbers == _NOT_KNOWN) & (len(names) == 1))
        table.note_rows(f"rows that are not of '{terminal}' are left out", ~is_kept)
        return np.asarray(is_kept)
    cause = f"has {len(names):,} terminals" if terminal is None else f"has no terminal '{terminal}'"
    choices = ", ".join(f"'{name}'" for name in sorted(without_driver_names(table, names[:30])))
    raise InputError(f"{table.place} {cause} under '{table.header(TERMINAL)}'. Name one of them: {choices}.")


def _is_usable(table: Table, rows: pd.DataFrame, is_wanted: Flags) -> Flags:
    """Whether each of the rows that are wanted is not cancelled, and has a time."""
    is_cancelled = is_wanted & (rows["status"] == Completion.CANCELLED).to_numpy()
    table.note_rows("cancelled rows are left out", is_cancelled)
    if not (is_wanted := is_wanted & ~is_cancelled).any():
        raise InputError(f"{table.place} has only cancelled rows. Export the completed ones too.")
    is_timeless = is_wanted & rows["start"].isna().to_numpy()
    if _are_many(is_timeless[is_wanted]):
        where = listed(table.row_numbers[is_timeless].tolist())
        refuse_timeless(table, f"no arrival or entry could be read in {where}, of {is_wanted.sum():,}")
    table.note_rows("rows with no time of arrival or entry are left out", is_timeless)
    return np.asarray(is_wanted & ~is_timeless)


def _is_repeated(table: Table, rows: pd.DataFrame) -> Flags:
    """The rows that overlapping exports repeat, told apart from two 20 ft containers on one truck."""
    ids = ["truck", "visit", "ticket"]
    is_numbered = (rows["container"] != _NOT_KNOWN) | (rows["transaction"] != _NOT_KNOWN)
    # A later export may have the exit that an earlier one lacked, so the rows need not be quite the same.
    same = rows[["start", *ids, "container", "transaction", *COUNTS]]
    fullest_first = np.lexsort((rows["left"], rows["status"]))
    is_repeated = pd.util.hash_pandas_object(same, index=False).iloc[fullest_first].duplicated().sort_index()
    is_repeated &= is_numbered

    plain = rows.loc[~is_numbered, ["start", *ids]]
    plain["content"] = table.grid.row_hashes[plain.index]
    is_repeated.loc[plain.index[in_block := _in_repeated_block(plain)]] = True
    plain = plain[~in_block]
    is_named = (plain[ids] != _NOT_KNOWN).any(axis=1)
    is_repeated.loc[plain.index[is_named][_is_spare_copy(table, plain[is_named])]] = True
    table.note_rows("repeated rows, as of overlapping exports, are left out", rows.index[is_repeated])
    is_copy = plain["content"].duplicated() & ~is_repeated[plain.index]
    for text, is_found in (
        ("of their visit are taken as a second 20 ft container", is_copy & is_named),
        ("and name no truck are taken as other trucks", is_copy & ~is_named),
    ):
        table.note_rows(f"rows that are the same as another {text}", plain.index[is_found])
    return np.asarray(is_repeated)


def _in_repeated_block(rows: pd.DataFrame) -> Flags:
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


def _is_spare_copy(table: Table, rows: pd.DataFrame) -> Flags:
    """The rows beyond the first of their kind, or beyond the second where they may be two containers."""
    sizes = Coded.of(table.values(SIZE))
    is_short, is_long = (sizes.map(box.match, bool)[rows.index] for box in (_SHORT_BOX, _LONG_BOX))
    # Exports that were joined and then sorted have every row twice, for as long as they overlap.
    is_repeated = rows.sort_values("start", kind="stable").groupby("content", sort=False).size() > 1
    run = is_repeated.groupby((~is_repeated).cumsum()).transform("sum")
    exports = 1 + (is_repeated & (run >= _OVERLAP_ROWS))
    # Where no size is given, two containers are on rows that are near each other.
    stretch = (rows["start"] != rows["start"].shift()).cumsum().where(~is_short, 0)
    together = rows.groupby([rows["content"], stretch])["content"].transform("size")
    may_be_two = (together >= 2 * rows["content"].map(exports)) & ~is_long
    return np.asarray(rows.groupby("content").cumcount() >= 1 + may_be_two)


def _visit_numbers(table: Table, rows: pd.DataFrame) -> Ints:
    """A number for each row, which those of one visit share."""
    has_truck = (rows["truck"] != _NOT_KNOWN).to_numpy()
    by_truck = rows.groupby(["truck", "start"]).ngroup().to_numpy()
    by_truck = np.where(has_truck, by_truck, len(rows) + np.arange(len(rows)))
    for column in (VISIT, TICKET):
        if not (has_id := (rows[column.name] != _NOT_KNOWN).to_numpy()).any():
            continue
        by_id = _by_id(
            rows.loc[has_id, [column.name, "truck", "start", "left"]], column.name, is_reused=column is TICKET
        )
        header = table.header(column)
        joined_by_id, joined_by_truck = (
            len(each) - len(pd.unique(each)) for each in (by_id, by_truck[has_id])
        )
        if 2 * joined_by_id < joined_by_truck:
            table.note(f"'{header}' differs within a truck's visit, so it is not taken as the visit's id.")
            continue
        table.note(f"rows are grouped into visits by '{header}'.")
        table.note_rows(f"rows with no '{header}' are grouped by their truck and entry", rows.index[~has_id])
        # A row that lacks the id joins the visit of another with its truck and time.
        numbers = pd.Series(np.nan, range(len(rows)))
        numbers[has_id] = 2 * len(rows) + by_id
        shared = numbers.groupby(by_truck).transform("first")
        return np.asarray(numbers.fillna(shared).fillna(pd.Series(by_truck)), np.int64)
    if has_truck.any():
        table.note("rows with the same truck and the same time of entry are taken as one visit.")
        table.note_rows("rows with no truck are taken as a visit each", rows.index[~has_truck])
    else:
        table.note("no column names the visit or the truck, so each row is taken as a visit.")
    return by_truck.astype(np.int64)


def _by_id(rows: pd.DataFrame, name: str, *, is_reused: bool) -> Ints:
    """An id passes to a new visit with another truck or day; if it `is_reused`, also at the exit."""
    rows = rows.reset_index(drop=True).sort_values([name, "start", "truck"])
    ids, start = rows[name], rows["start"]
    truck = rows["truck"].where(rows["truck"] != _NOT_KNOWN).groupby(ids).ffill()
    is_new = (ids.diff() != 0) | (truck.diff().abs() > 0) | (start.diff() > LONGEST_VISIT_MINUTES)
    if is_reused or is_new.sum() > 1.02 * ids.nunique():
        ends = rows["left"].fillna(start + _SAME_VISIT_MINUTES).groupby(is_new.cumsum()).cummax()
        is_new |= start > ends.shift()
    return np.asarray(is_new.cumsum().sort_index())


def _visits(table: Table, rows: pd.DataFrame, numbers: Ints) -> pd.DataFrame:
    grouped = rows.groupby(numbers)
    visits = pd.DataFrame({name: grouped[name].min() for name in ("arrived", "entered", "start")}, copy=False)
    for name in ("left", "truck", "firm"):
        visits[name] = grouped[name].max()
    for name in COUNTS:
        visits[name] = (rows[name] * (rows["status"] != Completion.UNFINISHED)).groupby(numbers).sum()
    # A row may borrow its start from one that was then left out.
    visits["entered"] = visits["entered"].fillna(visits["start"].where(visits["arrived"].isna()))
    first = visits["arrived"].fillna(visits["entered"])
    # The exit may be from a row that has no other time to be checked against.
    is_possible = (visits["left"] >= visits["start"]) & (visits["left"] - first <= LONGEST_VISIT_MINUTES)
    if impossible := int((visits["left"].notna() & ~is_possible).sum()):
        table.note(f"exits that do not fit the other rows of their visit are taken as blank: {impossible:,}.")
    visits["left"] = visits["left"].where(is_possible)
    if "midnight" in rows:
        midnight = grouped["midnight"].first()
    else:
        boundary = day_boundary(first.to_numpy())
        midnight = (first - boundary) // MINUTES_A_DAY * MINUTES_A_DAY
        if late := int((first - midnight >= MINUTES_A_DAY).sum()):
            clock = f"{int(boundary) // 60:02}:{int(boundary) % 60:02}"
            table.note(f"visits between midnight and {clock} count with the day before: {late:,}.")
    if crowded := int((visits[COUNTS].sum(axis=1) > _MOST_TRANSACTIONS).sum()):
        table.note(f"visits with over {_MOST_TRANSACTIONS} transactions may be several visits: {crowded:,}.")
    # Minutes from 1970 are exact to about a microsecond.
    for name in TIMES:
        visits[name] = (visits[name] - midnight).round(6)
    visits["date"] = midnight.to_numpy(np.int64).astype("datetime64[m]").astype("datetime64[ns]")
    order = np.lexsort([*(visits[name] for name in reversed(["entered", "left", *COUNTS])), first])
    visits = visits[["date", *TIMES, "truck", "firm", *COUNTS]].take(order).reset_index(drop=True)
    for name in ("truck", "firm"):
        visits[name] = pd.factorize(visits[name].where(visits[name] != _NOT_KNOWN))[0]
    return visits

"""A gate log's rows, which are transactions, as truck visits."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.scenario.places import TableSettings
from draysim.environment.tables.cells import listed
from draysim.environment.tables.formats.opening import NoSuchHeaderError
from draysim.environment.tables.gate_log.duplicates import without_duplicates
from draysim.environment.tables.gate_log.grouping import starts, visit_numbers
from draysim.environment.tables.gate_log.headers import COLUMNS, FIRM, KIND, TERMINAL, TICKET, TRUCK, VISIT
from draysim.environment.tables.gate_log.identities import NOT_KNOWN, by_first_appearance, numbered
from draysim.environment.tables.gate_log.privacy import impersonal, release_personal
from draysim.environment.tables.gate_log.simulated import DAY, is_simulated, read_simulated_times
from draysim.environment.tables.gate_log.times import (
    LONGEST_VISIT_MINUTES,
    TIMES,
    read_times,
    refuse_timeless,
)
from draysim.environment.tables.gate_log.transactions import (
    COUNTS,
    Status,
    note_transactions,
    read_transactions,
)
from draysim.environment.tables.gate_log.working_days import day_boundary
from draysim.environment.tables.table import Table, read_table
from draysim.environment.tables.words import Names
from draysim.environment.week import MINUTES_A_DAY

_DEFAULTS = TableSettings()
_MOST_TRANSACTIONS = 6


@dataclass(frozen=True)
class GateLog:
    """A terminal's truck visits. It holds no plate, name or id."""

    visits: pd.DataFrame
    """A row for each visit, in order of time.

    `date` is the working day, and `arrived`, `entered` and `left` are minutes from its midnight, or NaN.
    `truck` and `firm` are running numbers from 0, or -1. `imports`, `exports`, `empties_out`, `empties_in`,
    `chassis` and `unknown` count its completed transactions.
    """
    notes: tuple[str, ...]
    """What was used, ignored, left out and assumed."""
    rows: int
    """In the file, below its headers, of whatever terminal."""
    cancelled: int
    """Rows that were left out as cancelled."""
    missing_exits: int
    """Visits whose `left` is NaN."""


def read_gate_log(path: Path, *, terminal: str | None = None, tables: TableSettings = _DEFAULTS) -> GateLog:
    """The visits in a log, or those to one `terminal` of several. Raises `InputError` if there are none."""
    table = _open(path, tables)
    slipped = [row for row in range(len(table.rows)) if row in table.faults]
    if not (simulated := is_simulated(table)):
        table.release(DAY)
    times = read_simulated_times(table) if simulated else read_times(table)
    ids = {column.name: numbered(table, column) for column in (VISIT, TICKET, TRUCK, FIRM, TERMINAL)}
    rows = pd.concat([times, read_transactions(table)], axis=1).assign(**ids)
    rows = _without_slipped(table, rows, slipped)
    rows = _of_terminal(table, rows.assign(start=starts(rows)), terminal)

    is_cancelled = rows["status"] == Status.CANCELLED
    table.note_count("cancelled rows are left out", rows.index[is_cancelled].tolist())
    if is_cancelled.all():
        raise InputError(f"{table.place} has only cancelled rows. Export the completed ones too.")
    rows = _timed(table, rows[~is_cancelled])
    if simulated:
        visits = _visits(table, rows, np.arange(len(rows)))
    else:
        rows = without_duplicates(table, rows)
        visits = _visits(table, rows, visit_numbers(table, rows))
    note_transactions(table, rows)

    if missing_exits := int(visits["left"].isna().sum()):
        table.note(f"visits with no exit still count as arrivals: {missing_exits:,} of {len(visits):,}.")
    used = (f"'{table.header(column)}' ({column.name})" for column in COLUMNS if table.has(column))
    table.note(f"these columns were used: {', '.join(used)}.")
    table.note_unused()
    return GateLog(visits, tuple(table.notes), len(table.rows), int(is_cancelled.sum()), missing_exits)


def _open(path: Path, settings: TableSettings) -> Table:
    try:
        table = read_table(path, KIND, [*COLUMNS, DAY], settings)
    except NoSuchHeaderError as error:  # Its hint lists the first row, which may be a driver's.
        raise InputError(f"{error.args[0]} Check its spelling.") from None
    release_personal(table)
    return table


def _without_slipped(table: Table, rows: pd.DataFrame, slipped: list[int]) -> pd.DataFrame:
    if _are_many(len(slipped), len(rows)):
        where = listed([table.row_numbers[row] for row in slipped])
        raise InputError(
            f"{table.place} has more cells than headers in {where}. "
            "Quote any value that holds the separator, or remove its column."
        )
    table.note_count("rows with more cells than headers are left out", slipped)
    return rows.drop(index=slipped)


def _are_many(bad: int, rows: int) -> bool:
    """Whether leaving them out would give a false picture of the volume."""
    return bad == rows or bad > max(5, 0.2 * rows)


def _of_terminal(table: Table, rows: pd.DataFrame, terminal: str | None) -> pd.DataFrame:
    # A footer's text is no terminal's name, and it has no time.
    firsts = rows["terminal"][rows["start"].notna() & (rows["terminal"] != NOT_KNOWN)].drop_duplicates()
    cells = table.cells(TERMINAL)
    names = [cells[row] for row in firsts.index]
    if terminal is None and len(names) < 2:
        return rows
    if terminal is None or not names:
        if terminal is not None:
            table.note(f"no column names a terminal, so every row is taken to be of '{terminal}'.")
            return rows
        cause = f"has {len(names):,} terminals"
    elif found := Names(names, "").matches(terminal):
        is_kept = rows["terminal"] == firsts.iloc[found[0]]
        is_kept |= (rows["terminal"] == NOT_KNOWN) & (len(names) == 1)
        table.note_count(f"rows that are not of '{terminal}' are left out", rows.index[~is_kept].tolist())
        return rows.drop(index=rows.index[~is_kept])
    else:
        cause = f"has no terminal '{terminal}'"
    choices = ", ".join(f"'{name}'" for name in sorted(impersonal(table, names[:30])))
    raise InputError(f"{table.place} {cause} under '{table.header(TERMINAL)}'. Name one of them: {choices}.")


def _timed(table: Table, rows: pd.DataFrame) -> pd.DataFrame:
    timeless = rows.index[rows["start"].isna()].tolist()
    if _are_many(len(timeless), len(rows)):
        where = listed([table.row_numbers[row] for row in timeless])
        refuse_timeless(table, f"no arrival or entry could be read in {where}, of {len(rows):,}")
    table.note_count("rows with no time of arrival or entry are left out", timeless)
    return rows.drop(index=timeless)


def _visits(table: Table, rows: pd.DataFrame, numbers: NDArray[np.int64]) -> pd.DataFrame:
    counts = rows[COUNTS].mul(rows["status"] != Status.UNFINISHED, axis=0).groupby(numbers).sum()
    grouped = rows.groupby(numbers)
    earliest = grouped[["arrived", "entered", "start"]].min()
    visits = pd.concat([earliest, grouped[["left", "truck", "firm"]].max(), counts], axis=1)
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
    if crowded := int((counts.sum(axis=1) > _MOST_TRANSACTIONS).sum()):
        table.note(f"visits with over {_MOST_TRANSACTIONS} transactions may be several visits: {crowded:,}.")
    # Minutes from 1970 are exact to about a microsecond.
    visits[TIMES] = visits[TIMES].sub(midnight, axis=0).round(6)
    visits["date"] = midnight.to_numpy(np.int64).astype("datetime64[m]").astype("datetime64[ns]")
    visits = visits.assign(first=first).sort_values(["first", "entered", "left", *COUNTS], kind="stable")
    for name in ("truck", "firm"):
        visits[name] = by_first_appearance(visits[name].to_numpy())
    return visits[["date", *TIMES, "truck", "firm", *COUNTS]].reset_index(drop=True)

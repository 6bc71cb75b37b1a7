"""When each order may move, must be in, and is expected by its customer."""

import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

from draysim.environment.tables.cells import CellError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.dates import LAST_MINUTE
from draysim.environment.tables.moments import AFTERNOON_MINUTE, Calendar, Moment, check_any_is_moment
from draysim.environment.tables.orders.windows import (
    WINDOW_COLUMNS,
    WINDOW_DATE,
    Window,
    first_parts,
    read_windows,
)
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import parse_yes_no
from draysim.environment.week import MINUTES_A_DAY


def _dated(name: str, words: str) -> tuple[Column, Column]:
    """A column for the date, which may hold the time too, and one for the time alone."""
    names = [name, *words.split(", ")]
    dates = (
        form.format(word) for word in names for form in ("{}", "{} date", "date {}", "{} date time", "{} at")
    )
    return Column(name, ", ".join(dates), test=check_any_is_moment), Column(
        f"{name} time", ", ".join(f"{n} time" for n in names)
    )


_ORDERED = (
    Column("date", "order date, date time", vague="day", test=check_any_is_moment),
    Column("time", vague="time", test=check_any_is_moment),
)
_AVAILABLE = _dated("available", "available from, availability, ready, release, released")
_DEADLINE = _dated("deadline", "due, delivery due")
LAST_FREE_DAY = _dated("last free day", "lfd, last free, port lfd, demurrage lfd")
CUT_OFF = _dated(
    "cut-off", "cy cut-off, port cut-off, vessel cut-off, cargo cut-off, gate cut-off, cargo closing"
)
TIME_COLUMNS = (*_ORDERED, *_AVAILABLE, *_DEADLINE, *LAST_FREE_DAY, *CUT_OFF, *WINDOW_COLUMNS)


@dataclass(frozen=True, slots=True)
class Times:
    available: Moment
    deadline: Moment
    window: Window


def read_times(table: Table, imports: Sequence[bool | None], *, dated: bool) -> list[Times]:
    """If they must be `dated`, every row's `available` has a date."""
    if _is_status(table, _AVAILABLE[0]):
        table.release(_AVAILABLE[0])
    texts = {text for column in TIME_COLUMNS if table.has(column) for text in table.cells(column)}
    calendar = Calendar(table, [*texts, *(part for text in texts for part in first_parts(text))])
    windows = read_windows(table, calendar, imports)
    readies, deadlines = _readies(table, calendar, windows, dated), _deadlines(table, calendar, imports)
    times = []
    for row, (ready, due) in enumerate(zip(readies, deadlines, strict=True)):
        ready, due = (calendar.local(each, row) for each in (ready, _after(ready, due).on(ready.date)))
        times.append(Times(ready.without_midnight(), due.without_midnight(), windows[row]))
    calendar.note_zones()
    table.note_rows(
        "a deadline at 00:00 is taken as a date, which lasts all day",
        [row for row, due in enumerate(deadlines) if due.minute == 0 and times[row].deadline.minute is None],
    )
    late = [
        row
        for row, each in enumerate(times)
        if (each.deadline.date or dt.date.max) < (each.available.date or dt.date.min)
    ]
    table.note_rows("orders that are past their deadline on their own date", late)
    return times


def _is_status(table: Table, column: Column) -> bool:
    """'Available' may hold yes and no."""
    try:
        return bool([parse_yes_no(text) for text in set(table.cells(column)) if text])
    except CellError:
        return False


def _readies(table: Table, calendar: Calendar, windows: Sequence[Window], dated: bool) -> list[Moment]:
    ordered, available = _joined(table, calendar, *_ORDERED), _joined(table, calendar, *_AVAILABLE)
    if dated and not any(chain((each.date for each in ordered + available), (each.date for each in windows))):
        table.require(_ORDERED[0])
    readies = []
    for row, window in enumerate(windows):
        ready = _later(ordered[row], available[row])
        if dated and not ready.date:
            ready = ready._replace(date=window.date)
        if dated and not ready.date and row not in table.faults:
            column = next(filter(table.has, (_ORDERED[0], _AVAILABLE[0])), WINDOW_DATE)
            table.faults.add(row, table.header(column), "has no date. Fill it in, or remove the row.")
        readies.append(ready)
    return readies


def _deadlines(table: Table, calendar: Calendar, imports: Sequence[bool | None]) -> list[Moment]:
    """For choice an import's last free day, and an export's cut-off."""
    kinds = (LAST_FREE_DAY, _DEADLINE, CUT_OFF)
    columns = [
        (table.header(pair[0]), _joined(table, calendar, *pair))
        for pair in kinds
        if any(map(table.has, pair))
    ]
    deadlines, unused = [], defaultdict(list)
    for row, is_import in enumerate(imports):
        given = [
            (header, each[row])
            for header, each in columns[:: 1 if is_import else -1]
            if each[row] != Moment()
        ]
        deadlines.append(given[0][1] if given else Moment())
        for header, moment in given:
            if moment != deadlines[-1]:
                unused[header].append(row)
    for header, rows in unused.items():
        table.note_rows(f"'{header}' is not used where there is another deadline", rows)
    return deadlines


def _joined(table: Table, calendar: Calendar, date: Column, time: Column) -> list[Moment]:
    if not table.has(time):
        return calendar.read(date)
    pairs = zip(calendar.read(date), calendar.read(time, of_times=True), strict=True)
    return [day if clock == Moment() else clock.on(day.date) for day, clock in pairs]


def _later(ordered: Moment, available: Moment) -> Moment:
    moments = available.on(ordered.date), ordered.on(available.date)
    return max(moments, key=lambda moment: (moment.date or dt.date.min, moment.minute or 0))


def _after(ready: Moment, deadline: Moment) -> Moment:
    """A cut-off at 02:00, of what is ready at 18:00, is on the next day."""
    if deadline.date or not deadline.minute or not ready.minute or ready.minute < AFTERNOON_MINUTE:
        return deadline
    is_at_night = deadline.minute + MINUTES_A_DAY <= LAST_MINUTE
    return deadline._replace(minute=deadline.minute + MINUTES_A_DAY) if is_at_night else deadline

"""When each order may move, must be in, and is expected by its customer."""

import datetime as dt
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, key
from draysim.environment.inputs.columns import Column, spelt
from draysim.environment.inputs.dates import (
    AFTERNOON_MINUTE,
    LAST_MINUTE,
    Calendar,
    Moment,
    check_any_is_moment,
    parse_stamp,
)
from draysim.environment.inputs.names import parse_yes_no
from draysim.environment.inputs.table import Table
from draysim.environment.week import MINUTES_A_DAY

# A date is matched first, so that its dashes are not taken for a range's.
_RANGE_MARK = re.compile(r"\d+-\w+-\d+|( ?[-~] ?| to | until | bis |(?<=:\d\d)/|(?<=z)/)", re.IGNORECASE)
_WITH_OFFSET = re.compile(r"(?:\dT\d\d:\d\d|:\d\d:\d\d(?:\.\d+)?)-\d\d:\d\d$")
_MERIDIEM = re.compile(r"\d ?([ap])\.? ?m?\b", re.IGNORECASE)
_ENDINGS = (
    "date, start date",
    ", time, window",
    "from, start, open, from time, start time",
    "to, end, close, to time, end time",
)
_HALF_DAY = MINUTES_A_DAY // 2


@dataclass(frozen=True, slots=True)
class CustomerWindow:
    """When the customer takes an order. None stands for any day, or for the customers' usual hour."""

    date: dt.date | None = None
    from_minute: float | None = None
    to_minute: float | None = None
    """From the midnight that begins its date, so 1560 is 02:00 on the next."""

    def on(self, day: dt.date | None, opens: float, closes: float) -> tuple[float, float] | None:
        """In minutes of `day`, if there is a window. Customers usually work from `opens` to `closes`."""
        start, end = self.from_minute, self.to_minute
        shift = MINUTES_A_DAY * (self.date - day).days if self.date and day else 0
        if start is None and end is None and not shift:
            return None
        if start is None:
            start = opens if end is None else min(opens, end)
        end = max(start, closes) if end is None else end
        if self.date is None and end < opens and start + MINUTES_A_DAY < closes:
            shift = MINUTES_A_DAY  # The small hours belong to the night shift.
        start, end = start + shift, end + shift
        if end - start > MINUTES_A_DAY and max(start, opens) < min(end, closes):
            return max(start, opens), min(end, closes)
        return start, end


class _WindowColumns(NamedTuple):
    date: Column
    both: Column
    start: Column
    end: Column


def _check_window(text: str) -> None:
    check_any_is_moment(text, *_first_parts(text))


def _window_columns(name: str, place: str, nouns: str) -> _WindowColumns:
    """Such as 'appt start', 'delivery appt start' and 'delivery start'."""

    def column(endings: str) -> Column:
        starts = [*nouns.split(), *(f"{place} {noun}" for noun in ("window", "appointment", "appt", "apt"))]
        headers = [f"{start} {end}" for start in starts for end in endings.split(", ")]
        headers += [f"{place} {end}" for end in endings.split(", ") if end]
        return Column(f"{name} {endings.partition(',')[0]}".strip(), ", ".join(headers), test=_check_window)

    return _WindowColumns(*map(column, _ENDINGS))


def _also(column: Column, synonyms: str, vague: str = "") -> Column:
    return replace(column, synonyms=f"{column.synonyms}, {synonyms}", vague=vague)


_AT_PICKUP = _window_columns("pickup window", "pickup", "")
_AT_DELIVERY = _window_columns("window", "delivery", "window appointment appt")
_AT_CUSTOMER = _WindowColumns(
    _AT_DELIVERY.date,
    _also(_AT_DELIVERY.both, "time window"),
    _also(_AT_DELIVERY.start, "time from, time start, time open, opens, open, earliest", vague="from"),
    _also(_AT_DELIVERY.end, "time to, time end, time close, closes, close, latest, until", vague="to"),
)


def _read_windows(table: Table, calendar: Calendar, imports: Sequence[bool | None]) -> list[CustomerWindow]:
    """An export is picked up at its customer's, as an import is delivered there."""
    windows = _windows_under(table, calendar, _AT_CUSTOMER)
    if all(imports) or not (given := next(filter(table.has, _AT_PICKUP), None)):
        for column in _AT_PICKUP:
            table.release(column)
        return windows
    table.note(f"'{table.header(given)}' is an export's only window, and is not used for an import.")
    rows = zip(windows, _windows_under(table, calendar, _AT_PICKUP), imports, strict=True)
    return [
        window if is_import or pickup == CustomerWindow() else pickup for window, pickup, is_import in rows
    ]


def _first_parts(text: str) -> list[str]:
    """What may be the start of a range."""
    return [start for start, _ in _halves(text)]


def _halves(text: str) -> Iterator[tuple[str, str]]:
    for mark in () if _WITH_OFFSET.search(text) else _RANGE_MARK.finditer(text[:100]):
        if mark[1]:
            yield text[: mark.start()], text[mark.end() :]


def _range(text: str, parse: Callable[[str], Moment]) -> tuple[Moment, Moment]:
    """'09:00-11:00' or '1-3 PM', with or without dates; or one moment, which is both ends."""
    for halves in _halves(text):
        first, last = (parse_stamp(half, of_times=True) for half in halves)
        if first and last and (first.minute is None) == (last.minute is None):
            start, end = map(parse, halves)
            shares_pm = not _MERIDIEM.search(halves[0]) and _MERIDIEM.search(halves[1])
            if shares_pm and start.minute and start.minute + _HALF_DAY <= (end.minute or 0):
                start = start._replace(minute=start.minute + _HALF_DAY)
            return start._replace(zone=start.zone or end.zone), end
    return parse(text), parse(text)


def _windows_under(table: Table, calendar: Calendar, columns: _WindowColumns) -> list[CustomerWindow]:
    parse = calendar.parser(columns.both, of_times=True)
    ranges = table.parsed(columns.both, lambda text: _range(text, parse))
    starts, ends = (calendar.read(column, of_times=True) for column in (columns.start, columns.end))
    windows, overruled = [], []
    for row, day in enumerate(calendar.read(columns.date)):
        first, last = ranges[row] or (day.without_midnight(),) * 2
        start = starts[row] if starts[row] != Moment() else first
        end = ends[row] if ends[row] != Moment() else last if starts[row] == Moment() else Moment()
        if day.date and (start.date not in (None, day.date) or (day.minute and day.minute != start.minute)):
            overruled.append(row)
        try:
            windows.append(_window(calendar, row, start, end, day.date or first.date))
        except CellError as error:
            column = next(filter(table.has, (columns.end, columns.both)), columns.date)
            table.refuse(row, column, table.cells(column)[row], error)
            windows.append(CustomerWindow())
    table.note_rows(f"the window prevails over '{table.header(columns.date)}' where they differ", overruled)
    return windows


def _window(calendar: Calendar, row: int, start: Moment, end: Moment, date: dt.date | None) -> CustomerWindow:
    if start.date and start.minute == 0 and end.minute == 0:
        start, end = Moment(start.date), Moment(end.date)
    overnight = start.minute is not None and end.minute is not None and end.minute < start.minute
    if overnight and not (start.date and end.date):
        if end.minute and (start.minute or 0) < AFTERNOON_MINUTE:
            raise CellError("is before the window opens. Use the 24-hour clock, or give both dates")
        day_before = end.date - dt.timedelta(1) if end.date else None
        start = start.on(day_before or date)
        end = Moment(start.date, (end.minute or 0) + MINUTES_A_DAY, end.zone)
    start = start.on(date or end.date)
    start, end = calendar.local(start, row), calendar.local(end.on(start.date or date), row)
    date = start.date or date or end.date
    days = (end.date - date).days if end.date and date else 0
    to_minute = (
        None
        if end.minute is None and not days
        else days * MINUTES_A_DAY + (MINUTES_A_DAY if end.minute is None else end.minute)
    )
    if to_minute == 0:
        to_minute = MINUTES_A_DAY  # A window that closes at 00:00 closes at the day's end.
    if days < 0 or (to_minute is not None and to_minute < (start.minute or 0)):
        raise CellError("is before the window opens. Correct its date")
    return CustomerWindow(date, start.minute, to_minute)


def _dated(name: str, words: str) -> tuple[Column, Column]:
    """A column for the date, which may hold the time too, and one for the time alone."""
    dates = spelt(f"{name}, {words}", "{}, {} date, date {}, {} date time, {} at")
    return Column(name, dates, test=check_any_is_moment), Column(
        f"{name} time", spelt(f"{name}, {words}", "{} time")
    )


_ORDERED = (
    Column("date", "order date, date time", vague="day", test=check_any_is_moment),
    Column("time", vague="time", test=check_any_is_moment),
)
_AVAILABLE = _dated("available", "available from, availability, ready, release, released")
_STAND_INS = {
    _dated("discharged", "discharge")[0]: True,
    _dated("vessel eta", "port eta, pod eta, eta, vessel arrival")[0]: True,
    _dated("earliest return", "erd, earliest receiving")[0]: False,
}
"""The dates that an order takes for want of its own, each with whether it is an import's."""
_DEADLINE = _dated("deadline", "due, delivery due")
LAST_FREE_DAY = _dated("last free day", "lfd, last free, port lfd, demurrage lfd")
CUT_OFF = _dated(
    "cut-off", "cy cut-off, port cut-off, vessel cut-off, cargo cut-off, gate cut-off, cargo closing"
)
TIME_COLUMNS = (
    *_ORDERED,
    *_AVAILABLE,
    *_DEADLINE,
    *LAST_FREE_DAY,
    *CUT_OFF,
    *_AT_CUSTOMER,
    *_AT_PICKUP,
    *_STAND_INS,
)


@dataclass(frozen=True, slots=True)
class Times:
    available: Moment
    deadline: Moment
    window: CustomerWindow


def read_times(table: Table, imports: Sequence[bool | None], *, dated: bool) -> list[Times]:
    """If they must be `dated`, a row whose `available` has no date is noted as left out."""
    if _is_status(table, _AVAILABLE[0]):
        table.release(_AVAILABLE[0])
    texts = {text for column in TIME_COLUMNS if table.has(column) for text in table.cells(column)}
    calendar = Calendar(table, Counter({*texts, *(part for text in texts for part in _first_parts(text))}))
    windows = _read_windows(table, calendar, imports)
    ordered, available = _joined(table, calendar, *_ORDERED), _joined(table, calendar, *_AVAILABLE)
    readies, deadlines = list(map(_later, ordered, available)), _deadlines(table, calendar, imports)
    if dated:
        # A container may be ordered weeks before it lands.
        is_booked = key(table.header(_ORDERED[0])) == "orderdate"
        has_date = [
            bool((own if is_booked else ready).date) for own, ready in zip(available, readies, strict=True)
        ]
        readies = _with_stand_ins(table, calendar, readies, has_date, imports)
        readies = _with_windows_dates(table, readies, windows)
    for column in () if dated else _STAND_INS:
        table.release(column)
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


def _with_stand_ins(
    table: Table,
    calendar: Calendar,
    readies: list[Moment],
    has_date: list[bool],
    imports: Sequence[bool | None],
) -> list[Moment]:
    for column, of_imports in _STAND_INS.items():
        if not (
            rows := [row for row, each in enumerate(imports) if each == of_imports and not has_date[row]]
        ):
            table.release(column)
        dates = calendar.read(column)
        for row in (rows := [row for row in rows if dates[row].date]):
            readies[row], has_date[row] = _later(readies[row], Moment(dates[row].date)), True
        table.note_rows(f"orders with no date of their own take their '{table.header(column)}'", rows)
    return readies


def _with_windows_dates(table: Table, readies: list[Moment], windows: list[CustomerWindow]) -> list[Moment]:
    readies = [
        ready._replace(date=ready.date or window.date) for ready, window in zip(readies, windows, strict=True)
    ]
    if not any(ready.date for ready in readies):
        table.faults.check()
        table.require(_ORDERED[0])
        raise InputError(
            f"{table.place} has no date under '{table.header(_ORDERED[0])}'. Give each order one."
        )
    table.note_rows("orders that have no date yet are left out", [not ready.date for ready in readies])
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

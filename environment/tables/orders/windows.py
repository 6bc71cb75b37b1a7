"""When each order's customer expects it."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from draysim.environment.tables.cells import CellError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.dates import parse_stamp
from draysim.environment.tables.moments import AFTERNOON_MINUTE, Calendar, Moment, check_any_is_moment
from draysim.environment.tables.table import Table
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
class Window:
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


class _Columns(NamedTuple):
    date: Column
    both: Column
    start: Column
    end: Column


def _test(text: str) -> None:
    check_any_is_moment(text, *first_parts(text))


def _columns(name: str, place: str, nouns: str) -> _Columns:
    """Such as 'appt start', 'delivery appt start' and 'delivery start'."""

    def column(endings: str) -> Column:
        starts = [*nouns.split(), *(f"{place} {noun}" for noun in ("window", "appointment", "appt", "apt"))]
        headers = [f"{start} {end}" for start in starts for end in endings.split(", ")]
        headers += [f"{place} {end}" for end in endings.split(", ") if end]
        return Column(f"{name} {endings.partition(',')[0]}".strip(), ", ".join(headers), test=_test)

    return _Columns(*map(column, _ENDINGS))


def _also(column: Column, synonyms: str, vague: str = "") -> Column:
    return replace(column, synonyms=f"{column.synonyms}, {synonyms}", vague=vague)


_AT_PICKUP = _columns("pickup window", "pickup", "")
_AT_DELIVERY = _columns("window", "delivery", "window appointment appt")
_AT_CUSTOMER = _Columns(
    _AT_DELIVERY.date,
    _also(_AT_DELIVERY.both, "time window"),
    _also(_AT_DELIVERY.start, "time from, time start, time open, opens, open, earliest", vague="from"),
    _also(_AT_DELIVERY.end, "time to, time end, time close, closes, close, latest, until", vague="to"),
)
WINDOW_COLUMNS = (*_AT_CUSTOMER, *_AT_PICKUP)
WINDOW_DATE = _AT_CUSTOMER.date


def read_windows(table: Table, calendar: Calendar, imports: Sequence[bool | None]) -> list[Window]:
    """An export is picked up at its customer's, as an import is delivered there."""
    windows = _read(table, calendar, _AT_CUSTOMER)
    if all(imports) or not (given := next(filter(table.has, _AT_PICKUP), None)):
        for column in _AT_PICKUP:
            table.release(column)
        return windows
    table.note(f"'{table.header(given)}' is an export's only window, and is not used for an import.")
    rows = zip(windows, _read(table, calendar, _AT_PICKUP), imports, strict=True)
    return [window if is_import or pickup == Window() else pickup for window, pickup, is_import in rows]


def first_parts(text: str) -> list[str]:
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


def _read(table: Table, calendar: Calendar, columns: _Columns) -> list[Window]:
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
            windows.append(Window())
    table.note_rows(f"the window prevails over '{table.header(columns.date)}' where they differ", overruled)
    return windows


def _window(calendar: Calendar, row: int, start: Moment, end: Moment, date: dt.date | None) -> Window:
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
    return Window(date, start.minute, to_minute)

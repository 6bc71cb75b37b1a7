"""When each order may move, must be in, and is expected by its customer."""

import datetime as dt
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import chain

from draysim.environment.tables.cells import CellError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.dates import parse_stamp
from draysim.environment.tables.moments import Calendar, Moment
from draysim.environment.tables.table import Table
from draysim.environment.week import MINUTES_A_DAY

_NOON = 12 * 60
_RANGE_MARK = re.compile(r" ?- ?| to | until | bis | ?~ ?|/", re.IGNORECASE)
_WITH_OFFSET = re.compile(r"(?:\dT\d\d:\d\d|:\d\d:\d\d(?:\.\d+)?)-\d\d:\d\d$")


def _test(text: str) -> None:
    if not any(parse_stamp(part, of_times=True) for part in (text, *_RANGE_MARK.split(text))):
        raise CellError("is not a date or a time")


def _dated(name: str, words: str) -> tuple[Column, Column]:
    """A column for the date, which may hold the time too, and one for the time alone."""
    names = [name, *words.split(", ")]
    dates = (
        form.format(word) for word in names for form in ("{}", "{} date", "date {}", "{} date time", "{} at")
    )
    return Column(name, ", ".join(dates), test=_test), Column(
        f"{name} time", ", ".join(f"{n} time" for n in names)
    )


_ORDERED = (
    Column("date", "order date, date time", vague="day", test=_test),
    Column("time", vague="time", test=_test),
)
_AVAILABLE = _dated("available", "available from, availability, ready, release, released")
_DEADLINE = _dated("deadline", "due, delivery due")
LAST_FREE_DAY = _dated("last free day", "lfd, last free, port lfd, demurrage lfd")
CUT_OFF = _dated(
    "cut-off", "cy cut-off, port cut-off, vessel cut-off, cargo cut-off, gate cut-off, cargo closing"
)
_WINDOW_DATE = Column(
    "window date", "appointment date, appt date, delivery date, delivery appointment date", test=_test
)
_WINDOW = Column(
    "window",
    "time window, delivery window, appointment, appt, delivery appointment, delivery appt, appointment time, "
    "appt time, delivery time, appointment window",
    test=_test,
)
_WINDOW_FROM, _WINDOW_TO = (
    Column(
        f"window {ends[0]}",
        ", ".join(
            [
                *(
                    f"{noun} {end}"
                    for noun in ("window", "appointment", "appt", "delivery", "time")
                    for end in ends
                ),
                alone,
            ]
        ),
        vague=ends[0],
        test=_test,
    )
    for ends, alone in (
        (("from", "start", "open"), "opens, open, earliest"),
        (("to", "end", "close"), "closes, close, latest, until"),
    )
)
TIME_COLUMNS = (
    *(*_ORDERED, *_AVAILABLE, *_DEADLINE, *LAST_FREE_DAY, *CUT_OFF),
    *(_WINDOW_DATE, _WINDOW, _WINDOW_FROM, _WINDOW_TO),
)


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


@dataclass(frozen=True, slots=True)
class Times:
    available: Moment
    deadline: Moment
    window: Window


def read_times(table: Table, imports: Sequence[bool | None], *, dated: bool) -> list[Times]:
    """If they must be `dated`, every row's `available` has a date."""
    texts = [text for column in TIME_COLUMNS if table.has(column) for text in set(table.cells(column))]
    calendar = Calendar(
        table, [*texts, *(part for text in set(table.cells(_WINDOW)) for part in _first_parts(text))]
    )
    windows = _windows(table, calendar)
    ordered, available, due, last_free, cut_off = (
        _joined(table, calendar, *pair) for pair in (_ORDERED, _AVAILABLE, _DEADLINE, LAST_FREE_DAY, CUT_OFF)
    )
    if dated and not any(chain((each.date for each in ordered + available), (each.date for each in windows))):
        table.require(_ORDERED[0])
    times, midnights = [], []
    for row, window in enumerate(windows):
        ready = _later(
            _on(ordered[row], window.date if dated and not available[row].date else None), available[row]
        )
        if dated and not ready.date and row not in table.faults:
            column = next(filter(table.has, (_ORDERED[0], _AVAILABLE[0])), _WINDOW_DATE)
            table.faults.add(row, table.header(column), "has no date. Fill it in, or remove the row.")
        own, other = (last_free, cut_off) if imports[row] else (cut_off, last_free)
        deadline = next((each[row] for each in (own, due, other) if each[row] != Moment()), Moment())
        if deadline.minute == 0:
            midnights.append(row)
        ready, deadline = (
            _hours_only(calendar.local(_on(moment, ready.date), row)) for moment in (ready, deadline)
        )
        times.append(Times(ready, deadline, window))
    calendar.note_zones()
    table.note_rows(
        "a deadline at 00:00 is taken as a date, which lasts all day",
        [r for r in midnights if times[r].deadline.minute is None],
    )
    late = [
        row
        for row, each in enumerate(times)
        if (each.deadline.date or dt.date.max) < (each.available.date or dt.date.min)
    ]
    table.note_rows("orders that are past their deadline on their own date", late)
    return times


def _joined(table: Table, calendar: Calendar, date: Column, time: Column) -> list[Moment]:
    if not table.has(time):
        return calendar.read(date)
    pairs = zip(calendar.read(date), calendar.read(time, of_times=True), strict=True)
    return [day if clock == Moment() else _on(clock, day.date) for day, clock in pairs]


def _on(moment: Moment, date: dt.date | None) -> Moment:
    """A time of day that has no date of its own gets this one."""
    return moment if moment.date or moment.minute is None else moment._replace(date=date)


def _later(ordered: Moment, available: Moment) -> Moment:
    available = _on(available, ordered.date)
    return max(available, ordered, key=lambda moment: (moment.date or dt.date.min, moment.minute or 0))


def _hours_only(moment: Moment) -> Moment:
    """Databases and spreadsheets write a bare date with 00:00."""
    return moment if moment.minute else Moment(moment.date)


def _first_parts(text: str) -> list[str]:
    return [text[: mark.start()] for mark in _RANGE_MARK.finditer(text[:100])]


def _range(text: str, parse: Callable[[str], Moment]) -> tuple[Moment, Moment]:
    """'09:00-11:00', with or without dates; or one moment, which is both ends."""
    for mark in () if _WITH_OFFSET.search(text) else _RANGE_MARK.finditer(text[:100]):
        parts = text[: mark.start()], text[mark.end() :]
        if all((stamp := parse_stamp(part, of_times=True)) and stamp.minute is not None for part in parts):
            start, end = map(parse, parts)
            return start._replace(zone=start.zone or end.zone), end
    return parse(text), parse(text)


def _windows(table: Table, calendar: Calendar) -> list[Window]:
    parse = calendar.parser(_WINDOW, of_times=True)
    ranges = table.parsed(_WINDOW, lambda text: _range(text, parse))
    starts, ends = (calendar.read(column, of_times=True) for column in (_WINDOW_FROM, _WINDOW_TO))
    windows = []
    for row, day in enumerate(calendar.read(_WINDOW_DATE)):
        first, last = ranges[row] or (_hours_only(day),) * 2
        start = starts[row] if starts[row] != Moment() else first
        end = ends[row] if ends[row] != Moment() else last if starts[row] == Moment() else Moment()
        try:
            windows.append(_window(calendar, row, start, end, day.date or first.date))
        except CellError as error:
            column = next(filter(table.has, (_WINDOW_TO, _WINDOW)), _WINDOW_DATE)
            table.refuse(row, column, table.cells(column)[row], error)
            windows.append(Window())
    return windows


def _window(calendar: Calendar, row: int, start: Moment, end: Moment, date: dt.date | None) -> Window:
    if start.date and start.minute == 0 and end.minute == 0:
        start, end = Moment(start.date), Moment(end.date)
    overnight = start.minute is not None and end.minute is not None and end.minute < start.minute
    if overnight and not (start.date and end.date):
        if end.minute and (start.minute or 0) < _NOON:
            raise CellError("is before the window opens. Use the 24-hour clock, or give both dates")
        day_before = end.date - dt.timedelta(1) if end.date else None
        start = _on(start, day_before or date)
        end = Moment(start.date, (end.minute or 0) + MINUTES_A_DAY, end.zone)
    start = _on(start, date or end.date)
    start, end = calendar.local(start, row), calendar.local(_on(end, start.date or date), row)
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

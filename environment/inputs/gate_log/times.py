"""When each row's truck arrived, entered and left, in minutes from 1970 by the port's clocks."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce
from itertools import chain, islice
from math import isnan, nan
from typing import NoReturn
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, is_blank, key
from draysim.environment.inputs.columns import FORECAST, Column
from draysim.environment.inputs.dates import DAY_FIRST, Calendar, DateOrderError, Moment
from draysim.environment.inputs.gate_log.columns import (
    ARRIVED,
    DATE,
    ENTERED,
    EVENTS,
    LEFT,
    MOVES,
    ONLY_TIME,
    RUN_DAY,
    RUN_WEIGHT,
    TURN_TIME,
    WORKING_DATE,
    Coded,
    Event,
    check_time,
)
from draysim.environment.inputs.quantities import DAYS, HOURS, MINUTES, SECONDS, Floats, Unit
from draysim.environment.inputs.table import Table
from draysim.environment.week import MINUTES_A_DAY

LONGEST_VISIT_MINUTES = 12 * 60
TIMES = ["arrived", "entered", "left"]
USUAL_MINUTES = {"queue": (0, 180), "visit": (2, 300)}
"""Between which a real terminal's median lies: an assumption."""

_EPOCH, _RUNS_FIRST_MONDAY = dt.datetime(1970, 1, 1), dt.datetime(2024, 1, 1)
_DATE_AND_CLOCK = re.compile(
    r"(\S{6,11})[ T](\d\d?[:.]\d\d[:.]\d\d|\d\d?:\d\d|\d{4})(?:[.,]\d+)?(\D.*)?"
    r"|([^:]{6,30}?),? (\d\d?:\d\d(?::\d\d)?)(?:[.,]\d+)?(\D.*)?"
)
_TWO_DIGIT_ENDS = re.compile(r"(\d\d)-([A-Za-z]{3})-(\d\d)")
_BOOKINGS = re.compile("appoint|appt|book|slot|window|zone", re.IGNORECASE)
_STRAY_DAYS = 5 * 365
_IN_AND_OUT = ({"in", "out"}, {"ingate", "outgate"}, {"gatein", "gateout"}, {"entry", "exit"})
_LATEST_MINUTE = 6 * 60
_QUIET_MINUTES = 60


def read_times(table: Table) -> pd.DataFrame:
    """The columns `TIMES`, with NaN for what is blank, unreadable or impossible."""
    if _is_simulated(table):
        return _simulated_times(table)
    table.release(RUN_DAY)
    arrived, entered, left = _read_events(table, _events(table))
    if np.isnan(arrived).all() and np.isnan(entered).all():
        refuse_timeless(table, "its times of day have no dates")

    if _is_booking(table, entered - arrived):
        arrived[:] = nan
    _question(table, ARRIVED.column_in(table), entered - arrived, "queue")
    arrived = _without(
        table, arrived, entered - arrived, "arrivals after the entry, or over 12 hours before it"
    )
    start = _first([entered, arrived])
    if np.isnan(left).all() and table.has(TURN_TIME):
        has_queue = "total" in key(table.header(TURN_TIME)) and not np.isnan(arrived).all()
        left = (arrived if has_queue else start) + _turn_minutes(table)
        since = "arrival" if has_queue else "entry, or to the arrival if there is no entry"
        table.note(f"exits are found by adding '{table.header(TURN_TIME)}' to the {since}.")
    else:
        table.release(TURN_TIME)
    _question(table, TURN_TIME if table.has(TURN_TIME) else LEFT.column_in(table), left - start, "visit")
    stay = np.where(left < entered, -1, left - np.fmin(arrived, entered))
    left = _without(table, left, stay, "exits before the entry, or after a visit of over 12 hours")
    return pd.DataFrame(dict(zip(TIMES, (arrived, entered, left), strict=True)), copy=False)


def refuse_timeless(table: Table, cause: str) -> NoReturn:
    """It quotes only the headers over times, since a log without headers has a driver's name among them."""
    spare = _spare_times(table)
    choices = f" These columns hold times: {', '.join(map(repr, spare))}." if spare else ""
    raise InputError(
        f"{table.place} has no usable times: {cause}. A gate log needs a column for the truck's arrival "
        "('pregate', 'arrival' or 'queue start') or its entry ('entered_yard', 'ingate', 'gate in' or "
        f"'time in'), with values such as 2025-03-24 08:30, or 08:30 beside a column 'date'.{choices} "
        f"To name the entry, {table.setting('entered', *spare[:1] or ['HEADER'])}, and likewise 'arrived' "
        "and 'left'. Give daily or monthly figures with --targets."
    )


def _spare_times(table: Table) -> list[str]:
    """The headers that no column has taken, under which the first rows have times."""
    used, found = {reading.header for reading in table.readings()}, Counter[str]()
    for row in table.grid.first_rows:
        for header, text in zip(table.headers, row, strict=False):
            with suppress(CellError):
                check_time(text)
                found[header] += ":" in text and header not in used
    return [header for header, count in found.items() if 2 * count > len(table.grid.first_rows)]


def _events(table: Table) -> tuple[Event, ...]:
    if planned := [header for header in _spare_times(table) if FORECAST.search(header)]:
        table.note(f"planned or booked times are not used: {', '.join(map(repr, planned))}.")
    if any(map(table.has, (*ARRIVED, *ENTERED))):
        table.release(ONLY_TIME)
        return EVENTS
    if not table.has(ONLY_TIME):
        refuse_timeless(table, "no header names an arrival or an entry")
    if not any(map(table.has, (*LEFT, TURN_TIME))):
        for cells in zip(*table.grid.first_rows, strict=False):
            if any(pair <= set(map(key, cells)) for pair in _IN_AND_OUT):
                refuse_timeless(table, "entries and exits are on separate rows, and should share a row")
    table.note(f"'{table.header(ONLY_TIME)}' is taken as the time of entry.")
    return ARRIVED, Event(ONLY_TIME, ENTERED.date), LEFT


def _read_events(table: Table, events: Sequence[Event]) -> list[Floats]:
    date = DATE if table.has(DATE) else WORKING_DATE
    stamps = _Timestamps(table, list(filter(table.has, (*chain(*events), date))))
    times = _by_port_clocks(*stamps.as_written(events, date), stamps.calendar.port_zone)
    for event, each in zip(events, times, strict=True):
        stamps.explain(event, each)
    stamps.calendar.note_zones()
    return times


class _Timestamps:
    """Nearly every timestamp is unique, but few dates and times of day are, so the halves are read apart."""

    def __init__(self, table: Table, columns: Sequence[Column]) -> None:
        self._table = table
        self._halves = {column: _halves(table.values(column)) for column in columns}
        dates = sum((date.counts() for date, _ in self._halves.values()), Counter[str]())
        self._respelt = self._year_first(dates)
        self.calendar = Calendar(table, dates)

    def as_written(self, events: Sequence[Event], date: Column) -> tuple[list[Floats], Sequence[Floats]]:
        """Each event's minutes from 1970, and its minutes east of UTC. `date` is that of a whole row."""
        days, clocks, offsets = zip(*map(self.read_event, events), strict=True)
        if np.isnan(first_clock := _first(clocks[:2])).all():
            refuse_timeless(self._table, "no time of arrival or entry could be read")
        row_days = self.read(date, of_times=False)[0]
        if date is WORKING_DATE:
            row_days = row_days + (first_clock < day_boundary(first_clock))
        times = [day * MINUTES_A_DAY + clock for day, clock in zip(days, clocks, strict=True)]
        anchor = _first([*times, _first([row_days, *days]) * MINUTES_A_DAY + first_clock])
        for k, day in enumerate(days):
            times[k] = _without_placeholders(_nearest(clocks[k], anchor) if np.isnan(day).all() else times[k])
        return times, offsets

    def read(self, column: Column, *, of_times: bool) -> tuple[Floats, Floats, Floats]:
        """Each row's days from 1970, minute of that day, and minutes east of UTC. NaN for what it lacks."""
        if column not in self._halves:
            return (np.broadcast_to(nan, len(self._table)),) * 3
        calendar, parse = self.calendar, self.calendar.parser(column, of_times=of_times)

        def half(text: str) -> tuple[float, float, float, float]:
            try:
                date, minute, zone = Moment() if is_blank(text) else parse(self._respelt.get(text, text))
            except DateOrderError as error:  # The cell is a date, so it can be quoted.
                header = self._table.header(column)
                raise InputError(f"{self._table.place}, column '{header}': '{text}' {error}.") from None
            except CellError:
                return nan, nan, nan, False
            offset = calendar.offset(zone) if zone else None
            is_used = not zone or (calendar.port_zone and (offset is not None or calendar.is_port_zone(zone)))
            day = (date - _EPOCH.date()).days if date else nan
            east = nan if offset is None else offset.total_seconds() / 60
            return day, nan if minute is None else minute, east, not is_used

        dates, clocks = self._halves[column]
        of_dates, of_clocks = (np.array(list(map(half, each.texts))).T for each in (dates, clocks))
        days = of_dates[0][dates.codes]
        has_clock = clocks.map(bool, bool) & ~np.isnan(days)
        minutes, offsets, is_unused = (
            np.where(has_clock, of_clocks[k][clocks.codes], of_dates[k][dates.codes]) for k in (1, 2, 3)
        )
        calendar.unconverted |= is_unused > 0
        return days, minutes, offsets.astype(np.float32)

    def read_event(self, event: Event) -> tuple[Floats, Floats, Floats]:
        """As `read`, from its one or two columns."""
        column = event.column_in(self._table)
        days, minutes, offsets = self.read(column, of_times=column is event.time)
        if column is event.time and self._table.has(event.date):
            days = _first([days, self.read(event.date, of_times=False)[0]])
        timed = ~np.isnan(minutes)
        if 2 * (timed & ~np.isnan(days)).sum() < timed.sum():
            return days * nan, minutes, offsets
        return days, minutes if (minutes > 0).any() else minutes * nan, offsets  # A bare date may have 00:00.

    def explain(self, event: Event, times: Floats) -> None:
        """Give the first time that was read as an example, and note the cells that were not."""
        if not (halves := self._halves.get(column := event.column_in(self._table))):
            return
        text = "placeholders and cells with no date and time are taken as blank"
        is_unread = np.isnan(times) & ~halves[0].map(is_blank, bool)
        self._table.note_rows(f"under '{self._table.header(column)}', {text}", is_unread)
        if not np.isnan(times[row := np.isnan(times).argmin()]):
            cell = " ".join(half.texts[half.codes[row]] for half in halves).strip()
            moment = _EPOCH + dt.timedelta(seconds=round(60 * times[row]))
            self._table.explanations[column] = f"'{cell}' is {moment:%a %d %b %Y, %H:%M}"

    def _year_first(self, dates: Counter[str]) -> dict[str, str]:
        """N4 writes 24 March 2025 as 25-Mar-24, and Oracle as 24-MAR-25. A log's days lie close together."""
        if not (found := [match for text in dates if (match := _TWO_DIGIT_ENDS.fullmatch(text))]):
            return {}
        firsts, lasts = (len({match[k] for match in found}) for k in (1, 3))
        has_n4_clocks = any(text.isdigit() for _, clocks in self._halves.values() for text in clocks.texts)
        is_n4 = has_n4_clocks and self._table.settings.date_order != DAY_FIRST
        is_year_first = is_n4 if firsts == lasts else firsts < lasts
        if is_year_first or firsts == lasts:
            order = "year, month and day" if is_year_first else "day, month and year"
            self._table.note(f"dates such as '{found[0][0]}' are read as {order}.")
        return {match[0]: f"20{match[0]}" for match in found if is_year_first}


def _halves(cells: Iterable[str]) -> tuple[Coded, Coded]:
    """The dates and the times of day. A cell that is not both is left whole among the dates."""

    def dates_and_clocks() -> Iterator[str]:
        for text in cells:
            if parts := _DATE_AND_CLOCK.fullmatch(text):
                yield parts[1] or parts[4]
                yield (parts[2] or parts[5]) + (parts[3] or parts[6] or "")
            else:
                yield from (text, "")

    codes, texts = Coded.of(dates_and_clocks())
    halves = (np.unique(codes[k::2], return_inverse=True) for k in (0, 1))
    dates, clocks = (Coded(own.astype(np.int32), [texts[k] for k in used]) for used, own in halves)
    return dates, clocks


def _first(columns: Sequence[Floats]) -> Floats:
    """Each row's first value that is not NaN."""
    return reduce(lambda found, other: np.where(np.isnan(found), other, found), columns)


def _nearest(clocks: Floats, anchor: Floats) -> Floats:
    """Bare times of day, each on the day that puts it nearest to the dated time of its row."""
    gap = (clocks - anchor + MINUTES_A_DAY / 2) % MINUTES_A_DAY - MINUTES_A_DAY / 2
    # 00:00 stands for a blank, unless the truck came close to midnight.
    return np.where((clocks == 0) & (abs(gap) > 120), nan, anchor + gap)


def _without_placeholders(times: Floats) -> Floats:
    """Such as 1970-01-01, and the midnight of 2020-01-01 or 2029-12-31 in a log of another month."""
    times = np.where(times < 2 * MINUTES_A_DAY, nan, times)
    if np.isnan(times).all():
        return times
    away_days = abs(times - np.nanquantile(times, 0.5, method="lower")) / MINUTES_A_DAY
    year_days = (np.nan_to_num(times) // MINUTES_A_DAY + 1) % 365.25
    at_new_year = (times % MINUTES_A_DAY == 0) & ((year_days < 2) | (year_days > 364))
    return np.where(away_days > np.where(at_new_year, 31, _STRAY_DAYS), nan, times)


def _by_port_clocks(times: list[Floats], offsets: Sequence[Floats], zone: ZoneInfo | None) -> list[Floats]:
    """A row's first time by the port's clocks, which may change, and the others by the time that passed."""

    def east(minutes: Floats, at: Callable[[dt.datetime], dt.datetime]) -> Floats:
        quarters, index = np.unique(np.nan_to_num(minutes) // 15, return_inverse=True)
        moments = (at(_EPOCH + dt.timedelta(minutes=15 * quarter)) for quarter in quarters.tolist())
        return np.array([(moment.utcoffset() or dt.timedelta()).total_seconds() / 60 for moment in moments])[
            index
        ]

    instants: list[Floats] = []
    for written, offset in zip(times, offsets, strict=True):
        usual = np.nan_to_num(_first(offsets))
        if zone:  # An hour that the clocks repeat is its first pass, unless that is too early.
            usual, second = (east(written, partial(dt.datetime.replace, tzinfo=zone, fold=k)) for k in (0, 1))
            usual = np.where(written - usual < _first(instants[::-1] or [written * nan]), second, usual)
        instants.append(written - _first([offset, usual]))
    start = _first(instants)
    shift = (
        east(start, lambda utc: utc.replace(tzinfo=dt.UTC).astimezone(zone))
        if zone
        else _first(times) - start
    )
    return [np.add(instant, shift, out=instant) for instant in instants]


def _median(spans: Floats) -> float:
    return nan if np.isnan(spans).all() else float(np.nanquantile(spans, 0.5, method="lower"))


def _is_booking(table: Table, queues: Floats) -> bool:
    """Navis N4 creates a visit when the truck arrives, and an appointment system when it is booked."""
    column = ARRIVED.column_in(table)
    header, median = table.header(column), _median(queues)
    if "creat" not in key(header) or table.is_chosen(column) or isnan(median):
        return False
    is_likely = median > USUAL_MINUTES["queue"][1] / 2 or any(map(_BOOKINGS.search, table.headers))
    if not is_likely or key(table.header(ENTERED.time)) == "enteredyard":
        return False
    table.note(
        f"'{header}' is usually {median:,.0f} minutes before the entry, and looks like the time of booking. "
        f"It is not used. If it is when the truck joined the queue, {table.setting(column.name, header)}."
    )
    for each in ARRIVED:
        table.release(each)
    return True


def _question(table: Table, column: Column, spans: Floats, what: str) -> None:
    """Refuse a usual queue or visit that no port has, unless the user has named its column."""
    (least, most), median, header = USUAL_MINUTES[what], _median(spans), table.header(column)
    if not (median > most or 0 <= median < least):
        return
    doubt = f"by '{header}', the usual {what} takes {median:,.0f} minutes; a real one, {least} to {most}"
    if not table.is_chosen(column):
        raise InputError(
            f"{table.place}: {doubt}. Check its meaning, unit and time zone. To leave it out, "
            f"{table.setting(column.name, '')}. If it is right, {table.setting(column.name, header)}."
        )
    table.note(f"{doubt}. It is used, since tables.columns names it.")


def _without(table: Table, times: Floats, spans: Floats, what: str) -> Floats:
    impossible = (spans < 0) | (spans > LONGEST_VISIT_MINUTES)
    table.note_rows(f"{what}, are taken as blank", impossible)
    return np.where(impossible, nan, times)


def _turn_minutes(table: Table) -> Floats:
    def by_size(values: Floats) -> Unit:
        """Navis N4 gives seconds or minutes, and does not say which."""
        median = _median(np.where(values > 0, values, nan))
        unit = SECONDS if median > longest else DAYS if median < 0.15 else HOURS if median < 5 else MINUTES
        table.note(f"'{header}' names no unit, and by its size is taken to be in {unit.name}.")
        return unit

    header, longest = table.header(TURN_TIME), USUAL_MINUTES["visit"][1]
    minutes = table.quantities(TURN_TIME, by_size)
    cells = Coded.of(table.values(TURN_TIME))
    if _median(minutes[cells.map(lambda text: ":" in text, bool)]) > longest:
        table.note(f"'{header}' is taken to be in minutes and seconds, by its size.")
        minutes /= 60
    unread = ~(minutes > 0) & ~cells.map(is_blank, bool)
    table.note_rows(f"under '{header}', 0 and cells that are no length of time are taken as blank", unread)
    return np.where(minutes > 0, minutes, nan)


def day_boundary(arrivals: Floats) -> float:
    """The minute after midnight at which the gate is quietest, or 0 if it is shut at midnight."""
    clocks = np.sort(arrivals[~np.isnan(arrivals)] % MINUTES_A_DAY)
    if not len(clocks) or clocks[0] >= _LATEST_MINUTE:
        return 0.0
    # The lulls that begin before the morning. The first is the one that holds midnight.
    edges = np.concatenate([[clocks[-1] - MINUTES_A_DAY], clocks])
    lulls = np.diff(edges)[edges[:-1] < _LATEST_MINUTE]
    if lulls[longest := int(lulls.argmax())] >= _QUIET_MINUTES:
        return 0.0 if longest == 0 else float(min((edges[longest] + edges[longest + 1]) // 2, _LATEST_MINUTE))
    middles = np.arange(0, _LATEST_MINUTE + 1, 30)
    counts = [
        ((clocks - middle + _QUIET_MINUTES / 2) % MINUTES_A_DAY < _QUIET_MINUTES).sum() for middle in middles
    ]
    return float(middles[np.argmin(counts)])


def _is_simulated(table: Table) -> bool:
    """Whether it is a run's own table of visits, with days that are numbers and times that are minutes."""
    return (
        all(map(table.has, (RUN_DAY, MOVES)))
        and all(table.has(time) and key(table.header(time)) == time.name for time, _ in EVENTS)
        and next(table.values(RUN_DAY)).removesuffix(".0").isdigit()
        and not any(":" in text for text in islice(table.values(ARRIVED.time), 100))
    )


def _simulated_times(table: Table) -> pd.DataFrame:
    """As `read_times`, and the `midnight` from which each row counts its minutes."""
    weights = (next(table.grid.values(k)) for k, header in enumerate(table.headers) if header == RUN_WEIGHT)
    if not all(re.fullmatch(r"1([.,]0*)?", weight) for weight in weights):
        raise InputError(
            f"{table.place} has only a sample of a run's visits, as its column '{RUN_WEIGHT}' shows. "
            "Give those of a run with port.sample = 1."
        )
    days = np.array(table.numbers(RUN_DAY, 1, 36_500, whole=True), np.float64)
    midnight = (days - 1 + (_RUNS_FIRST_MONDAY - _EPOCH).days) * MINUTES_A_DAY
    table.note(f"this is a run's table of visits. Its day 1 is taken as Monday {_RUNS_FIRST_MONDAY.date()}.")
    times = {
        time.name: midnight + np.array(table.numbers(time, 0, 7 * MINUTES_A_DAY), np.float64)
        for time, _ in EVENTS
    }
    return pd.DataFrame(times | {"midnight": midnight})

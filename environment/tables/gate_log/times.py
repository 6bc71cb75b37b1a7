"""When each row's truck arrived, entered and left, in minutes from 1970 by the port's clocks."""

import datetime as dt
from math import nan
from typing import NoReturn

import numpy as np
import pandas as pd

from draysim.environment.errors import InputError
from draysim.environment.tables.cells import is_blank, key
from draysim.environment.tables.gate_log.headers import (
    ARRIVED,
    DATE,
    ENTERED,
    EVENTS,
    LEFT,
    ONLY_TIME,
    TURN_TIME,
    WORKING_DATE,
    Event,
)
from draysim.environment.tables.gate_log.timestamps import EPOCH, Timestamps
from draysim.environment.tables.gate_log.working_days import day_boundary
from draysim.environment.tables.moments import Moment
from draysim.environment.tables.quantities import Floats, read_quantity
from draysim.environment.tables.table import Table
from draysim.environment.tables.units import DAYS, HOURS, MINUTES, SECONDS, Unit
from draysim.environment.week import MINUTES_A_DAY

LONGEST_VISIT_MINUTES = 12 * 60
TIMES = ["arrived", "entered", "left"]

_STRAY_DAYS = 5 * 365
_IN_AND_OUT = ({"in", "out"}, {"ingate", "outgate"}, {"gatein", "gateout"}, {"entry", "exit"})


def read_times(table: Table) -> pd.DataFrame:
    """The columns `TIMES`, with NaN for what is blank, unreadable or impossible."""
    events = _events(table)
    columns = [column for event in events for column in event]
    stamps = Timestamps(table, list(filter(table.has, dict.fromkeys([*columns, DATE, WORKING_DATE]))))
    date = DATE if table.has(DATE) else WORKING_DATE
    row_days = stamps.read(date, of_times=False)[0] if table.has(date) else _blank(table)
    read = [_read_event(table, stamps, event) for event in events]
    first_clock = np.where(np.isnan(read[0][1]), read[1][1], read[0][1])
    if np.isnan(first_clock).all():
        refuse_timeless(table, "no time of arrival or entry could be read")
    if date is WORKING_DATE:
        row_days = row_days + (first_clock < day_boundary(first_clock))
    for days, _, _ in reversed(read):
        row_days = row_days if table.has(date) else np.where(np.isnan(days), row_days, days)

    times, previous = [], _blank(table)
    for event, (days, minutes, zones) in zip(events, read, strict=True):
        written = days * MINUTES_A_DAY + minutes
        if np.isnan(days).all():
            written = _on_days(minutes, row_days, previous)
        previous = np.where(np.isnan(written), previous, written)
        times.append(_local(stamps, _without_placeholders(written), zones))
        _note_unread(table, event, times[-1])
    stamps.calendar.note_zones()
    arrived, entered, left = times
    if np.isnan(arrived).all() and np.isnan(entered).all():
        refuse_timeless(table, "its times of day have no dates")

    queue = entered - arrived
    arrived = _without(table, arrived, queue, "arrivals after the entry, or over 12 hours before it")
    if np.isnan(left).all() and table.has(TURN_TIME):
        left = np.where(np.isnan(entered), arrived, entered) + _turn_minutes(table)
    else:
        table.release(TURN_TIME)
    stay = np.where(left < entered, -1, left - np.fmin(arrived, entered))
    left = _without(table, left, stay, "exits before the entry, or after a visit of over 12 hours")
    return pd.DataFrame(dict(zip(TIMES, (arrived, entered, left), strict=True)))


def refuse_timeless(table: Table, cause: str) -> NoReturn:
    """It quotes no header, since a log without headers has a driver's name in their place."""
    raise InputError(
        f"{table.place} has no usable times: {cause}. A gate log needs a column for the truck's arrival "
        "('created', 'pregate', 'arrival' or 'queue start') or its entry ('entered_yard', 'ingate', "
        "'gate in' or 'time in'), with values such as 2025-03-24 08:30, or 08:30 beside a column 'date'. "
        "Give the column one of those headers."
    )


def _blank(table: Table) -> Floats:
    return np.full(len(table.rows), nan)


def _events(table: Table) -> tuple[Event, ...]:
    if any(map(table.has, (*ARRIVED, *ENTERED))):
        table.release(ONLY_TIME)
        return EVENTS
    if not table.has(ONLY_TIME):
        refuse_timeless(table, "no header names an arrival or an entry")
    if not any(map(table.has, (*LEFT, TURN_TIME))):
        for cells in zip(*table.rows[:1000], strict=False):
            if any(pair <= set(map(key, cells)) for pair in _IN_AND_OUT):
                refuse_timeless(table, "entries and exits are on separate rows, and should share a row")
    table.note(f"'{table.header(ONLY_TIME)}' is taken as the time of entry.")
    return ARRIVED, Event(ONLY_TIME, ENTERED.date), LEFT


def _read_event(table: Table, stamps: Timestamps, event: Event) -> tuple[Floats, Floats, list[str]]:
    """As `Timestamps.read`, from its one or two columns."""
    parts = [stamps.read(column, of_times=column is event.time) for column in event if table.has(column)]
    if not parts:
        return _blank(table), _blank(table), []
    days, minutes, zones = parts[0]
    days = np.where(np.isnan(days), parts[-1][0], days)
    timed = ~np.isnan(minutes)
    if 2 * (timed & ~np.isnan(days)).sum() < timed.sum():
        days = _blank(table)
    elif not (minutes > 0).any():  # Databases write a bare date with 00:00.
        minutes = _blank(table)
    return days, minutes, zones


def _on_days(minutes: Floats, days: Floats, previous: Floats) -> Floats:
    """A bare time of day that is well before the row's `previous` one is on the next day."""
    times = np.where(np.isnan(previous), days, previous // MINUTES_A_DAY) * MINUTES_A_DAY + minutes
    times = times + MINUTES_A_DAY * (previous - times >= LONGEST_VISIT_MINUTES)
    # 00:00 stands for a blank, unless the truck came shortly before midnight.
    return np.where((minutes == 0) & (times - previous > 120), nan, times)


def _without_placeholders(times: Floats) -> Floats:
    """Such as 1970-01-01, and the midnight of 2020-01-01 or 2029-12-31 in a log of another month."""
    times = np.where(times < 2 * MINUTES_A_DAY, nan, times)
    if np.isnan(times).all():
        return times
    away_days = abs(times - np.nanquantile(times, 0.5, method="lower")) / MINUTES_A_DAY
    year_days = (np.nan_to_num(times) // MINUTES_A_DAY + 1) % 365.25
    at_new_year = (times % MINUTES_A_DAY == 0) & ((year_days < 2) | (year_days > 364))
    return np.where(away_days > np.where(at_new_year, 31, _STRAY_DAYS), nan, times)


def _local(stamps: Timestamps, times: Floats, zones: list[str]) -> Floats:
    for row, zone in enumerate(zones):
        if zone and (time := float(times[row])) == time:
            day, minute = divmod(time, MINUTES_A_DAY)
            date, local, _ = stamps.calendar.local(Moment(EPOCH + dt.timedelta(day), minute, zone), row)
            assert date and local is not None
            times[row] = (date - EPOCH).days * MINUTES_A_DAY + local
    return times


def _note_unread(table: Table, event: Event, times: Floats) -> None:
    column = event.time if table.has(event.time) else event.date
    cells = table.cells(column)
    rows = [row for row in np.flatnonzero(np.isnan(times)).tolist() if not is_blank(cells[row])]
    text = f"under '{table.header(column)}', placeholders and cells with no date and time are taken as blank"
    table.note_count(text, rows)


def _without(table: Table, times: Floats, spans: Floats, what: str) -> Floats:
    impossible = (spans < 0) | (spans > LONGEST_VISIT_MINUTES)
    table.note_count(f"{what}, are taken as blank", np.flatnonzero(impossible).tolist())
    return np.where(impossible, nan, times)


def _turn_minutes(table: Table) -> Floats:
    def by_size(values: Floats) -> Unit:
        """A usual visit takes from 5 minutes to 5 hours."""
        median = np.median(values[values > 0]) if (values > 0).any() else 60
        unit = SECONDS if median > 300 else MINUTES if median >= 5 else HOURS if median > 0.15 else DAYS
        table.note(f"'{header}' names no unit, and by its size is taken to be in {unit.name}.")
        return unit

    header, cells = table.header(TURN_TIME), table.cells(TURN_TIME)
    minutes = read_quantity(table, TURN_TIME, by_size)
    clocks = np.array([text.count(":") == 1 for text in cells]) & (minutes > 0)
    if clocks.any() and np.median(minutes[clocks]) > 300:
        table.note(f"'{header}' is taken to be in minutes and seconds, by its size.")
        minutes = np.where(clocks, minutes / 60, minutes)
    table.note(f"exits are found by adding '{header}' to the entry, or to the arrival if there is no entry.")
    unread = [row for row in np.flatnonzero(~(minutes > 0)).tolist() if not is_blank(cells[row])]
    table.note_count(f"under '{header}', 0 and cells that are no length of time are taken as blank", unread)
    return np.where(minutes > 0, minutes, nan)

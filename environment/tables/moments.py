"""Columns of dates and times, each cell read whole: its date, its time of day and its zone."""

import datetime as dt
import re
from collections.abc import Callable, Iterable
from typing import NamedTuple
from zoneinfo import ZoneInfo

from draysim.environment.tables.cells import CellError, key
from draysim.environment.tables.columns import Column
from draysim.environment.tables.dates import DAY_FIRST, MONTH_FIRST, parse_stamp
from draysim.environment.tables.table import Table
from draysim.environment.tables.words import NOT_YET

_OFFSET = re.compile(r"z|utc|gmt|(?:utc|gmt)? ?([-+])(\d\d?):?(\d\d)?")
_HEADER_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt)(?: ?[-+]\d\d?(?::\d\d)?)?|(?<=\()[a-z]{1,3}t(?=\))")
_ANY_TIME = NOT_YET | {"fcfs", "asap", "open", "any", "anytime"}

AFTERNOON_MINUTE = 13 * 60
"""From then on a time is surely by the 24-hour clock, so an earlier one after it is on the next day."""


class DateOrderError(CellError):
    """A date that could be day-first or month-first."""


class Moment(NamedTuple):
    date: dt.date | None = None
    minute: float | None = None
    """From that date's midnight."""
    zone: str = ""

    def on(self, date: dt.date | None) -> "Moment":
        """A time of day that has no date of its own gets this one."""
        return self if self.date or self.minute is None else self._replace(date=date)

    def without_midnight(self) -> "Moment":
        """Databases and spreadsheets write a bare date with 00:00."""
        return self if self.minute else Moment(self.date)


def check_any_is_moment(*texts: str) -> None:
    """The test of a column of dates or times."""
    if not any(parse_stamp(text, of_times=True) for text in texts):
        raise CellError("is not a date or a time")


class Calendar:
    """Reads the dates and times of one table. A 13th in any of `texts` settles the order of day and month."""

    def __init__(self, table: Table, texts: Iterable[str]) -> None:
        self._table = table
        stamps = (parse_stamp(text, table.epoch) for text in set(texts))
        self._proven = {next(iter(stamp.days)) for stamp in stamps if stamp and len(stamp.days) == 1}
        self._order = next(iter(self._proven)) if len(self._proven) == 1 else table.settings.date_order
        self._port_zone = ZoneInfo(table.settings.time_zone) if table.settings.time_zone else None
        self._unconverted: set[int] = set()

    def parser(self, column: Column, *, of_times: bool) -> Callable[[str], Moment]:
        """In a column `of_times`, a cell that could be a time or a date is a time."""
        in_header = _HEADER_ZONE.search(self._table.header(column).lower())

        def parse(text: str) -> Moment:
            if (stamp := parse_stamp(text, self._table.epoch, of_times=of_times)) is None:
                if key(text) in _ANY_TIME:
                    return Moment()
                raise CellError(
                    "is not a time of day. Write it as 08:30, or with its date as 2025-03-24 08:30"
                    if of_times
                    else "is not a date. Write it as 2025-03-24"
                )
            zone = stamp.zone or (in_header[0] if in_header else "")
            return Moment(self._date(stamp.days) if stamp.days else None, stamp.minute, zone)

        return parse

    def read(self, column: Column, *, of_times: bool = False) -> list[Moment]:
        return [
            moment or Moment()
            for moment in self._table.parsed(column, self.parser(column, of_times=of_times))
        ]

    def local(self, moment: Moment, row: int) -> Moment:
        """By the port's clocks, if it can be told; otherwise as written, for `note_zones`."""
        date, minute, zone = moment
        if not zone or minute is None:
            return Moment(date, minute)
        if date and self._port_zone:
            written = dt.datetime.combine(date, dt.time()) + dt.timedelta(minutes=minute)
            if (offset := _offset(zone)) is not None:
                local = written.replace(tzinfo=dt.timezone(offset)).astimezone(self._port_zone)
                return Moment(local.date(), local.hour * 60 + local.minute + local.second / 60)
            if zone in (self._port_zone.key.lower(), str(self._port_zone.tzname(written)).lower()):
                return Moment(date, minute)
        self._unconverted.add(row)
        return Moment(date, minute)

    def note_zones(self) -> None:
        remedy = "a zone needs a date, and UTC or an offset" if self._port_zone else "set tables.time_zone"
        text = f"times whose zone is not used are taken as the port's own ({remedy})"
        self._table.note_rows(text, sorted(self._unconverted))

    def _date(self, days: dict[str, dt.date]) -> dt.date:
        if self._order in days:
            return days[self._order]
        if len(days) == 1:
            raise CellError(f"is {next(iter(days))}, and other dates are not. Write all as 2025-03-24")
        if days[DAY_FIRST] != days[MONTH_FIRST]:
            raise DateOrderError(
                f"could be {days[DAY_FIRST]} or {days[MONTH_FIRST]}. "
                "Set tables.date_order to 'day-first' or 'month-first'"
            )
        return days[DAY_FIRST]


def _offset(zone: str) -> dt.timedelta | None:
    if not (found := _OFFSET.fullmatch(zone)):
        return None
    hours, minutes = (int(part or 0) for part in found.groups()[1:])
    return dt.timedelta(hours=hours, minutes=minutes) * (-1 if found[1] == "-" else 1) if hours < 15 else None

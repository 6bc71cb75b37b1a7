"""Dates and times of day as people write them, each cell read whole: its date, its time and its zone.

dateutil and pandas are not used for this. They swap day and month in silence to make a date of 13/04, so
they cannot tell whether a column proves its order, and they complete a part of a date from today's.
"""

import datetime as dt
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from draysim.environment.inputs.cells import SPREADSHEET_EPOCH, CellError, key
from draysim.environment.inputs.columns import Column
from draysim.environment.inputs.names import NOT_YET
from draysim.environment.inputs.table import Table

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ZONE = re.compile(
    r"(?<=[\dm.]) ?[(\[]?((?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?|z|utc|gmt|[a-z]{1,4}t|[a-z]+/[a-z_/]+)[)\]]?$"
)
_BEFORE_OR_AFTER_TIME = re.compile(r",? at | ?[,@] ?| - | |(?<=\d)t(?=\d)")
_PLAINLY_A_TIME = re.compile(r":|[ap]\.?m|noon|^0[.,]")
_DAY_NUMBER = re.compile(r"([3-7]\d{4})(?:[.,](\d+))?", re.ASCII)
_FIELDS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]+)", re.ASCII)
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.h]?(\d\d)(?:[:.](\d\d)(?:\.\d+)?)?)? ?(?:([ap])\.?(?: ?m\.?)?|h|hrs?|uhr)?", re.ASCII
)
_YEARS = range(1970, 2200)
_OFFSET = re.compile(r"z|utc|gmt|(?:utc|gmt)? ?([-+])(\d\d?):?(\d\d)?")
_HEADER_ZONE = re.compile(r"(?<![a-z])(?:utc|gmt)(?: ?[-+]\d\d?(?::\d\d)?)?|(?<=\()[a-z]{1,3}t(?=\))")
_ANY_TIME = NOT_YET | {"fcfs", "asap", "open", "any", "anytime"}
_ANY_TIME |= {"notavailable", "notyet", "atsea", "onwater", "onvessel", "onboard", "intransit", "hold"}
_NO_DATE = re.compile(
    r"(?:(?:0000|1899|1900|1970|9999)-\d+-\d+|\d+[/.]\d+[/.](?:1899|1900|1970|9999))[ T0:.]*"
)
"""What databases write for a date that is not known."""
_OUTVOTED = 20
"""So many dates in one order of day and month make one in the other order a mistake."""

LAST_MINUTE = 28 * 60
"""A night shift's clock runs on past midnight."""
AFTERNOON_MINUTE = 13 * 60
"""From then on a time is surely by the 24-hour clock, so an earlier one after it is on the next day."""


class Stamp(NamedTuple):
    """All that a cell says of when."""

    days: dict[str, dt.date]
    """Its date under each order of day and month that makes it one. Empty for a time alone."""
    minute: float | None = None
    zone: str = ""


@lru_cache(maxsize=4096)
def parse_stamp(text: str, epoch: dt.date = SPREADSHEET_EPOCH, *, of_times: bool = False) -> Stamp | None:
    """A date, a time or both, and perhaps a zone. Only among times are 0830 and 8.30 taken for one."""
    text, has_weekday = _WEEKDAY.subn("", text[:100].lower())
    stamp = _stamp(text, epoch, of_times)
    return None if stamp and has_weekday and not stamp.days else stamp  # Which Friday?


def _stamp(text: str, epoch: dt.date, of_times: bool) -> Stamp | None:
    if number := _DAY_NUMBER.fullmatch(text):
        steps = 60 if len(number[2] or "") > 5 else 1  # Fewer decimals cannot tell the second.
        whole, minute = divmod(round(float(f"{number[1]}.{number[2] or 0}") * 1440 * steps) / steps, 1440)
        days = int(whole)
        return Stamp(dict.fromkeys((DAY_FIRST, MONTH_FIRST), epoch + dt.timedelta(days)), minute or None)
    if stamp := _without_zone(text, of_times):
        return stamp
    if (zone := _ZONE.search(text)) and (stamp := _without_zone(text[: zone.start()], of_times)):
        return stamp._replace(zone=zone[1].strip())
    return None


def _without_zone(text: str, of_times: bool) -> Stamp | None:
    if (of_times or _PLAINLY_A_TIME.search(text)) and (minute := _clock(text)) is not None:
        return Stamp({}, minute)
    if days := _days(text):
        return Stamp(days)
    parts = [(text[: mark.start()], text[mark.end() :]) for mark in _BEFORE_OR_AFTER_TIME.finditer(text)]
    packed = [(text[:8], f"{text[8:12]}:{text[12:]}".rstrip(":"))] * text.isdigit()  # 20250324083000
    for day, time in [*parts, *(pair[::-1] for pair in parts), *packed]:
        if (days := _days(day)) and (minute := _clock(time)) is not None:
            return Stamp(days, minute)
    return None


@lru_cache(maxsize=4096)
def _days(text: str) -> dict[str, dt.date]:
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    dates = {}
    for order, (year, month, day) in _arrangements(text).items():
        with suppress(ValueError, OverflowError):
            named = dt.date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
            if named.year in _YEARS:
                dates[order] = named
    return dates


def _arrangements(text: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day, under each order."""
    fields = [number or word for number, word in _FIELDS.findall(text) if word != "of"]
    if len(fields) != 3 or ":" in text:
        return {}
    first, second, third = fields
    if len(first) == 4 and first.isdigit():
        settled = (first, _month(second), third)
    elif first.isalpha():
        settled = (third, _month(first), second)
    elif second.isalpha() or (len(third) == 4 and "." in text and int(second) <= 12):
        # No country that writes dates with dots puts the month first.
        settled = (third, _month(second), first)
    else:
        return {DAY_FIRST: (third, second, first), MONTH_FIRST: (third, first, second)}
    return dict.fromkeys((DAY_FIRST, MONTH_FIRST), settled)


def _month(field: str) -> str:
    named = (
        str(k) for k, month in enumerate(_MONTHS.split(), 1) if len(field) > 2 and month.startswith(field)
    )
    return next(named, field)


def _clock(text: str) -> float | None:
    """Minutes from midnight, of 08:30, 8:30 AM, 8h30, 0830, 083000, 8.30, or a fraction of a day."""
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, re.sub(r"^(\d\d)(\d\d)(\d\d)$", r"\1:\2:\3", text))
    if re.fullmatch(r"0[.,]\d+", text, re.ASCII):
        return round(float(text.replace(",", ".")) * 86_400) / 60
    if match := _CLOCK.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[4] and 1 <= hour <= 12:
            hour = hour % 12 + (12 if match[4] == "p" else 0)
        minutes = hour * 60 + minute + second / 60
        if minute < 60 and second < 60 and minutes <= LAST_MINUTE:
            return minutes
    return None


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

    def __init__(self, table: Table, texts: Counter[str]) -> None:
        self._table, self._epoch, votes = table, table.grid.sheet.epoch, Counter[str]()
        for text, count in texts.items():
            if (stamp := parse_stamp(text, self._epoch)) and len(stamp.days) == 1:
                votes[next(iter(stamp.days))] += count
        proven = [order for order, count in votes.items() if count * _OUTVOTED > max(votes.values())]
        self._order = proven[0] if len(proven) == 1 else table.settings.date_order
        self.port_zone = ZoneInfo(table.settings.time_zone) if table.settings.time_zone else None
        self.unconverted = np.zeros(len(table), bool)
        """Whether each row has a time whose zone could not be used."""

    def parser(self, column: Column, *, of_times: bool) -> Callable[[str], Moment]:
        """In a column `of_times`, a cell that could be a time or a date is a time."""
        in_header = _HEADER_ZONE.search(self._table.header(column).lower())

        def parse(text: str) -> Moment:
            if _NO_DATE.fullmatch(text) or (not text[:1].isdigit() and key(text) in _ANY_TIME):
                return Moment()
            if (stamp := parse_stamp(text, self._epoch, of_times=of_times)) is None:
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
        if date and self.port_zone and (offset := self.offset(zone)) is not None:
            written = dt.datetime.combine(date, dt.time(), dt.timezone(offset)) + dt.timedelta(minutes=minute)
            local = written.astimezone(self.port_zone)
            return Moment(local.date(), local.hour * 60 + local.minute + local.second / 60)
        self.unconverted[row] |= not self.is_port_zone(zone)
        return Moment(date, minute)

    def is_port_zone(self, zone: str) -> bool:
        return zone == self._table.settings.time_zone.lower()

    def offset(self, zone: str) -> dt.timedelta | None:
        """From UTC, of a zone such as 'z' or '-08:00', or of the port's own in winter or summer: 'pst'."""
        if found := _OFFSET.fullmatch(zone):
            hours, minutes = (int(part or 0) for part in found.groups()[1:])
            sign = -1 if found[1] == "-" else 1
            return sign * dt.timedelta(hours=hours, minutes=minutes) if hours < 15 else None
        seasons = (dt.datetime(2025, month, 1, tzinfo=self.port_zone) for month in (1, 7))
        return next((day.utcoffset() for day in seasons if str(day.tzname()).lower() == zone), None)

    def note_zones(self) -> None:
        remedy = "a zone needs a date, and UTC or an offset" if self.port_zone else "set tables.time_zone"
        text = f"times whose zone is not used are taken as the port's own ({remedy})"
        self._table.note_rows(text, self.unconverted)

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

"""Dates and times of day as people write them."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from typing import NamedTuple

from draysim.environment.tables.cells import SPREADSHEET_EPOCH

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
LAST_MINUTE = 28 * 60
"""A night shift's clock runs on past midnight."""


class Stamp(NamedTuple):
    """All that a cell says of when."""

    days: dict[str, date]
    """Its date under each order of day and month that makes it one. Empty for a time alone."""
    minute: float | None = None
    zone: str = ""


@lru_cache(maxsize=4096)
def parse_stamp(text: str, epoch: date = SPREADSHEET_EPOCH, *, of_times: bool = False) -> Stamp | None:
    """A date, a time or both, and perhaps a zone. Only among times are 0830 and 8.30 taken for one."""
    text, has_weekday = _WEEKDAY.subn("", text[:100].lower())
    stamp = _stamp(text, epoch, of_times)
    return None if stamp and has_weekday and not stamp.days else stamp  # Which Friday?


def _stamp(text: str, epoch: date, of_times: bool) -> Stamp | None:
    if number := _DAY_NUMBER.fullmatch(text):
        steps = 60 if len(number[2] or "") > 5 else 1  # Fewer decimals cannot tell the second.
        whole, minute = divmod(round(float(f"{number[1]}.{number[2] or 0}") * 1440 * steps) / steps, 1440)
        days = int(whole)
        return Stamp(dict.fromkeys((DAY_FIRST, MONTH_FIRST), epoch + timedelta(days)), minute or None)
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
def _days(text: str) -> dict[str, date]:
    if re.fullmatch(r"\d{8}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    dates = {}
    for order, (year, month, day) in _arrangements(text).items():
        with suppress(ValueError, OverflowError):
            named = date(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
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
    """Minutes from midnight, of 08:30, 8:30 AM, 8h30, 0830, 8.30, or a spreadsheet's fraction of a day."""
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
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

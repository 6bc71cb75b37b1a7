"""Dates and times of day as people write them."""

import re
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache

from draysim.environment.tables.cells import CellError

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"

_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_TIME_OF_DAY = re.compile(
    r"(?:t|,? |,? at )(\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\.?)?) ?(?:z|utc|[-+]\d\d:?\d\d)?$"
)
_FIELDS = re.compile(r"(\d+)(?:st|nd|rd|th)?|([a-z]+)", re.ASCII)
_CLOCK = re.compile(
    r"(\d{1,2})(?:[:.h]?(\d\d)(?:[:.](\d\d)(?:\.\d+)?)?)? ?(?:([ap])\.?(?: ?m\.?)?|h|hrs?|uhr)?", re.ASCII
)
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_YEARS = range(1970, 2200)


@lru_cache(maxsize=4096)
def readings(text: str) -> dict[str, date]:
    """The date that `text` names under each order of day and month that makes it one."""
    text = _TIME_OF_DAY.sub("", _WEEKDAY.sub("", text[:100].lower()))
    if re.fullmatch(r"[3-7]\d{4}(?:[.,]\d+)?", text, re.ASCII):
        return dict.fromkeys((DAY_FIRST, MONTH_FIRST), _SPREADSHEET_EPOCH + timedelta(int(text[:5])))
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
    if len(fields) != 3:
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


def parse_clock(text: str) -> float:
    """Minutes from midnight, of 08:30, 8:30 AM, 8h30, 0830, 8.30, or a spreadsheet's fraction of a day."""
    text = {"noon": "12:00", "midnight": "0:00"}.get(text.lower(), text.lower())
    if re.fullmatch(r"0[.,]\d+", text, re.ASCII):
        return round(float(text.replace(",", ".")) * 86_400) / 60
    if dated := _TIME_OF_DAY.search(text[:100]):
        text = dated[1]
    if match := _CLOCK.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in match.groups()[:3])
        if match[4] and 1 <= hour <= 12:
            hour = hour % 12 + (12 if match[4] == "p" else 0)
        minutes = hour * 60 + minute + second / 60
        if minute < 60 and second < 60 and minutes <= 1440:
            return minutes
    raise CellError("is not a time of day. Write it as 08:30")

"""A log's cells of dates and times as numbers, fast enough for a million of them."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from functools import cache
from math import nan

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.tables.cells import CellError, is_blank
from draysim.environment.tables.columns import Column
from draysim.environment.tables.dates import DAY_FIRST, parse_stamp
from draysim.environment.tables.moments import Calendar, DateOrderError, Moment
from draysim.environment.tables.quantities import Floats
from draysim.environment.tables.table import Table

EPOCH = dt.date(1970, 1, 1)

_DATE_AND_CLOCK = re.compile(r"(\S{6,11})[ T](\d\d?[:.]\d\d[:.]\d\d|\d\d?:\d\d|\d{4})(?:[.,]\d+)?(\D.*)?")
_TWO_DIGIT_ENDS = re.compile(r"(\d\d)-([A-Za-z]{3})-(\d\d)")
_OUTVOTED = 20
"""So many dates in one order of day and month make one in the other order a mistake."""


class Timestamps:
    """Nearly every timestamp is unique, but few dates and times of day are, so the halves are read apart."""

    def __init__(self, table: Table, columns: Sequence[Column]) -> None:
        self._table = table
        self._halves = {column: list(map(_halves, table.cells(column))) for column in columns}
        dates = Counter(date for halves in self._halves.values() for date, _ in halves)
        self._respelt = self._year_first(dates)
        self.calendar = Calendar(table, self._of_usual_order(dates))

    def read(self, column: Column, *, of_times: bool) -> tuple[Floats, Floats, list[str]]:
        """Each row's days from `EPOCH`, its minute of that day, and its zone. NaN for what it lacks."""
        parse = self.calendar.parser(column, of_times=of_times)

        @cache
        def half(text: str) -> tuple[float, float, str]:
            try:
                date, minute, zone = Moment() if is_blank(text) else parse(self._respelt.get(text, text))
            except DateOrderError as error:  # The cell is a date, so it can be quoted.
                header = self._table.header(column)
                raise InputError(f"{self._table.place}, column '{header}': '{text}' {error}.") from None
            except CellError:
                return nan, nan, ""
            return (date - EPOCH).days if date else nan, nan if minute is None else minute, zone

        days, minutes, zones = [], [], []
        for first, clock in self._halves[column]:
            day, minute, zone = half(first)
            if clock:
                _, minute, zone = half(clock) if day == day else (nan, nan, "")
            days.append(day)
            minutes.append(minute)
            zones.append(zone)
        return np.array(days, np.float64), np.array(minutes, np.float64), zones

    def _of_usual_order(self, dates: Counter[str]) -> list[str]:
        proofs: dict[str, list[str]] = {}
        for text in dates:
            if (stamp := parse_stamp(text, self._table.epoch)) and len(stamp.days) == 1:
                proofs.setdefault(next(iter(stamp.days)), []).append(text)
        votes = {order: sum(dates[text] for text in texts) for order, texts in proofs.items()}
        most = max(votes.values(), default=0)
        return [text for order, texts in proofs.items() if votes[order] * _OUTVOTED > most for text in texts]

    def _year_first(self, dates: Counter[str]) -> dict[str, str]:
        """N4 writes 24 March 2025 as 25-Mar-24, and Oracle as 24-MAR-25. A log's days lie close together."""
        found = [match for text in dates if (match := _TWO_DIGIT_ENDS.fullmatch(text))]
        if not found:
            return {}
        respelt = {match[0]: f"20{match[1]}-{match[2]}-{match[3]}" for match in found}
        firsts, lasts = (len({match[k] for match in found}) for k in (1, 3))
        if firsts == lasts:
            has_n4_clocks = any(clock.isdigit() for halves in self._halves.values() for _, clock in halves)
            is_year_first = has_n4_clocks and self._table.settings.date_order != DAY_FIRST
        else:
            is_year_first = firsts < lasts
        if is_year_first or firsts == lasts:
            order = "year, month and day" if is_year_first else "day, month and year"
            self._table.note(f"dates such as '{found[0][0]}' are read as {order}.")
        return respelt if is_year_first else {}


def _halves(text: str) -> tuple[str, str]:
    """The date and the time of day, or else the whole and ''."""
    if parts := _DATE_AND_CLOCK.fullmatch(text):
        return parts[1], parts[2] + (parts[3] or "")
    return text, ""

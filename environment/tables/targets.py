"""A table of published figures that a calibration should reach."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from draysim.environment.errors import InputError
from draysim.environment.scenario.places import TableSettings
from draysim.environment.tables.cells import CellError, Percent, is_blank, key
from draysim.environment.tables.columns import Column
from draysim.environment.tables.table import Table, read_table

_METRIC = Column("metric", "metric name, measure, indicator, kpi, name, quantity, statistic")
_TERMINAL = Column("terminal", "terminal name, marine terminal, facility")
_VALUE = Column("value", "target, target value, observed, observed value, actual, figure, range")
_TOLERANCE = Column("tolerance", "tol, +/-, \u00b1, plus or minus, plus minus, margin")
_LOW = Column("low", "lower, lower bound, min, minimum, from")
_HIGH = Column("high", "upper, upper bound, max, maximum, to")

_RANGE = re.compile(r"(.*?[\d%]) ?(?:to|\.{2,3}|-|~) ?([-+]?[.,]?\d.*)", re.IGNORECASE)
_EXPONENT = re.compile(r"[-+]?[\d.,]+e[-+]\d+", re.IGNORECASE)
_PLUS_OR_MINUS = re.compile(r" ?(?:\u00b1|\+/?-) ?")
_DEFAULTS = TableSettings()


@dataclass(frozen=True)
class Target:
    """The range in which a metric should lie."""

    metric: str
    low: float
    high: float
    where: str
    """The file and the row, for messages."""
    terminal: str = ""
    """Whose figure it is. Empty for the port's."""


def read_targets(path: Path, *, tables: TableSettings = _DEFAULTS) -> tuple[list[Target], tuple[str, ...]]:
    """The targets in the file's order, and notes. Raises `InputError` with the rows that are at fault."""
    table = read_table(path, "targets", [_METRIC, _TERMINAL, _VALUE, _TOLERANCE, _LOW, _HIGH], tables)
    if not (table.has(_METRIC) and (table.has(_VALUE) or (table.has(_LOW) and table.has(_HIGH)))):
        found = ", ".join(f"'{header[:40]}'" for header in table.headers[:20] if header)
        raise InputError(
            f"{table.place} needs the columns 'metric' and 'value', or 'metric', 'low' and 'high'. "
            f"It has {found}."
        )
    number = _number_parser(table)
    metrics, terminals = table.strings(_METRIC), table.strings(_TERMINAL)
    table.refuse_blanks(_METRIC, "Name the metric, or remove the row.")
    names = [
        (key(metric), key(own)) if metric else None for metric, own in zip(metrics, terminals, strict=True)
    ]
    table.refuse_repeats(_METRIC, names, "Remove one, or say whose each is in a column 'terminal'.")
    values = table.parsed(_VALUE, lambda text: _range(_split(text)[0], number))
    in_percent = bool(re.search("%|percent|pct", table.header(_TOLERANCE).lower()))
    tolerances = table.parsed(_TOLERANCE, lambda text: _tolerance(text, number, in_percent))
    for row, text in enumerate(table.cells(_VALUE)):
        try:
            if inline := _split(text)[1]:
                if tolerances[row]:
                    raise CellError("gives the row two tolerances. Remove one")
                tolerances[row] = _tolerance(inline, number, in_percent=False)
        except CellError as error:
            table.refuse(row, _VALUE, text, error)
    lows, highs = table.parsed(_LOW, number), table.parsed(_HIGH, number)
    targets = []
    for row, cells in enumerate(zip(values, tolerances, lows, highs, strict=True)):
        try:
            if row not in table.faults:
                where = f"{table.place}, row {table.row_numbers[row]}"
                targets.append(Target(metrics[row], *_bounds(*cells), where, terminals[row]))
        except CellError as error:
            table.faults.add(row, "", f"{error}.")
    table.faults.check()
    table.note_rows(
        "a tolerance in % is taken as a share of the value, not as percentage points",
        [
            row
            for row, text in enumerate(table.cells(_VALUE))
            if (text.endswith("%") or isinstance(text, Percent)) and (tolerances[row] or (0, False))[1]
        ],
    )
    table.note_unused()
    return targets, tuple(table.notes)


def _split(text: str) -> tuple[str, str]:
    """'20 +/- 3' is a value and its tolerance. A cell with no such sign keeps its type."""
    sign = _PLUS_OR_MINUS.search(text)
    return (text[: sign.start()], text[sign.end() :]) if sign else (text, "")


def _ends(text: str) -> tuple[str, ...]:
    ends = None if _EXPONENT.fullmatch(text) else _RANGE.fullmatch(text)
    return ends.groups() if ends else (text,)


def _number_parser(table: Table) -> Callable[[str], float]:
    cells = (text for column in (_VALUE, _TOLERANCE, _LOW, _HIGH) for text in table.cells(column))
    peers = [end for text in cells if not is_blank(text) for part in _split(text) for end in _ends(part)]
    parse = table.number_parser(lambda: peers)

    def number(text: str) -> float:
        if not math.isfinite(value := parse(text)):
            raise CellError("is too large")
        # A workbook stores 20% as 0.2, and the same sheet saved as CSV says 20%.
        return round(100 * value, 10) if isinstance(text, Percent) else value

    return number


def _range(text: str, number: Callable[[str], float]) -> tuple[float, float]:
    ends = [number(end) for end in _ends(text)]
    if ends[0] > ends[-1]:
        raise CellError("runs backwards. Put the lower end first")
    return ends[0], ends[-1]


def _tolerance(text: str, number: Callable[[str], float], in_percent: bool) -> tuple[float, bool]:
    """Its size, and whether that is in percent of the value."""
    if (size := number(_split(text)[1] if _PLUS_OR_MINUS.match(text) else text)) < 0:
        raise CellError("is below 0")
    return size, in_percent or text.endswith("%") or isinstance(text, Percent)


def _bounds(
    value: tuple[float, float] | None,
    tolerance: tuple[float, bool] | None,
    low: float | None,
    high: float | None,
) -> tuple[float, float]:
    if low is not None and high is not None:
        if low > high:
            raise CellError(f"its low, {low:g}, is above its high, {high:g}. Swap them")
        if value and not low <= value[0] <= value[1] <= high:
            raise CellError("its value is not between its low and its high. Correct one of them")
        if tolerance and tolerance[0]:
            raise CellError("it has a tolerance as well as a low and a high. Keep one or the other")
        return low, high
    if low is not None or high is not None:
        raise CellError("it has only one of low and high. Give both, or only a value")
    if value is None:
        raise CellError("it has no value. Fill it in, or remove the row")
    size, is_relative = tolerance or (0.0, False)
    below, above = (abs(end) * size / 100 if is_relative else size for end in value)
    return value[0] - below, value[1] + above

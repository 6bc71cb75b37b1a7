"""A table of published figures that a calibration should reach."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import NamedTuple

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import CellError, key
from draysim.environment.inputs.columns import Column, TableKind
from draysim.environment.inputs.quantities import LENGTH, TIME, amount, any_number, readings
from draysim.environment.inputs.table import ColumnReading, Table, read_table
from draysim.environment.scenario.places import TableSettings

_METRIC = Column("metric", "metric name, measure, indicator, kpi, name, quantity, statistic")
_TERMINAL = Column("terminal", "terminal name, marine terminal, facility")
_VALUE = Column(
    "value", "target, target value, observed, observed value, actual, average, mean, figure, range", asks=True
)
_UNIT = Column("unit", "units, uom, unit of measure")
_TOLERANCE = Column("tolerance", "tol, +/-, \u00b1, plus or minus, plus minus, margin")
_LOW = Column("low", "lower, lower bound, min, minimum, from")
_HIGH = Column("high", "upper, upper bound, max, maximum, to")
_TARGETS = TableKind(
    "targets", [_METRIC, _TERMINAL, _VALUE, _UNIT, _TOLERANCE, _LOW, _HIGH], reads_as_shown=True
)

_RANGE = re.compile(r"(.*?\d(?: ?[%a-z]+?)??) ?(?:to|\.{2,3}|-|~) ?([-+]?[.,]?\d.*)", re.IGNORECASE)
_EXPONENT = re.compile(r"[-+]?[\d.,]+e[-+]\d+", re.IGNORECASE)
_PLUS_OR_MINUS = re.compile(r" ?(?:\u00b1|\+/?-) ?")
_TRAILING_UNIT = re.compile(r"(.*[\d.]) ?([^\W\d][^\d]{0,30})")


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
    unit: str = ""
    """As the file writes it. Empty if it gives none."""


class TargetTable(NamedTuple):
    targets: list[Target]
    notes: tuple[str, ...]
    columns: tuple[ColumnReading, ...]


def read_targets(path: Path, settings: TableSettings) -> TargetTable:
    """The targets in the file's order. Raises `InputError` with the rows that are at fault."""
    table = read_table(path, _TARGETS, settings)
    has_range = table.has(_LOW) and table.has(_HIGH)
    table.require(_METRIC, *[_VALUE] * (not has_range))
    _refuse_other_figures(table)
    metrics, terminals = table.strings(_METRIC), table.strings(_TERMINAL)
    table.refuse_blanks(_METRIC, "Name the metric, or remove the row.")
    names = [(key(name), key(own)) if name else None for name, own in zip(metrics, terminals, strict=True)]
    table.refuse_repeats(_METRIC, names, "Remove one, or say whose each is in a column 'terminal'.")

    number, units = _number_parser(table), _units(table)
    values = table.parsed(_VALUE, lambda text: _range(_split(text)[0], number))
    in_percent = bool(re.search("%|percent|pct", table.header(_TOLERANCE).lower()))
    tolerances = table.parsed(_TOLERANCE, lambda text: _tolerance(text, number, in_percent))
    lows, highs = table.parsed(_LOW, number), table.parsed(_HIGH, number)
    targets = []
    for row, text in enumerate(table.cells(_VALUE)):
        try:
            if inline := _split(text)[1]:
                if tolerances[row]:
                    raise CellError("it has two tolerances. Remove one")
                tolerances[row] = _tolerance(inline, number, in_percent=False)
            if row not in table.faults:
                low, high = _bounds(values[row], tolerances[row], lows[row], highs[row])
                where = f"{table.place}, row {table.row_numbers[row]}"
                targets.append(Target(metrics[row], low, high, where, terminals[row], units[row]))
        except CellError as error:
            table.faults.add(row, "", f"{error}.")
    table.faults.check()
    table.note_rows(
        "a tolerance in % is taken as a share of the value, not as percentage points",
        [
            unit == "%" and bool(tolerance and tolerance[1])
            for unit, tolerance in zip(units, tolerances, strict=True)
        ],
    )
    table.note_unused()
    return TargetTable(targets, tuple(table.notes), table.readings())


def _refuse_other_figures(table: Table) -> None:
    """A scorecard's 'Target' is a goal, and a report's 'Min' and 'Max' are single visits."""
    header, used = table.header(_VALUE), {reading.header for reading in table.readings()}
    if key(header).startswith("target") and not table.is_chosen(_VALUE):
        for other, cell in zip(table.headers, table.grid.first_rows[0], strict=False):
            if (
                other not in used
                and readings(cell)
                and not re.search("^$|year|page|^id$|^no$|weight", key(other))
            ):
                table.ask(_VALUE, header, other)
    is_extreme = key(table.header(_LOW)).startswith("min") and not table.is_chosen(_LOW)
    if is_extreme and any(map(all, zip(table.strings(_VALUE), table.strings(_LOW), strict=True))):
        raise InputError(
            f"{table.place} has both '{header}' and a range. To fit to the first, set tables.columns to "
            f"'targets.low=; targets.high='. To fit to the range, {table.setting('value', '')}."
        )


def _units(table: Table) -> list[str]:
    """Each row's one unit: from its cells, the column 'unit', a header, or a row of units below that."""

    def in_header(column: Column) -> list[str]:
        header = re.sub("(?i)^min", "", table.header(column))
        below = dict(zip(table.headers, table.grid.units, strict=False)).get(table.header(column), "")
        found = (TIME.split(header)[1], LENGTH.split(header)[1], TIME.named(below), LENGTH.named(below))
        return [unit.name for unit in found if unit] + ["%"] * (
            "%" in header + below and column is not _TOLERANCE
        )

    columns, units = (_VALUE, _LOW, _HIGH, _TOLERANCE), []
    *of_figures, of_tolerances = map(in_header, columns)
    for row, (own, *cells) in enumerate(zip(table.strings(_UNIT), *map(table.cells, columns), strict=True)):
        figures = [end for text in cells[:3] for end in _ends(_split(text)[0])]
        found = [own, *(_apart(part)[1] for part in (*figures, _split(cells[0])[1], cells[3]))]
        found += ["%" for figure in figures if figure.endswith("%") and not own]
        found = (list(filter(None, found)) or list(chain(*of_figures))) + of_tolerances * bool(cells[3])
        if len({TIME.named(unit) or key(unit) for unit in found}) > 1:
            table.faults.add(
                row, "", f"it has figures in {' and '.join(map(repr, dict.fromkeys(found)))}. Use one unit."
            )
        units.append(found[0] if found else "")
    return units


def _apart(text: str) -> tuple[str, str]:
    """A figure's number and its unit, as of '1.4 hours', '1h 24m', '01:24:00' and '$400'."""
    if re.fullmatch(r"\d+ ?h[a-z]* ?[0-5]?\d ?m(?:ins?)?|\d+:[0-5]\d:[0-5]\d", text):
        with suppress(CellError):
            return str(round(60 * amount(text, TIME, any_number)[0])), "seconds"
    if parts := _TRAILING_UNIT.fullmatch(text):
        return parts[1], parts[2]
    return (text[1:].strip(), text[0]) if text[:1] in ("$", "\u20ac", "\u00a3") else (text, "")


def _split(text: str) -> tuple[str, str]:
    """'20 +/- 3' is a value and its tolerance."""
    value, *tolerance = _PLUS_OR_MINUS.split(text, maxsplit=1)
    return value, "".join(tolerance)


def _ends(text: str) -> tuple[str, ...]:
    ends = None if _EXPONENT.fullmatch(text) else _RANGE.fullmatch(text)
    return ends.groups() if ends else (text,)


def _number_parser(table: Table) -> Callable[[str], float]:
    cells = (text for column in (_VALUE, _TOLERANCE, _LOW, _HIGH) for text in table.cells(column))
    peers = [_apart(end)[0] for text in cells for part in _split(text) for end in _ends(part)]
    parse = table.number_parser(lambda: peers)

    def number(text: str) -> float:
        if not math.isfinite(value := parse(_apart(text)[0])):
            raise CellError("is too large")
        return value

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
    return size, in_percent or text.endswith("%")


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

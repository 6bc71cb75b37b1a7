"""A column of lengths, times or speeds, brought to the model's unit."""

import re
from collections.abc import Callable
from math import nan
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.tables import numerals
from draysim.environment.tables.cells import CellError
from draysim.environment.tables.columns import Column
from draysim.environment.tables.table import Table
from draysim.environment.tables.units import TIME, Measure, Unit

Floats = NDArray[np.float64]

_WITH_UNIT = re.compile(r"(.*[\d.]) ?([^\W\d][^\d]{0,20})")
_HOURS_AND_MINUTES = re.compile(
    r"(\d{1,4})(?::| ?h(?:rs?|ours?)? ?)([0-5]?\d)(?::([0-5]\d)| ?m(?:ins?)?)?", re.ASCII
)
_LARGEST = 1e12


def amount(text: str, measure: Measure, number: Callable[[str], float]) -> tuple[float, float]:
    """A cell's number, and the factor of its own unit, as in '55 mph' and '1:30'; NaN if it has none."""
    if measure is TIME and (clock := _HOURS_AND_MINUTES.fullmatch(text)):
        return int(clock[1]) * 60 + int(clock[2]) + int(clock[3] or 0) / 60, 1.0
    factor = nan
    if (parts := _WITH_UNIT.fullmatch(text)) and (unit := measure.named(parts[2])):
        text, factor = parts[1], unit.factor
    if not 0 <= (value := number(text)) <= _LARGEST:
        raise CellError("is below 0" if value < 0 else "is too large")
    return value, factor


def quantity_column(name: str, synonyms: str, measure: Measure, vague: str = "") -> Column:
    """A unit alone, such as 'km', names it too, unless even its own name is `vague`."""

    def any_number(text: str) -> float:
        if not (values := numerals.readings(text)):
            raise CellError("is not a number")
        return min(values.values())

    def test(text: str) -> None:
        amount(text, measure, any_number)

    return Column(name, synonyms, vague=vague, test=test, measure=measure, unit_alone=not vague)


def read_quantity(table: Table, column: Column, guess: Callable[[Floats], Unit]) -> Floats:
    """NaN for blanks. `guess` finds the unit from the bare numbers, if nothing in the file gives it."""
    measure, number = column.measure, table.number_parser(lambda: table.cells(column))
    if measure is None or not table.has(column):
        return np.full(len(table.rows), nan)
    amounts = table.parsed(column, lambda text: amount(text, measure, number))
    values, factors = np.array([each or (nan, nan) for each in amounts]).T
    if (bare := np.isnan(factors) & ~np.isnan(values)).any():
        factors[bare] = (table.unit(column) or guess(np.where(bare, values, nan))).factor
    return np.asarray(values * factors)


def refuse_above(table: Table, column: Column, values: Floats, highest: float) -> None:
    assert column.measure
    cells, error = table.cells(column), CellError(f"is more than {highest:,g} {column.measure.units[0].name}")
    for row in np.flatnonzero(values > highest).tolist():
        table.refuse(row, column, cells[row], error)


def how_to_give_unit(table: Table, column: Column, *units: str) -> str:
    choices = " or ".join(f"'{table.kind}.{unit}={table.header(column)}'" for unit in units)
    return f"set tables.columns to {choices}"


def refuse_unknown_unit(table: Table, column: Column, *units: Unit) -> NoReturn:
    raise InputError(
        f"{table.place}: column '{table.header(column)}' has no known unit. "
        f"To say which it is in, {how_to_give_unit(table, column, *(unit.name for unit in units))}."
    )


def how_to_leave_out(table: Table, column: Column) -> str:
    return f"set tables.columns to '{table.kind}.{column.name}=' to leave the column out"

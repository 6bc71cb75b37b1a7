"""A stored sweep's cells as a table, and finding cells by the values of their keys."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from pydantic_core import to_jsonable_python

from draysim.environment.errors import InputError, suggest
from draysim.environment.scenario.values import as_text, describe


def table_of_cells(cells: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    return pd.DataFrame({key: as_column([cell[key] for cell in cells]) for key in cells[0]})


def as_column(values: list[Any]) -> list[Any]:
    """A key whose values are not all numbers, or all true or false, is given as text."""
    kinds = {type(value) for value in values}
    return values if kinds <= {int, float} or kinds == {bool} else list(map(as_text, values))


def matching(cells: pd.DataFrame, values: Mapping[str, Any]) -> pd.DataFrame:
    """The cells that have all these values."""
    for key, value in values.items():
        if key not in cells:
            raise InputError(f"'{key}' was not varied. {suggest(str(key), cells.columns)}")
        found = cells[equals(cells[key], value)]
        if found.empty:
            levels = [as_text(level) for level in cells[key].unique().tolist()]
            raise InputError(f"no cell has {key}={value}. {suggest(str(value), levels[:30], cutoff=0.8)}")
        cells = found
    return cells


def equals(column: "pd.Series[Any]", value: Any) -> "pd.Series[bool]":
    plain = to_jsonable_python(value.tolist() if hasattr(value, "tolist") else value, fallback=str)
    return column.eq(
        plain if column.dtype.kind in "ifb" and pd.api.types.is_scalar(plain) else as_text(plain)
    )


def the_cell(cells: pd.DataFrame, values: Mapping[str, Any]) -> int:
    found = matching(cells, values)
    if open_keys := [key for key in found.columns if found[key].nunique() > 1]:
        raise InputError(f"{len(found)} cells have {describe(values)}. Give {' and '.join(open_keys)} too.")
    return int(found.index[0])


def baseline_cell(cells: pd.DataFrame, chosen: Mapping[str, Any], settings: Mapping[str, Any]) -> int:
    """Each key has the value chosen; or else the base scenario's own, if it was run; or else the first."""
    cells = matching(cells, chosen)
    for key in cells.columns:
        if key in settings and (own := equals(cells[key], settings[key])).any():
            cells = cells[own]
    return int(cells.index[0])

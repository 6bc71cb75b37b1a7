"""The values that each varied key takes, the cells that they make, and finding a cell by its values."""

import re
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice, product
from math import prod
from typing import Any, get_args

import pandas as pd
from pydantic_core import to_jsonable_python
from scipy.stats import qmc

from draysim.environment.errors import InputError, suggest
from draysim.environment.scenario.keys import Key, parse_value
from draysim.environment.scenario.scenario import as_text, describe, key_named
from draysim.experiments.limits import MAX_CELLS, check_size

SCENARIO = "scenario"
"""The axis of base scenarios."""

RULES = "rules"
"""The axis of the user's own rules."""

_NUMBER = r"\s*([-+]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")


@dataclass(frozen=True)
class Span:
    """Every value from `low` to `high`, for a hypercube to draw from."""

    low: float
    high: float
    whole: bool

    def __str__(self) -> str:
        return f"{self.low:.15g}..{self.high:.15g}"

    def at(self, share: float) -> float:
        if self.whole:
            return int(self.low) + int(share * (self.high - self.low + 1))
        return float(f"{self.low + share * (self.high - self.low):.10g}")


Axis = tuple[Any, ...] | Span


def as_axis(name: str, values: Any) -> Axis:
    """From a list of values, or a range written `LOW..HIGH` or `LOW..HIGH:STEP`."""
    key = _key_to_vary(name)
    if isinstance(values, str) and (match := _RANGE.fullmatch(values)):
        return _range(name, match, number_types(key.field.annotation))
    if isinstance(values, str | bytes | set | frozenset) or not isinstance(values, Iterable):
        raise InputError(
            f'{name} is to vary over {values!r}. Give a list of values, or a range such as "600..1200:200".'
        )
    if isinstance(values, Sized):
        check_size(len(values))
    levels = tuple(v.tolist() if hasattr(v, "tolist") else v for v in islice(values, MAX_CELLS + 1))
    if not levels:
        raise InputError(f"{name} has no values to vary over. Give one or more.")
    return levels


def _key_to_vary(name: str) -> Key:
    if name.partition(".")[0] == RULES:
        raise InputError(
            'rules are code, and so are varied only by ds.sweep(base, {"rules": {"mine": Rules(...), ...}}).'
        )
    return key_named(name)


def number_types(annotation: Any) -> set[type]:
    if annotation is int or annotation is float:
        return {annotation}
    return {kind for inner in get_args(annotation) for kind in number_types(inner)}


def _range(name: str, match: re.Match[str], types: set[type]) -> Axis:
    low, high, step = (Decimal(text) if text else None for text in match.groups())
    assert low is not None and high is not None
    whole = float not in types
    if not types:
        raise InputError(f"{name} is not a number, and so cannot take the range {match[0]}. List its values.")
    if low >= high and step is None:
        raise InputError(f"{name} has the range {match[0]}. Write LOW..HIGH, rising.")
    if low >= high or (step is not None and step <= 0):
        raise InputError(
            f"{name} has the range {match[0]}. Write LOW..HIGH:STEP, rising, with a step above 0."
        )
    if whole and any(number != int(number) for number in (low, high, step or 1)):
        raise InputError(f"{name} takes whole numbers, but has the range {match[0]}. Drop the decimals.")
    if step is None:
        return Span(float(low), float(high), whole)
    count = int((high - low) / step) + 1
    check_size(count)
    return tuple((int if whole else float)(low + k * step) for k in range(count))


def parse_axes(flags: Iterable[str]) -> dict[str, Any]:
    """`KEY=A,B,C` flags as the `vary` of a sweep."""
    vary: dict[str, Any] = {}
    for flag in flags:
        name, _, text = (part.strip() for part in flag.partition("="))
        values = split_at_commas(text)
        if not all(values):
            raise InputError(f"'{flag}' lacks a value. Write KEY=A,B,C, such as chassis.fleet=600,900.")
        if name in vary:
            raise InputError(f"{name} is varied twice. Give all its values in one flag.")
        if name == SCENARIO:
            vary[name] = values
        else:
            key = _key_to_vary(name)
            vary[name] = text if _RANGE.fullmatch(text) else [parse_value(value, key) for value in values]
    return vary


def split_at_commas(text: str) -> list[str]:
    """Those outside brackets and double quotes."""
    values, depth, quoted = [""], 0, False
    for character in text:
        quoted ^= character == '"'
        if not quoted:
            depth += (character in "[{") - (character in "]}")
        if character == "," and depth <= 0 and not quoted:
            values.append("")
        else:
            values[-1] += character
    return [re.sub(r'^"(.*)"$', r"\1", value.strip()) for value in values]


def grid(axes: Mapping[str, Axis], bases: int) -> list[dict[str, Any]]:
    """Every combination; the last key changes fastest."""
    levels = []
    for name, axis in axes.items():
        if isinstance(axis, Span):
            raise InputError(
                f"{name} has the range {axis}, which a grid cannot list. Add a step, as in {axis}:STEP, "
                "or draw a Latin hypercube with `samples`."
            )
        levels.append(axis)
    check_size(bases * prod(map(len, levels)))
    return [dict(zip(axes, values, strict=True)) for values in product(*levels)]


def hypercube(axes: Mapping[str, Axis], samples: int, seed: int) -> list[dict[str, Any]]:
    """Each key's range or list is cut into `samples` equal parts, and each part is drawn from once."""
    shares = qmc.LatinHypercube(len(axes), seed=seed).random(samples).tolist()
    return [
        {
            name: axis.at(share) if isinstance(axis, Span) else axis[int(share * len(axis))]
            for (name, axis), share in zip(axes.items(), point, strict=True)
        }
        for point in shares
    ]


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

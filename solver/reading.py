"""Read values of known type out of parsed JSON, naming the place of any that is wrong."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import MISSING, fields
from difflib import get_close_matches
from math import inf
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from draysim.solver.validation import ProblemError

Record = TypeVar("Record")
Reader = Callable[[str, object], float]
"""Reads one entry of a table, given its place."""

LARGEST = 2**53
"""Above this a whole number is no longer exact as a float."""


def _refuse(place: str, value: object, wanted: str) -> ProblemError:
    return ProblemError(f"{place} is {'null' if value is None else repr(value):.40}. Give {wanted}.")


def text(place: str, value: object) -> str:
    if not isinstance(value, str):
        raise _refuse(place, value, "text, in quotes")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise _refuse(place, value, "valid Unicode text") from None
    return value


def number(place: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise _refuse(place, value, "a number, without quotes")
    if isinstance(value, int) and abs(value) > LARGEST:
        raise ProblemError(f"{place} is too large. Give a number under {LARGEST:,}.")
    return value


def whole(place: str, value: object) -> int:
    value = number(place, value)
    if not abs(value) <= LARGEST or value % 1:
        raise _refuse(place, value, "a whole number")
    return int(value)


def only_keys(place: str, data: object, known: Sequence[str], required: Sequence[str] = ()) -> None:
    if not isinstance(data, Mapping):
        raise _refuse(place, data, f"an object with {', '.join(required)}")
    for key in data:
        if key not in known:
            nearest = get_close_matches(str(key), known, n=1)
            remedy = f"Did you mean {nearest[0]!r}?" if nearest else f"Choose from: {', '.join(known)}."
            raise ProblemError(f"{place} has an unknown key {key!r:.40}. {remedy}")
    for key in required:
        if data.get(key) is None:
            raise ProblemError(f"{place} has no {key!r}. Add it.")


def entries(data: Mapping[str, Any], key: str, within: str = "") -> Iterator[tuple[str, Any]]:
    """Each entry of a list that may be absent, with its place."""
    values = [] if data.get(key) is None else data[key]
    if not isinstance(values, list | tuple):
        raise _refuse(within + key, values, "a list")
    return ((f"{within}{key}[{k}]", value) for k, value in enumerate(values))


def read_record(
    kind: type[Record], place: str, data: Any, others: Sequence[str] = (), also_required: Sequence[str] = ()
) -> Record:
    """A flat dataclass. Null stands for the default, or for no `latest`. Keys in `others` are left alone."""
    own = [field for field in fields(kind) if field.name not in others]  # type: ignore[arg-type]
    required = [field.name for field in own if field.default is MISSING and field.name != "latest"]
    only_keys(place, data, [*(field.name for field in own), *others], [*required, *also_required])
    values: dict[str, Any] = {}
    for field in own:
        if data.get(field.name) is not None:
            read = text if field.type is str else whole if field.type in (int, int | None) else number
            values[field.name] = read(f"{place}.{field.name}", data[field.name])
        elif field.default is MISSING:
            if field.name not in data:
                raise ProblemError(f"{place} has no {field.name!r}. Add it, with null for no limit.")
            values[field.name] = inf
    return kind(**values)


def read_array(
    place: str, values: Any, shape: tuple[int, ...], depth: int, filling: float, read: Reader
) -> NDArray[Any]:
    """Nested lists, in which null is `filling`. With a `depth`, each cell is a list of up to that many."""
    dtype = np.int64 if isinstance(filling, int) else np.float64
    table = np.full((*shape, depth) if depth else shape, filling, dtype)
    _fill(place, values, table, len(shape), read)
    return table


def _fill(place: str, values: Any, table: NDArray[Any], full_levels: int, read: Reader) -> None:
    if not isinstance(values, list | tuple):
        raise _refuse(place, values, "a list")
    if full_levels > 0 and len(values) != len(table):
        raise ProblemError(f"{place} has {len(values)} entries. Give one for each of the {len(table)} jobs.")
    if len(values) > len(table):
        raise ProblemError(f"{place} has {len(values)} entries. Give at most {len(table)}.")
    for k, value in enumerate(values):
        if table.ndim > 1 and (value is not None or full_levels > 1):
            _fill(f"{place}[{k}]", value, table[k], full_levels - 1, read)
        elif value is not None:
            table[k] = read(f"{place}[{k}]", value)

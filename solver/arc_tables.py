"""The tables of `transfer`, `out` and `back`, between nested lists and `Arcs`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import inf, nan
from typing import Any

import numpy as np
from numpy.typing import NDArray

from draysim.solver.gates import calls_made
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS, Arcs
from draysim.solver.reading import number, read_array, text, whole
from draysim.solver.validation import ProblemError, unknown_gate

WAYS = ("transfer", "out", "back")

FORMAT_1_CALLS = 2
"""The most calls on an arc in format 1. No table of calls is read or written with room for fewer."""

_NO_GATE = -1

# For each table of calls, what stands in it where there is no call.
_CALL_FILLINGS = {"call_minutes": nan, "call_slots": 0, "call_fees": 0.0, "call_gates": _NO_GATE}

DETAILS = ("cost", "call_minutes", "call_slots", "call_fees", "draws", "call_gates")
"""The optional tables of an arc, in the order in which they are written."""


@dataclass(frozen=True)
class Source:
    """A parsed problem. A `transfer` table is at its top level; any other has a row in each fleet."""

    data: Mapping[str, Any]
    fleets: Sequence[tuple[str, Mapping[str, Any]]]
    """Each with its place in the file."""
    jobs: int
    gates: tuple[str, ...]

    def table(self, key: str, depth: int, filling: float) -> Any:
        """The array, with `depth` entries for each arc (0 for a single number). None if it is left out."""
        read = self._gate if key.endswith("_gates") else whole if isinstance(filling, int) else number
        if key.startswith("transfer"):
            if self.data.get(key) is None:
                return None
            return read_array(key, self.data[key], (self.jobs, self.jobs), depth, filling, read)
        if all(each.get(key) is None for _, each in self.fleets) and key not in WAYS:
            return None
        shape = (len(self.fleets), self.jobs)
        table = np.full((*shape, depth) if depth else shape, filling)
        for f, (place, each) in enumerate(self.fleets):
            if each.get(key) is not None:
                table[f] = read_array(f"{place}.{key}", each[key], (self.jobs,), depth, filling, read)
        return table

    def most_calls(self, way: str) -> int:
        """The longest list that any of this way's tables of calls has for one arc."""
        keys = [f"{way}_{name}" for name in _CALL_FILLINGS]
        if way == "transfer":
            rows = [row for key in keys for row in _items(self.data.get(key))]
        else:
            rows = [each.get(key) for key in keys for _, each in self.fleets]
        return max((len(_items(cell)) for row in rows for cell in _items(row)), default=0)

    def _gate(self, place: str, value: object) -> int:
        name = text(place, value)
        if name not in self.gates:
            raise ProblemError(f"{place} {unknown_gate(name, self.gates)}")
        return self.gates.index(name)


def _items(values: object) -> Sequence[Any]:
    """Nothing, if this is not a list: reading the table refuses that, with its place."""
    return values if isinstance(values, list | tuple) else ()


def read_arcs(source: Source, way: str) -> Arcs:
    depth = min(max(source.most_calls(way), FORMAT_1_CALLS), MAX_CALLS)
    arcs = Arcs(
        source.table(way, 0, inf),
        cost=source.table(f"{way}_cost", 0, 0.0),
        draws=source.table(f"{way}_draws", MAX_DRAWS, -1),
        **{name: source.table(f"{way}_{name}", depth, filling) for name, filling in _CALL_FILLINGS.items()},
    )
    if len(source.gates) > 1 and arcs.call_minutes is not None:
        _require_gates(source, way, arcs)
    if arcs.call_gates is not None:
        arcs.call_gates[arcs.call_gates == _NO_GATE] = 0
    return arcs


def _require_gates(source: Source, way: str, arcs: Arcs) -> None:
    unnamed = calls_made(arcs) & (arcs.call_gates is None or arcs.call_gates == _NO_GATE)
    if unnamed.any():
        row, column, call = np.argwhere(unnamed)[0]
        table = f"transfer_call_gates[{row}]" if way == "transfer" else f"fleets[{row}].{way}_call_gates"
        raise ProblemError(f"{table}[{column}][{call}] {unknown_gate('', source.gates)}")


def write_arcs(way: str, arcs: Arcs, gates: tuple[str, ...]) -> dict[str, Any]:
    """The tables, by key."""
    tables = {way: listed(arcs.minutes)}
    for name in DETAILS:
        if (table := getattr(arcs, name)) is None:
            continue
        if name == "call_gates":
            numbers = _widened(np.where(calls_made(arcs), table.astype(np.int64), _NO_GATE), _NO_GATE)
            tables[f"{way}_{name}"] = np.array([*gates, None], object)[numbers].tolist()
        else:
            tables[f"{way}_{name}"] = listed(
                _widened(table, _CALL_FILLINGS[name]) if name in _CALL_FILLINGS else table
            )
    return tables


def _widened(table: NDArray[Any], filling: float) -> NDArray[Any]:
    """With room for two calls, as it is read."""
    if table.shape[2] >= FORMAT_1_CALLS:
        return table
    return np.concatenate([table, np.full(table.shape, filling)], axis=2)


def listed(table: Any) -> Any:
    return np.where(np.isfinite(table), table.astype(object), np.array(None)).tolist()

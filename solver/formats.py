"""Problems and plans as plain dictionaries, ready for JSON. docs/problem-format.md describes them."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import MISSING, asdict, dataclass, fields
from difflib import get_close_matches
from math import inf, nan
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from draysim.solver.plan import Call, Plan, Route, Visit
from draysim.solver.problem import (
    MAX_CALLS,
    MAX_DRAWS,
    Arcs,
    Fleet,
    Job,
    Limit,
    Period,
    Problem,
    ProblemError,
    calls_made,
    checked_gates,
    gate_names,
    unknown_gate,
)

Part = TypeVar("Part")
Reader = Callable[[str, object], float]
"""A function that reads one entry of a table, given its place in the file."""

LARGEST_WHOLE = 2**53
"""Above this a whole number is no longer exact as a float."""

ARC_KINDS = ("transfer", "out", "back")

FORMAT_1_CALLS = 2
"""The most calls on an arc in format 1. No table of calls is read or written with room for fewer."""

_NO_GATE = -1

# For each table of calls, what stands in it where there is no call.
_CALL_FILLINGS = {"call_minutes": nan, "call_slots": 0, "call_fees": 0.0, "call_gates": _NO_GATE}

OPTIONAL_TABLES = ("cost", "call_minutes", "call_slots", "call_fees", "draws", "call_gates")
"""The optional tables of an arc, in the order in which they are written."""

FORMAT_1, FORMAT_2 = "draysim-problem/1", "draysim-problem/2"

MOST_ENTRIES = 3000
"""The most jobs, and the most fleets, that a file may list. Memory grows with their products."""

_FLEET_ROWS = (
    *(f"{kind}{detail}" for kind in ("out", "back") for detail in ("", *(f"_{d}" for d in OPTIONAL_TABLES))),
    "job_costs",
)
_KEYS = (
    "format",
    "name",
    "gates",
    "jobs",
    "fleets",
    "periods",
    "limits",
    "transfer",
    *(f"transfer_{d}" for d in OPTIONAL_TABLES),
)


def _refuse(place: str, value: object, wanted: str) -> ProblemError:
    return ProblemError(f"{place} is {'null' if value is None else repr(value):.40}. Give {wanted}.")


def _read_text(place: str, value: object) -> str:
    if not isinstance(value, str):
        raise _refuse(place, value, "text, in quotes")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise _refuse(place, value, "valid Unicode text") from None
    return value


def _read_number(place: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise _refuse(place, value, "a number, without quotes")
    if isinstance(value, int) and abs(value) > LARGEST_WHOLE:
        raise ProblemError(f"{place} is too large. Give a number under {LARGEST_WHOLE:,}.")
    return value


def _read_whole(place: str, value: object) -> int:
    value = _read_number(place, value)
    if not abs(value) <= LARGEST_WHOLE or value % 1:
        raise _refuse(place, value, "a whole number")
    return int(value)


def _check_keys(place: str, data: object, known: Sequence[str], required: Sequence[str] = ()) -> None:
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


def _entries(data: Mapping[str, Any], key: str, within: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each entry of a list that may be absent, with its place in the file."""
    values = [] if data.get(key) is None else data[key]
    if not isinstance(values, list | tuple):
        raise _refuse(within + key, values, "a list")
    return ((f"{within}{key}[{k}]", value) for k, value in enumerate(values))


def _read_record(
    kind: type[Part], place: str, data: Any, others: Sequence[str] = (), also_required: Sequence[str] = ()
) -> Part:
    """Read a flat dataclass, and ignore the keys in `others`.

    Null stands for a field's default, or for no `latest`.
    """
    own = [field for field in fields(kind) if field.name not in others]  # type: ignore[arg-type]
    required = [field.name for field in own if field.default is MISSING and field.name != "latest"]
    _check_keys(place, data, [*(field.name for field in own), *others], [*required, *also_required])
    values: dict[str, Any] = {}
    for field in own:
        if data.get(field.name) is not None:
            read = (
                _read_text
                if field.type is str
                else _read_whole
                if field.type in (int, int | None)
                else _read_number
            )
            values[field.name] = read(f"{place}.{field.name}", data[field.name])
        elif field.default is MISSING:
            if field.name not in data:
                raise ProblemError(f"{place} has no {field.name!r}. Add it, with null for no limit.")
            values[field.name] = inf
    return kind(**values)


def _read_array(
    place: str, values: Any, shape: tuple[int, ...], depth: int, filling: float, read: Reader
) -> NDArray[Any]:
    """Read nested lists, in which null is `filling`. With a `depth`, each cell lists up to that many."""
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


@dataclass(frozen=True)
class _ParsedProblem:
    """A problem's JSON. A `transfer` table is at its top level; any other has a row in each fleet."""

    data: Mapping[str, Any]
    fleets: Sequence[tuple[str, Mapping[str, Any]]]
    """Each fleet's place in the file, and its JSON."""
    jobs: int
    gates: tuple[str, ...]

    def table(self, key: str, depth: int, filling: float) -> Any:
        """Read a table with `depth` entries for each arc (0 for one number), or None if it is left out."""
        read_number = _read_whole if isinstance(filling, int) else _read_number
        read = self._gate if key.endswith("_gates") else read_number
        if key.startswith("transfer"):
            if self.data.get(key) is None:
                return None
            return _read_array(key, self.data[key], (self.jobs, self.jobs), depth, filling, read)
        if all(each.get(key) is None for _, each in self.fleets) and key not in ARC_KINDS:
            return None
        shape = (len(self.fleets), self.jobs)
        table = np.full((*shape, depth) if depth else shape, filling)
        for f, (place, each) in enumerate(self.fleets):
            if each.get(key) is not None:
                table[f] = _read_array(f"{place}.{key}", each[key], (self.jobs,), depth, filling, read)
        return table

    def most_calls(self, kind: str) -> int:
        """Return the most calls that any table of this kind of arc lists for one arc."""
        keys = [f"{kind}_{name}" for name in _CALL_FILLINGS]
        if kind == "transfer":
            rows = [row for key in keys for row in _items(self.data.get(key))]
        else:
            rows = [each.get(key) for key in keys for _, each in self.fleets]
        return max((len(_items(cell)) for row in rows for cell in _items(row)), default=0)

    def _gate(self, place: str, value: object) -> int:
        name = _read_text(place, value)
        if name not in self.gates:
            raise ProblemError(f"{place} {unknown_gate(name, self.gates)}")
        return self.gates.index(name)


def _items(values: object) -> Sequence[Any]:
    """Return a list's items. Any other value has none here, and is refused when its table is read."""
    return values if isinstance(values, list | tuple) else ()


def _read_arcs(source: _ParsedProblem, kind: str) -> Arcs:
    depth = min(max(source.most_calls(kind), FORMAT_1_CALLS), MAX_CALLS)
    arcs = Arcs(
        source.table(kind, 0, inf),
        cost=source.table(f"{kind}_cost", 0, 0.0),
        draws=source.table(f"{kind}_draws", MAX_DRAWS, -1),
        **{name: source.table(f"{kind}_{name}", depth, filling) for name, filling in _CALL_FILLINGS.items()},
    )
    if len(source.gates) > 1 and arcs.call_minutes is not None:
        _require_gates(source, kind, arcs)
    if arcs.call_gates is not None:
        arcs.call_gates[arcs.call_gates == _NO_GATE] = 0
    return arcs


def _require_gates(source: _ParsedProblem, kind: str, arcs: Arcs) -> None:
    unnamed = calls_made(arcs) & (arcs.call_gates is None or arcs.call_gates == _NO_GATE)
    if unnamed.any():
        row, column, call = np.argwhere(unnamed)[0]
        table = f"transfer_call_gates[{row}]" if kind == "transfer" else f"fleets[{row}].{kind}_call_gates"
        raise ProblemError(f"{table}[{column}][{call}] {unknown_gate('', source.gates)}")


def _write_arcs(kind: str, arcs: Arcs, gates: tuple[str, ...]) -> dict[str, Any]:
    """Return the arcs' tables as nested lists, by their keys in the file."""
    tables = {kind: _as_lists(arcs.minutes)}
    for name in OPTIONAL_TABLES:
        if (table := getattr(arcs, name)) is None:
            continue
        if name == "call_gates":
            numbers = _widened(np.where(calls_made(arcs), table.astype(np.int64), _NO_GATE), _NO_GATE)
            tables[f"{kind}_{name}"] = np.array([*gates, None], object)[numbers].tolist()
        else:
            tables[f"{kind}_{name}"] = _as_lists(
                _widened(table, _CALL_FILLINGS[name]) if name in _CALL_FILLINGS else table
            )
    return tables


def _widened(table: NDArray[Any], filling: float) -> NDArray[Any]:
    """Return a table of calls with room for at least two on each arc, as it would be read back."""
    if table.shape[2] >= FORMAT_1_CALLS:
        return table
    return np.concatenate([table, np.full(table.shape, filling)], axis=2)


def _as_lists(table: Any) -> Any:
    return np.where(np.isfinite(table), table.astype(object), np.array(None)).tolist()


def problem_from_dict(data: Mapping[str, Any]) -> Problem:
    """Read a problem from parsed JSON.

    Args:
        data: A problem in the format `draysim-problem/1` or, with gates, `draysim-problem/2`.

    Returns:
        The problem, checked.

    Raises:
        ProblemError: If anything is missing, unknown or malformed, or if there are more than 3,000 jobs
            or fleets.
    """
    _check_outline(data)
    jobs = tuple(_read_record(Job, place, each) for place, each in _entries(data, "jobs"))
    rows = list(_entries(data, "fleets"))
    fleets = tuple(_read_record(Fleet, place, each, _FLEET_ROWS, ("out", "back")) for place, each in rows)
    periods = tuple(_read_record(Period, place, each) for place, each in _entries(data, "periods"))
    gates = tuple(_read_text(place, gate) for place, gate in _entries(data, "gates"))
    source = _ParsedProblem(data, rows, len(jobs), checked_gates(gates, periods, jobs))
    if data["format"] == FORMAT_1:
        _refuse_long_arcs(source)
    transfer, out, back = (_read_arcs(source, kind) for kind in ARC_KINDS)
    return Problem(
        jobs,
        fleets,
        transfer,
        out,
        back,
        periods,
        limits=tuple(_read_record(Limit, place, each) for place, each in _entries(data, "limits")),
        job_costs=source.table("job_costs", 0, 0.0),
        name=_read_text("name", data.get("name") or ""),
        gates=gates,
    )


def _check_outline(data: Mapping[str, Any]) -> None:
    if not isinstance(data, Mapping):
        raise ProblemError(f'a problem is an object with "format": "{FORMAT_1}". Give one.')
    if data.get("format") not in (FORMAT_1, FORMAT_2):
        found = data.get("format", "missing")
        raise ProblemError(f'format is {found!r:.40}. This version reads "{FORMAT_1}" and "{FORMAT_2}".')
    _check_keys("the problem", data, _KEYS, required=("jobs", "fleets", "transfer"))
    for key in ("jobs", "fleets"):
        if isinstance(data[key], list) and len(data[key]) > MOST_ENTRIES:
            raise ProblemError(
                f"{key} has {len(data[key]):,} entries, and the limit is {MOST_ENTRIES:,}. Split the problem."
            )
    if data["format"] == FORMAT_1:
        _refuse_gate_keys(data)


def _refuse_gate_keys(data: Mapping[str, Any]) -> None:
    parts = [
        ("the problem", data),
        *(part for key in ("jobs", "periods", "fleets") for part in _entries(data, key)),
    ]
    for place, part in parts:
        for key in ("gate", "gates", *(f"{kind}_call_gates" for kind in ARC_KINDS)):
            if isinstance(part, Mapping) and key in part:
                raise ProblemError(
                    f'{place} has {key!r}, which {FORMAT_1} does not know. Declare "format": "{FORMAT_2}".'
                )


def _refuse_long_arcs(source: _ParsedProblem) -> None:
    for kind in ARC_KINDS:
        if (calls := source.most_calls(kind)) > FORMAT_1_CALLS:
            raise ProblemError(
                f"{kind} lists {calls} calls on one arc. Give at most {FORMAT_1_CALLS}, "
                f'or declare "format": "{FORMAT_2}", which allows {MAX_CALLS}.'
            )


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """Write a problem as `problem_from_dict` reads it.

    Args:
        problem: The problem to write.

    Returns:
        A dictionary for `json.dumps`. Its format is `draysim-problem/2`. Infinity, and the lack of a
        call, become None.
    """
    gates = gate_names(problem.gates, problem.periods, problem.jobs)
    by_fleet = _write_arcs("out", problem.out, gates) | _write_arcs("back", problem.back, gates)
    if problem.job_costs is not None:
        by_fleet["job_costs"] = _as_lists(problem.job_costs)
    return {
        "format": FORMAT_2,
        "name": problem.name,
        **({"gates": list(gates)} if problem.gates else {}),
        "jobs": [_fields(job, always=("gate_offset",)) for job in problem.jobs],
        **_write_arcs("transfer", problem.transfer, gates),
        "fleets": [
            _fields(fleet, always=("weight",)) | {key: rows[f] for key, rows in by_fleet.items()}
            for f, fleet in enumerate(problem.fleets)
        ],
        "periods": [_fields(period, always=("quota",)) for period in problem.periods],
        **({"limits": [_fields(limit) for limit in problem.limits]} if problem.limits else {}),
    }


def _fields(record: Job | Fleet | Period | Limit, always: tuple[str, ...] = ()) -> dict[str, Any]:
    values = {}
    for field in fields(record):
        value = getattr(record, field.name)
        if field.default is MISSING or value != field.default or field.name in always:
            values[field.name] = (
                None if value == inf else np.asarray(value, object if isinstance(value, str) else None).item()
            )
    return values


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """Write a plan as `draysim solve --json` prints it.

    Args:
        plan: The plan to write.

    Returns:
        A dictionary for `json.dumps`, with everything but the search history.
    """
    return {
        "cost": plan.cost,
        "routes": [
            {
                "fleet": route.fleet,
                "leaves": route.leaves,
                "visits": [
                    {"job": visit.job, "start": visit.start, "period": visit.period, **_calls(visit.calls)}
                    for visit in route.visits
                ],
                **_calls(route.calls),
                "returns": route.returns,
            }
            for route in plan.routes
        ],
        "unserved": list(plan.unserved),
        "reasons": dict(plan.unserved),
        "seconds": plan.seconds,
        "lower_bound": plan.lower_bound,
        "proven": plan.proven,
    }


def _calls(calls: tuple[Call, ...]) -> dict[str, Any]:
    return {"calls": [asdict(call) for call in calls]} if calls else {}


def plan_from_dict(data: Mapping[str, Any]) -> Plan:
    """Read a plan from parsed JSON. It is not checked against any problem.

    Args:
        data: A plan as `plan_to_dict` writes it. Of its keys, only `routes` is required.

    Returns:
        The plan, with no history. Its cost, and a route's `leaves` and `returns`, are NaN if left out.

    Raises:
        ProblemError: If anything is missing, unknown or malformed.
    """
    _check_keys("the plan", data, tuple(plan_to_dict(Plan(0, (), {}))), required=("routes",))
    reasons = data.get("reasons") or {}
    if not isinstance(reasons, Mapping):
        raise ProblemError("reasons: give an object with a reason for each job id.")
    left = [_read_text(place, job) for place, job in _entries(data, "unserved")]
    bound = data.get("lower_bound")
    return Plan(
        cost=_read_number("cost", data.get("cost", nan)),
        routes=tuple(_read_route(place, route) for place, route in _entries(data, "routes")),
        unserved={job: _read_text(f"reasons.{job}", reasons.get(job, "no reason given")) for job in left},
        seconds=_read_number("seconds", data.get("seconds", 0.0)),
        lower_bound=None if bound is None else _read_number("lower_bound", bound),
        proven=data.get("proven") is True,
    )


def _read_calls(place: str, data: Mapping[str, Any]) -> tuple[Call, ...]:
    return tuple(_read_record(Call, at, call) for at, call in _entries(data, "calls", f"{place}."))


def _read_route(place: str, data: Any) -> Route:
    _check_keys(place, data, [field.name for field in fields(Route)], required=("fleet", "visits"))
    visits = []
    for at, visit in _entries(data, "visits", f"{place}."):
        bare = _read_record(Visit, at, visit, others=("calls",))
        visits.append(Visit(bare.job, bare.start, bare.period, _read_calls(at, visit)))
    leaves, returns = (_read_number(f"{place}.{key}", data.get(key, nan)) for key in ("leaves", "returns"))
    return Route(
        _read_text(f"{place}.fleet", data["fleet"]), tuple(visits), leaves, returns, _read_calls(place, data)
    )

"""Problems and plans as plain dictionaries, ready for JSON. docs/problem-format.md describes them."""

from collections.abc import Mapping
from dataclasses import MISSING, asdict, fields
from math import inf, nan
from typing import Any

import numpy as np

from draysim.solver.plan import Call, Plan, Route, Visit
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS, Arcs, Fleet, Job, Limit, Period, Problem
from draysim.solver.reading import entries, number, only_keys, read_array, read_record, text
from draysim.solver.validation import ProblemError

FORMAT = "draysim-problem/1"

MOST_ENTRIES = 3000
"""Of jobs, and of fleets. Memory grows with their products."""

# For each optional table of an arc: entries for each arc (0 for a single number), and the filling for none.
_DETAILS = {
    "cost": (0, 0.0),
    "call_minutes": (MAX_CALLS, nan),
    "call_slots": (MAX_CALLS, 0),
    "call_fees": (MAX_CALLS, 0.0),
    "draws": (MAX_DRAWS, -1),
}
_FLEET_ROWS = (
    *(f"{way}{detail}" for way in ("out", "back") for detail in ("", *(f"_{d}" for d in _DETAILS))),
    "job_costs",
)
_KEYS = (
    "format",
    "name",
    "jobs",
    "fleets",
    "periods",
    "limits",
    "transfer",
    *(f"transfer_{d}" for d in _DETAILS),
)


def problem_from_dict(data: Mapping[str, Any]) -> Problem:
    """Read a problem from parsed JSON.

    Args:
        data: A problem in the format `draysim-problem/1`.

    Returns:
        The problem, checked.

    Raises:
        ProblemError: If anything is missing, unknown or malformed, or if there are more than 3,000 jobs
            or fleets.
    """
    if not isinstance(data, Mapping):
        raise ProblemError(f'a problem is an object with "format": "{FORMAT}". Give one.')
    if data.get("format") != FORMAT:
        raise ProblemError(f'format is {data.get("format", "missing")!r:.40}. This version reads "{FORMAT}".')
    only_keys("the problem", data, _KEYS, required=("jobs", "fleets", "transfer"))
    for key in ("jobs", "fleets"):
        if isinstance(data[key], list) and len(data[key]) > MOST_ENTRIES:
            raise ProblemError(
                f"{key} has {len(data[key]):,} entries, and the limit is {MOST_ENTRIES:,}. Split the problem."
            )
    jobs = tuple(read_record(Job, place, each) for place, each in entries(data, "jobs"))
    rows = list(entries(data, "fleets"))
    fleets = tuple(read_record(Fleet, place, each, _FLEET_ROWS, ("out", "back")) for place, each in rows)

    def by_pair(key: str, depth: int, filling: float) -> Any:
        if data.get(key) is None:
            return None
        return read_array(key, data[key], (len(jobs), len(jobs)), depth, filling)

    def by_fleet(key: str, depth: int, filling: float) -> Any:
        if all(each.get(key) is None for _, each in rows) and key not in ("out", "back"):
            return None
        table = np.full((len(fleets), len(jobs), depth) if depth else (len(fleets), len(jobs)), filling)
        for f, (place, each) in enumerate(rows):
            if each.get(key) is not None:
                table[f] = read_array(f"{place}.{key}", each[key], (len(jobs),), depth, filling)
        return table

    transfer, out, back = (
        Arcs(read(way, 0, inf), **{name: read(f"{way}_{name}", *form) for name, form in _DETAILS.items()})
        for way, read in (("transfer", by_pair), ("out", by_fleet), ("back", by_fleet))
    )
    return Problem(
        jobs,
        fleets,
        transfer,
        out,
        back,
        periods=tuple(read_record(Period, place, each) for place, each in entries(data, "periods")),
        limits=tuple(read_record(Limit, place, each) for place, each in entries(data, "limits")),
        job_costs=by_fleet("job_costs", 0, 0.0),
        name=text("name", data.get("name") or ""),
    )


def problem_to_dict(problem: Problem) -> dict[str, Any]:
    """Write a problem as `problem_from_dict` reads it.

    Args:
        problem: The problem to write.

    Returns:
        A dictionary for `json.dumps`. Infinity, and the lack of a call, become None.
    """
    by_fleet = _tables("out", problem.out) | _tables("back", problem.back)
    if problem.job_costs is not None:
        by_fleet["job_costs"] = _listed(problem.job_costs)
    return {
        "format": FORMAT,
        "name": problem.name,
        "jobs": [_fields(job, always=("gate_offset",)) for job in problem.jobs],
        **_tables("transfer", problem.transfer),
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


def _listed(table: Any) -> Any:
    return np.where(np.isfinite(table), table.astype(object), np.array(None)).tolist()


def _tables(way: str, arcs: Arcs) -> dict[str, Any]:
    details = {f"{way}_{name}": getattr(arcs, name) for name in _DETAILS}
    return {key: _listed(table) for key, table in {way: arcs.minutes, **details}.items() if table is not None}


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
    only_keys("the plan", data, tuple(plan_to_dict(Plan(0, (), {}))), required=("routes",))
    reasons = data.get("reasons") or {}
    if not isinstance(reasons, Mapping):
        raise ProblemError("reasons: give an object with a reason for each job id.")
    left = [text(place, job) for place, job in entries(data, "unserved")]
    bound = data.get("lower_bound")
    return Plan(
        cost=number("cost", data.get("cost", nan)),
        routes=tuple(_read_route(place, route) for place, route in entries(data, "routes")),
        unserved={job: text(f"reasons.{job}", reasons.get(job, "no reason given")) for job in left},
        seconds=number("seconds", data.get("seconds", 0.0)),
        lower_bound=None if bound is None else number("lower_bound", bound),
        proven=data.get("proven") is True,
    )


def _read_calls(place: str, data: Mapping[str, Any]) -> tuple[Call, ...]:
    return tuple(read_record(Call, at, call) for at, call in entries(data, "calls", f"{place}."))


def _read_route(place: str, data: Any) -> Route:
    only_keys(place, data, [field.name for field in fields(Route)], required=("fleet", "visits"))
    visits = []
    for at, visit in entries(data, "visits", f"{place}."):
        bare = read_record(Visit, at, visit, others=("calls",))
        visits.append(Visit(bare.job, bare.start, bare.period, _read_calls(at, visit)))
    leaves, returns = (number(f"{place}.{key}", data.get(key, nan)) for key in ("leaves", "returns"))
    return Route(
        text(f"{place}.fleet", data["fleet"]), tuple(visits), leaves, returns, _read_calls(place, data)
    )

"""Problems and plans as plain dictionaries, ready for JSON. docs/problem-format.md describes them."""

from collections.abc import Mapping
from dataclasses import MISSING, asdict, fields
from math import inf, nan
from typing import Any

import numpy as np

from draysim.solver.arc_tables import DETAILS, FORMAT_1_CALLS, WAYS, Source, listed, read_arcs, write_arcs
from draysim.solver.gates import gate_names
from draysim.solver.plan import Call, Plan, Route, Visit
from draysim.solver.problem import MAX_CALLS, Fleet, Job, Limit, Period, Problem
from draysim.solver.reading import entries, number, only_keys, read_record, text
from draysim.solver.validation import ProblemError, checked_gates

FORMAT_1, FORMAT_2 = "draysim-problem/1", "draysim-problem/2"

MOST_ENTRIES = 3000
"""Of jobs, and of fleets. Memory grows with their products."""

_FLEET_ROWS = (
    *(f"{way}{detail}" for way in ("out", "back") for detail in ("", *(f"_{d}" for d in DETAILS))),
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
    *(f"transfer_{d}" for d in DETAILS),
)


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
    jobs = tuple(read_record(Job, place, each) for place, each in entries(data, "jobs"))
    rows = list(entries(data, "fleets"))
    fleets = tuple(read_record(Fleet, place, each, _FLEET_ROWS, ("out", "back")) for place, each in rows)
    periods = tuple(read_record(Period, place, each) for place, each in entries(data, "periods"))
    gates = tuple(text(place, gate) for place, gate in entries(data, "gates"))
    source = Source(data, rows, len(jobs), checked_gates(gates, periods, jobs))
    if data["format"] == FORMAT_1:
        _refuse_long_arcs(source)
    transfer, out, back = (read_arcs(source, way) for way in WAYS)
    return Problem(
        jobs,
        fleets,
        transfer,
        out,
        back,
        periods,
        limits=tuple(read_record(Limit, place, each) for place, each in entries(data, "limits")),
        job_costs=source.table("job_costs", 0, 0.0),
        name=text("name", data.get("name") or ""),
        gates=gates,
    )


def _check_outline(data: Mapping[str, Any]) -> None:
    if not isinstance(data, Mapping):
        raise ProblemError(f'a problem is an object with "format": "{FORMAT_1}". Give one.')
    if data.get("format") not in (FORMAT_1, FORMAT_2):
        found = data.get("format", "missing")
        raise ProblemError(f'format is {found!r:.40}. This version reads "{FORMAT_1}" and "{FORMAT_2}".')
    only_keys("the problem", data, _KEYS, required=("jobs", "fleets", "transfer"))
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
        *(part for key in ("jobs", "periods", "fleets") for part in entries(data, key)),
    ]
    for place, part in parts:
        for key in ("gate", "gates", *(f"{way}_call_gates" for way in WAYS)):
            if isinstance(part, Mapping) and key in part:
                raise ProblemError(
                    f'{place} has {key!r}, which {FORMAT_1} does not know. Declare "format": "{FORMAT_2}".'
                )


def _refuse_long_arcs(source: Source) -> None:
    for way in WAYS:
        if (calls := source.most_calls(way)) > FORMAT_1_CALLS:
            raise ProblemError(
                f"{way} lists {calls} calls on one arc. Give at most {FORMAT_1_CALLS}, "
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
    by_fleet = write_arcs("out", problem.out, gates) | write_arcs("back", problem.back, gates)
    if problem.job_costs is not None:
        by_fleet["job_costs"] = listed(problem.job_costs)
    return {
        "format": FORMAT_2,
        "name": problem.name,
        **({"gates": list(gates)} if problem.gates else {}),
        "jobs": [_fields(job, always=("gate_offset",)) for job in problem.jobs],
        **write_arcs("transfer", problem.transfer, gates),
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

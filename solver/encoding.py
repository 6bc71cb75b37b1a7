"""Problems and plans, which name things, to and from the kernel's arrays, which number them."""

from collections.abc import Iterator
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from draysim.solver.kernel.booking import AT_GATE, NO_PERIOD
from draysim.solver.kernel.jit import Records
from draysim.solver.kernel.network import (
    ARC,
    ARC_CALL,
    FLEET,
    GATE,
    NODE,
    PASSAGE,
    PERIOD,
    PLENTY,
    ArcTables,
    Network,
    fold_arcs,
)
from draysim.solver.kernel.shortlists import cost_alone
from draysim.solver.kernel.solution import UNSERVED
from draysim.solver.kernel.spans import NEVER
from draysim.solver.plan import (
    NO_SLOT,
    NO_TRUCK_FREE,
    NO_TRUCKS,
    NONE_OFFERED,
    TOO_DEAR,
    UNREACHABLE,
    Call,
    Plan,
    Route,
    Visit,
)
from draysim.solver.problem import MAX_CALLS, Arcs, Period, Problem, gate_names
from draysim.solver.search import Stop, TabuSearch


def encode(problem: Problem) -> Network:
    """Turn a problem into the arrays that the kernel reads."""
    jobs, fleets = len(problem.jobs), len(problem.fleets)
    numbers = {name: g for g, name in enumerate(gate_names(problem.gates, problem.periods, problem.jobs))}
    gates, periods, quotas = _encode_gates(problem, numbers)
    slots = [sum(quotas[first:end]) for first, end, *_ in gates.tolist()]
    amounts = [min(limit.amount, PLENTY) for limit in problem.limits]
    trucks = [min(fleet.trucks, jobs) for fleet in problem.fleets]
    rationed = any(quota < PLENTY for quota in quotas)
    first_fleet = len(quotas) + len(amounts)
    network = Network(
        _encode_nodes(problem, numbers),
        np.array(
            [
                (fleet.weight, fleet.earliest, min(fleet.shift_minutes, NEVER / 2), jobs + f, first_fleet + f)
                for f, fleet in enumerate(problem.fleets)
            ],
            FLEET,
        ),
        gates,
        periods,
        *_blank_arcs(problem),
        np.zeros((jobs, fleets))
        if problem.job_costs is None
        else np.array(problem.job_costs.T, "f8", order="C"),
        np.array([*quotas, *amounts, *trucks, *reversed(slots)], np.int64),
        rationed,
        rationed or bool(amounts),
    )
    fold_arcs(network, _tables(problem.transfer), _tables(problem.out), _tables(problem.back))
    network.nodes["penalty"][network.nodes["required"]] = _required_penalty(network)
    return network


def _encode_gates(problem: Problem, numbers: dict[str, int]) -> tuple[Records, Records, list[int]]:
    """Return the gates' records, and their periods and those periods' quotas, gate by gate."""
    by_gate: list[dict[int, Period]] = [{} for _ in numbers]
    for listed, period in enumerate(problem.periods):
        by_gate[numbers[period.gate]][listed] = period
    gates, periods = [], []
    quotas: list[int] = []
    for own in by_gate:
        fee = min((period.fee for period in own.values()), default=0.0)
        call_cost = min((period.call_cost for period in own.values()), default=0.0)
        hours = *_hours(list(own.values())), *_hours([p for p in own.values() if p.quota != 0])
        gates.append((len(quotas), len(quotas) + len(own), fee, call_cost, *hours))
        periods += [(p.start, p.end, p.fee - fee, p.call_cost - call_cost, k) for k, p in own.items()]
        quotas += [PLENTY if p.quota is None else min(p.quota, PLENTY) for p in own.values()]
    return np.array(gates, GATE), np.array(periods, PERIOD), quotas


def _hours(periods: list[Period]) -> tuple[float, float]:
    return min((p.start for p in periods), default=NEVER), max((p.end for p in periods), default=-NEVER)


def _encode_nodes(problem: Problem, gates: dict[str, int]) -> Records:
    jobs = [
        (
            job.earliest,
            min(job.latest, NEVER),
            job.service,
            job.gate_offset or 0.0,
            job.penalty or 0.0,
            job.gate_offset is not None,
            job.penalty is None,
            gates.get(job.gate, 0),
        )
        for job in problem.jobs
    ]
    bases = [(0.0, min(fleet.latest, NEVER), 0.0, 0.0, 0.0, False, False, 0) for fleet in problem.fleets]
    return np.array(jobs + bases, NODE)


def _blank_arcs(problem: Problem) -> tuple[Records, Records, Records]:
    """Allocate the arcs, passages and calls. Arcs from one base to another are forbidden."""
    jobs, nodes = len(problem.jobs), len(problem.jobs) + len(problem.fleets)
    depth = max(map(_most_calls, (problem.transfer, problem.out, problem.back)))
    arcs, passages = np.zeros((nodes, nodes), ARC), np.zeros((nodes, nodes), PASSAGE)
    calls, bases = np.zeros((nodes, nodes, depth), ARC_CALL), np.s_[jobs:, jobs:]
    arcs["latest"][bases], passages["draws"][bases], calls["minute"][bases] = -NEVER, -1, np.nan
    return arcs, passages, calls


def _tables(arcs: Arcs) -> ArcTables:
    def plain(table: NDArray[Any] | None, dtype: type, dimensions: int = 3) -> NDArray[Any]:
        if table is None:
            return np.zeros((0,) * dimensions, dtype)
        # numba would compile the kernel again for an array that is read-only.
        return np.ascontiguousarray(table if table.flags.writeable else table.copy(), dtype)

    return ArcTables(
        minutes=plain(arcs.minutes, np.float64),
        cost=plain(arcs.cost, np.float64, dimensions=2),
        call_minutes=plain(arcs.call_minutes, np.float64),
        call_slots=plain(arcs.call_slots, np.int16),
        call_fees=plain(arcs.call_fees, np.float64),
        draws=plain(arcs.draws, np.int32),
        call_gates=plain(arcs.call_gates, np.int16),
    )


def _most_calls(arcs: Arcs) -> int:
    return 0 if arcs.call_minutes is None else int(arcs.call_minutes.shape[2])


def _required_penalty(network: Network) -> float:
    """Return a penalty for a required job that is greater than the difference between any two plans."""
    arcs, periods, fleets = network.arcs, network.periods, network.fleets
    if not network.nodes["required"].any():
        return 0.0
    last_opening = max(
        arcs["earliest"].max(), periods["start"].max(initial=0), fleets["earliest"].max(initial=0)
    )
    minutes = 2 * arcs["minutes"].max() + last_opening - network.nodes["gate_offset"].min(initial=0)
    calls = 0.0
    if len(periods):
        fees = np.nanmax(network.arc_calls["fees"], initial=1.0)
        on_an_arc = max(2, network.passages["calls"].max())
        calls = (2 * on_an_arc + 1) * (fees * periods["fee"].max() + periods["call_cost"].max())
    costs = 4 * np.abs(arcs["cost"]).max() + 2 * np.abs(network.job_costs).max(initial=0) + calls
    dearest_job = fleets["weight"].max(initial=0) * minutes + costs
    return float(np.ceil(len(network.job_costs) * dearest_job + network.nodes["penalty"].sum() + 1))


def can_serve_alone(problem: Problem) -> NDArray[np.bool_]:
    """Return [job, fleet]: whether windows, gate hours and a shift allow a tour of that job alone."""
    return np.isfinite(cost_alone(encode(problem)))


def stops_of(problem: Problem, network: Network, plan: Plan) -> Iterator[Stop]:
    """Yield the stops of the plan's tours, without the jobs and fleets that the problem does not have."""
    jobs = {job.id: j for j, job in enumerate(problem.jobs)}
    bases = {fleet.id: len(jobs) + f for f, fleet in enumerate(problem.fleets)}
    periods = {listed: p for p, listed in enumerate(network.periods["listed"].tolist())}
    for route in plan.routes:
        if route.fleet in bases:
            for visit in route.visits:
                if visit.job in jobs:
                    yield jobs.pop(visit.job), _stop_periods(periods, visit.calls, visit.period)
            yield bases[route.fleet], _stop_periods(periods, route.calls, None)


def _stop_periods(periods: dict[int, int], calls: tuple[Call, ...], own: int | None) -> tuple[int, ...]:
    on_the_way = [periods.get(call.period, NO_PERIOD) for call in calls] + [NO_PERIOD] * MAX_CALLS
    return (*on_the_way[:MAX_CALLS], NO_PERIOD if own is None else periods.get(own, NO_PERIOD))


def best_plan(problem: Problem, search: TabuSearch) -> Plan:
    """Write out the best solution that the search has found as a plan."""
    routes = tuple(_routes(problem, search))
    left = np.flatnonzero(search.best.tour_of == UNSERVED).tolist()
    tours = search.best.tours
    cost = float((tours["estimate"] + tours["surcharge"]).sum())
    cost += sum(problem.jobs[j].penalty or 0.0 for j in left)
    reasons = dict(zip((problem.jobs[j].id for j in left), _reasons(problem, search, left), strict=True))
    return Plan(cost, routes, reasons, history=search.history())


def _routes(problem: Problem, search: TabuSearch) -> Iterator[Route]:
    jobs, leaves = len(problem.jobs), None
    visits: list[Visit] = []
    calls: list[Call] = []
    for node, minute, period, slots in search.timetable().tolist():
        if node == AT_GATE:
            calls.append(Call(minute, period, slots))
        elif node < jobs:
            visits.append(
                Visit(problem.jobs[node].id, minute, None if period == NO_PERIOD else period, tuple(calls))
            )
            calls = []
        elif leaves is None:
            leaves = minute
        else:
            yield Route(problem.fleets[node - jobs].id, tuple(visits), leaves, minute, tuple(calls))
            visits, calls, leaves = [], [], None


def _reasons(problem: Problem, search: TabuSearch, left: list[int]) -> list[str]:
    """Say, for each job that is left, what stops the cheapest idle truck from serving it alone."""
    if not left:
        return []
    network, room, jobs = search.network, search.best.room, len(problem.jobs)
    stock = network.fleets["stock"]
    alone = np.where(network.stocks[stock] > 0, search.lists.alone[left], inf)
    idle = np.where(room[stock] > 0, alone, inf)
    bases = jobs + np.where(np.isfinite(idle).any(axis=1), idle.argmin(axis=1), alone.argmin(axis=1))
    out, back = network.passages[bases, left], network.passages[left, bases]
    draws = np.hstack([out["draws"], back["draws"]])
    needed = (draws[:, :, None] == draws[:, None, :]).sum(axis=2)
    spent = np.where((draws >= 0) & (room[draws] < needed), draws, -1).max(axis=1) - len(problem.periods)
    gates, slots = (np.concatenate([out[field], back[field]], axis=1) for field in ("gates", "slots"))
    any_closed, any_full = (
        (_gates_with(network, periods)[gates] & (slots > 0)).any(axis=1)
        for periods in (network.stocks == 0, room <= 1)
    )

    def reason(job: int, least: float, least_idle: float, limit: int, closed: bool, full: bool) -> str:
        if least == inf:
            return NONE_OFFERED if closed else UNREACHABLE
        if limit >= 0:
            return f"the limit {problem.limits[limit].id!r} is used up"
        if least_idle == inf:
            return NO_TRUCK_FREE
        penalty = problem.jobs[job].penalty
        if penalty is not None and least_idle >= penalty:
            return TOO_DEAR
        # An idle truck that is cheap enough and has its limits can have been stopped only by the periods.
        if full:
            return NO_SLOT
        return UNREACHABLE if penalty is None else TOO_DEAR

    columns = (alone.min(axis=1), idle.min(axis=1), spent, any_closed, any_full)
    return list(map(reason, left, *(column.tolist() for column in columns)))


def _gates_with(network: Network, periods: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return [gate]: whether the gate has any of the periods that are marked true."""
    marked = periods.tolist()
    return np.array([any(marked[first:end]) for first, end, *_ in network.gates.tolist()])


def idle_plan(problem: Problem) -> Plan:
    """Return the only plan there is when there are no jobs or no trucks."""
    cost = float(sum(job.penalty or 0.0 for job in problem.jobs))
    return Plan(cost, (), dict.fromkeys((job.id for job in problem.jobs), NO_TRUCKS))

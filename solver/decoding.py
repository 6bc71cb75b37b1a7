"""Between plans, which name things, and the search, which numbers them."""

from collections.abc import Iterator
from math import inf

import numpy as np
from numpy.typing import NDArray

from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED
from draysim.solver.kernel.timetable import AT_GATE, NO_PERIOD
from draysim.solver.plan import Call, Plan, Route, Visit
from draysim.solver.problem import MAX_CALLS, Problem
from draysim.solver.search import Search, Stop

NO_TRUCKS = "there are no trucks"
UNREACHABLE = "no truck can serve it within its window, the gate's hours and a shift"
NONE_OFFERED = "no appointment on offer lets a truck serve it within its window and a shift"
NO_SLOT = "no appointment is left in a period that it can reach"
TOO_DEAR = "serving it would cost more than its penalty"
NO_TRUCK_FREE = "every truck that could serve it is busy"


def stops_of(problem: Problem, network: Network, plan: Plan) -> Iterator[Stop]:
    """The plan's tours, without the jobs and fleets that the problem does not have."""
    jobs = {job.id: j for j, job in enumerate(problem.jobs)}
    bases = {fleet.id: len(jobs) + f for f, fleet in enumerate(problem.fleets)}
    periods = {listed: p for p, listed in enumerate(network.periods["listed"].tolist())}
    for route in plan.routes:
        if route.fleet in bases:
            for visit in route.visits:
                if visit.job in jobs:
                    yield jobs.pop(visit.job), _periods(periods, visit.calls, visit.period)
            yield bases[route.fleet], _periods(periods, route.calls, None)


def _periods(periods: dict[int, int], calls: tuple[Call, ...], own: int | None) -> tuple[int, ...]:
    on_the_way = [periods.get(call.period, NO_PERIOD) for call in calls] + [NO_PERIOD] * MAX_CALLS
    return (*on_the_way[:MAX_CALLS], NO_PERIOD if own is None else periods.get(own, NO_PERIOD))


def best_plan(problem: Problem, search: Search) -> Plan:
    routes = tuple(_routes(problem, search))
    left = np.flatnonzero(search.best.tour_of == UNSERVED).tolist()
    tours = search.best.tours
    cost = float((tours["estimate"] + tours["surcharge"]).sum())
    cost += sum(problem.jobs[j].penalty or 0.0 for j in left)
    reasons = dict(zip((problem.jobs[j].id for j in left), _reasons(problem, search, left), strict=True))
    return Plan(cost, routes, reasons, history=search.history())


def _routes(problem: Problem, search: Search) -> Iterator[Route]:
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


def _reasons(problem: Problem, search: Search, left: list[int]) -> list[str]:
    """For each job that is left, what stops the cheapest idle truck from serving it alone."""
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
        (_has_any(network, periods)[gates] & (slots > 0)).any(axis=1)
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


def _has_any(network: Network, periods: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """[gate]: whether any of these periods is its own."""
    marked = periods.tolist()
    return np.array([any(marked[first:end]) for first, end, *_ in network.gates.tolist()])


def idle_plan(problem: Problem) -> Plan:
    """The only plan there is when there are no jobs or no trucks."""
    cost = float(sum(job.penalty or 0.0 for job in problem.jobs))
    return Plan(cost, (), dict.fromkeys((job.id for job in problem.jobs), NO_TRUCKS))

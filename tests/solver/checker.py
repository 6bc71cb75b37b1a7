"""Check a plan against its problem, with no code in common with the search."""

import itertools
from collections import Counter
from math import isnan

from pytest import approx

SLOP = 1e-5


def gates_of(problem):
    named = [period.gate for period in problem.periods] + [job.gate for job in problem.jobs if job.gate]
    return problem.gates or sorted(set(named), key=named.index) or [""]


def arc_of(problem, arcs, row, column):
    """Minutes, cost, calls as (minute, gate, slots, fees), and limits drawn."""

    def entry(table, default, *more):
        return default if table is None else table[(row, column, *more)]

    offsets = [minute for minute in entry(arcs.call_minutes, []) if not isnan(minute)]
    gates = gates_of(problem)
    calls = [
        (at, gates[entry(arcs.call_gates, 0, k)], entry(arcs.call_slots, 0, k), entry(arcs.call_fees, 0, k))
        for k, at in enumerate(offsets)
    ]
    draws = [limit for limit in entry(arcs.draws, []) if limit >= 0]
    return arcs.minutes[row, column], entry(arcs.cost, 0), calls, draws


def arcs_along(problem, fleet, jobs):
    between = [arc_of(problem, problem.transfer, a, b) for a, b in itertools.pairwise(jobs)]
    return [
        arc_of(problem, problem.out, fleet, jobs[0]),
        *between,
        arc_of(problem, problem.back, fleet, jobs[-1]),
    ]


def check(problem, plan):
    """Assert that the plan breaks no rule and states its cost rightly."""
    listed = [visit.job for route in plan.routes for visit in route.visits] + list(plan.unserved)
    assert Counter(listed) == Counter(job.id for job in problem.jobs)
    assert all(plan.unserved.values())
    booked, drawn = Counter(), Counter()
    cost = sum(_route_cost(problem, route, booked, drawn) for route in plan.routes)
    cost += sum(job.penalty or 0 for job in problem.jobs if job.id in plan.unserved)
    for fleet in problem.fleets:
        assert sum(route.fleet == fleet.id for route in plan.routes) <= fleet.trucks
    for index, period in enumerate(problem.periods):
        assert period.quota is None or booked[index] <= period.quota
    for index, limit in enumerate(problem.limits):
        assert drawn[index] <= limit.amount
    assert plan.cost == approx(cost, abs=1e-4)


def _route_cost(problem, route, booked, drawn):
    def at_gate(gate, minute, index, slots, fees):
        assert 0 <= index < len(problem.periods)
        period = problem.periods[index]
        assert period.gate == gate
        assert period.start - SLOP <= minute <= period.end + SLOP
        booked[index] += slots
        return fees * period.fee + period.call_cost

    f = [fleet.id for fleet in problem.fleets].index(route.fleet)
    ids = [job.id for job in problem.jobs]
    fleet, jobs = problem.fleets[f], [ids.index(visit.job) for visit in route.visits]
    assert fleet.earliest - SLOP <= route.leaves and route.returns <= fleet.latest + SLOP
    assert route.returns - route.leaves <= fleet.shift_minutes + SLOP
    cost, clock = fleet.weight * (route.returns - route.leaves), route.leaves
    for arc, j, visit in zip(
        arcs_along(problem, f, jobs), [*jobs, None], [*route.visits, route], strict=True
    ):
        minutes, arc_cost, calls, draws = arc
        cost += arc_cost
        drawn.update(draws)
        driven = 0
        for (offset, gate, slots, fees), call in zip(calls, visit.calls, strict=True):
            assert call.minute >= clock + offset - driven - SLOP and call.slots == slots
            cost += at_gate(gate, call.minute, call.period, slots, fees)
            clock, driven = call.minute, offset
        clock += minutes - driven
        if j is None:
            assert route.returns >= clock - SLOP
            break
        job = problem.jobs[j]
        assert max(clock, job.earliest) - SLOP <= visit.start <= job.latest + SLOP
        assert (visit.period is None) == (job.gate_offset is None)
        if job.gate_offset is not None:
            cost += at_gate(job.gate, visit.start + job.gate_offset, visit.period, 1, 1)
        cost += 0 if problem.job_costs is None else problem.job_costs[f, j]
        clock = visit.start + job.service
    return cost

"""The optimum of a small problem, by trying everything. Shares no code with the solver."""

from collections import Counter
from functools import cache
from math import inf

from checker import arc_of


def _through(problem, timing, arc, job):
    """Each way to book the arc's calls and the job's. A timing is (windows, minutes driven, cost, used)."""
    windows, clock, cost, used = timing
    minutes, arc_cost, calls, draws = arc
    if minutes == inf:
        return []
    ways = [(windows, cost + arc_cost, used + tuple(("limit", limit) for limit in draws))]

    def booking(gate, offset, slots, fees, within=(-inf, inf)):
        for windows, cost, used in ways:
            for p, period in enumerate(problem.periods):
                window = max(period.start - offset, within[0]), min(period.end - offset, within[1])
                if period.gate == gate and _possible((*windows, window)):
                    taken = (("period", p),) * slots * (period.quota is not None)
                    yield (*windows, window), cost + fees * period.fee + period.call_cost, used + taken

    for offset, gate, slots, fees in calls:
        ways = list(booking(gate, clock + offset, slots, fees))
    clock += minutes
    window = (job.earliest - clock, job.latest - clock)
    if getattr(job, "gate_offset", None) is None:
        ways = [((*windows, window), *rest) for windows, *rest in ways if _possible((*windows, window))]
    else:
        ways = list(booking(job.gate, clock + job.gate_offset, 1, 1, window))
    return [(windows, clock + getattr(job, "service", 0), cost, used) for windows, cost, used in ways]


def _possible(windows):
    """Windows are on the minutes waited so far plus the minute of leaving, which can only grow."""
    return max(opens for opens, _ in windows) <= windows[-1][1] + 1e-9


def _tours(problem, f, jobs, timings):
    """Every tour of fleet `f` that begins with these jobs, as (jobs, stocks used, cost)."""
    fleet = problem.fleets[f]
    for timing in timings if jobs else ():
        home = arc_of(problem, problem.back, f, jobs[-1])
        for windows, clock, cost, used in _through(problem, timing, home, fleet):
            minutes = clock + max(0, max(w[0] for w in windows) - min(w[1] for w in windows))
            paid = 0 if problem.job_costs is None else sum(problem.job_costs[f, j] for j in jobs)
            if minutes <= fleet.shift_minutes + 1e-9:
                yield (
                    frozenset(jobs),
                    tuple(sorted((*used, ("fleet", f)))),
                    cost + paid + fleet.weight * minutes,
                )
    for j, job in enumerate(problem.jobs):
        if j not in jobs:
            arc = arc_of(problem, *((problem.transfer, jobs[-1]) if jobs else (problem.out, f)), j)
            if onward := [way for timing in timings for way in _through(problem, timing, arc, job)]:
                yield from _tours(problem, f, (*jobs, j), onward)


def optimum(problem):
    """The fewest required jobs left, and the least cost with so few."""
    stock = {("fleet", f): fleet.trucks for f, fleet in enumerate(problem.fleets)}
    stock |= {("period", p): period.quota for p, period in enumerate(problem.periods)}
    stock |= {("limit", k): limit.amount for k, limit in enumerate(problem.limits)}
    cheapest = {}
    for f, fleet in enumerate(problem.fleets):
        for jobs, used, cost in _tours(problem, f, (), [(((fleet.earliest, inf),), 0, 0, ())]):
            ways = cheapest.setdefault(jobs, {})
            ways[used] = min(cost, ways.get(used, inf))

    @cache
    def best(left, used):
        if not left:
            return 0, 0
        first = min(left)
        penalty = problem.jobs[first].penalty
        failures, cost = best(left - {first}, used)
        answer = (failures + (penalty is None), cost + (penalty or 0))
        for jobs, ways in cheapest.items():
            if first in jobs and jobs <= left:
                for more, cost in ways.items():
                    if all(count <= stock[each] for each, count in Counter(used + more).items()):
                        failures, rest = best(left - jobs, tuple(sorted(used + more)))
                        answer = min(answer, (failures, cost + rest))
        return answer

    return best(frozenset(range(len(problem.jobs))), ())


def score(problem, plan):
    """A plan's standing, as `optimum` gives it."""
    return sum(job.penalty is None and job.id in plan.unserved for job in problem.jobs), plan.cost

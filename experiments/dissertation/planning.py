"""Plan one day under each alternative, and measure the plans."""

from collections import Counter
from collections.abc import Sequence
from math import nan

from draysim.environment.random_streams import RandomStreams
from draysim.experiments.dissertation.days import Day
from draysim.experiments.dissertation.design import Experiment, Row
from draysim.experiments.dissertation.driving import measure_driving
from draysim.experiments.dissertation.formulation import formulate
from draysim.solver import Plan, Problem, solve

_RETRIES = 3


def search(problem: Problem, moves_per_job: int, streams: RandomStreams, start: Plan | None = None) -> Plan:
    """Every day can be served in full, so a search that leaves a job goes on for longer."""
    moves = moves_per_job * len(problem.jobs)
    plan = solve(problem, seed=streams.seed("search"), iterations=moves, start=start)
    for retry in range(1, _RETRIES + 1):
        if plan.unserved:
            plan = solve(problem, seed=streams.seed("search", retry), iterations=moves << retry, start=plan)
    return plan


def search_together(problems: Sequence[Problem], moves_per_job: int, streams: RandomStreams) -> list[Plan]:
    """Search each problem, then again from whichever of all the plans suits it best.

    Where alternatives differ little, one lucky search would outweigh the effect, so they share plans.
    """
    first = [search(problem, moves_per_job // 2, streams) for problem in problems]
    plans = []
    for problem in problems:
        fitted = (solve(problem, iterations=0, start=plan) for plan in first)
        best = min(fitted, key=lambda plan: (len(plan.unserved), plan.cost))
        plans.append(search(problem, moves_per_job // 2, streams, best))
    return plans


def plan_each(experiment: Experiment, day: Day, streams: RandomStreams) -> list[Row]:
    problems = (formulate(day, layout) for _, layout in experiment.alternatives)
    return _measure(
        experiment, day, [search(problem, experiment.moves_per_job, streams) for problem in problems]
    )


def plan_together(experiment: Experiment, day: Day, streams: RandomStreams) -> list[Row]:
    problems = [formulate(day, layout) for _, layout in experiment.alternatives]
    return _measure(experiment, day, search_together(problems, experiment.moves_per_job, streams))


def minutes_per_job(plan: Plan, day: Day) -> float:
    """No figure for a plan that leaves work undone, which would look cheap."""
    return nan if plan.unserved else plan.cost / len(day.orders)


def _measure(experiment: Experiment, day: Day, plans: Sequence[Plan]) -> list[Row]:
    rows = []
    for (labels, layout), plan in zip(experiment.alternatives, plans, strict=True):
        booked = Counter(visit.period for route in plan.routes for visit in route.visits)
        rows.append(
            {
                **labels,
                "minutes_per_job": minutes_per_job(plan, day),
                "unserved": len(plan.unserved),
                "trucks": len(plan.routes),
                **({} if plan.unserved else measure_driving(day, layout, plan)),
                **{f"booked_{period + 1}": booked[period] for period in range(len(day.quotas))},
            }
        )
    return rows

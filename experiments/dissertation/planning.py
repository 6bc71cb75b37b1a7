"""Plan one day under each alternative, and measure the plans and what they put on the road.

Distance, empty movements and exhaust follow sections 4.5.7 and 4.5.8.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import pairwise
from math import nan

import numpy as np

from draysim.environment.emissions import load_emissions
from draysim.environment.random_streams import RandomStreams
from draysim.environment.routing.itinerary import BOBTAIL, Load, itinerary, loads_along
from draysim.experiments.dissertation.days import Map, SampleDay, formulate, homes_of, rigs_of
from draysim.experiments.dissertation.design import Experiment, Row
from draysim.experiments.dissertation.layouts import Layout
from draysim.solver import Plan, Problem, Route, solve

_built_in_emissions = cache(load_emissions)


def measure_driving(day: SampleDay, layout: Layout, plan: Plan) -> dict[str, float]:
    """A drive is empty unless it carries a loaded container. As in the dissertation, idling is left out."""
    places = Map(day.orders, layout)
    legs = np.array([leg for route in plan.routes for leg in _legs(day, layout, places, route)])
    minutes, km, loaded = legs[legs[:, 1] > 0].T
    exhaust = _built_in_emissions().kg(km, minutes, loaded > 0, idle_minutes=0)
    return {
        "km": km.sum(),
        "empty_trips_percent": 100 * (1 - loaded.mean()),
        "empty_km_percent": 100 * (1 - km @ loaded / km.sum()),
        **{f"{pollutant}_kg": kg for pollutant, kg in exhaust.items()},
    }


def _legs(day: SampleDay, layout: Layout, places: Map, route: Route) -> Iterator[tuple[float, float, bool]]:
    """The minutes and km of each drive, and whether it is loaded."""
    base = int(route.fleet)
    path, loads, held = [places.bases[base]], [], BOBTAIL
    for job in (int(visit.job) for visit in route.visits):
        need, leaves_with = rigs_of(day.orders[job], layout)
        path += [*(stop.site.kind for stop in itinerary(held, need)), places.customers[job]]
        loads += loads_along(held, need)
        held = leaves_with
    path += [stop.site.kind for stop in itinerary(held, BOBTAIL)]
    loads += loads_along(held, BOBTAIL)
    homes = [places.bases[home] for home in homes_of(layout, base)]
    path.append(min(homes, key=lambda home: places.roads.leg(path[-1], home)))
    for (start, end), load in zip(pairwise(path), loads, strict=True):
        yield *places.roads.leg(start, end), load is Load.LOADED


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


def plan_each(experiment: Experiment, day: SampleDay, streams: RandomStreams) -> list[Row]:
    problems = (formulate(day, layout) for _, layout in experiment.alternatives)
    return _measure(
        experiment, day, [search(problem, experiment.moves_per_job, streams) for problem in problems]
    )


def plan_together(experiment: Experiment, day: SampleDay, streams: RandomStreams) -> list[Row]:
    problems = [formulate(day, layout) for _, layout in experiment.alternatives]
    return _measure(experiment, day, search_together(problems, experiment.moves_per_job, streams))


def minutes_per_job(plan: Plan, day: SampleDay) -> float:
    """No figure for a plan that leaves work undone, which would look cheap."""
    return nan if plan.unserved else plan.cost / len(day.orders)


def _measure(experiment: Experiment, day: SampleDay, plans: Sequence[Plan]) -> list[Row]:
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

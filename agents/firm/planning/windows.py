"""When a job can start, and how long it can take, if its truck is to find every gate on its way open."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from draysim.environment.day.tours import Task
from draysim.environment.routing.arcs import RoutingTerms
from draysim.environment.routing.facilities import CHASSIS_YARD, DROP_YARD, EMPTY_DEPOT
from draysim.environment.routing.itinerary import BOBTAIL, Rig, Stop, itinerary
from draysim.environment.scenario import Scenario
from draysim.solver import Arcs, Fleet, Period

_SHARED_YARDS = frozenset({CHASSIS_YARD, EMPTY_DEPOT, DROP_YARD})


def within_yard_hours(
    task: Task, service_minutes: float, terms: RoutingTerms, settings: Scenario
) -> tuple[float, float]:
    """The part of its window that suits the shared yards before and after it; all of it if none does."""
    if not _passes_a_shared_yard(task.need, task.leaves_with):
        return task.earliest, task.latest
    offsets = list(_yard_offsets(task, service_minutes, terms, settings.warehouses.gate_minutes))
    earliest = max(task.earliest, settings.yards.opens_hour * 60 - min(offsets))
    latest = min(task.latest, settings.yards.closes_hour * 60 - max(offsets))
    return (earliest, latest) if earliest <= latest else (task.earliest, task.latest)


@lru_cache(maxsize=1 << 13)
def _passes_a_shared_yard(need: Rig, leaves_with: Rig) -> bool:
    return any(
        stop.site in _SHARED_YARDS for stop in itinerary(BOBTAIL, need) + itinerary(leaves_with, BOBTAIL)
    )


def _yard_offsets(
    task: Task, service_minutes: float, terms: RoutingTerms, entry_minutes: float
) -> Iterator[float]:
    """Minutes from the job's start to reaching each shared yard, for a truck that does nothing else."""

    def drive(origin: int, destination: int) -> float:
        return terms.roads.leg(origin, destination)[0] * terms.pace

    def visit(stop: Stop) -> float:
        return terms.catalogue.handling[stop.site].visit_minutes(stop.actions) + terms.delay_minutes(
            stop.site
        )

    place, minute = task.place, -entry_minutes
    for stop in reversed(itinerary(BOBTAIL, task.need)):
        minute -= drive(terms.places[stop.site], place) + visit(stop)
        place = terms.places[stop.site]
        if stop.site in _SHARED_YARDS:
            yield minute
    place, minute = task.place, service_minutes
    for stop in itinerary(task.leaves_with, BOBTAIL):
        minute += drive(place, terms.places[stop.site])
        if stop.site in _SHARED_YARDS:
            yield minute
        place, minute = terms.places[stop.site], minute + visit(stop)


def longest_service_minutes(
    tasks: Sequence[Task], fleets: Sequence[Fleet], out: Arcs, back: Arcs, periods: Sequence[Sequence[Period]]
) -> NDArray[np.float64]:
    """For each task: the most that it could take, for the truck that is best placed and does nothing else.

    `periods` has those of each gate.
    """
    assert out.call_minutes is not None and back.call_minutes is not None
    assert out.call_gates is not None and back.call_gates is not None
    jobs = slice(len(tasks))
    there, home = out.minutes[:, jobs], back.minutes[:, jobs]
    opens = np.array([min((period.start for period in gate), default=np.nan) for gate in periods])
    closes = np.array([max((period.end for period in gate), default=np.nan) for gate in periods])
    opens, closes = opens[out.call_gates[:, jobs]], closes[back.call_gates[:, jobs]]
    earliest, latest, shift = np.array([(f.earliest, f.latest, f.shift_minutes) for f in fleets]).T[..., None]

    # `fmax` and `fmin` pass over the NaN of a gate call that is not made.
    by_gates = np.fmax.reduce(opens + there[..., None] - out.call_minutes[:, jobs], axis=-1)
    start = np.fmax(np.maximum(earliest + there, [task.earliest for task in tasks]), by_gates)
    end = np.fmin(latest - home, np.fmin.reduce(closes - back.call_minutes[:, jobs], axis=-1))
    return np.asarray(np.minimum(shift - there - home, end - start).max(axis=0))

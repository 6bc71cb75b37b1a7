"""Price a tour in which one string of jobs replaces another: first by a quick bound, then in full."""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.jit import Floats, Record, Records, inlined
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.solution import Cut, Schedule
from draysim.solver.kernel.spans import TOLERANCE, along, duration, greater, head, join, tail

ROUNDING = 0.01
"""Minutes by which links, which are in single precision, may overstate a tour."""


class Stem(NamedTuple):
    """The beginning of a tour that is being put together, without regard to windows."""

    last: int
    minutes: float
    paid: float
    """On top of the minutes, less the estimate of the tour that it would replace."""


class Terms(NamedTuple):
    """A copy of what a fleet offers, which an inner loop can keep in registers."""

    fleet: int
    weight: float
    shift_minutes: float


@inlined
def terms_of(network: Network, tour: Record) -> Terms:
    fleet = network.fleets[tour.fleet]
    return Terms(tour.fleet, fleet.weight, fleet.shift_minutes)


@inlined
def stem_at(schedule: Schedule, cut: Cut) -> Stem:
    stop = schedule.stops[cut.tour, cut.after]
    return Stem(stop.node, stop.head_minutes - ROUNDING, stop.head_cost - schedule.tours[cut.tour].estimate)


@inlined
def extended(links: Records, job_costs: Floats, stem: Stem, job: int, fleet: int) -> Stem:
    link = links[stem.last, job]
    return Stem(job, stem.minutes + link.minutes, stem.paid + link.cost + job_costs[job, fleet])


@inlined
def least_change(links: Records, terms: Terms, stem: Stem, stop: Record) -> tuple[float, float]:
    """The change in cost, and the minutes over a shift, if the stem goes on from `stop` and never waits."""
    link = links[stem.last, stop.node]
    minutes = stem.minutes + link.minutes + stop.tail_minutes
    return terms.weight * minutes + stem.paid + link.cost + stop.tail_cost, minutes - terms.shift_minutes


@inlined
def worst(first: float, second: float, third: float) -> float:
    """To test this takes one branch, which is easier to predict than three."""
    return greater(first, greater(second, third))


@inlined
def change_with(network: Network, schedule: Schedule, cut: Cut, gives: int, takes: Records) -> float:
    """The change in a tour's estimate if, at the cut, it takes these stops for `gives` of its own."""
    tour, before = schedule.tours[cut.tour], schedule.stops[cut.tour, cut.after]
    size = tour.size - gives + len(takes)
    if size == 0 or size + 2 > schedule.stops.shape[1]:
        return float(-tour.estimate) if size == 0 else inf
    span, paid, last = head(before), before.head_cost, before.node
    for stop in takes:
        arc, last = network.arcs[last, stop.node], stop.node
        span, paid = join(span, along(arc)), paid + arc.cost + network.job_costs[last, tour.fleet]
    fleet, after = network.fleets[tour.fleet], schedule.stops[cut.tour, cut.after + gives + 1]
    arc = network.arcs[last, after.node]
    minutes = duration(join(join(span, along(arc)), tail(after)))
    cost = fleet.weight * minutes + paid + arc.cost + after.tail_cost
    return cost - tour.estimate if minutes <= fleet.shift_minutes + TOLERANCE else inf

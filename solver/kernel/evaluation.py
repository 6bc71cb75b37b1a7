"""Price a tour in which one string of jobs replaces another: first by a quick bound, then in full."""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.jit import Floats, Record, Records, inlined
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.solution import Cut, Solution
from draysim.solver.kernel.spans import TOLERANCE, arc_span, duration, greater, head, join, tail

ROUNDING = 0.01
"""Minutes by which links, which are in single precision, may overstate a tour."""


class Prefix(NamedTuple):
    """The beginning of a tour that is being put together, without regard to windows."""

    last: int
    minutes: float
    paid: float
    """Its cost apart from its minutes, less the estimate of the tour that it would replace."""


class FleetTerms(NamedTuple):
    """A copy of what a fleet offers, which an inner loop can keep in registers."""

    fleet: int
    weight: float
    shift_minutes: float


@inlined
def terms_of(network: Network, tour: Record) -> FleetTerms:
    fleet = network.fleets[tour.fleet]
    return FleetTerms(tour.fleet, fleet.weight, fleet.shift_minutes)


@inlined
def prefix_at(solution: Solution, cut: Cut) -> Prefix:
    stop = solution.stops[cut.tour, cut.after]
    return Prefix(stop.node, stop.head_minutes - ROUNDING, stop.head_cost - solution.tours[cut.tour].estimate)


@inlined
def extended(links: Records, job_costs: Floats, prefix: Prefix, job: int, fleet: int) -> Prefix:
    link = links[prefix.last, job]
    return Prefix(job, prefix.minutes + link.minutes, prefix.paid + link.cost + job_costs[job, fleet])


@inlined
def least_change(links: Records, terms: FleetTerms, prefix: Prefix, stop: Record) -> tuple[float, float]:
    """Return the change in cost, and the overtime, if the prefix goes on from `stop` and never waits."""
    link = links[prefix.last, stop.node]
    minutes = prefix.minutes + link.minutes + stop.tail_minutes
    return terms.weight * minutes + prefix.paid + link.cost + stop.tail_cost, minutes - terms.shift_minutes


@inlined
def greatest(first: float, second: float, third: float) -> float:
    """Return the greatest of three, to be tested in one branch, which is easier to predict than three."""
    return greater(first, greater(second, third))


@inlined
def change_with(network: Network, solution: Solution, cut: Cut, gives: int, takes: Records) -> float:
    """Return the change in a tour's estimate if, at the cut, it takes these stops for `gives` of its own."""
    tour, before = solution.tours[cut.tour], solution.stops[cut.tour, cut.after]
    size = tour.size - gives + len(takes)
    if size == 0 or size + 2 > solution.stops.shape[1]:
        return float(-tour.estimate) if size == 0 else inf
    span, paid, last = head(before), before.head_cost, before.node
    for stop in takes:
        arc, last = network.arcs[last, stop.node], stop.node
        span, paid = join(span, arc_span(arc)), paid + arc.cost + network.job_costs[last, tour.fleet]
    fleet, after = network.fleets[tour.fleet], solution.stops[cut.tour, cut.after + gives + 1]
    arc = network.arcs[last, after.node]
    minutes = duration(join(join(span, arc_span(arc)), tail(after)))
    cost = fleet.weight * minutes + paid + arc.cost + after.tail_cost
    return cost - tour.estimate if minutes <= fleet.shift_minutes + TOLERANCE else inf

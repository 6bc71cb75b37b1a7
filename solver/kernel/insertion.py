"""Put a loose job where it adds least, pricing each place in constant time."""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.booking import ANY_PERIODS, book
from draysim.solver.kernel.draft import Draft, put_in, spare_tour, take_out
from draysim.solver.kernel.evaluation import extended, least_change, prefix_at, terms_of
from draysim.solver.kernel.jit import Integers, compiled, inlined
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.random_numbers import uniform
from draysim.solver.kernel.shortlists import Shortlists
from draysim.solver.kernel.solution import UNSERVED, Cut, Solution, overdrawn, take_stocks
from draysim.solver.kernel.spans import TOLERANCE, arc_span, duration, greater, head, join, start_span, tail

NEW_TOUR = -1


class Insertion(NamedTuple):
    """A place for a job, and what serving it there adds to the cost."""

    cost: float
    tour: int
    after: int
    """The position to follow; or, for a new tour, the fleet."""


@inlined
def _stocks_allow(network: Network, room: Integers, before: int, job: int, after: int) -> bool:
    """Whether the limits have room for `job` between two nodes, which are one base for a new tour."""
    if not network.limited:
        return True
    passages = network.passages
    old, first, second = passages[before, after], passages[before, job], passages[job, after]
    take_stocks(room, old, -1)
    take_stocks(room, first, 1)
    take_stocks(room, second, 1)
    short = overdrawn(room, first) or overdrawn(room, second)
    take_stocks(room, old, 1)
    take_stocks(room, first, -1)
    take_stocks(room, second, -1)
    return not short


@inlined
def best_in_tour(
    network: Network, solution: Solution, lists: Shortlists, job: int, t: int, best: Insertion
) -> Insertion:
    """Return the cheapest place for the job in tour `t`, or `best` if that is no dearer."""
    tour, arcs = solution.tours[t], network.arcs
    if tour.size == 0 or tour.size + 2 == solution.stops.shape[1]:
        return best
    links, fleet = lists.links, terms_of(network, tour)
    for position in range(tour.size + 1):
        before, after = solution.stops[t, position], solution.stops[t, position + 1]
        prefix = extended(links, network.job_costs, prefix_at(solution, Cut(t, position)), job, tour.fleet)
        least, overtime = least_change(links, fleet, prefix, after)
        if greater(least - best.cost, overtime) > 0:
            continue
        first, second = arcs[before.node, job], arcs[job, after.node]
        minutes = duration(join(join(join(head(before), arc_span(first)), arc_span(second)), tail(after)))
        cost = fleet.weight * (minutes - tour.minutes) + network.job_costs[job, tour.fleet]
        cost += first.cost + second.cost - arcs[before.node, after.node].cost
        if (cost < best.cost) & (minutes <= fleet.shift_minutes + TOLERANCE) and _stocks_allow(
            network, solution.room, before.node, job, after.node
        ):
            best = Insertion(cost, t, position)
    return best


@inlined
def best_idle_truck(
    network: Network, solution: Solution, lists: Shortlists, job: int, best: Insertion
) -> Insertion:
    """Return the cheapest new tour for the job alone, or `best` if that is no dearer."""
    for rank in range(len(network.fleets)):
        f = lists.fleets[job, rank]
        fleet = network.fleets[f]
        if lists.alone[job, f] >= best.cost:
            break
        if solution.room[fleet.stock] > 0:  # its weight may have risen since the list was made
            out, back = network.arcs[fleet.base, job], network.arcs[job, fleet.base]
            minutes = duration(join(join(start_span(fleet), arc_span(out)), arc_span(back)))
            cost = fleet.weight * minutes + out.cost + back.cost + network.job_costs[job, f]
            if cost < best.cost and _stocks_allow(network, solution.room, fleet.base, job, fleet.base):
                best = Insertion(cost, NEW_TOUR, f)
    return best


@compiled
def insert_at(network: Network, draft: Draft, job: int, place: Insertion) -> int:
    """Put the job in its place, and return the tour."""
    t, after = (spare_tour(draft, place.after), 0) if place.tour == NEW_TOUR else (place.tour, place.after)
    expected = draft.now.tours[t].estimate + place.cost
    put_in(network, draft, job, t, after)
    if draft.tally[0].debug:
        assert abs(draft.now.tours[t].estimate - expected) < 1e-5, "an insertion was mispriced"
    return t


@compiled
def insert(
    network: Network,
    draft: Draft,
    lists: Shortlists,
    job: int,
    worth: float,
    reach: int,
    blink: float,
    booking: bool,
) -> float:
    """Serve the job if that adds less than `worth`, and return what it adds, or else its penalty.

    It may join an edited tour, the tour of one of its first `reach` partners, or an idle truck.
    Each tour is overlooked with probability `blink`, so that the cheapest is not always taken.
    With `booking`, a place is taken only if the tour then finds slots.
    """
    now, tally = draft.now, draft.tally[0]
    barred = NEW_TOUR - 1
    for _attempt in range(2):
        best = Insertion(worth, NEW_TOUR, -1)
        tally.scans += 1
        for k in range(tally.touched + reach):
            t = draft.touched[k] if k < tally.touched else now.tour_of[lists.partners[job, k - tally.touched]]
            if t != UNSERVED and t != barred and draft.scanned[t] != tally.scans:
                draft.scanned[t] = tally.scans
                found = best_in_tour(network, now, lists, job, t, best)
                if found.cost < best.cost and uniform(tally) >= blink:
                    best = found
        if barred != NEW_TOUR:
            best = best_idle_truck(network, now, lists, job, best)
        if best.after < 0:
            break
        t = insert_at(network, draft, job, best)
        if not (booking and network.rationed) or book(network, now, t, draft.calls, inf, ANY_PERIODS):
            return best.cost
        take_out(network, draft, t, 1 if best.tour == NEW_TOUR else best.after + 1, 1)
        barred = best.tour
    return float(network.nodes[job].penalty)

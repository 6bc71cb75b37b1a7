"""Exchange two strings of jobs between tours: shifts, interchanges, tails and whole tours alike."""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.chance import below
from draysim.solver.kernel.compiling import Record, compiled, inlined
from draysim.solver.kernel.draft import Draft, edit
from draysim.solver.kernel.insertion import Shortlists, draw_partner
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED, Schedule, enter, position_of
from draysim.solver.kernel.spans import NEVER, TOLERANCE, Span, along, duration, head, join, tail


class Cut(NamedTuple):
    tour: int
    after: int
    """The position after which the tour is cut."""


class Exchange(NamedTuple):
    change: float
    one: Cut
    one_gives: int
    other: Cut
    other_gives: int


class Stem(NamedTuple):
    """The beginning of a tour that is being put together."""

    span: Span
    last: int
    paid: float


@inlined
def _stem(schedule: Schedule, cut: Cut) -> Stem:
    stop = schedule.stops[cut.tour, cut.after]
    return Stem(head(stop), stop.node, stop.head_cost)


@inlined
def _grown(network: Network, stem: Stem, job: int, fleet: int) -> Stem:
    arc = network.arcs[stem.last, job]
    return Stem(join(stem.span, along(arc)), job, stem.paid + arc.cost + network.job_costs[job, fleet])


@inlined
def _change(network: Network, schedule: Schedule, stem: Stem, cut: Cut, skipped: int) -> float:
    """The change in a tour's estimate, if it is the stem and then what follows the skipped jobs."""
    tour, stop = schedule.tours[cut.tour], schedule.stops[cut.tour, cut.after + skipped + 1]
    if stem.last == stop.node:  # from base to base
        return float(-tour.estimate)
    fleet, arc = network.fleets[tour.fleet], network.arcs[stem.last, stop.node]
    minutes = duration(join(join(stem.span, along(arc)), tail(stop)))
    cost = fleet.weight * minutes + stem.paid + arc.cost + stop.tail_cost
    return cost - tour.estimate if minutes <= fleet.shift_minutes + TOLERANCE else inf


@inlined
def _best_at(network: Network, schedule: Schedule, one: Cut, other: Cut, best: Exchange) -> Exchange:
    """The best exchange of strings that begin at these cuts, if it beats `best`."""
    a, b, stops = schedule.tours[one.tour], schedule.tours[other.tour], schedule.stops
    longest, stem_a = stops.shape[1] - 2, _stem(schedule, one)
    for b_gives in range(b.size - other.after + 1):
        if b_gives > 0:
            stem_a = _grown(network, stem_a, stops[other.tour, other.after + b_gives].node, a.fleet)
        if stem_a.span.latest <= -NEVER:
            break
        stem_b = _stem(schedule, other)
        for a_gives in range(a.size - one.after + 1):
            if a_gives > 0:
                stem_b = _grown(network, stem_b, stops[one.tour, one.after + a_gives].node, b.fleet)
            if stem_b.span.latest <= -NEVER:
                break
            change = _change(network, schedule, stem_a, one, a_gives)
            if change == inf:
                continue
            change += _change(network, schedule, stem_b, other, b_gives)
            if change < best.change and a_gives + b_gives > 0:
                renames = a.fleet == b.fleet and a_gives == a.size and b_gives == b.size
                if not renames and max(a.size + b_gives - a_gives, b.size + a_gives - b_gives) <= longest:
                    best = Exchange(change, one, a_gives, other, b_gives)
    return best


@compiled
def _splice(network: Network, draft: Draft, cut: Cut, gives: int, source: Cut, takes: int) -> float:
    """Replace the jobs given up with those taken. Return the change in the tour's estimate."""
    tour, stops, before = draft.now.tours[cut.tour], draft.now.stops, draft.kept.stops
    edit(network, draft, cut.tour)
    for k in range(1, takes + 1):
        stops[cut.tour, cut.after + k].node = before[source.tour, source.after + k].node
    for position in range(cut.after + gives + 1, tour.size + 1):
        stops[cut.tour, position + takes - gives].node = before[cut.tour, position].node
    tour.size += takes - gives
    possible = enter(network, draft.now, cut.tour)
    return tour.estimate - draft.kept.tours[cut.tour].estimate if possible else inf


@compiled
def exchange(network: Network, draft: Draft, lists: Shortlists, tuning: Record, cutoff: float) -> bool:
    """Cut tours at a job and at a few of its partners. Draft the best exchange, if under `cutoff`."""
    now, tally = draft.now, draft.tally[0]
    best = Exchange(inf, Cut(0, 0), 0, Cut(0, 0), 0)
    job = below(tally, len(now.tour_of))
    for _ in range(tuning.cuts):
        first, second = job, draw_partner(tally, lists, job)
        if below(tally, 2):
            first, second = second, first
        a, b = now.tour_of[first], now.tour_of[second]
        if a != b and a != UNSERVED and b != UNSERVED:
            one = Cut(a, position_of(now, first) - below(tally, 2))
            other = Cut(b, max(0, position_of(now, second) - 1 - below(tally, 3) // 2))
            best = _best_at(network, now, one, other, best)
    if best.change == inf or best.change > cutoff:
        return False
    change = _splice(network, draft, best.one, best.one_gives, best.other, best.other_gives)
    change += _splice(network, draft, best.other, best.other_gives, best.one, best.one_gives)
    if tally.debug:
        assert abs(change - best.change) < 1e-5, "an exchange was mispriced"
    return change < inf

"""Let a waiting job, or a pair of them, take the place of a string of others, which then wait."""

from typing import NamedTuple

from draysim.solver.kernel.chance import below, uniform
from draysim.solver.kernel.compiling import Record, Records, compiled, inlined
from draysim.solver.kernel.draft import Draft, loosen, replace
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED, Cut, Schedule, draw, overdrawn
from draysim.solver.kernel.shortlists import Shortlists, draw_partner
from draysim.solver.kernel.spans import greater
from draysim.solver.kernel.stems import change_with, extended, least_change, stem_at, terms_of

LOOKS = 4
"""Partners of the waiting job that are looked at, for one that waits too."""


class Ejection(NamedTuple):
    change: float
    cut: Cut
    ejected: int


@inlined
def _draw_entrants(draft: Draft, lists: Shortlists, tuning: Record) -> int:
    """List a waiting job, and perhaps a partner that waits too, in the quicker order. Return their number."""
    tally, entrants, links, base = draft.tally[0], draft.string, lists.links, len(lists.partners)
    job = entrants[0].node = entrants[1].node = draft.waiting[below(tally, tally.waiting)]
    for _ in range(LOOKS if uniform(tally) < tuning.two_enter else 0):
        other = draw_partner(tally, lists, job)
        if other != job and draft.now.tour_of[other] == UNSERVED:
            after = links[base, job].minutes + links[job, other].minutes + links[other, base].minutes
            before = links[base, other].minutes + links[other, job].minutes + links[job, base].minutes
            entrants[int(after < before)].node = other
            return 2
    return 1


@compiled
def _stocks_allow(network: Network, schedule: Schedule, cut: Cut, ejected: int, entrants: Records) -> bool:
    stops, room, short = schedule.stops[cut.tour, cut.after :], schedule.room, False
    for units in (1, -1):  # make the change, and take it back
        for k in range(ejected + 1):
            draw(room, network.passages[stops[k].node, stops[k + 1].node], -units)
        last = stops[0].node
        for k in range(len(entrants) + 1):
            node = entrants[k].node if k < len(entrants) else stops[ejected + 1].node
            passage, last = network.passages[last, node], node
            draw(room, passage, units)
            short |= units > 0 and overdrawn(room, passage)
    return not short


@inlined
def _best_in_tour(
    network: Network, schedule: Schedule, lists: Shortlists, entrants: Records, t: int, best: Ejection
) -> Ejection:
    tour, stops = schedule.tours[t], schedule.stops[t]
    links, terms = lists.links, terms_of(network, tour)
    for after in range(tour.size + 1):
        cut, penalties = Cut(t, after), 0.0
        stem = stem_at(schedule, cut)
        for entrant in entrants:
            stem = extended(links, network.job_costs, stem, entrant.node, tour.fleet)
            penalties -= network.nodes[entrant.node].penalty
        if stem.minutes > terms.shift_minutes:
            continue
        for ejected in range(tour.size - after + 1):
            stop = stops[after + ejected + 1]
            least, overtime = least_change(links, terms, stem, stop)
            if greater(least + penalties - best.change, overtime) < 0:
                change = change_with(network, schedule, cut, ejected, entrants) + penalties
                if change < best.change and (
                    not network.limited or _stocks_allow(network, schedule, cut, ejected, entrants)
                ):
                    best = Ejection(change, cut, ejected)
            penalties += network.nodes[stop.node].penalty
    return best


@inlined
def _draft_ejection(network: Network, draft: Draft, ejection: Ejection, entrants: Records) -> bool:
    cut = ejection.cut
    for k in range(ejection.ejected):
        loosen(draft, draft.now.stops[cut.tour, cut.after + 1 + k].node)
    for entrant in entrants:
        loosen(draft, entrant.node)
    return replace(network, draft, cut, ejection.ejected, entrants)


@compiled
def eject(network: Network, draft: Draft, lists: Shortlists, tuning: Record, cutoff: float) -> bool:
    """Draft the best ejection from the tours of a few partners, if its change is under `cutoff`."""
    now, tally = draft.now, draft.tally[0]
    entrants = draft.string[: _draw_entrants(draft, lists, tuning)]
    best = Ejection(cutoff, Cut(UNSERVED, 0), 0)
    tally.scans += 1
    for _ in range(tuning.hosts):
        t = now.tour_of[draw_partner(tally, lists, entrants[0].node)]
        if t != UNSERVED and draft.scanned[t] != tally.scans:
            draft.scanned[t] = tally.scans
            best = _best_in_tour(network, now, lists, entrants, t, best)
    return best.cut.tour != UNSERVED and _draft_ejection(network, draft, best, entrants)

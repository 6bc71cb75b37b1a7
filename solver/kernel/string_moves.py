"""Moves that exchange, reorder or eject strings. A string is a run of consecutive jobs in a tour.

An exchange swaps two strings between tours, which covers shifts, interchanges, tails and whole tours. A
reordering swaps two adjacent strings of one tour. An ejection lets a waiting job, or a pair of them, take the
place of a string, whose jobs then wait.
"""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.draft import Draft, estimated_change, replace_string, unassign
from draysim.solver.kernel.evaluation import (
    change_with,
    extended,
    greatest,
    least_change,
    prefix_at,
    terms_of,
)
from draysim.solver.kernel.jit import Record, Records, compiled, inlined, spliced
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.random_numbers import draw_below, four_draws, uniform
from draysim.solver.kernel.shortlists import Shortlists, draw_partner
from draysim.solver.kernel.solution import UNSERVED, Cut, Solution, overdrawn, take_stocks
from draysim.solver.kernel.spans import greater

SAME_COST = 1e-7
"""An exchange that changes the cost by less than this merely renames the tours."""

PARTNER_DRAWS = 4
"""How many partners of a waiting job an ejection draws, in search of one that waits too."""


class Exchange(NamedTuple):
    change: float
    one: Cut
    one_gives: int
    other: Cut
    other_gives: int


@inlined
def _draw_cuts(draft: Draft, lists: Shortlists, count: int, detour: float) -> int:
    """Cut tours at pairs of partners. List those pairs whose ends, if crossed, add under `detour` minutes."""
    tour_of, position_of, stops = draft.now.tour_of, draft.now.position_of, draft.now.stops
    links, partners, cuts, tally, listed = lists.links, lists.partners, draft.cuts, draft.tally[0], 0
    for _ in range(count):
        which, rank, side, shift = four_draws(tally)
        job = which * partners.shape[0] >> 16
        partner = partners[job, rank * rank * partners.shape[1] >> 32]
        first, second = (job, partner) if side & 1 else (partner, job)
        a, b = tour_of[first], tour_of[second]
        if (a != UNSERVED) & (b != UNSERVED):
            p = position_of[first] - (side >> 15)
            q = max(0, position_of[second] - 1 - (shift * 3 >> 17))
            i, j = stops[a, p].node, stops[a, p + 1].node
            k, m = stops[b, q].node, stops[b, q + 1].node
            added = links[i, m].minutes + links[k, j].minutes - links[i, j].minutes - links[k, m].minutes
            pair = cuts[listed]
            pair.one, pair.one_after, pair.other, pair.other_after = a, p, b, q
            listed += (a != b) & (added < detour)  # without a branch, which could not be predicted
    return listed


@compiled
def _exchange_change(network: Network, solution: Solution, move: Exchange) -> float:
    one, other, stops = move.one, move.other, solution.stops
    taken_by_one = stops[other.tour, other.after + 1 : other.after + 1 + move.other_gives]
    taken_by_other = stops[one.tour, one.after + 1 : one.after + 1 + move.one_gives]
    change = change_with(network, solution, one, move.one_gives, taken_by_one)
    change += change_with(network, solution, other, move.other_gives, taken_by_other)
    return change if abs(change) > SAME_COST else inf


@inlined
def _best_exchange_at(
    network: Network, solution: Solution, lists: Shortlists, one: Cut, other: Cut, best: Exchange
) -> Exchange:
    """Return the best exchange of strings that begin at these cuts, or `best` if none beats it."""
    a, b, stops = solution.tours[one.tour], solution.tours[other.tour], solution.stops
    links, job_costs, terms_a, terms_b = (
        lists.links,
        network.job_costs,
        terms_of(network, a),
        terms_of(network, b),
    )
    rest_a, rest_b = stops[one.tour, one.after + 1 :], stops[other.tour, other.after + 1 :]
    prefix_a, root_b, jobs = prefix_at(solution, one), prefix_at(solution, other), len(job_costs)
    for b_gives, next_b in enumerate(rest_b):
        prefix_b = root_b
        for a_gives, next_a in enumerate(rest_a):
            change_a, overtime_a = least_change(links, terms_a, prefix_a, next_a)
            change_b, overtime_b = least_change(links, terms_b, prefix_b, next_b)
            if (greatest(change_a + change_b - best.change, overtime_a, overtime_b) < 0) & (
                a_gives + b_gives > 0
            ):
                change = _exchange_change(network, solution, Exchange(0.0, one, a_gives, other, b_gives))
                if change < best.change:
                    best = Exchange(change, one, a_gives, other, b_gives)
            if next_a.node >= jobs:
                break
            prefix_b = extended(links, job_costs, prefix_b, next_a.node, terms_b.fleet)
        if next_b.node >= jobs:
            break
        prefix_a = extended(links, job_costs, prefix_a, next_b.node, terms_a.fleet)
        if prefix_a.minutes > terms_a.shift_minutes:
            break
    return best


@inlined
def _draft_exchange(network: Network, draft: Draft, move: Exchange) -> bool:
    one, other, stops = move.one, move.other, draft.kept.stops
    from_one, from_other = stops[one.tour, one.after + 1 :], stops[other.tour, other.after + 1 :]
    possible = replace_string(network, draft, one, move.one_gives, from_other[: move.other_gives])
    possible &= replace_string(network, draft, other, move.other_gives, from_one[: move.one_gives])
    if draft.tally[0].debug:
        change = estimated_change(network, draft)
        change += draft.kept.tours[one.tour].surcharge + draft.kept.tours[other.tour].surcharge
        assert possible and abs(change - move.change) < 1e-5, "an exchange was mispriced"
    return possible


@compiled
def exchange(
    network: Network, draft: Draft, lists: Shortlists, stage: Record, cuts: int, cutoff: float
) -> bool:
    """Cut some pairs of tours. Draft the best exchange at these cuts, if its change is under `cutoff`."""
    best = Exchange(cutoff, Cut(0, 0), 0, Cut(0, 0), 0)
    for pair in draft.cuts[: _draw_cuts(draft, lists, cuts, stage.detour)]:
        one, other = Cut(pair.one, pair.one_after), Cut(pair.other, pair.other_after)
        best = _best_exchange_at(network, draft.now, lists, one, other, best)
    return best.one_gives + best.other_gives > 0 and _draft_exchange(network, draft, best)


class Reordering(NamedTuple):
    """The jobs from `first` up to `middle` change places with those from `middle` up to `end`."""

    first: int
    middle: int
    end: int


@inlined
def _added_minutes(links: Records, stops: Records, swap: Reordering) -> float:
    first, middle, end = swap
    added = 0.0
    for before, after in ((first, middle), (end, first), (middle, end)):
        last = stops[before - 1].node
        added += links[last, stops[after].node].minutes - links[last, stops[before].node].minutes
    return added


@inlined
def _list_reordered(draft: Draft, stops: Records, swap: Reordering) -> int:
    count = swap.end - swap.first
    for k in range(count):
        draft.string[k].node = stops[swap.first + (k + swap.middle - swap.first) % count].node
    return count


@spliced
def reorder(network: Network, draft: Draft, lists: Shortlists, cutoff: float) -> bool:
    """Draft the best swap of two strings that meet at a random job, if its change is under `cutoff`."""
    now, job = draft.now, draw_below(draft.tally[0], len(lists.partners))
    t, middle = now.tour_of[job], now.position_of[job]
    if t == UNSERVED:
        return False
    stops, weight = draft.kept.stops[t], network.fleets[now.tours[t].fleet].weight
    waiting_minutes = now.tours[t].minutes - stops[now.tours[t].size + 1].head_minutes
    best = Reordering(0, 0, 0)
    for first in range(1, middle):
        for end in range(middle + 1, now.tours[t].size + 2):
            swap = Reordering(first, middle, end)
            if weight * (_added_minutes(lists.links, stops, swap) - waiting_minutes) < cutoff:
                count = _list_reordered(draft, stops, swap)
                change = change_with(network, now, Cut(t, first - 1), count, draft.string[:count])
                if change < cutoff:
                    best, cutoff = swap, change
    if best.first == 0:
        return False
    count = _list_reordered(draft, stops, best)
    return replace_string(network, draft, Cut(t, best.first - 1), count, draft.string[:count])


class Ejection(NamedTuple):
    change: float
    cut: Cut
    ejected: int


@inlined
def _draw_entrants(draft: Draft, lists: Shortlists, tuning: Record) -> int:
    """List a waiting job, and perhaps a partner that waits too, in the quicker order. Return their number."""
    tally, entrants, links, base = draft.tally[0], draft.string, lists.links, len(lists.partners)
    job = entrants[0].node = entrants[1].node = draft.waiting[draw_below(tally, tally.waiting)]
    for _ in range(PARTNER_DRAWS if uniform(tally) < tuning.two_enter else 0):
        other = draw_partner(tally, lists, job)
        if other != job and draft.now.tour_of[other] == UNSERVED:
            after = links[base, job].minutes + links[job, other].minutes + links[other, base].minutes
            before = links[base, other].minutes + links[other, job].minutes + links[job, base].minutes
            entrants[int(after < before)].node = other
            return 2
    return 1


@compiled
def _stocks_allow(network: Network, solution: Solution, cut: Cut, ejected: int, entrants: Records) -> bool:
    stops, room, short = solution.stops[cut.tour, cut.after :], solution.room, False
    for units in (1, -1):  # make the change, and take it back
        for k in range(ejected + 1):
            take_stocks(room, network.passages[stops[k].node, stops[k + 1].node], -units)
        last = stops[0].node
        for k in range(len(entrants) + 1):
            node = entrants[k].node if k < len(entrants) else stops[ejected + 1].node
            passage, last = network.passages[last, node], node
            take_stocks(room, passage, units)
            short |= units > 0 and overdrawn(room, passage)
    return not short


@inlined
def _best_ejection_in(
    network: Network, solution: Solution, lists: Shortlists, entrants: Records, t: int, best: Ejection
) -> Ejection:
    tour, stops = solution.tours[t], solution.stops[t]
    links, terms = lists.links, terms_of(network, tour)
    for after in range(tour.size + 1):
        cut, penalties = Cut(t, after), 0.0
        prefix = prefix_at(solution, cut)
        for entrant in entrants:
            prefix = extended(links, network.job_costs, prefix, entrant.node, tour.fleet)
            penalties -= network.nodes[entrant.node].penalty
        if prefix.minutes > terms.shift_minutes:
            continue
        for ejected in range(tour.size - after + 1):
            stop = stops[after + ejected + 1]
            least, overtime = least_change(links, terms, prefix, stop)
            if greater(least + penalties - best.change, overtime) < 0:
                change = change_with(network, solution, cut, ejected, entrants) + penalties
                if change < best.change and (
                    not network.limited or _stocks_allow(network, solution, cut, ejected, entrants)
                ):
                    best = Ejection(change, cut, ejected)
            penalties += network.nodes[stop.node].penalty
    return best


@inlined
def _draft_ejection(network: Network, draft: Draft, ejection: Ejection, entrants: Records) -> bool:
    cut = ejection.cut
    for k in range(ejection.ejected):
        unassign(draft, draft.now.stops[cut.tour, cut.after + 1 + k].node)
    for entrant in entrants:
        unassign(draft, entrant.node)
    return replace_string(network, draft, cut, ejection.ejected, entrants)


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
            best = _best_ejection_in(network, now, lists, entrants, t, best)
    return best.cut.tour != UNSERVED and _draft_ejection(network, draft, best, entrants)

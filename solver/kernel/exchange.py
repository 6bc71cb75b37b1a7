"""Exchange two strings of jobs between tours: shifts, interchanges, tails and whole tours alike."""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.chance import dice
from draysim.solver.kernel.compiling import Record, compiled, inlined
from draysim.solver.kernel.draft import Draft, estimated_change, replace
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED, Cut, Schedule
from draysim.solver.kernel.shortlists import Shortlists
from draysim.solver.kernel.stems import change_with, extended, least_change, stem_at, terms_of, worst

SAME_COST = 1e-7
"""An exchange that changes the cost by less than this merely renames the tours."""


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
        which, rank, side, shift = dice(tally)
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
def _priced(network: Network, schedule: Schedule, move: Exchange) -> float:
    one, other, stops = move.one, move.other, schedule.stops
    taken_by_one = stops[other.tour, other.after + 1 : other.after + 1 + move.other_gives]
    taken_by_other = stops[one.tour, one.after + 1 : one.after + 1 + move.one_gives]
    change = change_with(network, schedule, one, move.one_gives, taken_by_one)
    change += change_with(network, schedule, other, move.other_gives, taken_by_other)
    return change if abs(change) > SAME_COST else inf


@inlined
def _best_at(
    network: Network, schedule: Schedule, lists: Shortlists, one: Cut, other: Cut, best: Exchange
) -> Exchange:
    """The best exchange of strings that begin at these cuts, if it beats `best`."""
    a, b, stops = schedule.tours[one.tour], schedule.tours[other.tour], schedule.stops
    links, job_costs, terms_a, terms_b = (
        lists.links,
        network.job_costs,
        terms_of(network, a),
        terms_of(network, b),
    )
    rest_a, rest_b = stops[one.tour, one.after + 1 :], stops[other.tour, other.after + 1 :]
    stem_a, root_b, jobs = stem_at(schedule, one), stem_at(schedule, other), len(job_costs)
    for b_gives, next_b in enumerate(rest_b):
        stem_b = root_b
        for a_gives, next_a in enumerate(rest_a):
            change_a, overtime_a = least_change(links, terms_a, stem_a, next_a)
            change_b, overtime_b = least_change(links, terms_b, stem_b, next_b)
            if (worst(change_a + change_b - best.change, overtime_a, overtime_b) < 0) & (
                a_gives + b_gives > 0
            ):
                change = _priced(network, schedule, Exchange(0.0, one, a_gives, other, b_gives))
                if change < best.change:
                    best = Exchange(change, one, a_gives, other, b_gives)
            if next_a.node >= jobs:
                break
            stem_b = extended(links, job_costs, stem_b, next_a.node, terms_b.fleet)
        if next_b.node >= jobs:
            break
        stem_a = extended(links, job_costs, stem_a, next_b.node, terms_a.fleet)
        if stem_a.minutes > terms_a.shift_minutes:
            break
    return best


@inlined
def _draft_exchange(network: Network, draft: Draft, move: Exchange) -> bool:
    one, other, stops = move.one, move.other, draft.kept.stops
    from_one, from_other = stops[one.tour, one.after + 1 :], stops[other.tour, other.after + 1 :]
    possible = replace(network, draft, one, move.one_gives, from_other[: move.other_gives])
    possible &= replace(network, draft, other, move.other_gives, from_one[: move.one_gives])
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
        best = _best_at(network, draft.now, lists, one, other, best)
    return best.one_gives + best.other_gives > 0 and _draft_exchange(network, draft, best)

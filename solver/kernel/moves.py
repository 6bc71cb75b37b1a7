"""The neighbourhood. Each function drafts one random move, and returns False if it came to nothing."""

from draysim.solver.kernel.chance import below, near_front, uniform
from draysim.solver.kernel.compiling import Record, compiled, inlined
from draysim.solver.kernel.draft import (
    Draft,
    dissolve,
    edit,
    find_holder,
    loosen,
    put_in,
    spare_tour,
    take_out,
)
from draysim.solver.kernel.insertion import Shortlists, insert
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED, enter, position_of


@inlined
def _partner(draft: Draft, lists: Shortlists, job: int) -> int:
    return int(lists.partners[job, near_front(draft.tally[0], lists.partners.shape[1])])


@compiled
def _take_string(network: Network, draft: Draft, job: int, longest: int) -> None:
    """Loosen the job, with some of those next to it in its tour."""
    t, tally = draft.now.tour_of[job], draft.tally[0]
    if t == UNSERVED:
        loosen(draft, job)
        return
    size, position = draft.now.tours[t].size, position_of(draft.now, job)
    count = 1 + below(tally, min(size, longest))
    lowest, highest = max(1, position - count + 1), min(position, size - count + 1)
    take_out(network, draft, t, lowest + below(tally, highest - lowest + 1), count)


@compiled
def _put_back(network: Network, draft: Draft, lists: Shortlists, tuning: Record) -> None:
    """Insert the loose jobs in random order, those that must be served first."""
    tally, loose = draft.tally[0], draft.loose
    for k in range(tally.loose):
        other = below(tally, k + 1)
        loose[k], loose[other] = loose[other], loose[k]
    # A tour may pay though its first job alone does not.
    markup = 1.0 + uniform(tally) if uniform(tally) < tuning.venture else 1.0
    for required in (True, False):
        for k in range(tally.loose):
            job = loose[k]
            node = network.nodes[job]
            if node.required == required and draft.now.tour_of[job] == UNSERVED:
                reach = min(tuning.reach, lists.partners.shape[1])
                insert(network, draft, lists, job, node.penalty * markup, reach, tuning.blink)


@inlined
def _pair_up(network: Network, draft: Draft, lists: Shortlists, first: int, second: int) -> bool:
    """Start a tour with two loose jobs, neither of which may be possible alone."""
    fleets = len(network.fleets)
    skipped = near_front(draft.tally[0], fleets)
    for rank in range(fleets):
        f = lists.fleets[first, (skipped + rank) % fleets]
        if draft.now.room[network.fleets[f].stock] > 0:
            t = spare_tour(draft, f)
            put_in(network, draft, second, t, 0)
            return put_in(network, draft, first, t, 0)
    return False


@compiled
def rebuild(network: Network, draft: Draft, lists: Shortlists, tuning: Record) -> bool:
    """Take strings of related jobs out of a few tours, add some that wait, and insert them all afresh."""
    now, tally = draft.now, draft.tally[0]
    job = below(tally, len(now.tour_of))
    if tally.waiting > 0 and uniform(tally) < 0.2:
        job = draft.waiting[below(tally, tally.waiting)]
    _take_string(network, draft, job, tuning.string)
    partner = job
    for _ in range(1 + below(tally, tuning.strings)):
        partner = _partner(draft, lists, draft.loose[below(tally, tally.loose)])
        if network.rationed and uniform(tally) < tuning.displace:
            period = below(tally, len(network.periods))
            t = find_holder(network, draft, period) if now.room[period] == 0 else -1
            if t >= 0:
                partner = now.stops[t, 1 + below(tally, now.tours[t].size)].node
        _take_string(network, draft, partner, tuning.string)
    for _ in range(min(tally.waiting, below(tally, tuning.recall + 1))):
        loosen(draft, draft.waiting[below(tally, tally.waiting)])
    paired = partner != job and now.stops.shape[1] > 3 and uniform(tally) < tuning.pair
    if paired and not _pair_up(network, draft, lists, job, partner):
        return False
    _put_back(network, draft, lists, tuning)
    return True


@compiled
def exchange_tails(network: Network, draft: Draft, lists: Shortlists, tuning: Record) -> bool:
    """Let a job be followed by a partner and the rest of its tour, whose truck takes what is cut off."""
    now, stops = draft.now, draft.now.stops
    job = below(draft.tally[0], len(now.tour_of))
    partner = _partner(draft, lists, job)
    a, b = now.tour_of[job], now.tour_of[partner]
    if a in (b, UNSERVED) or b == UNSERVED:
        return False
    keeps_a, keeps_b = position_of(now, job), position_of(now, partner) - 1
    gives_a, gives_b = now.tours[a].size - keeps_a, now.tours[b].size - keeps_b
    arc, last = network.arcs[job, partner], stops[a, keeps_a]
    if last.head_earliest + last.head_minutes > arc.latest:
        return False
    if max(keeps_a + gives_b, keeps_b + gives_a) + 2 > stops.shape[1]:
        return False
    edit(network, draft, a)
    edit(network, draft, b)
    for k in range(1, gives_b + 1):
        stops[a, keeps_a + k].node = draft.kept.stops[b, keeps_b + k].node
    for k in range(1, gives_a + 1):
        stops[b, keeps_b + k].node = draft.kept.stops[a, keeps_a + k].node
    now.tours[a].size, now.tours[b].size = keeps_a + gives_b, keeps_b + gives_a
    if not enter(network, now, a):
        return False
    if not enter(network, now, b):
        dissolve(network, draft, b)
        _put_back(network, draft, lists, tuning)
    return True


@compiled
def change_truck(network: Network, draft: Draft, lists: Shortlists) -> bool:
    """Give a tour to another fleet, in exchange for one of that fleet's if it has no idle truck."""
    now, tally = draft.now, draft.tally[0]
    job = below(tally, len(now.tour_of))
    a, f = now.tour_of[job], lists.fleets[job, near_front(tally, len(network.fleets))]
    if a == UNSERVED or now.tours[a].fleet == f:
        return False
    possible = True
    if now.room[network.fleets[f].stock] == 0:
        b = _tour_of_fleet(draft, f)
        if b < 0:
            return False
        edit(network, draft, b)
        now.tours[b].fleet = now.tours[a].fleet
        possible = enter(network, now, b)
    edit(network, draft, a)
    now.tours[a].fleet = f
    return possible and enter(network, now, a)


@inlined
def _tour_of_fleet(draft: Draft, f: int) -> int:
    tours = draft.now.tours
    t = below(draft.tally[0], len(tours))
    for _ in range(len(tours)):
        if tours[t].size > 0 and tours[t].fleet == f:
            return t
        t = t + 1 if t + 1 < len(tours) else 0
    return -1

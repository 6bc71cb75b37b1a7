"""Moves that rebuild tours or change a tour's truck, and the plain moves of Shiri (2018).

Each public function drafts one random move, and returns False if it came to nothing.
"""

from math import inf

from draysim.solver.kernel.draft import (
    Draft,
    estimated_change,
    find_holder,
    open_tour,
    put_in,
    spare_tour,
    take_out,
    unassign,
)
from draysim.solver.kernel.insertion import (
    NEW_TOUR,
    Insertion,
    best_idle_truck,
    best_in_tour,
    insert,
    insert_at,
)
from draysim.solver.kernel.jit import Record, compiled, inlined, spliced
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.random_numbers import draw_below, draw_rank, uniform
from draysim.solver.kernel.shortlists import Shortlists, draw_partner
from draysim.solver.kernel.solution import UNSERVED, close_tour


@compiled
def _take_string(network: Network, draft: Draft, job: int, longest: int) -> None:
    """Unassign the job, with some of those next to it in its tour."""
    t, tally = draft.now.tour_of[job], draft.tally[0]
    if t == UNSERVED:
        unassign(draft, job)
        return
    size, position = draft.now.tours[t].size, draft.now.position_of[job]
    count = 1 + draw_below(tally, min(size, longest))
    lowest, highest = max(1, position - count + 1), min(position, size - count + 1)
    take_out(network, draft, t, lowest + draw_below(tally, highest - lowest + 1), count)


@inlined
def _shuffle_loose(network: Network, draft: Draft) -> None:
    """Put the loose jobs in random order, those that must be served first."""
    tally, loose, required = draft.tally[0], draft.loose, 0
    for k in range(tally.loose):
        other = draw_below(tally, k + 1)
        loose[k], loose[other] = loose[other], loose[k]
    for k in range(tally.loose):
        if network.nodes[loose[k]].required:
            loose[k], loose[required] = loose[required], loose[k]
            required += 1


@inlined
def _optimistic_change(network: Network, draft: Draft, tuning: Record) -> float:
    """Return the change in cost, if the loose jobs went back for nothing and tours found cheaper periods."""
    change, tally = estimated_change(network, draft), draft.tally[0]
    for job in draft.loose[: tally.loose]:
        if draft.now.tour_of[job] == UNSERVED:
            change -= network.nodes[job].penalty
    for t in draft.touched[: tally.touched]:
        change += tuning.surcharge_kept * draft.kept.tours[t].surcharge
    return change


@spliced
def _put_back(network: Network, draft: Draft, lists: Shortlists, tuning: Record, cutoff: float) -> bool:
    """Insert the loose jobs. Give up once the change in cost is not expected to stay under `cutoff`."""
    tally = draft.tally[0]
    _shuffle_loose(network, draft)
    # A tour may pay though its first job alone does not.
    markup = 1.0 + uniform(tally) if uniform(tally) < tuning.overpay else 1.0
    reach, booking = min(tuning.reach, lists.partners.shape[1]), uniform(tally) < tuning.booking
    change = _optimistic_change(network, draft, tuning)
    for k in range(tally.loose):
        job = draft.loose[k]
        if draft.now.tour_of[job] == UNSERVED:
            worth = network.nodes[job].penalty * markup
            change += insert(network, draft, lists, job, worth, reach, tuning.blink, booking)
            if change > cutoff:
                return False
    return True


@inlined
def _pair_up(network: Network, draft: Draft, lists: Shortlists, first: int, second: int) -> bool:
    """Start a tour with two loose jobs, neither of which may be possible alone."""
    fleets = len(network.fleets)
    skipped = draw_rank(draft.tally[0], fleets)
    for rank in range(fleets):
        f = lists.fleets[first, (skipped + rank) % fleets]
        if draft.now.room[network.fleets[f].stock] > 0:
            t = spare_tour(draft, f)
            put_in(network, draft, second, t, 0)
            return put_in(network, draft, first, t, 0)
    return False


@inlined
def _draw_period(network: Network, tally: Record, lists: Shortlists, job: int) -> int:
    """Draw a period of the gate where the job, served alone, first needs a slot; or else of any gate."""
    base = network.fleets[lists.fleets[job, 0]].base
    out, back = network.passages[base, job], network.passages[job, base]
    gate = network.gates[out.gates[0] if out.claims > 0 else back.gates[0]]
    if out.claims + back.claims == 0 or gate.first_period == gate.end_period:
        return draw_below(tally, len(network.periods))
    return int(gate.first_period + draw_below(tally, gate.end_period - gate.first_period))


@spliced
def rebuild(network: Network, draft: Draft, lists: Shortlists, tuning: Record, cutoff: float) -> bool:
    """Take strings of related jobs out of a few tours, add some that wait, and insert them all afresh."""
    now, tally = draft.now, draft.tally[0]
    job = draw_below(tally, len(now.tour_of))
    if tally.waiting > 0 and uniform(tally) < tuning.waiting:
        job = draft.waiting[draw_below(tally, tally.waiting)]
    _take_string(network, draft, job, tuning.string)
    partner = job
    for _ in range(1 + draw_below(tally, tuning.strings)):
        partner = draw_partner(tally, lists, draft.loose[draw_below(tally, tally.loose)])
        if network.rationed and uniform(tally) < tuning.displace:
            period = _draw_period(network, tally, lists, job)
            t = find_holder(network, draft, period) if now.room[period] == 0 else -1
            if t >= 0:
                partner = now.stops[t, 1 + draw_below(tally, now.tours[t].size)].node
        _take_string(network, draft, partner, tuning.string)
    for _ in range(min(tally.waiting, draw_below(tally, tuning.recall + 1))):
        unassign(draft, draft.waiting[draw_below(tally, tally.waiting)])
    paired = partner != job and now.stops.shape[1] > 3 and uniform(tally) < tuning.pair
    if paired and not _pair_up(network, draft, lists, job, partner):
        return False
    return _put_back(network, draft, lists, tuning, cutoff)


@compiled
def change_truck(network: Network, draft: Draft, lists: Shortlists) -> bool:
    """Give a tour to another fleet, in exchange for one of that fleet's if it has no idle truck."""
    now, tally = draft.now, draft.tally[0]
    job = draw_below(tally, len(now.tour_of))
    a, f = now.tour_of[job], lists.fleets[job, draw_rank(tally, len(network.fleets))]
    if a == UNSERVED or now.tours[a].fleet == f:
        return False
    possible = True
    if now.room[network.fleets[f].stock] == 0:
        b = _tour_of_fleet(draft, f)
        if b < 0:
            return False
        open_tour(network, draft, b)
        now.tours[b].fleet = now.tours[a].fleet
        possible = close_tour(network, now, b)
    open_tour(network, draft, a)
    now.tours[a].fleet = f
    return possible and close_tour(network, now, a)


@inlined
def _tour_of_fleet(draft: Draft, f: int) -> int:
    tours = draft.now.tours
    t = draw_below(draft.tally[0], len(tours))
    for _ in range(len(tours)):
        if tours[t].size > 0 and tours[t].fleet == f:
            return t
        t = t + 1 if t + 1 < len(tours) else 0
    return -1


@inlined
def _take_job(network: Network, draft: Draft, job: int) -> None:
    if draft.now.tour_of[job] == UNSERVED:
        unassign(draft, job)
    else:
        take_out(network, draft, draft.now.tour_of[job], draft.now.position_of[job], 1)


@compiled
def _put_in_tour(network: Network, draft: Draft, lists: Shortlists, job: int, t: int) -> bool:
    """Put a loose job in its best place in tour `t`; or, if that is empty or none, on an idle truck."""
    place = Insertion(inf, NEW_TOUR, -1)
    if t != NEW_TOUR and draft.now.tours[t].size > 0:
        place = best_in_tour(network, draft.now, lists, job, t, place)
    else:
        place = best_idle_truck(network, draft.now, lists, job, place)
    if place.after >= 0:
        insert_at(network, draft, job, place)
    return place.after >= 0


@inlined
def _dearer_of_two(network: Network, draft: Draft, job: int, other: int) -> int:
    """Choose for the cost-reducing shift: the job that waits, or that rides on a truck of greater weight."""
    now = draft.now
    if UNSERVED in (now.tour_of[job], now.tour_of[other]):
        return job if now.tour_of[job] == UNSERVED else other
    fleet, others = now.tours[now.tour_of[job]].fleet, now.tours[now.tour_of[other]].fleet
    return job if network.fleets[fleet].weight >= network.fleets[others].weight else other


@spliced
def shift_or_interchange(network: Network, draft: Draft, lists: Shortlists) -> bool:
    """Shift a random job to a random tour, or interchange two. Within one tour this is the local shift.

    These are the neighbourhood of Shiri (2018), sections 3.5.2.1 and 4.4.2.
    """
    now, tally = draft.now, draft.tally[0]
    jobs = len(now.tour_of)
    job, other = draw_below(tally, jobs), draw_below(tally, jobs)
    if uniform(tally) < 0.5:
        job = _dearer_of_two(network, draft, job, draw_below(tally, jobs))
        target = now.tour_of[other] if other != job else NEW_TOUR
        _take_job(network, draft, job)
        return _put_in_tour(network, draft, lists, job, target) or not network.nodes[job].required
    a, b = now.tour_of[job], now.tour_of[other]
    if a == b:
        return False
    _take_job(network, draft, job)
    _take_job(network, draft, other)
    return (b == UNSERVED or _put_in_tour(network, draft, lists, job, b)) and (
        a == UNSERVED or _put_in_tour(network, draft, lists, other, a)
    )

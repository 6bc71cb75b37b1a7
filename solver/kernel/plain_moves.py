"""The neighbourhood of Shiri (2018), sections 3.5.2.1 and 4.4.2."""

from math import inf

from draysim.solver.kernel.chance import below, uniform
from draysim.solver.kernel.compiling import compiled, folded, inlined
from draysim.solver.kernel.draft import Draft, loosen, take_out
from draysim.solver.kernel.insertion import (
    NEW_TOUR,
    Place,
    best_idle_truck,
    best_in_tour,
    take_place,
)
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED
from draysim.solver.kernel.shortlists import Shortlists


@inlined
def _lift(network: Network, draft: Draft, job: int) -> None:
    if draft.now.tour_of[job] == UNSERVED:
        loosen(draft, job)
    else:
        take_out(network, draft, draft.now.tour_of[job], draft.now.position_of[job], 1)


@compiled
def _send(network: Network, draft: Draft, lists: Shortlists, job: int, t: int) -> bool:
    """Put a loose job in its best place in tour `t`; or, if that is empty or none, on an idle truck."""
    place = Place(inf, NEW_TOUR, -1)
    if t != NEW_TOUR and draft.now.tours[t].size > 0:
        place = best_in_tour(network, draft.now, lists, job, t, place)
    else:
        place = best_idle_truck(network, draft.now, lists, job, place)
    if place.after >= 0:
        take_place(network, draft, job, place)
    return place.after >= 0


@inlined
def _dearer_of_two(network: Network, draft: Draft, job: int, other: int) -> int:
    """The cost-reducing shift: favour jobs that wait, or ride on a truck of greater weight."""
    now = draft.now
    if UNSERVED in (now.tour_of[job], now.tour_of[other]):
        return job if now.tour_of[job] == UNSERVED else other
    fleet, others = now.tours[now.tour_of[job]].fleet, now.tours[now.tour_of[other]].fleet
    return job if network.fleets[fleet].weight >= network.fleets[others].weight else other


@folded
def shift_or_interchange(network: Network, draft: Draft, lists: Shortlists) -> bool:
    """Shift a random job to a random tour, or interchange two. Within one tour this is the local shift."""
    now, tally = draft.now, draft.tally[0]
    jobs = len(now.tour_of)
    job, other = below(tally, jobs), below(tally, jobs)
    if uniform(tally) < 0.5:
        job = _dearer_of_two(network, draft, job, below(tally, jobs))
        target = now.tour_of[other] if other != job else NEW_TOUR
        _lift(network, draft, job)
        return _send(network, draft, lists, job, target) or not network.nodes[job].required
    a, b = now.tour_of[job], now.tour_of[other]
    if a == b:
        return False
    _lift(network, draft, job)
    _lift(network, draft, other)
    return (b == UNSERVED or _send(network, draft, lists, job, b)) and (
        a == UNSERVED or _send(network, draft, lists, other, a)
    )

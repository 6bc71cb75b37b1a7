"""A move in the making: tours are edited in place, then kept or put back as they were."""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.booking import CHEAP_PERIODS, book
from draysim.solver.kernel.jit import Integers, Records, compiled, inlined, record
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.random_numbers import draw_below
from draysim.solver.kernel.solution import (
    OWN_CALL,
    UNSERVED,
    Cut,
    Solution,
    close_tour,
    copy_room,
    copy_tour,
    release_tour,
)

# How many entries of each of a draft's lists are in use, the random state, whether to check each step,
# and how many insertions have been tried.
TALLY = record(touched="i8", loose="i8", waiting="i8", random_state="u8", debug="?", scans="i8")

# Two tours, and the position after which each is cut.
CUTS = record(one="i8", one_after="i8", other="i8", other_after="i8")


class Draft(NamedTuple):
    """The solution with and without the move that is being tried, and the working lists of that move."""

    now: Solution
    kept: Solution
    """The solution before this move."""
    tally: Records
    touched: Integers
    """Tours that this move has edited."""
    loose: Integers
    """Jobs that this move has taken out of their tours, or off the waiting list."""
    waiting: Integers
    """Jobs that `kept` does not serve."""
    calls: Records
    scanned: Integers
    """[tour]: the number of the last insertion or ejection that looked at the tour."""
    cuts: Records
    string: Records
    """Stops for jobs that are to go into a tour together."""


@inlined
def touch(draft: Draft, t: int) -> None:
    tour, tally = draft.now.tours[t], draft.tally[0]
    if not tour.touched:
        tour.touched = True
        draft.touched[tally.touched] = t
        tally.touched += 1


@inlined
def open_tour(network: Network, draft: Draft, t: int) -> None:
    """Open a tour for editing. `close_tour` closes it."""
    touch(draft, t)
    release_tour(network, draft.now, t)


@inlined
def unassign(draft: Draft, job: int) -> None:
    """Mark a job as unserved, and list it among the move's loose jobs."""
    tally = draft.tally[0]
    draft.now.tour_of[job] = UNSERVED
    for k in range(tally.loose):
        if draft.loose[k] == job:
            return
    draft.loose[tally.loose] = job
    tally.loose += 1


@compiled
def take_out(network: Network, draft: Draft, t: int, first: int, count: int) -> None:
    """Unassign `count` jobs in a row; and all the tour's jobs, if it cannot be driven without them."""
    tour, stops = draft.now.tours[t], draft.now.stops
    while True:
        open_tour(network, draft, t)
        for position in range(first, first + count):
            unassign(draft, stops[t, position].node)
        tour.size -= count
        for position in range(first, tour.size + 1):
            stops[t, position].node = stops[t, position + count].node
        if close_tour(network, draft.now, t):
            return
        first, count = 1, tour.size


@compiled
def put_in(network: Network, draft: Draft, job: int, t: int, after: int) -> bool:
    """Put a job into a tour after this position. Return whether the tour can still be driven in time."""
    tour, stops = draft.now.tours[t], draft.now.stops
    open_tour(network, draft, t)
    for position in range(tour.size, after, -1):
        stops[t, position + 1].node = stops[t, position].node
    stops[t, after + 1].node = job
    tour.size += 1
    return close_tour(network, draft.now, t)


@compiled
def replace_string(network: Network, draft: Draft, cut: Cut, gives: int, takes: Records) -> bool:
    """At the cut, let an unedited tour take these stops for `gives` of its own. Return whether it can."""
    tour, stops, before = draft.now.tours[cut.tour], draft.now.stops[cut.tour], draft.kept.stops[cut.tour]
    open_tour(network, draft, cut.tour)
    for k in range(len(takes)):
        stops[cut.after + 1 + k].node = takes[k].node
    for position in range(cut.after + gives + 1, tour.size + 1):
        stops[position + len(takes) - gives].node = before[position].node
    tour.size += len(takes) - gives
    return close_tour(network, draft.now, cut.tour)


@inlined
def spare_tour(draft: Draft, fleet: int) -> int:
    """Give an empty tour to `fleet`, which must have an idle truck. One just emptied is used again."""
    tours, t = draft.now.tours, 0
    for k in range(draft.tally[0].touched):
        if tours[draft.touched[k]].size == 0:
            t = draft.touched[k]
            break
    while tours[t].size > 0:
        t += 1
    touch(draft, t)
    tours[t].fleet = fleet
    return t


@compiled
def estimated_change(network: Network, draft: Draft) -> float:
    """Return the change in cost, if every call of the edited tours finds room in the cheapest period."""
    now, kept, tally = draft.now, draft.kept, draft.tally[0]
    change = 0.0
    for k in range(tally.loose):
        job = draft.loose[k]
        if (now.tour_of[job] == UNSERVED) != (kept.tour_of[job] == UNSERVED):
            change += network.nodes[job].penalty * (1 if now.tour_of[job] == UNSERVED else -1)
    for k in range(tally.touched):
        t = draft.touched[k]
        change += now.tours[t].estimate - kept.tours[t].estimate - kept.tours[t].surcharge
    return change


@compiled
def book_and_price(network: Network, draft: Draft, cutoff: float) -> float:
    """Book the edited tours. Return the change in cost, or infinity if it is impossible or over `cutoff`."""
    now, tally = draft.now, draft.tally[0]
    change = estimated_change(network, draft)
    if change > cutoff:
        return inf
    if network.limited:
        for stock in range(len(network.periods), len(now.room)):  # a period is never overbooked
            if now.room[stock] < 0:
                return inf
    first = draw_below(tally, tally.touched)
    for k in range(tally.touched):
        t = draft.touched[(first + k) % tally.touched]
        if not book(network, now, t, draft.calls, cutoff - change + 1e-9, CHEAP_PERIODS):
            return inf
        change += now.tours[t].surcharge
    return change


@compiled
def keep_or_undo(draft: Draft, keep: bool) -> None:
    """Make the move part of the solution, or undo it."""
    source, target = (draft.now, draft.kept) if keep else (draft.kept, draft.now)
    tally, same_jobs = draft.tally[0], True
    for k in range(tally.loose):
        job = draft.loose[k]
        same_jobs &= (source.tour_of[job] == UNSERVED) == (target.tour_of[job] == UNSERVED)
        target.tour_of[job] = source.tour_of[job]
    for k in range(tally.touched):
        draft.now.tours[draft.touched[k]].touched = False
        copy_tour(source, target, draft.touched[k])
    if tally.touched > 0:
        copy_room(source, target)
    tally.touched = tally.loose = 0
    if keep and not same_jobs:
        list_waiting(draft)


@inlined
def list_waiting(draft: Draft) -> None:
    tally = draft.tally[0]
    tally.waiting = 0
    for job, t in enumerate(draft.kept.tour_of):
        if t == UNSERVED:
            draft.waiting[tally.waiting] = job
            tally.waiting += 1


@inlined
def _holds_slot(network: Network, solution: Solution, t: int, period: int) -> bool:
    for position in range(1, solution.tours[t].size + 2):
        before, stop = solution.stops[t, position - 1].node, solution.stops[t, position]
        if stop.periods[OWN_CALL] == period and network.nodes[stop.node].books:
            return True
        for call in range(network.arc_calls.shape[2]):
            if (
                stop.periods[call] == period
                and call < network.passages[before, stop.node].calls
                and network.arc_calls[before, stop.node, call].slots > 0
            ):
                return True
    return False


@compiled
def find_holder(network: Network, draft: Draft, stock: int) -> int:
    """Return a random tour that holds a slot in this period, or -1."""
    tours = draft.now.tours
    first = draw_below(draft.tally[0], len(tours))
    for k in range(len(tours)):
        t = (first + k) % len(tours)
        if tours[t].size > 0 and tours[t].booked and _holds_slot(network, draft.now, t, stock):
            return t
    return -1

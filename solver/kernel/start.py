"""The first schedule: the tours that were given, as far as they fit, and the other jobs by insertion."""

from math import inf

from draysim.solver.kernel.booking import NOTED_PERIODS, book
from draysim.solver.kernel.compiling import Integers, Records, entry_point, folded, record
from draysim.solver.kernel.draft import Draft, conclude, edit, list_waiting, loosen, settle, spare_tour
from draysim.solver.kernel.insertion import insert
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.references import by_reference
from draysim.solver.kernel.schedule import UNSERVED, copy_schedule, enter, total_cost
from draysim.solver.kernel.shortlists import Shortlists
from draysim.solver.kernel.tabu import Memory
from draysim.solver.problem import MAX_CALLS

# One stop of a given tour, which ends with its base. A period of -1 is not known.
GIVEN = record(node="i8", periods=("i4", MAX_CALLS + 1))


@folded
def _draft_tour(network: Network, draft: Draft, given: Records, first: int, size: int, fleet: int) -> int:
    """Draft a tour of these given jobs. Return it, or -1 if it cannot be driven."""
    now = draft.now
    if now.room[network.fleets[fleet].stock] == 0 or size + 2 > now.stops.shape[1]:
        return -1
    t = spare_tour(draft, fleet)
    edit(network, draft, t)
    for k in range(size):
        loosen(draft, given[first + k].node)
        now.stops[t, k + 1].node = given[first + k].node
    now.tours[t].size = size
    return t if enter(network, now, t) else -1


@folded
def _book_as_given(network: Network, draft: Draft, t: int, given: Records, first: int) -> bool:
    now = draft.now
    for left in now.room:
        if left < 0:
            return False
    for k in range(now.tours[t].size + 1):
        for call in range(MAX_CALLS + 1):
            now.stops[t, k + 1].periods[call] = given[first + k].periods[call]
    return book(network, now, t, draft.calls, inf, NOTED_PERIODS)


@folded
def _load(network: Network, draft: Draft, given: Records, as_booked: bool) -> None:
    """Load the tours with their own periods; or else the longest beginning of each that fits in any."""
    first, jobs = 0, len(draft.now.tour_of)
    for last in range(len(given)):
        if given[last].node < jobs:
            continue
        size, fleet = last - first, given[last].node - jobs
        while size > 0 and draft.now.tour_of[given[first].node] == UNSERVED:
            t = _draft_tour(network, draft, given, first, size, fleet)
            if as_booked:
                conclude(draft, t >= 0 and _book_as_given(network, draft, t, given, first))
                break
            conclude(draft, t >= 0 and settle(network, draft, inf) < inf)
            size -= 1
        first = last + 1


@entry_point
def begin(
    network: Network, draft: Draft, lists: Shortlists, memory: Memory, given: Records, order: Integers
) -> None:
    """Start the search, or start it again, from the given tours. Jobs left over are inserted in `order`."""
    network, draft, lists = by_reference(network), by_reference(draft), by_reference(lists)
    memory = by_reference(memory)
    now, progress = draft.now, memory.progress[0]
    for t in range(len(now.tours)):
        edit(network, draft, t)
        now.tours[t].size = 0
        enter(network, now, t)
    for job in range(len(now.tour_of)):
        now.tour_of[job] = draft.kept.tour_of[job] = UNSERVED
    conclude(draft, True)

    for as_booked in (True, False):
        _load(network, draft, given, as_booked)
    for job in order:
        if now.tour_of[job] == UNSERVED:
            loosen(draft, job)
            insert(network, draft, lists, job, network.nodes[job].penalty, lists.partners.shape[1], 0.0, True)
            conclude(draft, settle(network, draft, 0.0) < inf)
    list_waiting(draft)

    progress.cost, progress.signature = total_cost(network, draft.kept), 0
    progress.drawn, progress.best_change, progress.escaping = 0, inf, 0
    for tour in now.tours:
        progress.signature += tour.signature
    if progress.cost < progress.best_cost:
        progress.best_cost = progress.cost
        copy_schedule(draft.kept, memory.best)

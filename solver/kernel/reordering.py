"""Change the order of one tour: two strings that follow each other change places."""

from typing import NamedTuple

from draysim.solver.kernel.chance import below
from draysim.solver.kernel.compiling import Records, folded, inlined
from draysim.solver.kernel.draft import Draft, replace
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.schedule import UNSERVED, Cut
from draysim.solver.kernel.shortlists import Shortlists
from draysim.solver.kernel.stems import change_with


class Turn(NamedTuple):
    """The jobs from `first` up to `middle` change places with those from `middle` up to `end`."""

    first: int
    middle: int
    end: int


@inlined
def _added_minutes(links: Records, stops: Records, turn: Turn) -> float:
    first, middle, end = turn
    added = 0.0
    for before, after in ((first, middle), (end, first), (middle, end)):
        last = stops[before - 1].node
        added += links[last, stops[after].node].minutes - links[last, stops[before].node].minutes
    return added


@inlined
def _list_turned(draft: Draft, stops: Records, turn: Turn) -> int:
    count = turn.end - turn.first
    for k in range(count):
        draft.string[k].node = stops[turn.first + (k + turn.middle - turn.first) % count].node
    return count


@folded
def reorder(network: Network, draft: Draft, lists: Shortlists, cutoff: float) -> bool:
    """Draft the best turn of a random job's tour that has the job in the middle, if it is under `cutoff`."""
    now, job = draft.now, below(draft.tally[0], len(lists.partners))
    t, middle = now.tour_of[job], now.position_of[job]
    if t == UNSERVED:
        return False
    stops, weight = draft.kept.stops[t], network.fleets[now.tours[t].fleet].weight
    waiting_minutes = now.tours[t].minutes - stops[now.tours[t].size + 1].head_minutes
    best = Turn(0, 0, 0)
    for first in range(1, middle):
        for end in range(middle + 1, now.tours[t].size + 2):
            turn = Turn(first, middle, end)
            if weight * (_added_minutes(lists.links, stops, turn) - waiting_minutes) < cutoff:
                count = _list_turned(draft, stops, turn)
                change = change_with(network, now, Cut(t, first - 1), count, draft.string[:count])
                if change < cutoff:
                    best, cutoff = turn, change
    if best.first == 0:
        return False
    count = _list_turned(draft, stops, best)
    return replace(network, draft, Cut(t, best.first - 1), count, draft.string[:count])

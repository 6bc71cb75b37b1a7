"""The reactive tabu search: start, draw moves, take one that is not tabu, and react to cycles."""

from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.solver.kernel.booking import NOTED_PERIODS, book
from draysim.solver.kernel.draft import (
    Draft,
    book_and_price,
    keep_or_undo,
    list_waiting,
    open_tour,
    spare_tour,
    unassign,
)
from draysim.solver.kernel.insertion import insert
from draysim.solver.kernel.jit import (
    Integers,
    Record,
    Records,
    by_reference,
    compiled,
    entry_point,
    inlined,
    record,
    spliced,
)
from draysim.solver.kernel.moves import change_truck, rebuild, shift_or_interchange
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.penalties import adjust_prices, apply_fines, apply_prices, count_stranding
from draysim.solver.kernel.random_numbers import uniform
from draysim.solver.kernel.shortlists import Shortlists
from draysim.solver.kernel.solution import UNSERVED, Solution, close_tour, copy_solution, total_cost
from draysim.solver.kernel.string_moves import eject, exchange, reorder
from draysim.solver.problem import MAX_CALLS

REACTION = record(
    step="i8",
    tenure="f8",
    longest_tenure="f8",
    tenure_changed="i8",
    mean_cycle="f8",
    often_repeated="i8",
    escapes="i8",
    last_escape="i8",
)

SIGHTING = record(signature="u8", step="i4", repeats="i4")

FIRST_TENURE = 5.0
TENURE_GROWTH = 1.1
TENURE_DECAY = 0.9
"""The factors by which the tabu tenure changes after a cycle, and after a stretch without one."""

LONGEST_CYCLE = 50
"""A return to a solution counts as a cycle if it takes fewer steps than this."""

MOST_REPEATS = 3
MOST_OFTEN_REPEATED = 6
"""The search escapes when more solutions than this have each come back over `MOST_REPEATS` times."""


# `MoveMix` in tuning.py says what each of these means.
TUNING = record(
    plain="?",
    tabu="?",
    reactive="?",
    neighbourhood="i8",
    rebuilds="f8",
    reorders="f8",
    ejections="f8",
    two_enter="f8",
    hosts="i8",
    trucks="f8",
    cuts="i8",
    strings="i8",
    string="i8",
    recall="i8",
    reach="i8",
    waiting="f8",
    displace="f8",
    pair="f8",
    overpay="f8",
    blink="f8",
    booking="f8",
    surcharge_kept="f8",
)

# The step under way: how many moves it has drawn, and the best, kept as the random state that drew it.
# While shift prices or fines are `charged`, the cost includes them, and cannot be held against the best.
PROGRESS = record(
    cost="f8",
    best_cost="f8",
    signature="u8",
    drawn="i8",
    best_change="f8",
    best_random_state="u8",
    escaping="i8",
    charged="?",
)

# The caller fills in the first eight fields, which tuning.py explains. The search notes the rest.
STAGE = record(
    moves="i8",
    tolerance="f8",
    detour="f8",
    spare="f8",
    price_step="f8",
    price_share="f8",
    fine="f8",
    stranded_tolerance="f8",
    cost="f8",
    best_cost="f8",
    tenure="f8",
    escapes="i8",
)

FEW_WAITING = 5
"""With so many jobs waiting, ejections are drawn at half of their full rate."""

LEAST_IMPROVEMENT = 1e-6


@inlined
def react(reaction: Record, sightings: Records, signature: np.uint64) -> bool:
    """Note a visit to a solution and adjust the tenure. Return whether the search should escape.

    This is the reaction of Shiri (2018), Figure 3.7.
    """
    sighting = sightings[signature % np.uint64(len(sightings))]
    cycle = reaction.step - sighting.step
    seen = sighting.signature == signature and sighting.step > reaction.last_escape
    sighting.signature, sighting.step = signature, reaction.step
    sighting.repeats = sighting.repeats + 1 if seen else 0
    if sighting.repeats > MOST_REPEATS:
        sighting.repeats = 0
        reaction.often_repeated += 1
        if reaction.often_repeated > MOST_OFTEN_REPEATED:
            reaction.often_repeated = 0
            return True
    # The tenure stays a real number: rounded up at each change, as published, it could never fall below 9.
    if seen and cycle < LONGEST_CYCLE:
        reaction.tenure = min(reaction.tenure * TENURE_GROWTH, reaction.longest_tenure)
        reaction.mean_cycle = 0.1 * cycle + 0.9 * reaction.mean_cycle
        reaction.tenure_changed = reaction.step
    elif reaction.step - reaction.tenure_changed > reaction.mean_cycle:
        reaction.tenure = max(reaction.tenure * TENURE_DECAY, 1.0)
        reaction.tenure_changed = reaction.step
    return False


class TabuMemory(NamedTuple):
    """All that the search keeps from one step to the next, apart from the solution that it is at."""

    tuning: Records
    progress: Records
    reaction: Records
    sightings: Records
    left_at: NDArray[np.int32]
    """[job, tour]: the step at which the job last left the tour. The last column is the waiting list."""
    best: Solution
    shifts: Records
    strandings: Records


@spliced
def _draw_move(
    network: Network, draft: Draft, lists: Shortlists, tuning: Record, stage: Record, cutoff: float
) -> bool:
    if tuning.plain:
        return shift_or_interchange(network, draft, lists)
    tally = draft.tally[0]
    kind = uniform(tally)
    if kind < tuning.rebuilds:
        return rebuild(network, draft, lists, tuning, cutoff)
    if kind < tuning.rebuilds + tuning.trucks:
        return change_truck(network, draft, lists)
    if kind < tuning.rebuilds + tuning.trucks + tuning.reorders:
        return reorder(network, draft, lists, cutoff)
    if kind > 1 - tuning.ejections * tally.waiting / (tally.waiting + FEW_WAITING):
        return eject(network, draft, lists, tuning, cutoff)
    return exchange(network, draft, lists, stage, tuning.cuts, cutoff)


@inlined
def _signature_change(draft: Draft) -> np.uint64:
    change = np.uint64(0)
    for k in range(draft.tally[0].touched):
        change += draft.now.tours[draft.touched[k]].signature - draft.kept.tours[draft.touched[k]].signature
    return change


@inlined
def _is_tabu(draft: Draft, memory: TabuMemory) -> bool:
    """Whether every job that changes tour goes back to one that it left within the tenure (4.22)."""
    reaction, tabu = memory.reaction[0], False
    for k in range(draft.tally[0].touched):
        t = draft.touched[k]
        for position in range(1, draft.now.tours[t].size + 1):
            job = draft.now.stops[t, position].node
            if draft.kept.tour_of[job] != t:
                left = memory.left_at[job, t]
                if left <= reaction.last_escape or reaction.step - left >= round(reaction.tenure):
                    return False
                tabu = True
    return tabu


@compiled
def _recompute_cost(network: Network, draft: Draft, memory: TabuMemory) -> None:
    """Sum the cost afresh, so that rounding errors do not pile up. Keep the solution if it is the best."""
    progress = memory.progress[0]
    progress.cost = total_cost(network, draft.kept)
    if progress.cost < progress.best_cost - LEAST_IMPROVEMENT:
        progress.best_cost = progress.cost
        copy_solution(draft.kept, memory.best)


@compiled
def _take_step(network: Network, draft: Draft, memory: TabuMemory, change: float) -> None:
    progress, reaction, tally = memory.progress[0], memory.reaction[0], draft.tally[0]
    reaction.step += 1
    for k in range(tally.touched):
        t = draft.touched[k]
        for position in range(1, draft.kept.tours[t].size + 1):
            job = draft.kept.stops[t, position].node
            if draft.now.tour_of[job] != t:
                memory.left_at[job, t] = reaction.step
    progress.signature += _signature_change(draft)
    progress.cost += change
    progress.drawn, progress.best_change = 0, inf
    keep_or_undo(draft, True)
    if tally.debug:
        error = abs(progress.cost - total_cost(network, draft.kept))
        assert error < 1e-5 + 1e-12 * abs(progress.cost), "a move changed the cost by more than predicted"
    if progress.cost < progress.best_cost - LEAST_IMPROVEMENT and not progress.charged:
        _recompute_cost(network, draft, memory)

    if progress.escaping > 0:
        progress.escaping -= 1
    elif memory.tuning[0].reactive and react(reaction, memory.sightings, progress.signature):
        reaction.escapes += 1
        reaction.last_escape = reaction.step  # which clears the tabu list
        progress.escaping = int(1 + (1 + uniform(tally)) * reaction.mean_cycle / 2)  # (4.25)


@spliced
def _try_move(
    network: Network, draft: Draft, lists: Shortlists, memory: TabuMemory, stage: Record, tolerance: float
) -> None:
    """Draw one move. Take it if it is good enough; else, at the end of the neighbourhood, the best drawn."""
    progress, tuning, tally = memory.progress[0], memory.tuning[0], draft.tally[0]
    good_enough = -inf if tuning.plain else -tolerance * log(1.0 - uniform(tally))
    if progress.escaping > 0:
        good_enough = inf
    random_state, resume = tally.random_state, tally.random_state
    exhausted = progress.drawn >= tuning.neighbourhood and progress.best_change < inf
    if exhausted:
        tally.random_state, good_enough = progress.best_random_state, inf
    elif progress.drawn >= tuning.neighbourhood:  # all were tabu or impossible, so let the list age
        progress.drawn = 0
        memory.reaction[0].step += 1
    progress.drawn += 1

    # Most steps are found soon, so it pays to keep the best move only in the second half of a neighbourhood.
    early = not tuning.plain and 2 * progress.drawn < tuning.neighbourhood
    change, cutoff = inf, good_enough if early else max(good_enough, progress.best_change)
    if _draw_move(network, draft, lists, tuning, stage, cutoff):
        if _signature_change(draft) == 0:  # the same tours, which may yet find better periods
            cutoff = -LEAST_IMPROVEMENT
        elif tuning.tabu and _is_tabu(draft, memory):  # allowed only by aspiration
            cutoff = min(cutoff, progress.best_cost - progress.cost - LEAST_IMPROVEMENT)
        change = book_and_price(network, draft, cutoff)
    if exhausted:
        tally.random_state, progress.best_change = resume, inf
    if change < inf and change <= good_enough:
        _take_step(network, draft, memory, change)
        return
    if change < progress.best_change and not early:
        progress.best_change, progress.best_random_state = change, random_state
    keep_or_undo(draft, False)


@compiled
def _apply_penalties(
    network: Network, draft: Draft, memory: TabuMemory, price_share: float, fine: float
) -> None:
    progress = memory.progress[0]
    progress.charged = apply_prices(network, draft, memory.shifts, price_share)
    progress.charged |= apply_fines(network, draft, memory.strandings, fine)
    progress.cost = total_cost(network, draft.kept)


@spliced
def _run_stage(network: Network, draft: Draft, lists: Shortlists, memory: TabuMemory, stage: Record) -> None:
    """Try a stage's moves. Weights and penalties are raised within it, and are the true ones again after."""
    progress, tally, plain = memory.progress[0], draft.tally[0], memory.tuning[0].plain
    price_share, fine = (0.0, 0.0) if plain else (stage.price_share, stage.fine)
    adjust_prices(draft, memory.shifts, stage)
    _apply_penalties(network, draft, memory, price_share, fine)
    for _ in range(stage.moves):
        tolerance = stage.tolerance
        if fine > 0 and tally.waiting > 0 and count_stranding(network, draft, lists, memory.strandings, fine):
            progress.cost, progress.charged = progress.cost + fine, True
            tolerance = max(tolerance, stage.stranded_tolerance)
        _try_move(network, draft, lists, memory, stage, tolerance)
    _apply_penalties(network, draft, memory, 0.0, 0.0)
    _recompute_cost(network, draft, memory)


@entry_point
def run_stages(
    network: Network, draft: Draft, lists: Shortlists, memory: TabuMemory, stages: Records
) -> None:
    network, draft = by_reference(network), by_reference(draft)
    lists, memory = by_reference(lists), by_reference(memory)
    progress, reaction = memory.progress[0], memory.reaction[0]
    for stage in stages:
        _run_stage(network, draft, lists, memory, stage)
        stage.cost, stage.best_cost = progress.cost, progress.best_cost
        stage.tenure, stage.escapes = reaction.tenure, reaction.escapes


@spliced
def _draft_tour(network: Network, draft: Draft, given: Records, first: int, size: int, fleet: int) -> int:
    """Draft a tour of these given jobs. Return it, or -1 if it cannot be driven."""
    now = draft.now
    if now.room[network.fleets[fleet].stock] == 0 or size + 2 > now.stops.shape[1]:
        return -1
    t = spare_tour(draft, fleet)
    open_tour(network, draft, t)
    for k in range(size):
        unassign(draft, given[first + k].node)
        now.stops[t, k + 1].node = given[first + k].node
    now.tours[t].size = size
    return t if close_tour(network, now, t) else -1


@spliced
def _book_as_given(network: Network, draft: Draft, t: int, given: Records, first: int) -> bool:
    now = draft.now
    for left in now.room:
        if left < 0:
            return False
    for k in range(now.tours[t].size + 1):
        for call in range(MAX_CALLS + 1):
            now.stops[t, k + 1].periods[call] = given[first + k].periods[call]
    return book(network, now, t, draft.calls, inf, NOTED_PERIODS)


@spliced
def _load_tours(network: Network, draft: Draft, given: Records, as_booked: bool) -> None:
    """Load the tours with their own periods; or else the longest beginning of each that fits in any."""
    first, jobs = 0, len(draft.now.tour_of)
    for last in range(len(given)):
        if given[last].node < jobs:
            continue
        size, fleet = last - first, given[last].node - jobs
        while size > 0 and draft.now.tour_of[given[first].node] == UNSERVED:
            t = _draft_tour(network, draft, given, first, size, fleet)
            if as_booked:
                keep_or_undo(draft, t >= 0 and _book_as_given(network, draft, t, given, first))
                break
            keep_or_undo(draft, t >= 0 and book_and_price(network, draft, inf) < inf)
            size -= 1
        first = last + 1


@entry_point
def start_search(
    network: Network, draft: Draft, lists: Shortlists, memory: TabuMemory, given: Records, order: Integers
) -> None:
    """Start the search, or start it again, from the given tours. Jobs left over are inserted in `order`."""
    network, draft, lists = by_reference(network), by_reference(draft), by_reference(lists)
    memory = by_reference(memory)
    now, progress = draft.now, memory.progress[0]
    for t in range(len(now.tours)):
        open_tour(network, draft, t)
        now.tours[t].size = 0
        close_tour(network, now, t)
    for job in range(len(now.tour_of)):
        now.tour_of[job] = draft.kept.tour_of[job] = UNSERVED
    keep_or_undo(draft, True)

    for as_booked in (True, False):
        _load_tours(network, draft, given, as_booked)
    for job in order:
        if now.tour_of[job] == UNSERVED:
            unassign(draft, job)
            insert(network, draft, lists, job, network.nodes[job].penalty, lists.partners.shape[1], 0.0, True)
            keep_or_undo(draft, book_and_price(network, draft, 0.0) < inf)
    list_waiting(draft)

    progress.cost, progress.signature = total_cost(network, draft.kept), 0
    progress.drawn, progress.best_change, progress.escaping = 0, inf, 0
    for tour in now.tours:
        progress.signature += tour.signature
    if progress.cost < progress.best_cost:
        progress.best_cost = progress.cost
        copy_solution(draft.kept, memory.best)

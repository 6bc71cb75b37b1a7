"""The reactive tabu search: draw moves, take one that is not tabu, and react to cycles."""

from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.solver.kernel.chance import uniform
from draysim.solver.kernel.compiling import Record, Records, compiled, entry_point, folded, inlined, record
from draysim.solver.kernel.draft import Draft, conclude, settle
from draysim.solver.kernel.ejection import eject
from draysim.solver.kernel.exchange import exchange
from draysim.solver.kernel.moves import change_truck, rebuild
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.plain_moves import shift_or_interchange
from draysim.solver.kernel.reaction import react
from draysim.solver.kernel.references import by_reference
from draysim.solver.kernel.reordering import reorder
from draysim.solver.kernel.schedule import Schedule, copy_schedule, total_cost
from draysim.solver.kernel.shift_prices import adjust_prices, charge
from draysim.solver.kernel.shortlists import Shortlists
from draysim.solver.kernel.stranding import count_stranding, set_fines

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
    venture="f8",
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

# The caller fills in the first eight fields, which cooling.py explains. The search notes the rest.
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

IMPROVEMENT = 1e-6


class Memory(NamedTuple):
    tuning: Records
    progress: Records
    reaction: Records
    sightings: Records
    left_at: NDArray[np.int32]
    """[job, tour]: the step at which the job last left the tour. The last column is the waiting list."""
    best: Schedule
    shifts: Records
    strandings: Records


@folded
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
def _is_tabu(draft: Draft, memory: Memory) -> bool:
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
def _take_stock(network: Network, draft: Draft, memory: Memory) -> None:
    """Sum the cost afresh, so that rounding errors do not pile up. Keep the schedule if it is the best."""
    progress = memory.progress[0]
    progress.cost = total_cost(network, draft.kept)
    if progress.cost < progress.best_cost - IMPROVEMENT:
        progress.best_cost = progress.cost
        copy_schedule(draft.kept, memory.best)


@compiled
def _take_step(network: Network, draft: Draft, memory: Memory, change: float) -> None:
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
    conclude(draft, True)
    if tally.debug:
        error = abs(progress.cost - total_cost(network, draft.kept))
        assert error < 1e-5 + 1e-12 * abs(progress.cost), "a move changed the cost by more than predicted"
    if progress.cost < progress.best_cost - IMPROVEMENT and not progress.charged:
        _take_stock(network, draft, memory)

    if progress.escaping > 0:
        progress.escaping -= 1
    elif memory.tuning[0].reactive and react(reaction, memory.sightings, progress.signature):
        reaction.escapes += 1
        reaction.last_escape = reaction.step  # which clears the tabu list
        progress.escaping = int(1 + (1 + uniform(tally)) * reaction.mean_cycle / 2)  # (4.25)


@folded
def _try_move(
    network: Network, draft: Draft, lists: Shortlists, memory: Memory, stage: Record, tolerance: float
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
            cutoff = -IMPROVEMENT
        elif tuning.tabu and _is_tabu(draft, memory):  # allowed only by aspiration
            cutoff = min(cutoff, progress.best_cost - progress.cost - IMPROVEMENT)
        change = settle(network, draft, cutoff)
    if exhausted:
        tally.random_state, progress.best_change = resume, inf
    if change < inf and change <= good_enough:
        _take_step(network, draft, memory, change)
        return
    if change < progress.best_change and not early:
        progress.best_change, progress.best_random_state = change, random_state
    conclude(draft, False)


@compiled
def _levy(network: Network, draft: Draft, memory: Memory, price_share: float, fine: float) -> None:
    progress = memory.progress[0]
    progress.charged = charge(network, draft, memory.shifts, price_share)
    progress.charged |= set_fines(network, draft, memory.strandings, fine)
    progress.cost = total_cost(network, draft.kept)


@folded
def _run_stage(network: Network, draft: Draft, lists: Shortlists, memory: Memory, stage: Record) -> None:
    """Weights and penalties may be raised within a stage. Between stages they are the true ones."""
    progress, tally, plain = memory.progress[0], draft.tally[0], memory.tuning[0].plain
    price_share, fine = (0.0, 0.0) if plain else (stage.price_share, stage.fine)
    adjust_prices(draft, memory.shifts, stage)
    _levy(network, draft, memory, price_share, fine)
    for _ in range(stage.moves):
        tolerance = stage.tolerance
        if fine > 0 and tally.waiting > 0 and count_stranding(network, draft, lists, memory.strandings, fine):
            progress.cost, progress.charged = progress.cost + fine, True
            tolerance = max(tolerance, stage.stranded_tolerance)
        _try_move(network, draft, lists, memory, stage, tolerance)
    _levy(network, draft, memory, 0.0, 0.0)
    _take_stock(network, draft, memory)


@entry_point
def search(network: Network, draft: Draft, lists: Shortlists, memory: Memory, stages: Records) -> None:
    network, draft = by_reference(network), by_reference(draft)
    lists, memory = by_reference(lists), by_reference(memory)
    progress, reaction = memory.progress[0], memory.reaction[0]
    for stage in stages:
        _run_stage(network, draft, lists, memory, stage)
        stage.cost, stage.best_cost = progress.cost, progress.best_cost
        stage.tenure, stage.escapes = reaction.tenure, reaction.escapes

"""Tours as the search holds them, and what they take from the shared stocks."""

from typing import NamedTuple

import numpy as np

from draysim.solver.kernel.jit import (
    Integers,
    Record,
    Records,
    compiled,
    inlined,
    record,
)
from draysim.solver.kernel.network import Network, all_slots
from draysim.solver.kernel.random_numbers import scramble
from draysim.solver.kernel.spans import NEVER, TOLERANCE, TimeSpan, arc_span, duration, join, start_span
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS

UNSERVED = -1

OWN_CALL = MAX_CALLS
"""The index, among a stop's periods, of the job's own `gate_offset` call. Calls on the way come first."""

# `estimate` is the cost if every call finds room in its gate's cheapest period, and `surcharge` is what
# the periods that the tour holds add to that, with the `delay` in minutes that they cause.
# A tour of size 0 has no truck.
TOUR = record(
    fleet="u4",
    size="i8",
    minutes="f8",
    estimate="f8",
    surcharge="f8",
    delay="f8",
    signature="u8",
    booked="?",
    touched="?",
)

# Indexes are unsigned, or numba would test each for being negative.
# `head_cost` and `tail_cost` are what is paid on top of the minutes. Each includes the job at the stop.
STOP = record(
    node="u4",
    periods=("i4", MAX_CALLS + 1),
    head_minutes="f8",
    head_earliest="f8",
    head_latest="f8",
    head_cost="f8",
    tail_minutes="f8",
    tail_earliest="f8",
    tail_latest="f8",
    tail_cost="f8",
)

# One stop of a given tour, which ends with its base. A period of -1 is not known.
GIVEN_STOP = record(node="i8", periods=("i4", MAX_CALLS + 1))


class Solution(NamedTuple):
    """A plan as the search holds it: tours of numbered stops, with no clock times."""

    tours: Records
    stops: Records
    """[tour, position]: the base, the jobs, and the base again."""
    tour_of: Integers
    position_of: Integers
    room: Integers
    """What is left of each stock."""


class Cut(NamedTuple):
    tour: int
    after: int
    """The position after which the tour is cut."""


def empty_solution(network: Network, tours: int, longest: int) -> Solution:
    return Solution(
        np.zeros(tours, TOUR),
        np.zeros((tours, longest + 2), STOP),
        np.full(len(network.job_costs), UNSERVED, np.int64),
        np.zeros(len(network.job_costs), np.int64),
        network.stocks.copy(),
    )


@inlined
def take_stocks(room: Integers, passage: Record, units: int) -> None:
    """Take the slots and limits that an arc needs, `units` times. With -1, give them back."""
    # The first claim may be empty. To make it all the same is quicker than to ask.
    room[all_slots(passage.gates[0])] -= units * passage.slots[0]
    for k in range(1, passage.claims):
        room[all_slots(passage.gates[k])] -= units * passage.slots[k]
    for k in range(MAX_DRAWS):
        if passage.draws[k] >= 0:
            room[passage.draws[k]] -= units


@inlined
def overdrawn(room: Integers, passage: Record) -> bool:
    short = False
    for k in range(passage.claims):
        short |= room[all_slots(passage.gates[k])] < 0
    for k in range(MAX_DRAWS):
        short |= passage.draws[k] >= 0 and room[passage.draws[k]] < 0
    return bool(short)


@compiled
def set_booked(network: Network, solution: Solution, t: int, booked: bool) -> None:
    """Take, or give back, the slots in the periods that are noted at the tour's stops."""
    tour = solution.tours[t]
    if network.rationed and tour.booked != booked and tour.size > 0:
        units = 1 if booked else -1
        for position in range(1, tour.size + 2):
            before, stop = solution.stops[t, position - 1].node, solution.stops[t, position]
            for call in range(network.passages[before, stop.node].calls):
                solution.room[stop.periods[call]] -= units * network.arc_calls[before, stop.node, call].slots
            if network.nodes[stop.node].books:
                solution.room[stop.periods[OWN_CALL]] -= units
    tour.booked = booked


@compiled
def release_tour(network: Network, solution: Solution, t: int) -> None:
    """Give back all that the tour holds, so that its stops can be edited."""
    tour, stops = solution.tours[t], solution.stops
    set_booked(network, solution, t, False)
    if tour.size > 0:
        solution.room[network.fleets[tour.fleet].stock] += 1
        if network.limited:
            for position in range(tour.size + 1):
                take_stocks(
                    solution.room, network.passages[stops[t, position].node, stops[t, position + 1].node], -1
                )


@compiled
def close_tour(network: Network, solution: Solution, t: int) -> bool:
    """Measure an edited tour and take its truck and limits. Return whether it can be driven in time."""
    tour, stops = solution.tours[t], solution.stops
    tour.minutes, tour.estimate, tour.surcharge, tour.delay, tour.signature = 0.0, 0.0, 0.0, 0.0, 0
    if tour.size == 0:
        return True
    fleet = network.fleets[tour.fleet]
    solution.room[fleet.stock] -= 1
    stops[t, 0].node = stops[t, tour.size + 1].node = fleet.base

    span, paid = start_span(fleet), 0.0
    for position in range(tour.size + 1):
        stop, following = stops[t, position], stops[t, position + 1].node
        if position > 0:
            paid += network.job_costs[stop.node, tour.fleet]
            solution.tour_of[stop.node], solution.position_of[stop.node] = t, position
        stop.head_minutes, stop.head_earliest, stop.head_latest = span
        stop.head_cost = paid
        arc = network.arcs[stop.node, following]
        span, paid = join(span, arc_span(arc)), paid + arc.cost
        tour.signature += scramble(np.uint64(stop.node * len(network.nodes) + following))
        if network.limited:
            take_stocks(solution.room, network.passages[stop.node, following], 1)
    home = stops[t, tour.size + 1]
    home.head_minutes, home.head_earliest, home.head_latest = span
    tour.minutes = duration(span)
    tour.estimate = paid + fleet.weight * tour.minutes

    span, home.tail_cost = TimeSpan(0.0, -NEVER, NEVER), 0.0
    home.tail_minutes, home.tail_earliest, home.tail_latest = span
    for position in range(tour.size, -1, -1):
        stop = stops[t, position]
        span = join(arc_span(network.arcs[stop.node, stops[t, position + 1].node]), span)
        stop.tail_minutes, stop.tail_earliest, stop.tail_latest = span
        if position > 0:
            stop.tail_cost = paid - stop.head_cost + network.job_costs[stop.node, tour.fleet]
    return bool(tour.minutes <= fleet.shift_minutes + TOLERANCE)


@inlined
def copy_tour(source: Solution, target: Solution, t: int) -> None:
    target.tours[t] = source.tours[t]
    size = source.tours[t].size
    for position in range(size + 2):
        target.stops[t, position] = source.stops[t, position]
    for position in range(1, size + 1):
        job = source.stops[t, position].node
        target.tour_of[job], target.position_of[job] = t, position


@inlined
def copy_room(source: Solution, target: Solution) -> None:
    for stock in range(len(source.room)):
        target.room[stock] = source.room[stock]


@compiled
def copy_solution(source: Solution, target: Solution) -> None:
    for job in range(len(target.tour_of)):
        target.tour_of[job] = UNSERVED
    for t in range(len(source.tours)):
        copy_tour(source, target, t)
    copy_room(source, target)


@compiled
def total_cost(network: Network, solution: Solution) -> float:
    cost = 0.0
    for tour in solution.tours:
        cost += tour.estimate + tour.surcharge
    for job, t in enumerate(solution.tour_of):
        if t == UNSERVED:
            cost += network.nodes[job].penalty
    return cost

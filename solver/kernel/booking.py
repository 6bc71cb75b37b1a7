"""Choose the periods of a tour's gate calls, by branch and bound, and give a finished tour its clock times.

In the choice of periods, times are departures from base: an event that lies m driving minutes into the tour
and happens at minute x counts as x - m. Each window then says "leave no sooner than" and "leave no later
than", and the truck waits for as long as the greatest of the first exceeds the least of the second.
"""

from math import inf
from typing import NamedTuple

from draysim.solver.kernel.jit import (
    Integers,
    Record,
    Records,
    by_reference,
    compiled,
    entry_point,
    inlined,
    record,
)
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.solution import OWN_CALL, Solution, set_booked
from draysim.solver.kernel.spans import NEVER, TOLERANCE, greater, lesser

CALL_TO_BOOK = record(
    position="i8",
    number="i8",
    gate="i8",
    offset="f8",
    slots="i8",
    fees="f8",
    # What the jobs' windows and the quotas allow.
    earliest="f8",
    latest="f8",
    first_period="i8",
    last_period="i8",
    cheapest_onward="f8",
    # The branch being explored: the period chosen, and the sum of the choices before it.
    period="i8",
    no_sooner="f8",
    no_later="f8",
    paid="f8",
)

SLACK_VALUE = 1e-6
"""What a minute of slack is worth: enough to break ties, and no more."""

# What happens at `minute`: a gate call if `node` is AT_GATE, else a job's start, or leaving or reaching base.
# `period` is an index in `Problem.periods`.
EVENT = record(node="i8", minute="f8", period="i8", slots="i8")
AT_GATE = -1
NO_PERIOD = -1


class BookingEffort(NamedTuple):
    """How hard `book` looks for a tour's cheapest periods."""

    extra_branches: int
    """How many branches to spend on improving the first answer."""
    slack_minutes: float
    """Of equally cheap answers, take the earliest that lets the truck run this late."""
    as_noted: bool
    """Consider only the periods that are noted at the stops."""


ANY_PERIODS = BookingEffort(0, 0.0, False)
CHEAP_PERIODS = BookingEffort(200, 0.0, False)
NOTED_PERIODS = BookingEffort(0, 0.0, True)
BEST_PERIODS = BookingEffort(5000, 20.0, False)


@inlined
def _price(period: Record, call: Record) -> float:
    return float(call.fees * period.fee + period.call_cost)


@inlined
def _list_calls(network: Network, solution: Solution, t: int, calls: Records) -> int:
    count = 0
    for position in range(1, solution.tours[t].size + 2):
        before, stop = solution.stops[t, position - 1], solution.stops[t, position]
        passage, node = network.passages[before.node, stop.node], network.nodes[stop.node]
        for number in range(passage.calls):
            call, planned = calls[count], network.arc_calls[before.node, stop.node, number]
            call.position, call.number = position, number
            call.gate, call.slots, call.fees = planned.gate, planned.slots, planned.fees
            call.offset = before.head_minutes + planned.minute
            call.earliest, call.latest = before.head_earliest, before.tail_latest - before.head_minutes
            if number > 0:  # the arc's own deadline may be an earlier call's
                call.latest = min(node.latest + node.service, stop.tail_latest) - stop.head_minutes
            count += 1
        if node.books:
            call = calls[count]
            call.position, call.number = position, OWN_CALL
            call.gate, call.slots, call.fees = node.gate, 1, 1.0
            call.offset = stop.head_minutes - node.service + node.gate_offset
            call.earliest = stop.head_earliest
            call.latest = min(node.latest + node.service, stop.tail_latest) - stop.head_minutes
            count += 1
    return count


@inlined
def _find_open_periods(
    network: Network, solution: Solution, t: int, calls: Records, count: int, as_noted: bool
) -> bool:
    """Working backward, find the periods open to each call. Return whether every call has one."""
    latest, onward = NEVER, 0.0
    calls[count].cheapest_onward = 0.0
    for k in range(count - 1, -1, -1):
        call = calls[k]
        call.latest = min(call.latest, latest)
        opens, closes = call.earliest + call.offset - TOLERANCE, call.latest + call.offset + TOLERANCE
        gate, cheapest, last_minute = network.gates[call.gate], inf, -NEVER
        first, last = gate.first_period, gate.end_period - 1
        if as_noted:
            noted = solution.stops[t, call.position].periods[call.number]
            first, last = max(first, noted), min(last, noted)
        first_open, last_open = last, -1
        for p in range(first, last + 1):
            period = network.periods[p]
            if (period.end >= opens) & (period.start <= closes) & (solution.room[p] >= call.slots):
                first_open, last_open = min(first_open, p), p
                cheapest, last_minute = (
                    lesser(cheapest, _price(period, call)),
                    greater(last_minute, period.end),
                )
        if last_open < 0:
            return False
        call.first_period, call.last_period = first_open, last_open
        latest = call.latest = min(call.latest, last_minute - call.offset)
        onward = call.cheapest_onward = onward + cheapest
    return True


@inlined
def _next_period(network: Network, room: Integers, call: Record) -> int:
    """Return the next period with room that is not over when the call can be made, or one past the last."""
    ready = greater(call.no_sooner, call.earliest)
    for p in range(call.period + 1, call.last_period + 1):
        if network.periods[p].end - call.offset + TOLERANCE >= ready and room[p] >= call.slots:
            return p
    return int(call.last_period + 1)


@compiled
def book(
    network: Network, solution: Solution, t: int, calls: Records, cutoff: float, effort: BookingEffort
) -> bool:
    """Book the tour's cheapest periods among those with room, if they add less than `cutoff`.

    On failure the tour holds no slots.
    """
    tour, room = solution.tours[t], solution.room
    set_booked(network, solution, t, False)
    count = _list_calls(network, solution, t, calls) if tour.size > 0 and len(network.periods) > 0 else 0
    if count == 0:
        tour.booked, tour.surcharge = True, 0.0
        return True
    if not _find_open_periods(network, solution, t, calls, count, effort.as_noted):
        return False

    fleet, home = network.fleets[tour.fleet], solution.stops[t, tour.size + 1]
    may_wait = fleet.shift_minutes - home.head_minutes + TOLERANCE
    must_wait = tour.minutes - home.head_minutes
    call = calls[0]
    call.period, call.no_sooner, call.no_later, call.paid = call.first_period - 1, -NEVER, call.latest, 0.0
    call.no_later = min(call.no_later, home.head_latest)
    found, branches, k = False, effort.extra_branches + 2000, 0
    while k >= 0:
        call = calls[k]
        call.period = _next_period(network, room, call)
        if call.period > call.last_period or branches <= 0:
            k -= 1
            if k >= 0:
                room[calls[k].period] += calls[k].slots
            continue
        period = network.periods[call.period]
        opens, closes = period.start - call.offset, period.end - call.offset
        branches -= 1
        no_sooner, no_later = greater(call.no_sooner, opens), lesser(call.no_later, closes)
        lateness = greater(no_sooner, home.head_earliest) - no_later
        if no_sooner > call.latest + TOLERANCE or lateness > may_wait:
            continue
        paid = call.paid + _price(period, call)
        delay = greater(lateness, 0.0) - must_wait
        surcharge = paid + fleet.weight * delay + calls[k + 1].cheapest_onward
        score = surcharge + SLACK_VALUE * greater(effort.slack_minutes + lesser(lateness, 0.0), 0.0)
        if score >= cutoff:
            continue
        if k + 1 < count:
            room[call.period] -= call.slots
            k += 1
            call = calls[k]
            call.period, call.no_sooner, call.no_later, call.paid = (
                call.first_period - 1,
                no_sooner,
                no_later,
                paid,
            )
            continue
        for chosen in range(count):
            solution.stops[t, calls[chosen].position].periods[calls[chosen].number] = calls[chosen].period
        if not found:
            branches = effort.extra_branches
        found, tour.surcharge, tour.delay, cutoff = True, surcharge, delay, score - 1e-9
        if cutoff < calls[0].cheapest_onward:
            branches = 0
    set_booked(network, solution, t, found)
    return found


@inlined
def _list_events(
    network: Network, solution: Solution, t: int, leaves: float, events: Records, count: int
) -> int:
    """Note each event of the tour at its earliest minute after `count` others. Return the new count."""
    events[count].node, events[count].minute = solution.stops[t, 0].node, leaves
    count += 1
    clock = leaves
    for position in range(1, solution.tours[t].size + 2):
        before, stop = solution.stops[t, position - 1], solution.stops[t, position]
        passage, node = network.passages[before.node, stop.node], network.nodes[stop.node]
        for call in range(passage.calls):
            event, planned = events[count], network.arc_calls[before.node, stop.node, call]
            period = network.periods[stop.periods[call]]
            clock = max(clock, period.start - planned.minute)
            event.node, event.minute = AT_GATE, clock + planned.minute
            event.period, event.slots = period.listed, planned.slots
            count += 1
        event = events[count]
        event.node, event.period = stop.node, NO_PERIOD
        event.minute = max(clock + network.arcs[before.node, stop.node].minutes - node.service, node.earliest)
        if node.books:
            period = network.periods[stop.periods[OWN_CALL]]
            event.minute, event.period = max(event.minute, period.start - node.gate_offset), period.listed
        clock = event.minute + node.service
        count += 1
    return count


@inlined
def _departure(network: Network, solution: Solution, t: int) -> float:
    """Return the earliest minute to leave at which the tour is as short as its periods allow."""
    home = solution.stops[t, solution.tours[t].size + 1]
    no_sooner, no_later = home.head_earliest, home.head_latest
    for position in range(1, solution.tours[t].size + 2):
        before, stop = solution.stops[t, position - 1], solution.stops[t, position]
        passage, node = network.passages[before.node, stop.node], network.nodes[stop.node]
        for call in range(passage.calls + node.books):
            if call < passage.calls:
                minute = network.arc_calls[before.node, stop.node, call].minute
                period, offset = stop.periods[call], before.head_minutes + minute
            else:
                period, offset = stop.periods[OWN_CALL], stop.head_minutes - node.service + node.gate_offset
            no_sooner = max(no_sooner, network.periods[period].start - offset)
            no_later = min(no_later, network.periods[period].end - offset)
    return float(max(min(no_sooner, no_later), solution.stops[t, 0].head_earliest))


@entry_point
def write_timetable(network: Network, solution: Solution, calls: Records, events: Records) -> int:
    """Book each tour once more, now preferring slack, and list its events. Return their number."""
    network, solution, count = by_reference(network), by_reference(solution), 0
    for t, tour in enumerate(solution.tours):
        if tour.size > 0:
            cutoff = tour.surcharge + SLACK_VALUE * (BEST_PERIODS.slack_minutes + 1)
            book(network, solution, t, calls, cutoff, BEST_PERIODS)
            set_booked(network, solution, t, True)
            count = _list_events(network, solution, t, _departure(network, solution, t), events, count)
    return count

"""Clock times for a finished schedule."""

from draysim.solver.kernel.booking import BEST_PERIODS, SLACK_VALUE, book
from draysim.solver.kernel.compiling import Records, entry_point, inlined, record
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.references import by_reference
from draysim.solver.kernel.schedule import OWN_CALL, Schedule, set_booked

# What happens at `minute`: a gate call if `node` is AT_GATE, else a job's start, or leaving or reaching base.
# `period` is an index in `Problem.periods`.
EVENT = record(node="i8", minute="f8", period="i8", slots="i8")
AT_GATE = -1
NO_PERIOD = -1


@inlined
def _drive(network: Network, schedule: Schedule, t: int, leaves: float, events: Records, count: int) -> int:
    """Note each event of the tour at its earliest minute after `count` others. Return the new count."""
    events[count].node, events[count].minute = schedule.stops[t, 0].node, leaves
    count += 1
    clock = leaves
    for position in range(1, schedule.tours[t].size + 2):
        before, stop = schedule.stops[t, position - 1], schedule.stops[t, position]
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
def _departure(network: Network, schedule: Schedule, t: int) -> float:
    """The earliest minute to leave at which the tour is as short as its periods allow."""
    home = schedule.stops[t, schedule.tours[t].size + 1]
    no_sooner, no_later = home.head_earliest, home.head_latest
    for position in range(1, schedule.tours[t].size + 2):
        before, stop = schedule.stops[t, position - 1], schedule.stops[t, position]
        passage, node = network.passages[before.node, stop.node], network.nodes[stop.node]
        for call in range(passage.calls + node.books):
            if call < passage.calls:
                minute = network.arc_calls[before.node, stop.node, call].minute
                period, offset = stop.periods[call], before.head_minutes + minute
            else:
                period, offset = stop.periods[OWN_CALL], stop.head_minutes - node.service + node.gate_offset
            no_sooner = max(no_sooner, network.periods[period].start - offset)
            no_later = min(no_later, network.periods[period].end - offset)
    return float(max(min(no_sooner, no_later), schedule.stops[t, 0].head_earliest))


@entry_point
def write_timetable(network: Network, schedule: Schedule, calls: Records, events: Records) -> int:
    """Book each tour once more, now with an eye to slack, and list its events. Return their number."""
    network, schedule, count = by_reference(network), by_reference(schedule), 0
    for t, tour in enumerate(schedule.tours):
        if tour.size > 0:
            cutoff = tour.surcharge + SLACK_VALUE * (BEST_PERIODS.slack_minutes + 1)
            book(network, schedule, t, calls, cutoff, BEST_PERIODS)
            set_booked(network, schedule, t, True)
            count = _drive(network, schedule, t, _departure(network, schedule, t), events, count)
    return count

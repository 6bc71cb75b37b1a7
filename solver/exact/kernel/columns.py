"""Tours as columns of a set-partitioning problem, whose rows are the jobs and then the stocks."""

import numpy as np

from draysim.solver.kernel.jit import Floats, Record, Records, entry_point, inlined, record
from draysim.solver.kernel.network import PLENTY, Network
from draysim.solver.kernel.random_numbers import scramble
from draysim.solver.kernel.solution import OWN_CALL
from draysim.solver.kernel.spans import NEVER, TOLERANCE, TimeSpan, duration, join, start_span
from draysim.solver.problem import MAX_DRAWS

COLUMN = record(cost="f8", signature="u8", first_entry="i4")
ENTRY = record(row="i4", units="f8")


@inlined
def after_call(network: Network, span: TimeSpan, call: Record, p: int) -> TimeSpan:
    """Extend a span by a call on the next arc, given that the call falls in period `p`."""
    period = network.periods[p]
    return join(span, TimeSpan(0.0, period.start - call.minute, period.end - call.minute))


@inlined
def after_arc(network: Network, span: TimeSpan, arc: Record, node: Record, p: int) -> TimeSpan:
    """Extend a span to the end of the next node, whose own call, if it has one, falls in period `p`."""
    earliest, latest = node.earliest, node.latest
    if node.books:
        earliest = max(earliest, network.periods[p].start - node.gate_offset)
        latest = min(latest, network.periods[p].end - node.gate_offset)
    travel = arc.minutes - node.service
    return join(
        span,
        TimeSpan(
            arc.minutes, earliest - travel, latest - travel if earliest <= latest + TOLERANCE else -NEVER
        ),
    )


@inlined
def call_price(network: Network, prices: Floats, p: int, slots: int, fees: float) -> float:
    """Return what a call pays above its gate's cheapest period, with its slots at their shadow price."""
    return float(network.periods[p].call_cost + fees * network.periods[p].fee + slots * prices[p])


@inlined
def _add_entry(network: Network, entries: Records, first: int, end: int, stock: int, units: int) -> int:
    """Add to the column in `entries[first:end]`, unless the stock has no limit. Return its new end."""
    if stock < 0 or units == 0 or network.stocks[stock] >= PLENTY:
        return end
    row = len(network.job_costs) + stock
    for k in range(first, end):
        if entries[k].row == row:
            entries[k].units += units
            return end
    entries[end].row, entries[end].units = row, units
    return end + 1


@entry_point
def write_columns(network: Network, tours: Records, free: Floats, columns: Records, entries: Records) -> int:
    """Write each tour's cost and entries, and return how many entries there are. `free` is all zeros."""
    jobs, end = len(network.job_costs), 0
    for c, column in enumerate(columns):
        size = 0
        while tours[c, size].node < jobs:
            size += 1
        f = tours[c, size].node - jobs
        fleet, first = network.fleets[f], end
        span, previous, cost = start_span(fleet), fleet.base, 0.0
        end = _add_entry(network, entries, first, end, fleet.stock, 1)
        for position in range(size + 1):
            stop = tours[c, position]
            arc, passage = network.arcs[previous, stop.node], network.passages[previous, stop.node]
            for number in range(passage.calls):
                call, p = network.arc_calls[previous, stop.node, number], stop.periods[number]
                span = after_call(network, span, call, p)
                cost += call_price(network, free, p, 0, call.fees)
                end = _add_entry(network, entries, first, end, p, call.slots)
            node, previous = network.nodes[stop.node], stop.node
            span = after_arc(network, span, arc, node, stop.periods[OWN_CALL])
            cost += arc.cost
            if node.books:
                cost += call_price(network, free, stop.periods[OWN_CALL], 0, 1.0)
                end = _add_entry(network, entries, first, end, stop.periods[OWN_CALL], 1)
            for k in range(MAX_DRAWS):
                end = _add_entry(network, entries, first, end, passage.draws[k], 1)
            if position < size:
                cost += network.job_costs[stop.node, f]
                entries[end].row, entries[end].units = stop.node, 1
                end += 1
        column.cost, column.first_entry, column.signature = cost + fleet.weight * duration(span), first, 0
        for k in range(first, end):
            column.signature += scramble(np.uint64(1 + entries[k].row + (int(entries[k].units) << 32)))
    return end

"""From a problem's arcs to the network's: spans that hold the gates' hours and the next node's window."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.solver.kernel.compiling import Floats, Record, compiled, entry_point, inlined
from draysim.solver.kernel.network import Network
from draysim.solver.kernel.spans import NEVER, TOLERANCE
from draysim.solver.problem import MAX_DRAWS


class ArcTables(NamedTuple):
    """`Arcs`, each in one type and one block of memory. A table that is not given is empty."""

    minutes: Floats
    cost: Floats
    call_minutes: Floats
    call_slots: NDArray[np.int16]
    call_fees: Floats
    draws: NDArray[np.int32]
    call_gates: NDArray[np.int16]


@inlined
def _claim(passage: Record, gate: int, slots: int) -> None:
    k = 0
    while k < passage.claims and passage.gates[k] != gate:
        k += 1
    passage.gates[k], passage.claims = gate, max(passage.claims, k + 1)
    passage.slots[k] += slots


@inlined
def _fold_call(network: Network, arc: Record, passage: Record, call: Record) -> bool:
    """Add a call before those that the arc has. Return whether its gate opens in time for the rest."""
    gate = network.gates[call.gate]
    opens, closes = gate.opens, gate.closes
    if call.slots > 0:
        opens, closes = gate.slots_open, gate.slots_close
        _claim(passage, call.gate, call.slots)
    arc.earliest, arc.latest = max(arc.earliest, opens - call.minute), min(arc.latest, closes - call.minute)
    arc.cost += call.fees * gate.least_fee + gate.least_call_cost
    passage.calls += 1
    return bool(opens - call.minute <= arc.latest + TOLERANCE)


@inlined
def _copy(network: Network, i: int, j: int, given: ArcTables, row: int, column: int) -> None:
    arc, passage = network.arcs[i, j], network.passages[i, j]
    arc.minutes = given.minutes[row, column]
    arc.cost = given.cost[row, column] if given.cost.size else 0.0
    for k in range(MAX_DRAWS):
        limit = given.draws[row, column, k] if given.draws.size else -1
        passage.draws[k] = -1 if limit < 0 else limit + len(network.periods)
    for k in range(network.arc_calls.shape[2]):
        call = network.arc_calls[i, j, k]
        call.minute = given.call_minutes[row, column, k] if k < given.call_minutes.shape[2] else np.nan
        call.slots = given.call_slots[row, column, k] if k < given.call_slots.shape[2] else 0
        call.fees = given.call_fees[row, column, k] if k < given.call_fees.shape[2] else 0.0
        if k < given.call_gates.shape[2] and arc.minutes < np.inf:  # A forbidden arc's may be anything.
            call.gate = given.call_gates[row, column, k]


@inlined
def _fold(network: Network, i: int, j: int) -> None:
    """Turn an arc's bare minutes and cost into a span that ends with the next node's service."""
    arc, passage, node = network.arcs[i, j], network.passages[i, j], network.nodes[j]
    earliest, latest = node.earliest, node.latest
    if node.books:
        gate = network.gates[node.gate]
        earliest = max(earliest, gate.slots_open - node.gate_offset)
        latest = min(latest, gate.slots_close - node.gate_offset)
        arc.cost += gate.least_fee + gate.least_call_cost
        _claim(passage, node.gate, 1)
    possible = i != j and arc.minutes < NEVER and earliest <= latest + TOLERANCE
    arc.earliest, arc.latest = earliest - arc.minutes, latest - arc.minutes
    for number in range(network.arc_calls.shape[2] - 1, -1, -1):
        call = network.arc_calls[i, j, number]
        if not np.isnan(call.minute):
            possible &= _fold_call(network, arc, passage, call)
    arc.minutes += node.service
    if not possible:
        arc.minutes, arc.earliest, arc.latest, arc.cost = 0.0, 0.0, -NEVER, 0.0


@compiled
def _fold_table(network: Network, given: ArcTables, first_row: int, homeward: bool) -> None:
    """Write the arcs from the nodes that begin at `first_row` to the jobs, or `homeward` from the jobs."""
    rows, columns = given.minutes.shape
    for row in range(rows):
        for column in range(columns):
            i, j = (column, first_row + row) if homeward else (first_row + row, column)
            _copy(network, i, j, given, row, column)
            _fold(network, i, j)


@entry_point
def fold_arcs(network: Network, transfer: ArcTables, out: ArcTables, back: ArcTables) -> None:
    jobs = len(transfer.minutes)
    _fold_table(network, transfer, 0, False)
    _fold_table(network, out, jobs, False)
    _fold_table(network, back, jobs, True)

"""A problem as arrays. Nodes are the jobs, followed by one base for each fleet.

Each arc is a time span into which the gates' hours and the next node's window have been folded.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.solver.kernel.jit import (
    Floats,
    Integers,
    Record,
    Records,
    compiled,
    entry_point,
    inlined,
    record,
)
from draysim.solver.kernel.spans import NEVER, TOLERANCE
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS

NODE = record(
    earliest="f8",
    latest="f8",
    service="f8",
    gate_offset="f8",
    penalty="f8",
    books="?",
    required="?",
    gate="i4",
)

FLEET = record(weight="f8", earliest="f8", shift_minutes="f8", base="i8", stock="i8")

# Periods are in order of gate, so a gate's own are those from `first_period` up to `end_period`.
# It is open from `opens` to `closes` at most, and offers slots from `slots_open` to `slots_close`.
GATE = record(
    first_period="i8",
    end_period="i8",
    least_fee="f8",
    least_call_cost="f8",
    opens="f8",
    closes="f8",
    slots_open="f8",
    slots_close="f8",
)

# `fee` and `call_cost` are what a period costs above its gate's cheapest; the arcs carry the rest.
# `listed` is its index in `Problem.periods`.
PERIOD = record(start="f8", end="f8", fee="f8", call_cost="f8", listed="i8")

# A span from the end of one node to the end of the next, as though no gate closed between its
# first and last minute, and the least that it can cost. Small, because the search reads little else.
ARC = record(minutes="f8", earliest="f8", latest="f8", cost="f8")

# A gate call, `minute` minutes from the start of its arc.
ARC_CALL = record(minute="f8", fees="f8", slots="i4", gate="i4")

# How many calls an arc makes, and which stocks it draws on. It claims `slots[k]` of all the slots of
# `gates[k]`, for each k below `claims`. These count the next job's own call too.
PASSAGE = record(
    draws=("i4", MAX_DRAWS),
    calls="i2",
    claims="i2",
    gates=("i2", MAX_CALLS + 1),
    slots=("i2", MAX_CALLS + 1),
)

PLENTY = 1 << 30
"""The size of a stock that has no limit."""


class Network(NamedTuple):
    nodes: Records
    fleets: Records
    gates: Records
    periods: Records
    arcs: Records
    passages: Records
    arc_calls: Records
    """[node, node, call]: only as deep as the problem's own arrays, so that few calls take little memory."""
    job_costs: Floats
    """[job, fleet]: what is paid when that fleet serves that job."""
    stocks: Integers
    """The size of each stock, which is anything that tours share and can use up.

    In order: the periods, the limits, the fleets' trucks, and each gate's slots together, in reverse.
    """
    rationed: bool
    """Whether a quota can run out."""
    limited: bool
    """Whether a quota or a limit can run out."""


@inlined
def all_slots(gate: int) -> int:
    """Return the index of the stock that holds all this gate's slots together."""
    return -1 - gate


def longest_tour(network: Network) -> int:
    """Return a bound on the number of jobs in any one tour."""
    jobs = len(network.job_costs)
    arcs, nodes = network.arcs[:jobs, :jobs], network.nodes[:jobs]
    quickest = np.where(arcs["latest"] > -NEVER, arcs["minutes"], inf).min(axis=0, initial=inf)
    day = (nodes["latest"] + nodes["service"]).max(initial=0) - nodes["earliest"].min(initial=NEVER)
    day = min(day, network.fleets["shift_minutes"].max(initial=0))
    return min(jobs, 1 + int(np.searchsorted(np.sort(quickest).cumsum(), day + 1e-3)))


class ArcTables(NamedTuple):
    """The arrays of `Arcs`, each in one type and one block of memory. One that is not given is empty."""

    minutes: Floats
    cost: Floats
    call_minutes: Floats
    call_slots: NDArray[np.int16]
    call_fees: Floats
    draws: NDArray[np.int32]
    call_gates: NDArray[np.int16]


@inlined
def _claim_slots(passage: Record, gate: int, slots: int) -> None:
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
        _claim_slots(passage, call.gate, call.slots)
    arc.earliest, arc.latest = max(arc.earliest, opens - call.minute), min(arc.latest, closes - call.minute)
    arc.cost += call.fees * gate.least_fee + gate.least_call_cost
    passage.calls += 1
    return bool(opens - call.minute <= arc.latest + TOLERANCE)


@inlined
def _copy_arc(network: Network, i: int, j: int, given: ArcTables, row: int, column: int) -> None:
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
def _fold_arc(network: Network, i: int, j: int) -> None:
    """Turn an arc's bare minutes and cost into a span that ends with the next node's service."""
    arc, passage, node = network.arcs[i, j], network.passages[i, j], network.nodes[j]
    earliest, latest = node.earliest, node.latest
    if node.books:
        gate = network.gates[node.gate]
        earliest = max(earliest, gate.slots_open - node.gate_offset)
        latest = min(latest, gate.slots_close - node.gate_offset)
        arc.cost += gate.least_fee + gate.least_call_cost
        _claim_slots(passage, node.gate, 1)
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
            _copy_arc(network, i, j, given, row, column)
            _fold_arc(network, i, j)


@entry_point
def fold_arcs(network: Network, transfer: ArcTables, out: ArcTables, back: ArcTables) -> None:
    """Fill in the network's arcs from those of the problem."""
    jobs = len(transfer.minutes)
    _fold_table(network, transfer, 0, False)
    _fold_table(network, out, jobs, False)
    _fold_table(network, back, jobs, True)

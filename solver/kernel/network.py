"""A problem as arrays. Nodes are the jobs, followed by one base for each fleet."""

from typing import NamedTuple

import numpy as np

from draysim.solver.kernel.compiling import Floats, Integers, Record, Records, entry_point, inlined, record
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
    """[job, fleet]"""
    stocks: Integers
    """The periods, the limits, the fleets' trucks, and last each gate's slots together, in reverse."""
    rationed: bool
    """Whether a quota can run out."""
    limited: bool
    """Whether a quota or a limit can run out."""


@inlined
def all_slots(gate: int) -> int:
    """The stock of all this gate's slots together."""
    return -1 - gate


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


@entry_point
def fold_windows(network: Network) -> None:
    """Turn each arc's bare minutes and cost into a span that ends with the next node's service."""
    for i in range(len(network.nodes)):
        for j, node in enumerate(network.nodes):
            arc, passage = network.arcs[i, j], network.passages[i, j]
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

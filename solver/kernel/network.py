"""A problem as arrays. Nodes are the jobs, followed by one base for each fleet."""

from typing import NamedTuple

from draysim.solver.kernel.compiling import Floats, Integers, Records, inlined, record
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

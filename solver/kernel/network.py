"""A problem as arrays. Nodes are the jobs, followed by one base for each fleet."""

from typing import NamedTuple

import numpy as np

from draysim.solver.kernel.compiling import Floats, Integers, Records, entry_point, inlined, record
from draysim.solver.kernel.spans import NEVER, TOLERANCE
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS

NODE = record(
    earliest="f8", latest="f8", service="f8", gate_offset="f8", penalty="f8", books="?", required="?"
)

FLEET = record(weight="f8", earliest="f8", shift_minutes="f8", base="i8", stock="i8")

# `fee` and `call_cost` are what a period costs above the cheapest; the arcs carry the rest.
PERIOD = record(start="f8", end="f8", fee="f8", call_cost="f8")

# A span from the end of one node to the end of the next, as though the gate never closed between its
# first and last minute, and the least that it can cost. Small, because the search reads little else.
ARC = record(minutes="f8", earliest="f8", latest="f8", cost="f8")

# What an arc does at the gate, and which stocks it draws on. `slots` counts the next job's own too.
PASSAGE = record(
    call_minutes=("f8", MAX_CALLS),
    call_fees=("f8", MAX_CALLS),
    call_slots=("i4", MAX_CALLS),
    draws=("i4", MAX_DRAWS),
    calls="i2",
    slots="i2",
)

PLENTY = 1 << 30
"""The size of a stock that has no limit."""

ALL_SLOTS = -1
"""Stocks are the periods, then the limits, then the fleets' trucks, and last all slots together."""


class Network(NamedTuple):
    nodes: Records
    fleets: Records
    periods: Records
    arcs: Records
    passages: Records
    job_costs: Floats
    """[job, fleet]"""
    stocks: Integers
    rationed: bool
    """Whether a quota can run out."""
    limited: bool
    """Whether a quota or a limit can run out."""


@inlined
def _gate_hours(network: Network, slots: int) -> tuple[float, float]:
    """The first and last minute of the periods that offer this many slots."""
    opens, closes = NEVER, -NEVER
    for p, period in enumerate(network.periods):
        if network.stocks[p] >= slots:
            opens, closes = min(opens, period.start), max(closes, period.end)
    return opens, closes


@entry_point
def fold_windows(network: Network, least_fee: float, least_call_cost: float) -> None:
    """Turn each arc's bare minutes and cost into a span that ends with the next node's service."""
    any_hours, slot_hours = _gate_hours(network, 0), _gate_hours(network, 1)
    for j, node in enumerate(network.nodes):
        earliest, latest = node.earliest, node.latest
        if node.books:
            opens, closes = slot_hours
            earliest, latest = max(earliest, opens - node.gate_offset), min(latest, closes - node.gate_offset)
        for i in range(len(network.nodes)):
            arc, passage = network.arcs[i, j], network.passages[i, j]
            possible = i != j and arc.minutes < NEVER and earliest <= latest + TOLERANCE
            arc.earliest, arc.latest = earliest - arc.minutes, latest - arc.minutes
            if node.books:
                passage.slots = 1
                arc.cost += least_fee + least_call_cost
            for call in range(MAX_CALLS - 1, -1, -1):
                minute = passage.call_minutes[call]
                if not np.isnan(minute):
                    opens, closes = slot_hours if passage.call_slots[call] > 0 else any_hours
                    arc.earliest = max(arc.earliest, opens - minute)
                    arc.latest = min(arc.latest, closes - minute)
                    possible &= opens - minute <= arc.latest + TOLERANCE
                    arc.cost += passage.call_fees[call] * least_fee + least_call_cost
                    passage.calls += 1
                    passage.slots += passage.call_slots[call]
            arc.minutes += node.service
            if not possible:
                arc.minutes, arc.earliest, arc.latest, arc.cost = 0.0, 0.0, -NEVER, 0.0

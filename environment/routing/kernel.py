"""The compiled loop that prices arcs, by following each one's itinerary stop by stop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.environment.routing.catalogue import DIRECT, NO_STOP
from draysim.solver.kernel.compiling import Floats, Integers, Records, entry_point, inlined, record
from draysim.solver.kernel.folding import ArcTables

NO_LIMIT = NO_GATE = -1

# A stop, priced. `site` is its place's index among the facilities.
VISIT = record(
    site="i8",
    delay_minutes="f8",
    handling_minutes="f8",
    gate="i8",
    slots="i8",
    fees="f8",
    picks_chassis="?",
    parks="?",
    return_limit="i8",
)

DESTINATION = record(entry_minutes="f8", chassis_limit="i8", chassis_usd="f8")


class Prices(NamedTuple):
    numbers: NDArray[np.int32]
    """[origin, destination]: the arc's itinerary."""
    itineraries: Integers
    visits: Records
    parking_usd: Floats
    """[origin]"""
    destinations: Records
    to_sites: Floats
    """Minutes of driving: [origin, site]."""
    between_sites: Floats
    from_sites: Floats
    """[site, destination]"""


@inlined
def _follow(prices: Prices, arcs: ArcTables, i: int, j: int) -> float:
    """Write the arc's calls, costs and draws. Return the minutes to its destination."""
    destination, stops = prices.destinations[j], prices.itineraries[prices.numbers[i, j]]
    first = prices.visits[stops[0]]
    to_first, site, minutes, call = prices.to_sites[i, first.site], first.site, 0.0, 0
    arcs.cost[i, j], arcs.draws[i, j, 1] = first.parks * prices.parking_usd[i], first.return_limit
    for position in range(len(stops)):
        if stops[position] == NO_STOP:
            break
        visit = prices.visits[stops[position]]
        if position:
            minutes += prices.between_sites[site, visit.site]
        if visit.gate != NO_GATE:
            arcs.call_minutes[i, j, call], arcs.call_gates[i, j, call] = to_first + minutes, visit.gate
            arcs.call_slots[i, j, call], arcs.call_fees[i, j, call] = visit.slots, visit.fees
            call += 1
        if visit.picks_chassis:
            arcs.cost[i, j] += destination.chassis_usd
            arcs.draws[i, j, 0] = destination.chassis_limit
        minutes, site = minutes + visit.delay_minutes + visit.handling_minutes, visit.site
    return float(to_first + minutes + prices.from_sites[site, j])


@entry_point
def write_arcs(prices: Prices, arcs: ArcTables) -> None:
    """The arcs come with no calls, costs or draws, and with the drives of those that are direct."""
    for i in range(len(arcs.minutes)):
        for j, destination in enumerate(prices.destinations):
            if prices.numbers[i, j] != DIRECT:
                arcs.minutes[i, j] = _follow(prices, arcs, i, j)
            arcs.minutes[i, j] += destination.entry_minutes

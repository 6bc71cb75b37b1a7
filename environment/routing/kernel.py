"""The compiled loop that prices arcs, by following each one's itinerary stop by stop."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.environment.routing.catalogue import DIRECT, NO_GATE, NO_STOP
from draysim.solver.kernel.jit import Floats, Integers, Records, compiled, entry_point, inlined, record
from draysim.solver.kernel.network import ArcTables
from draysim.solver.problem import MAX_DRAWS

NO_LIMIT = -1

SITE = record(delay_minutes="f8", empty_return_limit="i8")
DESTINATION = record(entry_minutes="f8", chassis_limit="i8", chassis_usd="f8")


class ArcPrices(NamedTuple):
    """The arrays from which compiled code prices arcs."""

    numbers: NDArray[np.int32]
    """The number of each arc's itinerary, by [origin, destination]."""
    itineraries: Integers
    visits: Records
    sites: Records
    parking_usd: Floats
    """What each origin loses if its container must be parked."""
    destinations: Records
    direct: Floats
    """Minutes of driving for the arcs that make no stop, by [origin, destination]."""
    to_sites: Floats
    """Minutes of driving, by [origin, site]."""
    between_sites: Floats
    """Minutes of driving, by [site, site]."""
    from_sites: Floats
    """Minutes of driving, by [site, destination]."""


Cell = tuple[int, int]


@inlined
def _write_call(
    arcs: ArcTables, cell: Cell, call: int, minute: float, gate: int, slots: int, fees: float
) -> None:
    entry = cell[0], cell[1], call
    arcs.call_minutes[entry], arcs.call_gates[entry] = minute, gate
    arcs.call_slots[entry], arcs.call_fees[entry] = slots, fees


@inlined
def _clear(arcs: ArcTables, cell: Cell) -> None:
    arcs.cost[cell] = 0.0
    for draw in range(MAX_DRAWS):
        arcs.draws[cell[0], cell[1], draw] = NO_LIMIT
    for call in range(arcs.call_minutes.shape[2]):
        _write_call(arcs, cell, call, np.nan, 0, 0, 0.0)


@inlined
def _follow(prices: ArcPrices, i: int, j: int, arcs: ArcTables, cell: Cell) -> float:
    """Write the calls, costs and draws from origin `i` to destination `j`. Return the minutes."""
    destination, stops = prices.destinations[j], prices.itineraries[prices.numbers[i, j]]
    first, draws = prices.visits[stops[0]], arcs.draws[cell]
    to_first, site, minutes, calls = prices.to_sites[i, first.site], first.site, 0.0, 0
    arcs.cost[cell] = first.parks * prices.parking_usd[i]
    if first.drops_empty:
        draws[1] = prices.sites[site].empty_return_limit
    for position in range(len(stops)):
        if stops[position] == NO_STOP:
            break
        visit = prices.visits[stops[position]]
        if position:
            minutes += prices.between_sites[site, visit.site]
        if visit.gate != NO_GATE:
            _write_call(arcs, cell, calls, to_first + minutes, visit.gate, visit.slots, visit.fees)
            calls += 1
        if visit.picks_chassis:
            arcs.cost[cell] += destination.chassis_usd
            draws[0] = destination.chassis_limit
        site = visit.site
        minutes = minutes + prices.sites[site].delay_minutes + visit.handling_minutes
    return float(to_first + minutes + prices.from_sites[site, j])


@compiled
def _write_table(prices: ArcPrices, arcs: ArcTables, origin: int, destination: int, transposed: bool) -> None:
    """Fill the tables with the arcs from the origins and to the destinations that begin with these."""
    rows, columns = arcs.minutes.shape
    for row in range(rows):
        for column in range(columns):
            cell = row, column
            i, j = (
                (origin + column, destination + row) if transposed else (origin + row, destination + column)
            )
            _clear(arcs, cell)
            is_direct = prices.numbers[i, j] == DIRECT
            minutes = prices.direct[i, j] if is_direct else _follow(prices, i, j, arcs, cell)
            arcs.minutes[cell] = minutes + prices.destinations[j].entry_minutes


@entry_point
def write_arcs(prices: ArcPrices, transfer: ArcTables, out: ArcTables, back: ArcTables) -> None:
    """Fill the three tables of arcs. The homes come last among the origins, and among the destinations."""
    origins, destinations = transfer.minutes.shape
    _write_table(prices, transfer, 0, 0, False)
    _write_table(prices, out, origins, 0, False)
    _write_table(prices, back, 0, destinations, True)

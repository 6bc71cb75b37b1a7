"""Which customers lie too far away for a shift. They get their orders all the same, which then wait."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.geography import Geography
from draysim.environment.routing.facilities import FIRST_TERMINAL
from draysim.environment.routing.itinerary import Action
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.handling import Handling
from draysim.environment.week import MINUTES_A_DAY


def reach_notes(
    geography: Geography,
    yards: NDArray[np.int64],
    orders: NDArray[np.float64],
    scenario: Scenario,
    handling: Handling,
) -> Iterator[str]:
    """`orders` is in proportion to each customer's. A port that is all beyond a day's drive is a mistake.

    Terminals lie close together, so the first terminal's `handling` and place stand for all.
    """
    minutes, used = _live_import_minutes(geography, yards, scenario, handling), orders > 0
    if (minutes[used] > MINUTES_A_DAY).all():
        raise InputError(
            f"none of the {used.sum():,} customer sites can be served within a day. "
            "Check the customers' coordinates and sites.terminal."
        )
    if (far := used & (minutes > scenario.firms.shift_hours * 60)).any():
        yield (
            f"{far.sum():,} of {used.sum():,} customer sites, with {orders[far].sum() / orders.sum():.1%} of "
            f"the orders, are too far for a live job within a shift of {scenario.firms.shift_hours:g} h. "
            f"The farthest is {geography.names[geography.customers[np.argmax(minutes * used)]]}. "
            "A job that no truck can do waits, and counts in the backlog and the costs."
        )


def _live_import_minutes(
    geography: Geography, yards: NDArray[np.int64], scenario: Scenario, handling: Handling
) -> NDArray[np.float64]:
    """For each customer, from the farthest firm's yard, by day and without any queue."""
    pace = 12 / sum(scenario.roads.speed_by_hour[6:18])

    def round_trip(places: NDArray[np.int64]) -> NDArray[np.float64]:
        terminal = np.array([geography.facilities[FIRST_TERMINAL]])
        there, back = geography.roads.between(terminal, places), geography.roads.between(places, terminal)
        return (there[0] + back[0]) * pace

    warehouses = scenario.warehouses
    pick = handling.visit_minutes((Action.PICK_CHASSIS, Action.PICK_LOADED))
    drop = handling.visit_minutes((Action.DROP_EMPTY, Action.DROP_CHASSIS))
    unpack = warehouses.gate_minutes + 2 * warehouses.mount_minutes + warehouses.packing_minutes
    return np.asarray(round_trip(yards).max() + pick + round_trip(geography.customers) + unpack + drop)

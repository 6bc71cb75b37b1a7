"""Which customers a truck can serve at all."""

import numpy as np
from numpy.typing import NDArray

from draysim.environment.geography import Geography
from draysim.environment.routing.itinerary import Action
from draysim.environment.scenario import Scenario

_SLACK_MINUTES = 90.0
"""For queues, and for a chassis or an empty kept off the terminal."""


def within_a_shift(geography: Geography, yards: NDArray[np.int64], scenario: Scenario) -> NDArray[np.bool_]:
    """For each customer: whether every firm could do a live import there in one shift."""
    # The pace is the working day's and not the gate's, so that a change of gate hours moves no cargo.
    pace = 12 / sum(scenario.roads.speed_by_hour[6:18])

    def round_trip(places: NDArray[np.int64]) -> NDArray[np.float64]:
        terminal = np.array([geography.terminal])
        there, back = geography.roads.between(terminal, places), geography.roads.between(places, terminal)
        return (there[0] + back[0]) * pace

    handling, warehouses = scenario.terminal.handling, scenario.warehouses
    pick = handling.visit_minutes((Action.PICK_CHASSIS, Action.PICK_LOADED))
    drop = handling.visit_minutes((Action.DROP_EMPTY, Action.DROP_CHASSIS))
    unpack = warehouses.gate_minutes + 2 * warehouses.mount_minutes + warehouses.packing_minutes
    tour = round_trip(yards).max() + pick + round_trip(geography.customers) + unpack + drop + _SLACK_MINUTES
    return np.asarray(tour <= scenario.firms.shift_hours * 60)

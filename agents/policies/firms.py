"""How firms insure their plans and size their fleets, unless the user has rules of their own."""

from math import exp

from draysim.agents.rules import BookingView, TruckView

_LOST_TRIP_HOURS = 3.0
"""Truck time wasted when a late truck finds no slot: an assumption."""

_AMPLE_IDLE_SHARE = 0.3
"""A firm sells no truck while fewer than this stand idle: an assumption."""

_FLEET_STEP = 0.05
"""The share of its fleet that it buys or sells at one review: an assumption."""


def book_spares(booking: BookingView) -> list[int]:
    """Hold a spare wherever the trip that it may save outweighs the no-show fee if it goes unused."""
    scenario = booking.scenario
    saved_usd = _LOST_TRIP_HOURS * scenario.firms.truck_usd_per_hour
    spares, late_trucks = [], 0.0
    for booked, free in zip(booking.booked, booking.free, strict=True):
        needed = booking.scarcity * (1 - exp(-late_trucks))
        worth_it = free > 0 and needed * saved_usd > (1 - needed) * scenario.terminal.fees.no_show_usd
        spares.append(int(worth_it))
        # Half of the trucks that are late for one period are still to come after the next.
        late_trucks = (0.0 if worth_it else late_trucks / 2) + booked * booking.late_share
    return spares


def size_truck_fleet(fleet: TruckView) -> int:
    """Weigh the goodwill lost on jobs that wait for a truck against the cost of trucks that wait for jobs."""
    step, truck_usd = max(1, round(_FLEET_STEP * fleet.trucks)), fleet.scenario.firms.truck_usd_per_day
    shortage_usd = fleet.jobs_left * fleet.scenario.planning.day_value_usd
    if fleet.trucks and shortage_usd > (fleet.idle_trucks + step) * truck_usd:
        return fleet.trucks + step
    many_idle = fleet.idle_trucks > _AMPLE_IDLE_SHARE * (fleet.trucks + fleet.hired_trucks)
    if many_idle and fleet.trucks > step and shortage_usd < step * truck_usd:
        return fleet.trucks - step
    return fleet.trucks

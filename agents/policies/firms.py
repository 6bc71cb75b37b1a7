"""How firms insure their plans and size their fleets, unless the user has rules of their own."""

from math import ceil

from scipy.special import pdtrc

from draysim.agents.planning.gate_estimates import lost_trip_usd
from draysim.agents.views.firms import BookingView, TruckView

_AMPLE_IDLE_SHARE = 0.3
"""A firm sells no truck while fewer than this stand idle: an assumption."""

_FLEET_STEP = 0.05
"""The share of its fleet that it buys or sells at one review: an assumption."""


def book_spares(booking: BookingView) -> list[int]:
    """Hold each spare for which the trip that it may save outweighs the no-show fee if it goes unused.

    The trucks that come again, late or after finding no chassis, are taken to be a Poisson number.
    """
    scenario = booking.scenario
    saved_usd, fee_usd = (
        lost_trip_usd(scenario),
        scenario.terminal.fees.no_show_usd,
    )
    spares, coming = [], 0.0
    for booked, free in zip(booking.booked, booking.free, strict=True):
        held = 0
        while held < min(free, ceil(2 * coming)):
            used = pdtrc(held, coming)
            if used * booking.scarcity * saved_usd <= (1 - used) * fee_usd:
                break
            held += 1
        spares.append(held)
        # Half of those for whom one period has no spare are still to come after the next.
        coming = max(0.0, coming - held) / 2 + booked * (booking.late_share + booking.no_chassis_share)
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

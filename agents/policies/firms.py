"""How firms insure their plans, size their fleets and pay drivers, unless the user has rules of their own."""

from math import ceil

from scipy.special import pdtrc

from draysim.agents.planning.gate_estimates import lost_trip_usd
from draysim.agents.views.firms import BookingView, PayView, TruckView

_AMPLE_IDLE_SHARE = 0.3
"""A firm sells no truck while fewer than this stand idle: an assumption."""

_FLEET_STEP = 0.05
"""The share of its fleet that it buys or sells at one review: an assumption."""

_AMPLE_TRUCKS = 1.3
"""It buys none while it has this many times the trucks that its new orders need: an assumption."""

_SUBSTITUTION = 2
"""The elasticity of substitution between its own trucks and owner-operators: an assumption."""

_PAY_STEP = 0.01
"""The most by which it changes pay in a day, as a share of that pay: an assumption."""

_SHORTAGE_WEIGHT = 4
"""It minds a tour that goes undriven as much as this many drivers who queue for work: an assumption."""

_LEAST_EARNINGS, _MOST_EARNINGS = 0.6, 2.0
"""Beyond these multiples of the mean floor, it expects no good of less pay, or of more: assumptions."""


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
    """Weigh the goodwill lost on jobs that wait for a truck against the cost of trucks that wait for jobs.

    A backlog passes, so it buys no more than its new orders could keep at work. Where pay follows the market,
    drivers take up the slack, and it steers for the mix of the two that suits their costs.
    """
    step, truck_usd = max(1, round(_FLEET_STEP * fleet.trucks)), fleet.scenario.firms.truck_usd_per_day
    shortage_usd, trucks = (
        fleet.jobs_left * fleet.scenario.planning.day_value_usd,
        fleet.trucks + fleet.hired_trucks,
    )
    is_short = shortage_usd > (fleet.idle_trucks + step) * truck_usd
    more = is_short and trucks < _AMPLE_TRUCKS * fleet.trucks_needed + 1
    fewer = fleet.idle_trucks > _AMPLE_IDLE_SHARE * trucks and shortage_usd < step * truck_usd
    if fleet.hired_usd_per_hour is not None:
        lacking = (
            _own_share(fleet, fleet.hired_usd_per_hour) * _AMPLE_TRUCKS * fleet.trucks_needed - fleet.trucks
        )
        more, fewer = more or lacking > step, lacking < -step and not is_short
    if more and fleet.trucks:
        return fleet.trucks + step
    return fleet.trucks - step if fewer and fleet.trucks > step else fleet.trucks


def _own_share(fleet: TruckView, hired_usd_per_hour: float) -> float:
    """At equal costs, the share with which it began."""
    own = fleet.scenario.firms
    own_usd_per_hour = own.truck_usd_per_hour + own.truck_usd_per_day / own.shift_hours
    weight = fleet.first_own_share * (hired_usd_per_hour / own_usd_per_hour) ** _SUBSTITUTION
    return weight and weight / (weight + 1 - fleet.first_own_share)


def follow_the_queue(firm: PayView) -> float:
    """Pay a little more after a day on which it was short of drivers, and less if they queued for work."""
    short = (_SHORTAGE_WEIGHT * firm.jobs_left + firm.jobs_handed_over) / firm.jobs_per_tour
    pressure = min(1.0, (short - firm.idle_drivers) / max(1, firm.trucks))
    floor_usd, earned_usd = firm.scenario.owner_operators.floor_usd_per_hour, firm.earnings_usd_per_hour
    if earned_usd is not None:
        if earned_usd > _MOST_EARNINGS * floor_usd:
            pressure = min(pressure, 0.0)
        elif earned_usd < _LEAST_EARNINGS * floor_usd:
            pressure = max(pressure, 0.0)
    return min(2.0, max(0.0, firm.pay_share + _PAY_STEP * max(firm.pay_share, 0.5) * pressure))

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

_PAY_STEP = 0.01
"""The most by which it changes pay in a day, as a share of that pay: an assumption."""

_HASTE = 8
"""But while drivers earn less than the mean floor, it may raise pay by this many steps: an assumption."""

_SHORTAGE_WEIGHT = 4
"""It minds a tour that goes undriven as much as this many drivers who queue for work: an assumption."""

_LEAST_EARNINGS, _MOST_EARNINGS = 0.6, 2.0
"""Beyond these multiples of the mean floor, it expects no good of less pay, or of more: assumptions."""

_MOST_PAY_SHARE = 10.0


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
    """It divides its spending on the two as it first divided its trucks (Cobb-Douglas): an assumption."""
    own = fleet.scenario.firms
    own_usd_per_hour = own.truck_usd_per_hour + own.truck_usd_per_day / own.shift_hours
    weight = fleet.first_own_share * hired_usd_per_hour / own_usd_per_hour
    return weight and weight / (weight + 1 - fleet.first_own_share)


def follow_the_queue(firm: PayView) -> float:
    """Pay a little more after a day on which it was short of drivers, and less if they queued for work."""
    short = (_SHORTAGE_WEIGHT * firm.jobs_left + firm.jobs_handed_over) / firm.jobs_per_tour
    pressure = (short - firm.idle_drivers) / max(1, firm.trucks)
    floor_usd, earned_usd = (
        firm.scenario.owner_operators.floor_usd_per_hour,
        firm.earnings_usd_per_hour or 0.0,
    )
    least = -1 if earned_usd > _LEAST_EARNINGS * floor_usd else 0
    most = _HASTE if earned_usd < floor_usd else 1 if earned_usd < _MOST_EARNINGS * floor_usd else 0
    step = _PAY_STEP * max(firm.pay_share, 0.1) * min(max(pressure, least), most)
    return min(max(firm.pay_share + step, 0.0), _MOST_PAY_SHARE)

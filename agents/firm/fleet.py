"""How many company trucks a firm keeps."""

from dataclasses import dataclass

from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class TruckView:
    """What a firm knows of its trucks at a review, from its recent open days.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firm: Its name.
        trucks: Its own.
        hired_trucks: Owner-operators who offered to work, on a usual day.
        idle_trucks: Trucks of both sorts for which it had no work.
        jobs_left: Jobs put off on a usual day for want of a truck.
        trucks_needed: Of both sorts, for the orders that arrive on a working day. Any backlog is left out.
        hired_usd_per_hour: What it pays owner-operators. None if prices are fixed, or it has had none.
        first_own_share: Of the trucks of both sorts with which it began, those that were its own.
    """

    day: int
    scenario: Scenario
    firm: str
    trucks: int
    hired_trucks: float
    idle_trucks: float
    jobs_left: float
    trucks_needed: float
    hired_usd_per_hour: float | None
    first_own_share: float


def size_truck_fleet(fleet: TruckView) -> int:
    """Weigh the goodwill lost on jobs that wait for a truck against the cost of trucks that wait for jobs.

    A backlog passes, so it buys no more than its new orders could keep at work. Where pay follows the market,
    drivers take up the slack, and it steers for the mix of the two that suits their costs.
    """
    firms = fleet.scenario.firms
    step, truck_usd = max(1, round(firms.fleet_step_share * fleet.trucks)), firms.truck_usd_per_day
    shortage_usd, trucks = (
        fleet.jobs_left * fleet.scenario.planning.day_value_usd,
        fleet.trucks + fleet.hired_trucks,
    )
    is_short = shortage_usd > (fleet.idle_trucks + step) * truck_usd
    more = is_short and trucks < firms.ample_trucks_factor * fleet.trucks_needed + 1
    fewer = fleet.idle_trucks > firms.ample_idle_share * trucks and shortage_usd < step * truck_usd
    if fleet.hired_usd_per_hour is not None:
        lacking = (
            _own_share(fleet, fleet.hired_usd_per_hour) * firms.ample_trucks_factor * fleet.trucks_needed
            - fleet.trucks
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

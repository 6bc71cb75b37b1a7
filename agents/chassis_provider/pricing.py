"""The rent that a pool charges."""

from dataclasses import dataclass

from draysim.environment.chassis.models import Ownership
from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class PoolView:
    """What a pool that charges rent knows at a review, from its recent days.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        ownership: `rental` or `terminal`.
        rate_usd: Its present rent for a day.
        cost_usd_per_hire_day: Its costs, over the chassis-days that it hired out.
        utilisation: Chassis-days hired out, over chassis-days owned.
        short_share: The share of open days on which it refused a request.
        rival_rates_usd: Of the other pools that rent to the same firms for the same containers.
        queue_days: The requests that it refused, over the trucks that came: how many days' work waits for it.
    """

    day: int
    scenario: Scenario
    ownership: str
    rate_usd: float
    cost_usd_per_hire_day: float
    utilisation: float
    short_share: float
    rival_rates_usd: tuple[float, ...]
    queue_days: float = 0.0


def set_rate(pool: PoolView) -> float:
    """Step toward cost. A rental pool adds what margin its rivals leave it, and more as jobs wait."""
    aim, chassis = pool.cost_usd_per_hire_day, pool.scenario.chassis
    if pool.ownership == Ownership.RENTAL:
        margin = 1 + chassis.rental_margin
        if pool.rival_rates_usd:
            # To charge for the chassis that stand idle would only send more firms to its rivals.
            least = aim * min(1.0, pool.utilisation / chassis.normal_utilisation)
            aim = min(least * margin, max(least, (1 - chassis.rate_step_share) * min(pool.rival_rates_usd)))
        else:
            aim *= margin
        aim *= 1 + max(0.0, chassis.scarcity_rate_factor - 1) * pool.queue_days
    step = chassis.rate_step_share * max(pool.rate_usd, 1.0)
    return min(max(aim, pool.rate_usd - step), pool.rate_usd + step)

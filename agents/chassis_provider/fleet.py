"""How many chassis an owner keeps, and how many it hires from outside the port."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from draysim.environment.chassis.models import Ownership
from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class StockView:
    """What a chassis provider knows of one kind of chassis at a review.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        ownership: `ocean-carrier`, `coop`, `rental`, `terminal` or `motor-carrier`.
        kind: The length in feet, and whether it is for reefers: `20`, `40` or `40-reefer`.
        fleet: Owned and on order. Those hired from outside are left out.
        demand: On each recent open day: the most out at once, plus the requests refused. Of a long queue
            of those, only a usual day's requests count, or if that is more, the share that would
            clear it in `chassis.clearing_days`.
        in_repair: In the shop on a usual day.
        rate_usd: The rent for a day, or 0 if the pool charges none.
        cost_usd_per_day: Of owning one.
        used: For a firm that can also rent: the chassis that it had out on each recent day, owned or rented.
        rent_usd: For such a firm: what a day's rent costs it, with the splits that renting adds or saves.
        owned: Those of `fleet` that it has now.
        hired: Those that it has hired from outside the port, or has sent for.
        surge_share: The reserve for surges that it has decided on, as a share of its usual need. It is 0
            while it decides that.
    """

    day: int
    scenario: Scenario
    ownership: str
    kind: str
    fleet: int
    demand: tuple[int, ...]
    in_repair: float
    rate_usd: float
    cost_usd_per_day: float
    used: tuple[int, ...]
    rent_usd: float
    owned: int = 0
    hired: int = 0
    surge_share: float = 0.0


def fleet_wanted(stock: StockView) -> int:
    """Most owners cover their peak, with a reserve.

    A rental pool keeps only those chassis that go out often enough to earn their keep. A firm that can rent
    keeps those that save it their keep.
    """
    if stock.ownership == Ownership.RENTAL:
        serviceable = _worth_keeping(stock.demand, stock.rate_usd, stock.cost_usd_per_day)
    elif stock.used and stock.scenario.adaptation.own_or_rent:
        serviceable = _worth_keeping(stock.used, stock.rent_usd, stock.cost_usd_per_day)
        serviceable *= stock.rent_usd > stock.cost_usd_per_day
    else:
        serviceable = max(stock.demand) * (1 + stock.scenario.chassis.reserve_share)
    return max(1, ceil(serviceable * (1 + stock.surge_share) + stock.in_repair))


def _worth_keeping(demand: Sequence[int], usd_per_day_out: float, usd_per_day: float) -> float:
    days_to_earn_keep = min(1.0, usd_per_day / max(usd_per_day_out, 1e-9))
    return float(np.quantile(demand, 1 - days_to_earn_keep))


def size_fleet(stock: StockView) -> int:
    """Order toward the fleet wanted, or retire a surplus slowly."""
    wanted, chassis = fleet_wanted(stock), stock.scenario.chassis
    if wanted > stock.fleet:
        return min(wanted, stock.fleet + max(1, round(chassis.order_step_share * stock.fleet)))
    if stock.fleet - wanted > max(1, chassis.tolerated_surplus_share * wanted):
        return stock.fleet - max(
            1,
            round(chassis.retire_step_share * stock.fleet),
            (stock.fleet - wanted) // chassis.reviews_to_retire,
        )
    return stock.fleet


def _shortage_usd(stock: StockView) -> float:
    """What the owner loses on a day on which it lacks one chassis."""
    if stock.ownership == Ownership.RENTAL:
        return stock.rate_usd
    usd = stock.scenario.chassis.shortage_usd_per_day
    return min(usd, stock.rent_usd) if stock.used else usd


def hire_what_pays(stock: StockView) -> int:
    """Hire each chassis that would have been needed on enough of the latest days to be worth its cost."""
    chassis, usd = stock.scenario.chassis, _shortage_usd(stock)
    if usd <= chassis.hire_usd_per_day:
        return 0
    latest = stock.demand[-max(1, len(stock.demand) // 2) :]
    lacking = _worth_keeping(latest, usd, chassis.hire_usd_per_day) + stock.in_repair - stock.owned
    return min(max(0, round(lacking)), ceil(chassis.most_hired_share * stock.owned))


def reserve_that_pays(stock: StockView) -> float:
    """A reserve costs its keep every day. In a surge it spares the hire of some, and the lack of the rest."""
    settings, chassis, shortage_usd = stock.scenario, stock.scenario.chassis, _shortage_usd(stock)
    if not settings.adaptation.chassis_reserve:
        return 0.0
    keep_usd = chassis.capital_usd_per_day + settings.yards.space_usd_per_day
    for_hire = min(chassis.surge_size_share, chassis.most_hired_share) * settings.adaptation.hires_chassis
    parts = (
        (for_hire, min(shortage_usd, chassis.hire_usd_per_day)),
        (chassis.surge_size_share - for_hire, shortage_usd),
    )
    return sum(share for share, spared_usd in parts if chassis.surge_days_share * spared_usd > keep_usd)

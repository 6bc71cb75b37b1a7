"""How chassis providers size, price and reposition their fleets, unless the user has rules of their own."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from draysim.agents.views.chassis import PoolView, RepositionView, StockView
from draysim.environment.chassis.models import Ownership

_MOST_ORDERED, _LEAST_RETIRED = 0.03, 0.01
"""Shares of the fleet at one review: assumptions."""

_REVIEWS_TO_RETIRE = 10
"""It retires a large surplus at a pace that would take so many: an assumption."""

NORMAL_UTILISATION = 0.6
"""An owner who faces rivals spreads its costs over no fewer days of use than this share: an assumption."""

_TOLERATED_SURPLUS = 0.10
_MOST_RATE_STEP = 0.03
_SCARCITY_PRICE = 1.5
"""What a rental pool that runs short every day aims at, as a multiple of its opening rate: an assumption."""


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
    return max(1, ceil(serviceable + stock.in_repair))


def _worth_keeping(demand: Sequence[int], usd_per_day_out: float, usd_per_day: float) -> float:
    days_to_earn_keep = min(1.0, usd_per_day / max(usd_per_day_out, 1e-9))
    return float(np.quantile(demand, 1 - days_to_earn_keep))


def size_fleet(stock: StockView) -> int:
    """Order toward the fleet wanted, or retire a surplus slowly."""
    wanted = fleet_wanted(stock)
    if wanted > stock.fleet:
        return min(wanted, stock.fleet + max(1, round(_MOST_ORDERED * stock.fleet)))
    if stock.fleet - wanted > max(1, _TOLERATED_SURPLUS * wanted):
        return stock.fleet - max(
            1, round(_LEAST_RETIRED * stock.fleet), (stock.fleet - wanted) // _REVIEWS_TO_RETIRE
        )
    return stock.fleet


def set_rate(pool: PoolView) -> float:
    """Step toward cost. A rental pool adds what margin its rivals leave it, and more when it runs short."""
    aim, chassis = pool.cost_usd_per_hire_day, pool.scenario.chassis
    if pool.ownership == Ownership.RENTAL:
        scarce_usd, margin = _SCARCITY_PRICE * chassis.rental_usd_per_day, 1 + chassis.rental_margin
        if pool.rival_rates_usd:
            # To charge for the chassis that stand idle would only send more firms to its rivals.
            least = min(scarce_usd, aim * min(1.0, pool.utilisation / NORMAL_UTILISATION))
            aim = min(least * margin, max(least, (1 - _MOST_RATE_STEP) * min(pool.rival_rates_usd)))
        else:
            aim *= margin
        aim += pool.short_share * max(0.0, scarce_usd - aim)
    step = _MOST_RATE_STEP * max(pool.rate_usd, 1.0)
    return min(max(aim, pool.rate_usd - step), pool.rate_usd + step)


def even_out(stocks: RepositionView) -> dict[tuple[str, str], int]:
    """Top up each place that is far short of its due, from the nearest that have more than theirs.

    A place's due is its share of the chassis that stand. It is brought halfway from the least to its due.
    """
    standing, shares = sum(stocks.available.values()), sum(stocks.shares.values())
    due = {place: share and standing * share / shares for place, share in stocks.shares.items()}
    spare = {place: stocks.available[place] - ceil(due[place]) for place in due}
    least = stocks.scenario.chassis.reposition_below_share
    short = [place for place in due if stocks.available[place] < least * due[place]]
    moves = {}
    for place in sorted(short, key=lambda place: stocks.available[place] / due[place]):
        lacking = round(due[place] * (1 + least) / 2) - stocks.available[place]
        for origin in sorted(spare, key=lambda origin: stocks.km[origin, place]):
            if (count := min(lacking, spare[origin])) > 0:
                moves[origin, place] = count
                spare[origin] -= count
                lacking -= count
    return moves

"""How chassis providers size, price and reposition their fleets, unless the user has rules of their own."""

from math import ceil

import numpy as np

from draysim.agents.views.chassis import PoolView, RepositionView, StockView
from draysim.environment.chassis.models import Ownership

_MOST_ORDERED, _MOST_RETIRED = 0.03, 0.01
"""Shares of the fleet at one review: assumptions."""

_TOLERATED_SURPLUS = 0.10
_MOST_RATE_STEP = 0.03
_SCARCITY_PRICE = 1.5
"""What a rental pool that runs short every day aims at, as a multiple of its opening rate: an assumption."""


def size_fleet(stock: StockView) -> int:
    """Most owners cover their peak, with a reserve.

    A rental pool keeps only those chassis that go out often enough to earn their keep.
    """
    if stock.ownership == Ownership.RENTAL:
        days_to_earn_keep = min(1.0, stock.cost_usd_per_day / max(stock.rate_usd, 1e-9))
        serviceable = float(np.quantile(stock.demand, 1 - days_to_earn_keep))
    else:
        serviceable = max(stock.demand) * (1 + stock.scenario.chassis.reserve_share)
    wanted = max(1, ceil(serviceable + stock.in_repair))
    if wanted > stock.fleet:
        return min(wanted, stock.fleet + max(1, round(_MOST_ORDERED * stock.fleet)))
    if stock.fleet - wanted > max(1, _TOLERATED_SURPLUS * wanted):
        return stock.fleet - max(1, round(_MOST_RETIRED * stock.fleet))
    return stock.fleet


def set_rate(pool: PoolView) -> float:
    """Step toward cost. A rental pool adds its margin, and more when it runs short."""
    aim = pool.cost_usd_per_hire_day
    if pool.ownership == Ownership.RENTAL:
        chassis = pool.scenario.chassis
        aim *= 1 + chassis.rental_margin
        aim += pool.short_share * max(0.0, _SCARCITY_PRICE * chassis.rental_usd_per_day - aim)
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

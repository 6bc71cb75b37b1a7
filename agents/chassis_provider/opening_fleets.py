"""The chassis that each owner would keep, from a dry run of the cargo in which nothing holds up an order."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from math import ceil
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from draysim.agents.chassis_provider.fleet import StockView, fleet_wanted, reserve_that_pays
from draysim.environment.cargo.orders import LEGS, Order
from draysim.environment.chassis.pools import Pool
from draysim.environment.day.custody import held_until, unhurried_days
from draysim.environment.port import Port
from draysim.environment.scenario.scenario import Scenario, on_day
from draysim.environment.shares import apportion

_FILLING_DAYS, _MONTH_DAYS, _DAYS = 14, 28, 70


class _Use:
    """Of one kind of chassis from one pool."""

    def __init__(self) -> None:
        self.taken, self.returned = np.zeros(_DAYS + 1), np.zeros(_DAYS + 1)
        """By day. The last counts all later ones."""
        self.km = 0.0

    def peaks(self, returned_by_peak_share: float) -> NDArray[np.float64]:
        """The most that are out at once, on each day."""
        out_at_dusk = np.cumsum(self.taken - self.returned)
        return out_at_dusk + (1 - returned_by_peak_share) * self.returned


def fleets_kept(port: Port) -> dict[tuple[Pool, str], int]:
    """By pool and kind: the mean of what the built-in rule asks after each month. Shocks are left out."""
    first = max(1, port.day)
    uses, length = _dry_run(port, on_day(port.scenario.model_copy(update={"shocks": ()}), first), first)
    months = [range(start, start + _MONTH_DAYS) for start in range(_FILLING_DAYS, _DAYS, _MONTH_DAYS)]
    if length < _DAYS:  # The user's orders end sooner.
        months = [range(_FILLING_DAYS if length > _MONTH_DAYS else 0, length)]
    working = [[day for day in month if port.week.is_working(first + day)] for month in months]

    def wanted(pool: Pool, kind: str) -> int:
        use = uses[pool, kind]
        peaks = use.peaks(port.settings_today.chassis.returned_by_peak_share)
        views = (_view(port, pool, kind, peaks[days], use.km / length) for days in working)
        return ceil(fmean(fleet_wanted(replace(view, surge_share=reserve_that_pays(view))) for view in views))

    pools = [pool for pool in port.supply.pools if pool.terms in port.supply.shares]
    return {(pool, kind): wanted(pool, kind) for pool in pools for kind in port.supply.kind_shares}


def _view(port: Port, pool: Pool, kind: str, peaks: NDArray[np.float64], km_a_day: float) -> StockView:
    chassis = port.settings_today.chassis
    repairs_a_day = km_a_day / chassis.km_between_defects
    return StockView(
        day=port.day,
        scenario=port.settings_today,
        ownership=pool.ownership,
        kind=kind,
        fleet=pool.fleet[kind],
        demand=tuple(map(round, peaks.tolist())),
        in_repair=repairs_a_day * chassis.repair_days * 7 / port.week.working_days,
        rate_usd=pool.rate_usd,
        cost_usd_per_day=chassis.capital_usd_per_day
        + repairs_a_day * chassis.repair_usd / max(1.0, peaks.max()),
        used=(),
        rent_usd=0.0,
    )


def _dry_run(port: Port, settings: Scenario, first: int) -> tuple[defaultdict[tuple[Pool, str], _Use], int]:
    """And for how many days orders come, in whole weeks."""
    week, length = port.week, 7
    uses: defaultdict[tuple[Pool, str], _Use] = defaultdict(_Use)
    for day in range(first, first + _DAYS):
        for order in port.demand.arrivals(day, settings).orders:
            length = 7 * ((day - first) // 7 + 1)
            port.berths.divert(order)
            if contract := port.haulage.contract_for(order, port.firms):
                order.firm = contract.firm
            use = uses[_pool_for(order, port.supply.open_under(port.supply.shares, order), port), order.kind]
            use.km += LEGS * port.haul_km(order)
            out = week.after(order.ashore_day, order.release_days) if order.is_import else order.ready_day
            back = (
                out
                if order.live
                else held_until(port, order, out, unhurried_days(order, settings, port.streams))
            )
            hires = [(out, back)] if settings.chassis.stays_with_container else {(out, out), (back, back)}
            for taken, returned in hires:
                use.taken[min(taken - first, _DAYS)] += 1
                use.returned[min(returned - first, _DAYS)] += 1
    return uses, length


def _pool_for(order: Order, pools: Sequence[Pool], port: Port) -> Pool:
    """The one that its carrier pays for, if any. The others share the rest as they share the market."""
    pools = [pool for pool in pools if pool.terms.is_paid_by_carriers] or pools
    if len(pools) == 1:
        return pools[0]
    kinds = [pool.terms for pool in pools]
    shares = [port.supply.shares[terms] / kinds.count(terms) for terms in kinds]
    return pools[apportion(1, shares, port.streams.uniform("pool", order.container)).index(1)]

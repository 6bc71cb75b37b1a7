"""The chassis that each owner would keep, from a dry run of the cargo in which nothing holds up an order."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from draysim.agents.policies.chassis_providers import fleet_wanted
from draysim.agents.views.chassis import StockView
from draysim.environment.cargo.contracts import LEGS
from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.pools import Pool
from draysim.environment.port import Port
from draysim.environment.shares import apportion

_DAYS, _FILLING_DAYS = 70, 14


class _Use:
    """Of one kind of chassis from one pool."""

    def __init__(self) -> None:
        self.taken, self.returned = np.zeros(_DAYS + 1), np.zeros(_DAYS + 1)
        """By day. The last counts all later ones."""
        self.km = 0.0

    def peaks(self, share_back: float) -> NDArray[np.float64]:
        """On each day: all that are out at dawn or are taken, less that share of the day's returns."""
        out_at_dusk = np.cumsum(self.taken - self.returned)
        return (out_at_dusk + (1 - share_back) * self.returned)[:_DAYS]


def fleets_kept(port: Port) -> dict[tuple[Pool, str], int]:
    """By pool and kind, under today's settings and by the owners' built-in rule."""
    settings, uses = port.settings_today, _dry_run(port)
    chassis, first = settings.chassis, max(1, port.day)
    days = [k for k in range(_FILLING_DAYS, _DAYS) if port.week.is_working(first + k)]
    fleets = {}
    for pool in port.supply.pools:
        for kind in port.supply.kind_shares:
            use = uses[pool, kind]
            peaks = use.peaks(SHARE_BACK)[days]
            repairs_a_day = use.km / chassis.km_between_defects / _DAYS
            view = StockView(
                day=port.day,
                scenario=settings,
                ownership=pool.ownership,
                kind=kind,
                fleet=pool.fleet[kind],
                demand=tuple(map(round, peaks.tolist())),
                in_repair=repairs_a_day * chassis.repair_days * 7 / port.week.working_days,
                rate_usd=pool.rate_usd,
                cost_usd_per_day=chassis.capital_usd_per_day
                + repairs_a_day * chassis.repair_usd / max(1.0, peaks.max()),
            )
            fleets[pool, kind] = fleet_wanted(view)
    return fleets


SHARE_BACK = 0.75


def _dry_run(port: Port) -> defaultdict[tuple[Pool, str], _Use]:
    settings, week, first = port.settings_today, port.week, max(1, port.day)
    uses: defaultdict[tuple[Pool, str], _Use] = defaultdict(_Use)
    for day in range(first, first + _DAYS):
        for order in port.demand.arrivals(day, settings).orders:
            port.berths.divert(order)
            if contract := port.haulage.contract_for(order, port.firms):
                order.firm = contract.firm
            use = uses[_pool_for(order, port.supply.open_to(order), port), order.kind]
            use.km += LEGS * port.haul_km(order)
            out = week.after(order.ashore_day, order.release_days) if order.is_import else order.ready_day
            back = out if order.live else week.after(out, port.hold_days(order))
            hires = [(out, back)] if settings.chassis.stays_with_container else {(out, out), (back, back)}
            for taken, returned in hires:
                use.taken[min(taken - first, _DAYS)] += 1
                use.returned[min(returned - first, _DAYS)] += 1
    return uses


def _pool_for(order: Order, pools: Sequence[Pool], port: Port) -> Pool:
    """The one that its carrier pays for, if any. The others share the rest as they share the market."""
    pools = [pool for pool in pools if pool.terms.is_paid_by_carriers] or pools
    if len(pools) == 1:
        return pools[0]
    kinds = [pool.terms for pool in pools]
    shares = [port.supply.shares[terms] / kinds.count(terms) for terms in kinds]
    return pools[apportion(1, shares, port.streams.uniform("pool", order.container)).index(1)]

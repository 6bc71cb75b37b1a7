"""The port's chassis as a whole: how a supply model divides them into pools, and their upkeep."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, islice
from math import ceil, gamma, sqrt
from typing import NamedTuple

import numpy as np

from draysim.environment.chassis.changeover import hand_over, redivide, set_dues
from draysim.environment.chassis.models import (
    PREFERENCE,
    Ownership,
    Payer,
    PoolTerms,
    Users,
    fleet_shares,
    owner_settings,
)
from draysim.environment.chassis.pools import Chassis, Pool, PoolDay, Shipment, Stock, StockDay
from draysim.environment.parties import Firm
from draysim.environment.random_streams import RandomStreams, exponential_factor, normal_quantile
from draysim.environment.routing.facilities import EMPTY_DEPOT, FIRM_YARD, Facility, Kind
from draysim.environment.sample import WHOLE, Sample
from draysim.environment.scenario.chassis import ChassisSettings
from draysim.environment.shares import apportion, apportion_to_all

_DEPOT_SHARE = 0.2
"""The share of a pool's chassis that should stand at a depot that takes them: an assumption."""

_CHANCE_CHASSIS = 2.0
"""How far a stock in a small sample strays from its share of the real one. It was set against whole runs."""

_WEIBULL_MEAN = gamma(1.5)
"""The mean of a Weibull life with shape 2 and scale 1, under which the risk of a defect grows with wear."""


class ChassisSites(NamedTuple):
    """The places at which pools may keep chassis, and whose cargo passes through each.

    A terminal that has closed is in neither `terminal_shares` nor `carriers`.
    """

    places: Mapping[Facility, int]
    nearest: Mapping[Facility, Sequence[Facility]]
    """For each facility, all facilities from the nearest, on the roads with which the run began."""
    names: Mapping[Facility, str]
    """The name of each terminal."""
    terminal_shares: Mapping[Facility, float]
    carriers: Mapping[str, tuple[float, Mapping[Facility, float]]]
    """Each carrier's share of the cargo, and each terminal's part of that."""
    shared_depot: bool
    lessors: tuple[str, ...]

    def serving(self, terminal: Facility) -> str:
        """The terminal whose own pool serves this one's containers: itself, unless it has closed."""
        return self.names[next(site for site in self.nearest[terminal] if site in self.terminal_shares)]

    def pools(self, terms: PoolTerms, share: float, firms: Iterable[Firm]) -> Iterator[Pool]:
        """Empty pools of one kind, which between them have `share` of the port's chassis."""
        if terms.users is Users.ITS_FIRM:
            for firm in firms:
                pool = Pool(terms, firm.name, share * firm.share)
                pool.stocks[FIRM_YARD] = Stock(pool, FIRM_YARD, firm.yard, 1.0)
                yield pool
            return
        for owner, (part, sites) in self._owners(terms).items():
            if self.shared_depot:
                sites = {site: due * (1 - _DEPOT_SHARE) for site, due in sites.items()} | {
                    EMPTY_DEPOT: _DEPOT_SHARE
                }
            pool = Pool(terms, owner, share * part)
            pool.stocks = {site: Stock(pool, site, self.places[site], due) for site, due in sites.items()}
            yield pool

    def _owners(self, terms: PoolTerms) -> Mapping[str, tuple[float, Mapping[Facility, float]]]:
        if terms.users is Users.ITS_CARRIER:
            return self.carriers
        if terms.users is Users.ITS_TERMINAL:
            return {self.names[site]: (share, {site: 1.0}) for site, share in self.terminal_shares.items()}
        sites = self.terminal_shares if terms.site is Kind.TERMINAL else {Facility(terms.site): 1.0}
        owners = self.lessors if terms.ownership is Ownership.RENTAL else (terms.ownership.value,)
        return dict.fromkeys(owners, (1 / len(owners), sites))


class Supply:
    """All of a port's chassis pools."""

    def __init__(
        self,
        settings: ChassisSettings,
        streams: RandomStreams,
        sites: ChassisSites,
        firms: Mapping[str, Firm],
        kind_shares: Mapping[str, float],
        sample: Sample,
    ) -> None:
        self._sample = sample
        self.settings, self._owner_settings = settings, owner_settings(settings)
        self._streams, self._sites, self._firms = streams, sites, firms
        self._shut: Collection[Facility] = ()
        self.kind_shares = kind_shares
        self._bought = self._day = 0
        self.shares = fleet_shares(settings)
        self._former: list[tuple[Mapping[PoolTerms, float], int]] = []
        """Each earlier model's shares, and the last day on which a new order could use its pools."""
        self.changeover_ends = 0
        """The last day of the latest change of model."""
        self.named_lessors: dict[str, str | None] = {}
        """The lessor that each ocean carrier names, where its box rules apply."""
        self._set_pools(self._new_pools(self.shares, firms.values()))
        self.awaits_sizing = settings.fleet == "auto"
        """Whether the owners of an automatic fleet have yet to say how many chassis they would keep."""
        if settings.fleet != "auto":
            self.resize(self._divide(settings.fleet), worn=True)

    def _new_pools(self, shares: Mapping[PoolTerms, float], firms: Collection[Firm]) -> list[Pool]:
        pools = [pool for terms, share in shares.items() for pool in self._sites.pools(terms, share, firms)]
        for pool in pools:
            pool.rate_usd = self._owner_settings[pool.ownership].opening_rate_usd
            pool.set_open_sites(self._sites.nearest, self._shut)
        return pools

    def _set_pools(self, pools: list[Pool]) -> None:
        self.pools = pools
        self.stocks = [stock for pool in pools for stock in pool.stocks.values()]
        self.for_rent = [pool for pool in pools if pool.terms.payer is Payer.FIRMS_BY_RENT]
        self.by_owner = {pool.owner: pool for pool in pools}
        self._serving = {terminal: self._sites.serving(terminal) for terminal in self._sites.names}
        self._last_days = sorted(until for _, until in self._former)
        models = [self.shares, *(shares for shares, _ in self._former)]
        self._contract_marks = sorted(mark for shares in models for mark in _contract_marks(shares))
        self._open_to: dict[Hashable, Sequence[Pool]] = {}

    def open_pool(self, firm: Firm, parent: str, part: float) -> None:
        """Give a new firm a pool if its `parent` has one, in place of that `part` of the parent's chassis."""
        if old := self.by_owner.get(parent):
            (pool,) = self._new_pools({old.terms: self.shares.get(old.terms, 1.0)}, [firm])
            self._set_pools([*self.pools, pool])
            for kind in self.kind_shares:
                moved = round(part * old.will_own(kind))
                old.due[kind] -= moved
                pool.due[kind] += moved

    def merge_pools(self, firm: str, heir: str) -> int:
        """Give a firm's pool, if it has one, to its heir. Returns the number of chassis to be towed."""
        if not (pool := self.by_owner.get(firm)):
            return 0
        self._set_pools([other for other in self.pools if other is not pool])
        return self.by_owner[heir].take_over(pool)

    def _divide(self, total: int) -> dict[tuple[Pool, str], int]:
        cells = {(p, kind): p.share * share for kind, share in self.kind_shares.items() for p in self.pools}
        if self.is_changing and any(pool.fleet.total() for pool in self.pools):
            cells = {(pool, kind): pool.fleet[kind] for pool, kind in cells}
        return dict(zip(cells, apportion_to_all(self._sample.part(total), list(cells.values())), strict=True))

    def _life_km(self, number: int, repairs: int, *, worn: bool = False) -> float:
        quantile = self._streams.uniform("wear", number, repairs)
        scale = self.settings.km_between_defects / _WEIBULL_MEAN
        if worn:  # What is left of such a life, at a random moment in a long run, is half-normal.
            return scale * normal_quantile((1 + quantile) / 2) / sqrt(2)
        return scale * sqrt(exponential_factor(quantile))

    def _buy(self, pool: Pool, kind: str, *, worn: bool = False) -> None:
        self._bought += 1
        stock = next(iter(pool.stocks.values()))
        pool.add(Chassis(self._bought, kind, stock, self._life_km(self._bought, 0, worn=worn)))

    def sample_of(self, pool: Pool) -> Sample:
        """The part of a pool that is simulated. A firm's own is whole, as the firm is."""
        return WHOLE if pool.terms.users is Users.ITS_FIRM else self._sample

    @property
    def _chance(self) -> int:
        return round(_CHANCE_CHASSIS * (1 - self._sample.share))

    def make_up_for_chance(self, stock: Stock, kind: str) -> None:
        """A sample's small stock runs out far more often than the real one, so it may borrow a few."""
        if not stock.rows[kind]:
            stock.borrow(kind, most=2 * self._chance)

    def real_levels(self, stocks: Collection[Stock], kind: str) -> list[int]:
        """The chassis that stand ready in some of one pool's stocks, in the whole port.

        Of what a stock in a sample has above or below its due, a little is put down to chance.
        """
        levels, shares = np.array([[len(s.rows[kind]) - s.borrowed[kind], s.share] for s in stocks]).T
        due = levels.sum() * shares / (shares.sum() or 1)
        levels += np.clip(due - levels, -self._chance, self._chance)
        return [max(0, self._sample.whole(level)) for level in levels.tolist()]

    def standing_at(self, site: Facility) -> int:
        return sum(pool.stocks[site].standing for pool in self.pools if site in pool.stocks)

    @property
    def is_changing(self) -> bool:
        """Whether the chassis are still passing to the owners of a new model."""
        return 0 < self._day <= self.changeover_ends

    def open_to(self, order: Shipment) -> Sequence[Pool]:
        """The pools from which an order's chassis may come, in the order of a firm's preference.

        An order that was placed before a change of model was complete may use the earlier model's too.
        """
        # Its draw matters only as far as it falls between the marks at which contracts differ.
        terms = (
            bisect_right(self._contract_marks, order.ocean_draw),
            bisect_left(self._last_days, order.ordered_day),
        )
        sort = order.firm, order.carrier, order.terminal, order.named_pool, order.carrier_haulage, terms
        if sort not in self._open_to:
            models = [self.shares, *(shares for shares, until in self._former if order.ordered_day <= until)]
            pools = list(dict.fromkeys(pool for shares in models for pool in self.open_under(shares, order)))
            if any(pool.owner == order.named_pool for pool in pools):
                # A box rule binds a firm to one pool, but on merchant haulage it may bring its own chassis.
                allowed = order.named_pool, None if order.carrier_haulage else order.firm
                pools = [pool for pool in pools if pool.owner in allowed]
            self._open_to[sort] = tuple(pools)
        return self._open_to[sort]

    def open_under(self, shares: Mapping[PoolTerms, float], order: Shipment) -> list[Pool]:
        """The pools of one model that serve an order. Carriers pay for a chassis only by contract."""
        contracted = _contracted(shares, order)
        kinds = sorted(shares, key=lambda terms: PREFERENCE.index(terms.ownership))
        kinds = [terms for terms in kinds if terms is contracted or not terms.is_paid_by_carriers]
        return [pool for terms in kinds for pool in self._pools_of(terms, order)]

    def _pools_of(self, terms: PoolTerms, order: Shipment) -> list[Pool]:
        if terms.users is Users.ANYONE:
            return [pool for pool in self.pools if pool.terms == terms]
        owners = {Users.ITS_CARRIER: order.carrier, Users.ITS_TERMINAL: self._serving[order.terminal]}
        pool = self.by_owner.get(owners.get(terms.users, order.firm))
        return [pool] if pool else []

    def named_for(self, order: Shipment) -> str | None:
        """The owner of the pool to which its carrier's box rules bind a new order, if they do."""
        rules = self.settings.box_rules
        if self.is_changing or rules == "none" or (rules == "carrier-haulage" and not order.carrier_haulage):
            return None
        if terms := _contracted(self.shares, order):
            return self._pools_of(terms, order)[0].owner
        return self.named_lessors.get(order.carrier)

    def refuse(self, order: Shipment, kind: str) -> None:
        """Count a refusal for an order that got no chassis, against one pool: the larger, the likelier."""
        pools = self.open_to(order)
        if len(pools) > 1:
            draw = self._streams.uniform("refusal", order.container)
            parts = apportion(1, [pool.fleet[kind] + 1 for pool in pools], draw)
            pools = [pools[parts.index(1)]]
        pools[0].today.refused[kind] += 1

    def hand_back(self, chassis: Chassis, stock: Stock, day: int) -> None:
        share = self._owner_settings[chassis.pool.ownership].inspected_share
        inspected = chassis.defective and self._streams.uniform("inspection", chassis.number, day) < share
        chassis.pool.take_back(chassis, stock, inspected=inspected)

    def start_day(
        self,
        settings: ChassisSettings,
        sites: ChassisSites,
        shut: Collection[Facility],
        day: int,
        *,
        working: bool,
        adapts: bool,
    ) -> Counter[str]:
        """Apply the day's settings, deliveries and repairs. Returns the tows to be paid for, by owner.

        Where the fleet `adapts`, the owners of a new model choose its size.
        """
        before, self.settings, self._day = self.settings, settings, day
        owners_before, self._owner_settings = self._owner_settings, owner_settings(settings)
        if shut != self._shut:
            self._shut = shut
            for pool in self.pools:
                pool.set_open_sites(self._sites.nearest, shut)
        for stock in self.stocks:
            stock.today = StockDay()
        self._close_emptied_pools()
        towed = self._follow_sites(sites)
        is_resized = settings.fleet != before.fleet
        self.awaits_sizing |= is_resized and settings.fleet == "auto"
        if is_resized and settings.fleet != "auto":
            self.resize(self._divide(settings.fleet))
        if (shares := fleet_shares(settings)) != self.shares:
            self._begin_changeover(shares)
            self.awaits_sizing |= settings.fleet == "auto" or (adapts and not is_resized)

        for pool in self.pools:
            rate_usd = self._owner_settings[pool.ownership].opening_rate_usd
            if rate_usd != owners_before[pool.ownership].opening_rate_usd:
                pool.rate_usd = rate_usd
            pool.today = PoolDay(peak=pool.out.copy())
            if working:
                self._repair(pool)
            towed[pool.owner] += self._come_and_go(pool)
        for kind in self.kind_shares:
            days_left, draw = (
                max(1, self.changeover_ends + 1 - day),
                self._streams.uniform("handover", kind, day),
            )
            towed.update(hand_over(self.pools, kind, days_left, draw))
        return towed

    def _follow_sites(self, sites: ChassisSites) -> Counter[str]:
        """Make new pools if a terminal, the depot or a lessor has come or gone. Returns the chassis towed."""
        if all(pool.ownership is not Ownership.RENTAL for pool in self.pools):
            self._sites = self._sites._replace(lessors=sites.lessors)
        if sites == self._sites:
            return Counter()
        old, self._sites = self.pools, sites
        sorts = {pool.terms: 1.0 for pool in old} | self.shares
        self._set_pools(self._new_pools(sorts, self._firms.values()))
        towed = redivide(old, self.pools, self.kind_shares, self.open_to)
        if self.is_changing or len(sorts) > len(self.shares):
            set_dues(self.pools, self.shares, self.kind_shares)
        return towed

    def _begin_changeover(self, shares: dict[PoolTerms, float]) -> None:
        """The new model's pools open beside the old ones, from which they get their chassis day by day."""
        self.changeover_ends = self._day + self.settings.lead_days - 1
        self._former.append((self.shares, self.changeover_ends))
        self.shares, pools = shares, {(pool.owner, pool.terms): pool for pool in self.pools}
        for new in self._new_pools(shares, self._firms.values()):
            pools.setdefault((new.owner, new.terms), new).share = new.share
        self._set_pools(list(pools.values()))
        set_dues(self.pools, self.shares, self.kind_shares)

    def _close_emptied_pools(self) -> None:
        """Those of an earlier model close together, once none of that sort has a chassis."""
        staying = {*self.shares, *(pool.terms for pool in self.pools if pool.fleet.total())}
        if any(pool.terms not in staying for pool in self.pools):
            self._set_pools([pool for pool in self.pools if pool.terms in staying])

    def _come_and_go(self, pool: Pool) -> int:
        """Take in the chassis that are due, and let idle ones go. Returns hired ones' tows, both ways."""
        for kind in pool.buying.deliver(self._day):
            self._buy(pool, kind)
        for kind in (hired := pool.hiring.deliver(self._day)):
            self._buy(pool, kind, worn=True)
            pool.hired[kind] += 1
        # While the fleet is split between two models, every chassis is needed.
        for changes in (pool.hiring,) if self.is_changing else (pool.hiring, pool.buying):
            for kind in changes.going:
                while changes.going[kind] > 0 and pool.has_idle(kind):
                    pool.remove_idle(kind)
                    changes.going[kind] -= 1
                    pool.hired[kind] -= changes is pool.hiring
        return 2 * len(hired)

    def _repair(self, pool: Pool) -> None:
        # The chassis of a pool that is closing are repaired for their new owners, who have the bays.
        bays = (
            ceil(self.settings.repair_bay_share * pool.fleet.total()) if pool.terms in self.shares else None
        )
        for chassis in list(islice(pool.shop, bays)):
            chassis.repair_days_done += 1
            if chassis.repair_days_done >= self.settings.repair_days:
                pool.shop.remove(chassis)
                chassis.repairs, chassis.repair_days_done = chassis.repairs + 1, 0
                chassis.km_to_defect = self._life_km(chassis.number, chassis.repairs)
                chassis.stock.in_repair -= 1
                chassis.stock.receive(chassis)
                pool.today.repairs += 1

    def resize(self, fleets: Mapping[tuple[Pool, str], int], *, worn: bool = False) -> None:
        """Set what each pool owns of each kind at once. Chassis in use retire when they come back."""
        self.awaits_sizing = False
        for (pool, kind), wanted in fleets.items():
            more = wanted - pool.owned(kind)
            pool.buying.going[kind] = max(0, -more)
            for _ in range(more):
                self._buy(pool, kind, worn=worn)
        if self.is_changing:
            set_dues(self.pools, self.shares, self.kind_shares)

    def order(self, fleets: Mapping[tuple[Pool, str], int]) -> None:
        """Have each pool come to own so many of each kind. New chassis take their lead time."""
        self.awaits_sizing = False
        for (pool, kind), wanted in fleets.items():
            pool.buying.add(kind, wanted - pool.will_own(kind), self._day + self.settings.lead_days)


def _contracted(shares: Mapping[PoolTerms, float], order: Shipment) -> PoolTerms | None:
    """The kind of pool that the carrier pays for under this order's contract, if any."""
    marks = zip(shares, _contract_marks(shares), strict=True)
    return next((terms for terms, mark in marks if order.ocean_draw < mark), None)


def _contract_marks(shares: Mapping[PoolTerms, float]) -> Iterator[float]:
    """Each kind of pool that carriers pay for is in the contracts of its market share of orders."""
    return accumulate(share * terms.is_paid_by_carriers for terms, share in shares.items())

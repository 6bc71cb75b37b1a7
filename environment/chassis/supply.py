"""The port's chassis as a whole: how a supply model divides them into pools, and their upkeep."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, repeat
from math import ceil, gamma, sqrt
from typing import NamedTuple

import numpy as np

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
        self._bought = 0
        self._set_up_pools()
        self.awaits_sizing = settings.fleet == "auto"
        """Whether the owners of an automatic fleet have yet to say how many chassis they would keep."""
        if settings.fleet != "auto":
            self.resize(self._divide(settings.fleet), worn=True)

    def _set_up_pools(self) -> None:
        self.shares = fleet_shares(self.settings)
        self._preferred = sorted(self.shares, key=lambda terms: PREFERENCE.index(terms.ownership))
        self._serving = {terminal: self._sites.serving(terminal) for terminal in self._sites.names}
        self._set_pools(self._new_pools(self.shares, self._firms.values()))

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
        self._open_to: dict[Hashable, Sequence[Pool]] = {}

    def open_pool(self, firm: Firm, like: str, *, adds_chassis: bool) -> None:
        """Give a new firm a pool, if the firm that it is `like` has one.

        With `adds_chassis` it buys as many as that firm has. Otherwise it takes the place of half of them.
        """
        if model := self.by_owner.get(like):
            (pool,) = self._new_pools({model.terms: self.shares[model.terms]}, [firm])
            self._set_pools([*self.pools, pool])
            for kind, count in (model.fleet - model.surplus).items():
                for _ in range(count if adds_chassis else count // 2):
                    self._buy(pool, kind, worn=True)
                    model.surplus[kind] += not adds_chassis

    def merge_pools(self, firm: str, heir: str) -> int:
        """Give a firm's pool, if it has one, to its heir. Returns the number of chassis to be towed."""
        if not (pool := self.by_owner.get(firm)):
            return 0
        self._set_pools([other for other in self.pools if other is not pool])
        return self.by_owner[heir].take_over(pool)

    def _divide(self, total: int) -> dict[tuple[Pool, str], int]:
        cells = {(p, kind): p.share * share for kind, share in self.kind_shares.items() for p in self.pools}
        return dict(zip(cells, apportion_to_all(self._sample.part(total), list(cells.values())), strict=True))

    def _life_km(self, number: int, repairs: int, *, worn: bool = False) -> float:
        quantile = self._streams.uniform("wear", number, repairs)
        scale = self.settings.km_between_defects / _WEIBULL_MEAN
        if worn:  # What is left of such a life, at a random moment in a long run, is half-normal.
            return scale * normal_quantile((1 + quantile) / 2) / sqrt(2)
        return scale * sqrt(exponential_factor(quantile))

    def _buy(self, pool: Pool, kind: str, *, worn: bool = False) -> None:
        self._bought += 1
        stock = pool.by_excess(kind)[0]
        stock.receive(Chassis(self._bought, kind, stock, self._life_km(self._bought, 0, worn=worn)))
        stock.today.added += 1
        pool.fleet[kind] += 1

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

    def open_to(self, order: Shipment) -> Sequence[Pool]:
        """The pools from which an order's chassis may come, in the order of a firm's preference.

        Where there are several kinds, ocean carriers pay for a chassis only as the order's contract says.
        """
        kinds = self._preferred
        contracted = self._contracted(order) if len(kinds) > 1 else kinds[0]
        sort = order.firm, order.carrier, order.terminal, contracted and contracted.ownership
        if sort not in self._open_to:
            kinds = [terms for terms in kinds if terms is contracted or not terms.is_paid_by_carriers]
            self._open_to[sort] = tuple(
                self.by_owner[owner] for terms in kinds for owner in self._owners(terms, order)
            )
        return self._open_to[sort]

    def _owners(self, terms: PoolTerms, order: Shipment) -> Sequence[str]:
        """The owners whose pools of this kind serve the order."""
        match terms.users:
            case Users.ANYONE:
                return [pool.owner for pool in self.pools if pool.terms == terms]
            case Users.ITS_CARRIER:
                return [order.carrier]
            case Users.ITS_TERMINAL:
                return [self._serving[order.terminal]]
            case Users.ITS_FIRM:
                return [order.firm]

    def _contracted(self, order: Shipment) -> PoolTerms | None:
        """The kind of pool that the carrier pays for under this order's contract, if any.

        Each kind that carriers pay for is in the contracts of its market share of orders.
        """
        draw, covered = self._streams.uniform("contract", order.container), 0.0
        for terms, share in self.shares.items():
            covered += share * terms.is_paid_by_carriers
            if draw < covered:
                return terms
        return None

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
    ) -> Counter[str]:
        """Apply the day's settings, deliveries and repairs. Returns the chassis towed, by new owner."""
        before, self.settings = self.settings, settings
        owners_before, self._owner_settings = self._owner_settings, owner_settings(settings)
        if shut != self._shut:
            self._shut = shut
            for pool in self.pools:
                pool.set_open_sites(self._sites.nearest, shut)
        for stock in self.stocks:
            stock.today = StockDay()
        towed: Counter[str] = Counter()
        is_new_model = settings.model != before.model or fleet_shares(settings) != self.shares
        if is_new_model or sites != self._sites:
            self._sites = sites
            towed = self._change_hands(is_new_model=is_new_model)
        if settings.fleet == "auto":
            self.awaits_sizing |= is_new_model or before.fleet != "auto"
        elif settings.fleet != before.fleet:
            self.resize(self._divide(settings.fleet))

        for pool in self.pools:
            rate_usd = self._owner_settings[pool.ownership].opening_rate_usd
            if rate_usd != owners_before[pool.ownership].opening_rate_usd:
                pool.rate_usd = rate_usd
            pool.today = PoolDay(peak=pool.out.copy())
            for due, kind in pool.on_order:
                if due <= day:
                    self._buy(pool, kind)
            pool.on_order = [(due, kind) for due, kind in pool.on_order if due > day]
            if working:
                self._repair(pool)
            self._retire(pool)
        return towed

    def _repair(self, pool: Pool) -> None:
        bays = ceil(self.settings.repair_bay_share * pool.fleet.total())
        for chassis in list(islice(pool.shop, bays)):
            chassis.repair_days_done += 1
            if chassis.repair_days_done >= self.settings.repair_days:
                pool.shop.remove(chassis)
                chassis.repairs, chassis.repair_days_done = chassis.repairs + 1, 0
                chassis.km_to_defect = self._life_km(chassis.number, chassis.repairs)
                chassis.stock.in_repair -= 1
                chassis.stock.receive(chassis)
                pool.today.repairs += 1

    @staticmethod
    def _retire(pool: Pool) -> None:
        for kind in pool.surplus:
            while pool.surplus[kind] > 0 and (stocks := [s for s in pool.by_excess(kind) if s.rows[kind]]):
                stocks[-1].rows[kind].popleft()
                stocks[-1].today.added -= 1
                pool.fleet[kind] -= 1
                pool.surplus[kind] -= 1

    def resize(self, fleets: Mapping[tuple[Pool, str], int], *, worn: bool = False) -> None:
        """Set each pool's fleet of each kind at once. Chassis in use retire when they come back."""
        self.awaits_sizing = False
        for (pool, kind), wanted in fleets.items():
            pool.surplus[kind] = max(0, pool.fleet[kind] - wanted)
            for _ in range(wanted - pool.fleet[kind]):
                self._buy(pool, kind, worn=worn)

    def _weight_in_division(self, pool: Pool, kind: str, old: Sequence[Pool]) -> float:
        """A new pool's weight in dividing the chassis, when the chassis model has not changed.

        An owner keeps what it had, unless others of its sort have come or gone.
        """
        had = {each.owner: each.fleet[kind] for each in old if each.terms == pool.terms}
        shares = {each.owner: each.share for each in self.pools if each.terms == pool.terms}
        if had.keys() == shares.keys():
            return had[pool.owner]
        return sum(had.values()) * pool.share / sum(shares.values())

    def _change_hands(self, *, is_new_model: bool) -> Counter[str]:
        """Divide the same chassis among new pools, towing as few as may be. Undelivered orders lapse."""
        old = self.pools
        self._set_up_pools()
        room: Counter[tuple[Pool, str]] = Counter()
        for kind in self.kind_shares:
            shares = [
                pool.share if is_new_model else self._weight_in_division(pool, kind, old)
                for pool in self.pools
            ]
            parts = apportion(sum(pool.fleet[kind] for pool in old), shares)
            room.update({(pool, kind): part for pool, part in zip(self.pools, parts, strict=True)})

        def rehome(chassis: Chassis, pools: Sequence[Pool]) -> Stock:
            kind, site, place = chassis.kind, chassis.stock.site, chassis.stock.place

            def is_there(pool: Pool) -> bool:
                return site in pool.stocks and pool.stocks[site].place == place

            pool = max(pools, key=lambda pool: (room[pool, kind] > 0 and is_there(pool), room[pool, kind]))
            room[pool, kind] -= 1
            pool.fleet[kind] += 1
            return pool.stocks[site] if is_there(pool) else pool.by_excess(kind)[0]

        # One that is under a container must go to an owner who may carry that container.
        for chassis in [chassis for pool in old for chassis in pool.in_use.values()]:
            assert chassis.shipment is not None
            chassis.stock = rehome(chassis, self.open_to(chassis.shipment))
            chassis.pool.lend(chassis, chassis.shipment)
        towed: Counter[str] = Counter()
        for pool in old:
            if (heir := self.by_owner.get(pool.owner)) and heir.terms == pool.terms:
                heir.rate_usd = pool.rate_usd
            for chassis, for_repair in [*zip(pool.shop, repeat(True)), *zip(pool.idle(), repeat(False))]:
                stock = rehome(chassis, self.pools)
                towed[stock.pool.owner] += stock.place != chassis.stock.place
                stock.today.added += 1
                stock.receive(chassis, for_repair=for_repair)
        return towed

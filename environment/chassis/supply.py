"""The port's chassis as a whole: how a supply model divides them into pools, and their upkeep."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import count, islice
from math import ceil, gamma, sqrt
from typing import Protocol

from draysim.environment.chassis.pools import Chassis, Ownership, Pool, PoolDay
from draysim.environment.parties import TERMINAL, Firm
from draysim.environment.random_streams import RandomStreams, exponential_factor, normal_quantile
from draysim.environment.routing.itinerary import Site
from draysim.environment.scenario.equipment import ChassisSettings
from draysim.environment.shares import apportion, apportion_to_all

_WEIBULL_MEAN = gamma(1.5)
"""Of a Weibull life with shape 2 and scale 1, under which the risk of a defect grows with wear."""


class Shipment(Protocol):
    """An order, as far as the choice of its chassis goes."""

    container: str
    firm: str
    carrier: str


class Supply:
    def __init__(
        self,
        settings: ChassisSettings,
        streams: RandomStreams,
        places: Mapping[Site, int],
        firms: Sequence[Firm],
        carriers: Mapping[str, float],
        kind_shares: Mapping[str, float],
    ) -> None:
        self.settings = settings
        self._streams, self._places, self._firms, self._carriers = streams, places, firms, carriers
        self.kind_shares = kind_shares
        self._numbers = count(1)
        self._set_up_pools()
        for (pool, kind), wanted in self._divide(settings.fleet).items():
            for _ in range(wanted):
                self._buy(pool, kind, worn=True)

    def _set_up_pools(self) -> None:
        """All that tells the supply models apart: who owns each pool, where it stands, and its rate."""
        settings = self.settings
        if settings.model == "mixed":
            shares = {Ownership(k.replace("_", "-")): v for k, v in settings.shares.model_dump().items()}
        else:
            shares = {Ownership("rental" if settings.model.startswith("rental") else settings.model): 1.0}
        rental_site = Site.TERMINAL if settings.model == "rental-on-terminal" else Site.CHASSIS_YARD

        def pool(ownership: Ownership, owner: str, site: Site, part: float = 1, rate: float = 0) -> Pool:
            yards = {firm.name: firm.yard for firm in self._firms}
            place = yards[owner] if site is Site.FIRM_YARD else self._places[site]
            return Pool(ownership, owner, site, place, shares.get(ownership, 0) * part, rate)

        pools = [
            *(pool(Ownership.OCEAN_CARRIER, c, Site.TERMINAL, part) for c, part in self._carriers.items()),
            pool(Ownership.COOP, "coop", Site.TERMINAL),
            pool(Ownership.RENTAL, "rental", rental_site, rate=settings.rental_usd_per_day),
            pool(Ownership.TERMINAL, TERMINAL, Site.TERMINAL, rate=settings.terminal_usd_per_day),
            *(pool(Ownership.MOTOR_CARRIER, f.name, Site.FIRM_YARD, f.share) for f in self._firms),
        ]
        self.pools = [pool for pool in pools if shares.get(pool.ownership)]
        self._by_owner = {pool.owner: pool for pool in self.pools}

    def _divide(self, total: int) -> dict[tuple[Pool, str], int]:
        cells = {(p, kind): p.share * share for kind, share in self.kind_shares.items() for p in self.pools}
        return dict(zip(cells, apportion_to_all(total, list(cells.values())), strict=True))

    def _life_km(self, number: int, repairs: int, *, worn: bool = False) -> float:
        quantile = self._streams.uniform("wear", number, repairs)
        scale = self.settings.km_between_defects / _WEIBULL_MEAN
        if worn:  # What is left of such a life, at a random moment in a long run, is half-normal.
            return scale * normal_quantile((1 + quantile) / 2) / sqrt(2)
        return scale * sqrt(exponential_factor(quantile))

    def _buy(self, pool: Pool, kind: str, *, worn: bool = False) -> None:
        number = next(self._numbers)
        chassis = Chassis(number, kind, pool, self._life_km(number, 0, worn=worn))
        pool.adopt(chassis)
        pool.stock[kind].append(chassis)

    def open_to(self, order: Shipment) -> list[Pool]:
        """The pools from which an order's chassis may come.

        In a mixed port an order's contract opens its carrier's fleet or the co-op, each for its
        market share of orders. Anyone may rent, and a firm may use its own.
        """
        owners = [order.firm, order.carrier, "coop", TERMINAL, "rental"]
        if self.settings.model == "mixed":
            contract, shares = self._streams.uniform("contract", order.container), self.settings.shares
            if contract >= shares.ocean_carrier:
                owners.remove(order.carrier)
            if not shares.ocean_carrier <= contract < shares.ocean_carrier + shares.coop:
                owners.remove("coop")
        return [self._by_owner[owner] for owner in owners if owner in self._by_owner]

    def hand_back(self, chassis: Chassis, day: int) -> None:
        shares = self.settings.inspected
        by_owner = {
            Ownership.OCEAN_CARRIER: shares.ocean_carrier,
            Ownership.MOTOR_CARRIER: shares.motor_carrier,
        }
        share = by_owner.get(chassis.pool.ownership, shares.pool)
        inspected = chassis.defective and self._streams.uniform("inspection", chassis.number, day) < share
        chassis.pool.take_back(chassis, inspected=inspected)

    def start_day(self, settings: ChassisSettings, day: int, *, working: bool) -> Counter[str]:
        """Take up the day's settings, deliveries and repairs. Returns the chassis towed, by new owner."""
        before, self.settings = self.settings, settings
        towed: Counter[str] = Counter()
        if settings.model != before.model or (settings.model == "mixed" and settings.shares != before.shares):
            towed = self._change_hands()
        if settings.fleet != before.fleet:
            self._resize(settings.fleet)
        for owner, rate in (("rental", "rental_usd_per_day"), (TERMINAL, "terminal_usd_per_day")):
            if owner in self._by_owner and getattr(settings, rate) != getattr(before, rate):
                self._by_owner[owner].rate_usd = getattr(settings, rate)

        for pool in self.pools:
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
                chassis.sound_km = self._life_km(chassis.number, chassis.repairs)
                pool.stock[chassis.kind].append(chassis)
                pool.today.repairs += 1

    @staticmethod
    def _retire(pool: Pool) -> None:
        for kind in pool.surplus:
            while pool.surplus[kind] > 0 and pool.stock[kind]:
                pool.stock[kind].popleft()
                pool.fleet[kind] -= 1
                pool.surplus[kind] -= 1

    def _resize(self, total: int) -> None:
        """A scheduled change of the fleet takes no lead time. Chassis in use retire when they come back."""
        for (pool, kind), wanted in self._divide(total).items():
            pool.surplus[kind] = max(0, pool.fleet[kind] - wanted)
            for _ in range(wanted - pool.fleet[kind]):
                self._buy(pool, kind)

    def _change_hands(self) -> Counter[str]:
        """Divide the same chassis among the new model's pools. Orders not yet delivered lapse."""
        old = self.pools
        self._set_up_pools()
        room: Counter[tuple[Pool, str]] = Counter()
        for kind in self.kind_shares:
            parts = apportion(sum(pool.fleet[kind] for pool in old), [pool.share for pool in self.pools])
            room.update({(pool, kind): part for pool, part in zip(self.pools, parts, strict=True)})

        def rehome(chassis: Chassis, pools: Sequence[Pool]) -> Pool:
            pool = max(pools, key=lambda pool: room[pool, chassis.kind])
            room[pool, chassis.kind] -= 1
            pool.adopt(chassis)
            return pool

        # One that is under a container must go to an owner who may carry that container.
        for chassis in [chassis for pool in old for chassis in pool.in_use.values()]:
            pools = [pool for pool in self.pools if pool.may_carry(chassis.firm, chassis.carrier)]
            rehome(chassis, pools).lend(chassis, chassis.firm, chassis.carrier)
        towed: Counter[str] = Counter()
        for pool in old:
            for chassis in pool.shop:
                rehome(chassis, self.pools).shop.append(chassis)
            for chassis in pool.standing():
                new = rehome(chassis, self.pools)
                new.stock[chassis.kind].append(chassis)
                towed[new.owner] += new.place != pool.place
        return towed

"""Chassis, and the pools that own them, and the stocks in which they stand."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Protocol

from draysim.environment.chassis.models import Ownership, PoolTerms
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import Frame


class Shipment(Protocol):
    """An order, as far as the choice of its chassis goes."""

    container: str
    firm: str
    carrier: str
    terminal: Facility


@dataclass(eq=False, slots=True)
class Chassis:
    number: int
    kind: str
    stock: "Stock"
    """Where it stands, or last stood."""
    sound_km: float
    """How much further it runs before a defect. Nobody knows this until it is inspected."""
    repairs: int = 0
    repair_days_done: int = 0
    shipment: Shipment | None = field(default=None, repr=False)
    """The order for which it is out. None while it stands, or is being repositioned."""

    @property
    def pool(self) -> "Pool":
        return self.stock.pool

    @property
    def defective(self) -> bool:
        return self.sound_km <= 0


@dataclass
class PoolDay:
    """What a pool's owner sees of one day."""

    hire_days: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Chassis out for any part of the day, by firm and carrier."""
    hire_days_by_kind: Counter[tuple[str, str]] = field(default_factory=Counter)
    """The same, by firm and kind."""
    peak: Counter[str] = field(default_factory=Counter)
    refused: Counter[str] = field(default_factory=Counter)
    """Requests that it could not meet, by kind."""
    failed_checks: int = 0
    repairs: int = 0
    repositioning_usd: float = 0.0

    def count_hire(self, chassis: Chassis) -> None:
        if shipment := chassis.shipment:
            self.hire_days[shipment.firm, shipment.carrier] += 1
            self.hire_days_by_kind[shipment.firm, chassis.kind] += 1


@dataclass
class StockDay:
    """What happens to one stock in one day."""

    claims: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Chassis that plans count on, by firm and kind."""
    found: defaultdict[tuple[str, str], list[bool]] = field(default_factory=lambda: defaultdict(list))
    """Whether each truck that came for a chassis got one, likewise."""
    requests: Counter[str] = field(default_factory=Counter)
    """Drivers who came for one, by kind."""
    returns: Counter[str] = field(default_factory=Counter)
    """Handed back by drivers and fit to go out again, by kind."""
    taken: int = 0
    returned: int = 0
    sent_out: int = 0
    brought_in: int = 0
    added: int = 0
    """Bought or towed in, less those retired."""


_frame = cache(Frame)


@dataclass(eq=False)
class Stock:
    """The chassis of one pool that stand in one place."""

    pool: "Pool"
    site: Facility
    place: int
    share: float
    """Of its pool's chassis: its due."""
    rows: defaultdict[str, deque[Chassis]] = field(default_factory=lambda: defaultdict(deque))
    """By kind."""
    in_repair: int = 0
    posted: Counter[str] = field(default_factory=Counter)
    """What its provider announced this morning, by kind."""
    today: StockDay = field(default_factory=StockDay)

    def frame(self, kind: str) -> Frame:
        return _frame(kind, self.site, self.pool.owner, self.pool.open_sites)

    @property
    def available(self) -> int:
        return sum(map(len, self.rows.values()))

    @property
    def standing(self) -> int:
        """Those that take room, in repair or not."""
        return self.available + self.in_repair

    def unclaimed(self, kind: str) -> int:
        """What is left of what was posted. Firms see this only if they can reserve chassis."""
        return self.posted[kind] - sum(
            count for (_, claimed), count in self.today.claims.items() if claimed == kind
        )

    def receive(self, chassis: Chassis, *, for_repair: bool = False) -> None:
        chassis.stock = self
        if for_repair:
            self.pool.shop.append(chassis)
            self.in_repair += 1
        else:
            self.rows[chassis.kind].append(chassis)


@dataclass(eq=False)
class Pool:
    """A fleet with one owner. Its chassis may be taken from any of its stocks, and left at any."""

    terms: PoolTerms
    owner: str
    share: float
    """Of the port's chassis, when they are first divided."""
    rate_usd: float = 0.0
    """Charged to a firm for each day or part of one."""
    stocks: dict[Facility, Stock] = field(default_factory=dict)
    open_sites: frozenset[Facility] = frozenset()
    """Those of its stocks that a truck can get to today."""
    in_use: dict[int, Chassis] = field(default_factory=dict)
    shop: deque[Chassis] = field(default_factory=deque)
    """One queue for all its places. A chassis is repaired where it stands."""
    fleet: Counter[str] = field(default_factory=Counter)
    out: Counter[str] = field(default_factory=Counter)
    on_order: list[tuple[int, str]] = field(default_factory=list)
    """The day of delivery and the kind of each chassis ordered."""
    surplus: Counter[str] = field(default_factory=Counter)
    """To be retired as soon as they stand idle."""
    today: PoolDay = field(default_factory=PoolDay)
    _near: dict[Facility, list[Stock]] = field(default_factory=dict)

    @property
    def ownership(self) -> Ownership:
        return self.terms.ownership

    @property
    def available(self) -> int:
        return sum(stock.available for stock in self.stocks.values())

    def idle(self) -> Iterator[Chassis]:
        for stock in self.stocks.values():
            for row in stock.rows.values():
                yield from row

    def open_up(self, nearest: Mapping[Facility, Sequence[Facility]], shut: Collection[Facility]) -> None:
        """`nearest` orders all facilities by the drive from each."""
        self.open_sites = frozenset(site for site in self.stocks if site not in shut)
        sites = self.open_sites or self.stocks
        self._near = {
            origin: [self.stocks[site] for site in others if site in sites]
            for origin, others in nearest.items()
        }

    def near(self, site: Facility) -> list[Stock]:
        """Its open stocks, the nearest to a facility first. If none is open, all of them."""
        return self._near[site]

    def frame(self, kind: str, shipment: Shipment) -> Frame:
        """A chassis that is out for an order goes back to that order's terminal, or as near as it may."""
        return self.near(shipment.terminal)[0].frame(kind)

    def by_excess(self, kind: str) -> list[Stock]:
        """Its stocks, from the one that lacks most of its due to the one that has most to spare."""
        total = sum(len(stock.rows[kind]) for stock in self.stocks.values()) + 1
        return sorted(self.stocks.values(), key=lambda stock: len(stock.rows[kind]) - stock.share * total)

    def resize(self, kind: str, change: int, delivery_day: int) -> None:
        """Order more chassis, or mark some to retire. Each first undoes the other."""
        reprieved = min(max(change, 0), self.surplus[kind])
        self.surplus[kind] -= reprieved
        self.on_order.extend([(delivery_day, kind)] * (change - reprieved))
        if change < 0:
            cancelled = [order for order in self.on_order if order[1] == kind][change:]
            for order in cancelled:
                self.on_order.remove(order)
            self.surplus[kind] += -change - len(cancelled)

    def lend(self, chassis: Chassis, shipment: Shipment | None) -> None:
        """For no `shipment` if it is only to be repositioned."""
        chassis.shipment = shipment
        self.in_use[chassis.number] = chassis
        if shipment:
            self.out[chassis.kind] += 1
            self.today.peak[chassis.kind] = max(self.today.peak[chassis.kind], self.out[chassis.kind])

    def take_back(self, chassis: Chassis, stock: Stock, *, inspected: bool) -> None:
        del self.in_use[chassis.number]
        self.today.count_hire(chassis)
        for_repair, shipment, chassis.shipment = inspected and chassis.defective, chassis.shipment, None
        stock.receive(chassis, for_repair=for_repair)
        if shipment:
            self.out[chassis.kind] -= 1
            stock.today.returns[chassis.kind] += not for_repair

    def take_over(self, other: "Pool") -> int:
        """All that the other has, or has ordered. Returns those that stood, and so must be towed."""
        stock, standing = (
            next(iter(self.stocks.values())),
            sum(each.standing for each in other.stocks.values()),
        )
        for chassis in other.idle():
            stock.receive(chassis)
        for chassis in other.shop:
            stock.receive(chassis, for_repair=True)
        for chassis in other.in_use.values():
            chassis.stock = stock
            self.lend(chassis, chassis.shipment)
        stock.today.added += standing
        self.share += other.share
        self.fleet.update(other.fleet)
        self.surplus.update(other.surplus)
        self.on_order += other.on_order
        return standing

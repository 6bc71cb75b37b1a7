"""Chassis, the pools that own them, and the stocks in which they stand."""

from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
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
    ordered_day: int
    ocean_draw: float
    carrier_haulage: bool
    named_pool: str | None


@dataclass(eq=False, slots=True)
class Chassis:
    """One chassis, with its wear and the order that it carries."""

    number: int
    kind: str
    stock: "Stock"
    """Where it stands, or last stood."""
    km_to_defect: float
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
        return self.km_to_defect <= 0


@dataclass
class PoolDay:
    """What a pool's owner sees of one day."""

    hire_days: Counter[tuple[str, str, bool]] = field(default_factory=Counter)
    """Chassis out for any part of the day, by firm, by carrier and by whether it is carrier haulage."""
    hire_days_by_kind: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Chassis out for any part of the day, by firm and kind."""
    peak: Counter[str] = field(default_factory=Counter)
    refused: Counter[str] = field(default_factory=Counter)
    """Requests that it could not meet, by kind."""
    failed_checks: int = 0
    repairs: int = 0
    repositioning_usd: float = 0.0

    def count_hire(self, chassis: Chassis) -> None:
        if shipment := chassis.shipment:
            self.hire_days[shipment.firm, shipment.carrier, shipment.carrier_haulage] += 1
            self.hire_days_by_kind[shipment.firm, chassis.kind] += 1


@dataclass
class StockDay:
    """What happens to one stock in one day."""

    claims: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Chassis that plans count on, by firm and kind."""
    found: defaultdict[tuple[str, str], list[bool]] = field(default_factory=lambda: defaultdict(list))
    """Whether each truck that came for a chassis got one, by firm and kind."""
    requests: Counter[str] = field(default_factory=Counter)
    """Drivers who came for a chassis, by kind."""
    returns: Counter[str] = field(default_factory=Counter)
    """Chassis handed back by drivers and fit to go out again, by kind."""
    taken: int = 0
    returned: int = 0
    sent_out: int = 0
    brought_in: int = 0
    added: int = 0
    """Chassis bought or towed in, less those retired."""


_frame = cache(Frame)


@dataclass(eq=False)
class Stock:
    """The chassis of one pool that stand in one place."""

    pool: "Pool"
    site: Facility
    place: int
    share: float
    """The share of its pool's chassis that should stand here."""
    rows: defaultdict[str, deque[Chassis]] = field(default_factory=lambda: defaultdict(deque))
    """The chassis that are ready to go out, by kind, in the order in which they are taken."""
    in_repair: int = 0
    posted: Counter[str] = field(default_factory=Counter)
    """The chassis that its provider announced this morning, by kind."""
    borrowed: Counter[str] = field(default_factory=Counter)
    """In a sample: the chassis that it has had from its pool's other stocks, less those that it has lent."""
    today: StockDay = field(default_factory=StockDay)

    def frame(self, kind: str) -> Frame:
        return _frame(kind, self.site, self.pool.name, self.pool.open_sites)

    @property
    def available(self) -> int:
        return sum(map(len, self.rows.values()))

    @property
    def standing(self) -> int:
        """The chassis that take room here, in repair or not."""
        return self.available + self.in_repair

    def borrow(self, kind: str, most: int) -> None:
        """Take a chassis from the stock that has most to spare, unless it already owes the `most`."""
        lender = self.pool.by_excess(kind)[-1]
        if self.borrowed[kind] < most and lender.rows[kind]:
            self.receive(lender.rows[kind].pop())
            for stock, change in ((self, 1), (lender, -1)):
                stock.borrowed[kind] += change
                stock.today.added += change

    def unclaimed(self, kind: str) -> int:
        """The announced chassis that no plan counts on. Firms see this only if they can reserve chassis."""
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


@dataclass
class FleetChanges:
    """Chassis that a pool has decided to get, or to give up."""

    coming: list[tuple[int, str]] = field(default_factory=list)
    """The day of delivery and the kind of each."""
    going: Counter[str] = field(default_factory=Counter)
    """Those that are to leave as soon as they stand idle, by kind."""

    def add(self, kind: str, change: int, delivery_day: int) -> None:
        """Send for more chassis, or mark some to go. Each first undoes the other."""
        reprieved = min(max(change, 0), self.going[kind])
        self.going[kind] -= reprieved
        self.coming.extend([(delivery_day, kind)] * (change - reprieved))
        if change < 0:
            cancelled = [order for order in self.coming if order[1] == kind][change:]
            for order in cancelled:
                self.coming.remove(order)
            self.going[kind] += -change - len(cancelled)

    def net(self, kind: str) -> int:
        return sum(ordered == kind for _, ordered in self.coming) - self.going[kind]

    def deliver(self, day: int) -> list[str]:
        """The kinds of those that arrive by that day."""
        arrived = [kind for due, kind in self.coming if due <= day]
        self.coming = [order for order in self.coming if order[0] > day]
        return arrived

    def take_over(self, other: "FleetChanges") -> None:
        self.coming += other.coming
        self.going.update(other.going)


@dataclass(eq=False)
class Pool:
    """A fleet with one owner. Its chassis may be taken from any of its stocks, and left at any."""

    terms: PoolTerms
    owner: str
    share: float
    """Its share of the port's chassis, when they are first divided."""
    rate_usd: float = 0.0
    """The rent that a firm pays for each day or part of one."""
    stocks: dict[Facility, Stock] = field(default_factory=dict)
    open_sites: frozenset[Facility] = frozenset()
    """The facilities at which a truck can get to its stocks today."""
    in_use: dict[int, Chassis] = field(default_factory=dict)
    shop: deque[Chassis] = field(default_factory=deque)
    """The chassis that await repair, in one queue for all its places. Each is repaired where it stands."""
    fleet: Counter[str] = field(default_factory=Counter)
    hired: Counter[str] = field(default_factory=Counter)
    """Those of its fleet that are hired from outside the port."""
    out: Counter[str] = field(default_factory=Counter)
    buying: FleetChanges = field(default_factory=FleetChanges)
    hiring: FleetChanges = field(default_factory=FleetChanges)
    due: Counter[str] = field(default_factory=Counter)
    """Those that it has yet to get from other pools or, below zero, to give: as after a change of model."""
    today: PoolDay = field(default_factory=PoolDay)
    _near: dict[Facility, list[Stock]] = field(default_factory=dict)

    @cached_property
    def name(self) -> str:
        """While the model changes, a lessor may have one pool on the terminals and another off them."""
        return f"{self.owner} at {self.terms.site.name}"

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

    def set_open_sites(
        self, nearest: Mapping[Facility, Sequence[Facility]], shut: Collection[Facility]
    ) -> None:
        """Note which stocks are open today. `nearest` orders all facilities by the drive from each."""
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
        """An order's chassis as routing sees it. It goes back as near to the order's terminal as it may."""
        return self.near(shipment.terminal)[0].frame(kind)

    def by_excess(self, kind: str) -> list[Stock]:
        """Its stocks, from the one that is furthest below its share to the one that has most to spare."""
        total = sum(len(stock.rows[kind]) for stock in self.stocks.values()) + 1
        return sorted(self.stocks.values(), key=lambda stock: len(stock.rows[kind]) - stock.share * total)

    def owned(self, kind: str) -> int:
        return self.fleet[kind] - self.hired[kind]

    def will_own(self, kind: str) -> int:
        """Its fleet without hired chassis, once all that is decided has been done."""
        return self.owned(kind) + self.buying.net(kind) + self.due[kind]

    def add(self, chassis: Chassis) -> None:
        """Take a chassis into its fleet, at the place that needs it most."""
        stock = self.by_excess(chassis.kind)[0]
        stock.receive(chassis)
        stock.today.added += 1
        self.fleet[chassis.kind] += 1

    def has_idle(self, kind: str) -> bool:
        return any(stock.rows[kind] for stock in self.stocks.values())

    def remove_idle(self, kind: str) -> Chassis:
        """Take a chassis out of its fleet, from the place that has most to spare."""
        stock = next(stock for stock in reversed(self.by_excess(kind)) if stock.rows[kind])
        stock.today.added -= 1
        self.fleet[kind] -= 1
        return stock.rows[kind].popleft()

    def lend(self, chassis: Chassis, shipment: Shipment | None) -> None:
        """Note that a chassis has gone out. It has no `shipment` if it is only being repositioned."""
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
        """Take all that another pool has or has ordered. Returns the number of chassis that must be towed."""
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
        self.hired.update(other.hired)
        self.due.update(other.due)
        self.buying.take_over(other.buying)
        self.hiring.take_over(other.hiring)
        return standing

"""Chassis, and the pools in which they stand, go out, wear and are repaired."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Protocol

from draysim.environment.chassis.models import Ownership, PoolTerms
from draysim.environment.routing.itinerary import Frame, Site


class Shipment(Protocol):
    """An order, as far as the choice of its chassis goes."""

    container: str
    firm: str
    carrier: str


@dataclass(eq=False, slots=True)
class Chassis:
    number: int
    kind: str
    pool: "Pool"
    sound_km: float
    """How much further it runs before a defect. Nobody knows this until it is inspected."""
    repairs: int = 0
    repair_days_done: int = 0
    shipment: Shipment = field(init=False, repr=False)
    """The order for which it is out, or last was."""

    @property
    def defective(self) -> bool:
        return self.sound_km <= 0


@dataclass
class PoolDay:
    """What a pool's owner sees of one day."""

    hire_days: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Chassis out for any part of the day, by firm and carrier."""
    peak: Counter[str] = field(default_factory=Counter)
    returns: Counter[str] = field(default_factory=Counter)
    refused: Counter[str] = field(default_factory=Counter)
    """Requests that it could not meet, by kind."""
    claims: Counter[tuple[str, str]] = field(default_factory=Counter)
    """Chassis that plans count on, by firm and kind."""
    found: defaultdict[tuple[str, str], list[bool]] = field(default_factory=lambda: defaultdict(list))
    """Whether each truck that came for a chassis got one, likewise."""
    failed_checks: int = 0
    repairs: int = 0


_frame = cache(Frame)


@dataclass(eq=False)
class Pool:
    """A fleet with one owner and one place to stand."""

    terms: PoolTerms
    owner: str
    place: int
    share: float
    """Of the port's chassis, when they are first divided."""
    rate_usd: float = 0.0
    """Charged to a firm for each day or part of one."""
    stock: defaultdict[str, deque[Chassis]] = field(default_factory=lambda: defaultdict(deque))
    in_use: dict[int, Chassis] = field(default_factory=dict)
    shop: deque[Chassis] = field(default_factory=deque)
    fleet: Counter[str] = field(default_factory=Counter)
    out: Counter[str] = field(default_factory=Counter)
    posted: Counter[str] = field(default_factory=Counter)
    """The stock that its provider announced this morning, by kind."""
    on_order: list[tuple[int, str]] = field(default_factory=list)
    """The day of delivery and the kind of each chassis ordered."""
    surplus: Counter[str] = field(default_factory=Counter)
    """To be retired as soon as they stand idle."""
    today: PoolDay = field(default_factory=PoolDay)

    @property
    def ownership(self) -> Ownership:
        return self.terms.ownership

    @property
    def site(self) -> Site:
        return self.terms.site

    def frame(self, kind: str) -> Frame:
        return _frame(kind, self.site, self.owner)

    @property
    def available(self) -> int:
        return sum(map(len, self.stock.values()))

    def standing(self) -> Iterator[Chassis]:
        for row in self.stock.values():
            yield from row

    def unclaimed(self, kind: str) -> int:
        """What is left of the posted stock. Firms see this only if they can reserve chassis."""
        return self.posted[kind] - sum(
            count for (_, claimed), count in self.today.claims.items() if claimed == kind
        )

    def adopt(self, chassis: Chassis) -> None:
        chassis.pool = self
        self.fleet[chassis.kind] += 1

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

    def lend(self, chassis: Chassis, shipment: Shipment) -> None:
        chassis.shipment = shipment
        self.in_use[chassis.number] = chassis
        self.out[chassis.kind] += 1
        self.today.peak[chassis.kind] = max(self.today.peak[chassis.kind], self.out[chassis.kind])

    def take_back(self, chassis: Chassis, *, inspected: bool) -> None:
        del self.in_use[chassis.number]
        self.out[chassis.kind] -= 1
        self.today.hire_days[chassis.shipment.firm, chassis.shipment.carrier] += 1
        if inspected and chassis.defective:
            self.shop.append(chassis)
        else:
            self.stock[chassis.kind].append(chassis)
            self.today.returns[chassis.kind] += 1

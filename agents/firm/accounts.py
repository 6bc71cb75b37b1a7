"""A firm's own accounts, and what they say that an order costs it."""

from collections import deque
from collections.abc import Mapping
from itertools import islice
from typing import NamedTuple

from draysim.environment.cargo.orders import LEGS, Rate
from draysim.environment.port import Port
from draysim.environment.records.ledger import Item

_SALES = Item.HAULAGE, Item.SPOT_HAULAGE
_DRIVING = Item.DRIVER_PAY, Item.TRUCK_RUNNING, Item.NIGHT_PAY, Item.TRUCK_OWNING
_OWN_CHASSIS = Item.CHASSIS_OWNING, Item.CHASSIS_HIRE, Item.CHASSIS_STORAGE


class Totals(NamedTuple):
    """Of one day, or of several."""

    revenue_usd: float = 0.0
    """Less what it paid other firms for hauling its orders."""
    profit_usd: float = 0.0
    driving_usd: float = 0.0
    own_trucks_usd: float = 0.0
    own_chassis_usd: float = 0.0
    office_usd: float = 0.0
    waiting_pay_usd: float = 0.0
    orders: float = 0.0
    new_jobs: float = 0.0
    hauled: float = 0.0
    tariff_usd: float = 0.0
    """These four as in `Work`."""
    chassis_days: float = 0.0
    chassis_days_used: float = 0.0
    """Both of its own chassis."""


class Accounts:
    def __init__(self, port: Port, firm: str) -> None:
        self._port, self._firm = port, firm
        self.days: deque[Totals] = deque()
        """The latest first."""
        self.cost: Rate | None = None
        """Of hauling a leg, without the office. None until it has reckoned that."""
        self._trusts_from_day = 0

    def start_from(self, other: "Accounts") -> None:
        """A new firm prices as the one that it came from, until it has days of its own to judge by."""
        self.cost = other.cost
        self._trusts_from_day = self._port.day + self._port.settings_today.adaptation.memory_days

    def close_day(self, paid_usd: Mapping[Item, float]) -> None:
        """`paid_usd` is net of what it received, for every item."""
        port, settings = self._port, self._port.settings_today
        work, pool = port.haulage.today[self._firm], port.supply.by_owner.get(self._firm)
        self.days.appendleft(
            Totals(
                revenue_usd=-sum(paid_usd[item] for item in _SALES),
                profit_usd=-sum(paid_usd.values()),
                driving_usd=sum(paid_usd[item] for item in _DRIVING),
                own_trucks_usd=paid_usd[Item.TRUCK_OWNING],
                own_chassis_usd=sum(paid_usd[item] for item in _OWN_CHASSIS),
                office_usd=paid_usd[Item.OFFICE] + paid_usd[Item.OPENING_AND_CLOSING],
                waiting_pay_usd=paid_usd[Item.WAITING_PAY],
                orders=work.orders,
                new_jobs=work.new_jobs,
                hauled=work.hauled,
                tariff_usd=work.tariff_usd,
                chassis_days=pool.fleet.total() if pool else 0,
                chassis_days_used=pool.today.hire_days.total() if pool else 0,
            )
        )
        while len(self.days) > max(settings.adaptation.memory_days, settings.market.patience_days):
            self.days.pop()

    def last(self, days: int) -> Totals:
        return Totals(*map(sum, zip(*islice(self.days, days), strict=True)))

    @property
    def lately(self) -> Totals:
        return self.last(self._port.settings_today.adaptation.memory_days)

    def reckon_cost(self, idle_share: float) -> Rate:
        """Driving goes by distance, as the tariff does, and the rest by the order.

        It leaves out that `idle_share` of its own trucks, and the chassis that are not in normal use.
        Otherwise a firm that lost some work would raise its price, and lose more.
        """
        lately, tariff, settings = self.lately, self._port.haulage.tariff, self._port.settings_today
        if not lately.hauled or (self.cost and self._port.day < self._trusts_from_day):
            return self.cost or tariff
        usd = lately.revenue_usd - lately.profit_usd - lately.office_usd
        if normal_use := settings.chassis.normal_utilisation * lately.chassis_days:
            usd -= lately.own_chassis_usd * max(0.0, 1 - lately.chassis_days_used / normal_use)
        idle_usd = idle_share * lately.own_trucks_usd
        factor = lately.tariff_usd and (lately.driving_usd - idle_usd) / lately.tariff_usd
        by_the_leg = (usd - idle_usd - factor * lately.tariff_usd) / (LEGS * lately.hauled)
        seen = Rate(max(0.0, by_the_leg + factor * tariff.usd), factor * tariff.usd_per_km)
        weight = lately.hauled / (lately.hauled + settings.market.orders_to_learn_cost) if self.cost else 1.0
        self.cost = Rate(
            *(old + weight * (new - old) for old, new in zip(self.cost or seen, seen, strict=True))
        )
        return self.cost

"""The port's shippers, who can send their cargo to other ports and hurry with the containers they hold."""

from collections import deque
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

from draysim.agents.stakeholder import Stakeholder
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.day.custody import held_until, unhurried_days
from draysim.environment.parties import SHIPPERS
from draysim.environment.records.ledger import Item
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.quick_start import is_settling

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel

_PRICED_AHEAD = Item.HAULAGE, Item.DOOR_DELIVERY, Item.FREIGHT
"""A shipper knows these when it places an order. The others it knows only from its bills."""

_PER_USD = 100
"""The rise in cost for which `demand.diversion` is given."""


@dataclass(frozen=True)
class PortView:
    """What shippers know of the port at a review, from their recent orders. Dollars are for one order.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        diverted_share: Of their cargo, the share that now goes to other ports.
        price_usd: Haulage and ocean freight, with the fees and chassis rent that they have been billed.
        usual_price_usd: What they expect that to be: `demand.usual_price_usd`, or else what it was at first.
        delay_days: The time for which an order waited offshore, or was ready and not moved.
        delay_usd_per_day: What a day of that costs them.
    """

    day: int
    scenario: Scenario
    diverted_share: float
    price_usd: float
    usual_price_usd: float
    delay_days: float
    delay_usd_per_day: float


def follow_the_cost(port: PortView) -> float:
    """Step toward the share that would do better elsewhere: quickly in leaving, and slowly in coming back.

    The odds that an order would do better are in proportion to the excess cost, so the last cargo is captive.
    """
    demand = port.scenario.demand
    excess_usd = port.price_usd - port.usual_price_usd
    excess_usd += max(0.0, port.delay_days - demand.tolerated_delay_days) * port.delay_usd_per_day
    odds = demand.diversion * max(0.0, excess_usd) / _PER_USD
    gap = odds / (1 + odds) - port.diverted_share
    lag_days = demand.leaving_days if gap > 0 else demand.returning_days
    return port.diverted_share + gap * min(1.0, port.scenario.adaptation.review_days / lag_days)


@dataclass(frozen=True)
class HoldView:
    """What a customer knows of a container that was dropped with it today. Days are working days.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        container: Its name.
        unhurried_days: For which the customer would keep it, if that cost nothing.
        rent_usd: What the customer pays for its chassis, for each such day.
        free_days: For which it can be kept, and still be back before detention begins.
        detention_usd: What each further day costs. An export pays none.
    """

    day: int
    scenario: Scenario
    container: str
    unhurried_days: float
    rent_usd: float
    free_days: int
    detention_usd: float


def hurry_while_it_pays(box: HoldView) -> float:
    """Each day saved costs more than the last. Cut days until that cost reaches the cost of holding."""

    def days_at(usd_per_day: float) -> float:
        return box.unhurried_days * max(0.0, 1 - usd_per_day / box.scenario.warehouses.hurry_usd_per_day)

    return max(days_at(box.rent_usd + box.detention_usd), min(box.free_days, days_at(box.rent_usd)))


class _Totals(NamedTuple):
    """Of all the shippers' orders at this port, on one day or on several."""

    orders: float
    teu: float
    moved_teu: float
    agreed_usd: float
    billed_usd: float
    waiting_teu: float


class Shipper(Stakeholder, kind="shipper"):
    """All the port's customers, as one agent with one account. Give a subclass as `Rules(shipper=...)`.

    Attributes:
        name: `shippers`.
        model: The `PortModel`.
    """

    def __init__(self, model: "BasePortModel") -> None:
        super().__init__(model, SHIPPERS)
        self._days: deque[_Totals] = deque()
        self._first_price_usd: float | None = None
        self._elsewhere_usd = 0.0
        """What an order costs them in another port, before its own cost of changing."""

    @property
    def _scale(self) -> float:
        return self._port.sample.weight

    @property
    def diverted_share(self) -> float:
        """The share of their cargo that goes to other ports."""
        return self._port.diverted_share

    def decide_diversion(self, port: PortView) -> float:
        """Divide the cargo between this port and others, at a review. Dated orders are never diverted.

        Args:
            port: What they know, as a `PortView`.

        Returns:
            The share that goes to other ports, from 0 to 1.
        """
        if (rule := self.model.rules.diversion) is not None:
            return rule(port)
        return follow_the_cost(port) if port.scenario.demand.diversion else 0.0

    def decide_hold(self, box: HoldView) -> float:
        """Say how long a dropped container is kept, at the end of the day on which it came.

        Args:
            box: What its customer knows, as a `HoldView`.

        Returns:
            Working days. They are rounded up or down at random, and are at least one.
        """
        if (rule := self.model.rules.hold) is not None:
            return rule(box)
        return hurry_while_it_pays(box) if self._adaptation.return_sooner else box.unhurried_days

    def hold_containers(self) -> None:
        """Set when each container that was dropped today is ready, and bear the cost of any hurry."""
        port = self._port
        for order in port.turnover.delivered:
            if order.status is Status.AT_CUSTOMER:
                box = self._hold_view(order)
                days = self._ask(self.decide_hold, box).amount("a number of days")
                order.ready_day = held_until(port, order, port.day, days)
                # No container comes back on the day that it came, so no more time than that is saved.
                if (saved := box.unhurried_days - max(1.0, days)) > 0:
                    usd = box.scenario.warehouses.hurry_usd_per_day * saved**2 / box.unhurried_days / 2
                    port.ledger.unbilled_today[self.name] += usd

    def _hold_view(self, order: Order) -> HoldView:
        port, settings = self._port, self._port.settings_today
        pays_rent = settings.chassis.rent_billed_to == "shippers" and not order.carrier_haulage
        calendar_days = 7 / port.week.working_days
        return HoldView(
            day=port.day,
            scenario=settings,
            container=order.container,
            unhurried_days=unhurried_days(order, settings, port.streams),
            rent_usd=order.chassis.pool.rate_usd * calendar_days if order.chassis and pays_rent else 0.0,
            free_days=max(0, port.week.between(port.day, order.due_day + order.waived_days)),
            detention_usd=order.is_import * settings.tariffs.detention_usd_per_day * calendar_days,
        )

    def pay_for_diverted_cargo(self) -> None:
        """Each such order costs what one usually did here, and what it costs that order to change port."""
        port, diversion = self._port, self._port.settings_today.demand.diversion
        for order in port.turnover.diverted:
            loyalty = port.loyalty(order)
            changing_usd = diversion and _PER_USD / diversion * loyalty / (1 - loyalty)
            port.ledger.unbilled_today[self.name] += self._elsewhere_usd + changing_usd

    def learn(self) -> None:
        port, arrived = self._port, self._port.turnover.arrived
        bills = (paid for paid in port.records.ledger.today if paid.payer == self.name)
        # Cargo that no truck can reach says nothing of how the port serves the rest.
        waiting = (order for order in port.open_orders() if order.holds_up_cargo(port.day))
        self._days.append(
            _Totals(
                orders=len(arrived),
                teu=sum(order.teu for order in arrived),
                moved_teu=sum(order.teu for order in port.turnover.loaded_moves),
                agreed_usd=sum(order.haul_usd for order in arrived),
                billed_usd=sum(paid.usd for paid in bills if paid.item not in _PRICED_AHEAD),
                waiting_teu=sum(order.teu for order in waiting if not order.out_of_reach),
            )
        )
        while len(self._days) > self._adaptation.memory_days:
            self._days.popleft()

    def review(self) -> None:
        port, settings = self._port, self._port.settings_today
        lately = _Totals(*map(sum, zip(*self._days, strict=True)))
        if settings.demand.file or (self._first_price_usd is None and not lately.orders):
            return
        shares = port.demand.carrier_shares
        freight_usd = fmean([self.model.carriers[name].freight_usd for name in shares], [*shares.values()])
        orders, teu = max(1.0, lately.orders), max(1.0, lately.teu)
        handled = orders * max(1.0, lately.moved_teu / teu)  # More, while a backlog is worked off.
        price_usd = freight_usd + lately.agreed_usd / orders + lately.billed_usd / handled
        if not lately.orders:  # With no news of the port, they think of it as they first did.
            price_usd = self._first_price_usd or 0.0
        if self._first_price_usd is None or is_settling(settings, port.day):
            self._first_price_usd = price_usd
        usual_usd = settings.demand.usual_price_usd
        view = PortView(
            day=port.day,
            scenario=settings,
            diverted_share=port.diverted_share,
            price_usd=price_usd,
            usual_price_usd=self._first_price_usd if usual_usd is None else usual_usd,
            delay_days=lately.waiting_teu / max(teu, lately.moved_teu),
            delay_usd_per_day=teu / orders * settings.waiting.cargo_usd_per_teu_day,
        )
        if lately.orders:
            usual_days = min(view.delay_days, settings.demand.tolerated_delay_days)
            self._elsewhere_usd = view.usual_price_usd + usual_days * view.delay_usd_per_day
        port.diverted_share = self._ask(self.decide_diversion, view).amount("a share", most=1)

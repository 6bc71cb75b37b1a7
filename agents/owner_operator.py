"""An owner-operator, who is paid by the move and so bears the waiting."""

from collections import deque
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING

from draysim.agents.answers import as_choice
from draysim.agents.firm.planning.shifts import hours_of
from draysim.agents.stakeholder import Stakeholder
from draysim.environment.parties import SUPPLIERS, Role, Truck
from draysim.environment.records.ledger import Item
from draysim.environment.records.rows import TourRow
from draysim.environment.scenario import Scenario

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel

_HOPE = 1.2
"""With no news, a driver comes to expect this many times the floor, and so tries again: an assumption."""


@dataclass(frozen=True)
class DriverView:
    """What an owner-operator knows on the morning of an open day. Earnings are after running costs.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        expected_usd_per_hour: What it expects to earn today.
        floor_usd_per_hour: The least for which it thinks the work worth doing.
    """

    day: int
    scenario: Scenario
    expected_usd_per_hour: float
    floor_usd_per_hour: float


def works_above_floor(driver: DriverView) -> bool:
    return driver.expected_usd_per_hour >= driver.floor_usd_per_hour


class OwnerOperator(Stakeholder):
    """A driver who owns a truck. Give a subclass as `Rules(owner_operator=...)`.

    Attributes:
        name: As in the tables.
        model: The `PortModel`.
        firm: The name of the firm for which it hauls.
        expected_usd_per_hour: What it expects to earn, after running costs.
    """

    _kind = "owner_operator"

    def __init__(self, model: "BasePortModel", name: str, firm: str, floor_factor: float) -> None:
        super().__init__(model, name)
        port = self._port
        self.firm = firm
        home = port.homes[int(port.streams.uniform("home", name) * len(port.homes))]
        self.truck = Truck(name, home, name, Role.OWNER_OPERATOR)
        self._floor_factor = floor_factor
        self._night_draw = port.streams.uniform("works nights", name)
        self._night_pay_usd = 0.0
        self.expected_usd_per_hour = _HOPE * self.floor_usd_per_hour
        self._net_usd: deque[float] = deque()
        """On each recent open day with this firm, worked or not."""

    @property
    def floor_usd_per_hour(self) -> float:
        """What an hour of its time is worth to it."""
        return self._floor_factor * self._port.settings_today.owner_operators.floor_usd_per_hour

    def decide_work(self, driver: DriverView) -> bool:
        """Offer to work or stay at home, on each day on which it could work.

        Args:
            driver: What it knows, as a `DriverView`.

        Returns:
            Whether it offers to work.
        """
        if self._rules.work or self._port.settings_today.adaptation.choose_days:
            return (self._rules.work or works_above_floor)(driver)
        return True

    def offers_to_work(self) -> bool:
        port = self._port
        works_nights = self._night_draw < port.settings_today.night.owner_operator_share
        self.truck.hours = hours_of(port, works_nights=works_nights)
        if port.is_day_off and not works_nights:
            return False
        own = self.own_rule("work")
        if not (own or port.settings_today.adaptation.choose_days):
            return True
        rule = own or works_above_floor
        view = DriverView(port.day, port.settings_today, self.expected_usd_per_hour, self.floor_usd_per_hour)
        return as_choice(rule, port.day, rule(view))

    def asks_for(self, km: float, minutes: float) -> float:
        """The least pay for which it accepts a tour."""
        settings = self._port.settings_today
        if not settings.adaptation.refuse_tours:
            return 0.0
        terms = settings.owner_operators
        return km * terms.running_usd_per_km + minutes / 60 * terms.refusal_share * self.floor_usd_per_hour

    def pay_for_truck(self) -> None:
        usd = self._port.settings_today.owner_operators.truck_usd_per_day
        self._port.ledger.charge(self.name, SUPPLIERS, Item.TRUCK_OWNING, usd)

    def count_time(self, tour: TourRow | None) -> None:
        """An hour costs it its floor, and an hour of the night as much more as it is paid for that."""
        self._night_pay_usd = 0.0
        if tour:
            self._night_pay_usd = tour.night_minutes / 60 * self._port.settings_today.night.wage_usd_per_hour
            usd = (tour.returned - tour.left) / 60 * self.floor_usd_per_hour + self._night_pay_usd
            self._port.ledger.unbilled_today[self.name] += usd

    @property
    def net_usd_today(self) -> float:
        """Without night pay, which only makes up for the hour."""
        ledger = self._port.ledger
        return ledger.revenue_today[self.name] - ledger.cost_today[self.name] - self._night_pay_usd

    @property
    def earned_usd_today(self) -> float:
        """Pay less running costs. The truck costs the same whether it works or not."""
        return self.net_usd_today + self._port.settings_today.owner_operators.truck_usd_per_day

    def learn(self, tour: TourRow | None, colleagues_usd_per_hour: float | None) -> None:
        """From its own day or, failing that, from what the firm's other drivers made."""
        if tour and tour.returned > tour.left:
            observed = self.earned_usd_today / (tour.returned - tour.left) * 60
        else:
            observed = (
                _HOPE * self.floor_usd_per_hour
                if colleagues_usd_per_hour is None
                else colleagues_usd_per_hour
            )
        self.expected_usd_per_hour = self._learn(self.expected_usd_per_hour, observed)
        self._net_usd.append(self.net_usd_today)
        while len(self._net_usd) > self._open_days_remembered:
            self._net_usd.popleft()

    @property
    def _open_days_remembered(self) -> int:
        return self._port.settings_today.adaptation.memory_days * self._port.week.working_days // 7

    @property
    def usual_net_usd(self) -> float | None:
        """For an open day. None until it has been with its firm long enough to tell."""
        return fmean(self._net_usd) if len(self._net_usd) >= self._open_days_remembered else None

    def join(self, firm: str) -> None:
        self.firm = firm
        self._net_usd.clear()

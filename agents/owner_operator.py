"""An owner-operator, who is paid by the move and so bears the waiting."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean
from typing import TYPE_CHECKING

from draysim.agents.haulier import Haulier, hours_of
from draysim.environment.parties import SUPPLIERS, Role
from draysim.environment.port import Port
from draysim.environment.records.ledger import Item
from draysim.environment.records.rows import TourRow
from draysim.environment.scenario import Scenario
from draysim.environment.trucks import Truck

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


@dataclass(frozen=True)
class DriverView:
    """What an owner-operator knows on the morning of an open day. Earnings are after running costs.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        expected_usd_per_hour: What it expects to earn today.
        floor_usd_per_hour: The least for which it thinks the work worth doing.
    """

    day: int
    scenario: Scenario
    expected_usd_per_hour: float
    floor_usd_per_hour: float


@dataclass(frozen=True)
class TourView:
    """What an owner-operator knows of a tour that its firm offers.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        pay_usd: What the firm offers for it.
        running_usd: What it would cost to run the truck.
        minutes: Its planned length.
        floor_usd_per_hour: What an hour of the driver's time is worth.
    """

    day: int
    scenario: Scenario
    pay_usd: float
    running_usd: float
    minutes: float
    floor_usd_per_hour: float


@dataclass(frozen=True)
class EmployerView:
    """What an owner-operator knows at a review at which it weighs a change. Dollars are net, for a day.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firm: The one for which it hauls.
        net_usd: What it has lately made there.
        living_usd: What it needs to make.
        other_firm: One that it has heard of, which may be its own.
        other_net_usd: What a newcomer could make there.
    """

    day: int
    scenario: Scenario
    firm: str
    net_usd: float
    living_usd: float
    other_firm: str
    other_net_usd: float


@dataclass(frozen=True)
class DriverEntryView:
    """What someone who thinks of becoming an owner-operator has heard of one firm, at a review.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firm: Its name.
        net_usd: What a newcomer could net there in a day.
        usd_per_hour: What its drivers earn, after running costs. If it has none, what others' do.
        floor_usd_per_hour: What an hour of this person's time is worth.
    """

    day: int
    scenario: Scenario
    firm: str
    net_usd: float
    usd_per_hour: float
    floor_usd_per_hour: float


def enters_for_a_living(firm: DriverEntryView) -> bool:
    """The work must pay a living, and each hour its floor. Whoever decides this is not yet an agent."""
    living_usd = firm.scenario.owner_operators.living_hours_per_day * firm.floor_usd_per_hour
    pays = firm.net_usd > living_usd and firm.usd_per_hour >= firm.floor_usd_per_hour
    return firm.scenario.adaptation.enter_and_leave and pays


def is_restless(port: Port, name: str, factor: float = 1) -> bool:
    """Whether a driver, or someone who could become one, weighs a change at today's review."""
    share = factor * port.settings_today.owner_operators.turnover_share
    return port.streams.uniform("restless", name, port.day) < share


class OwnerOperator(Haulier, kind="owner_operator"):
    """A driver who owns a truck. Give a subclass as `Rules(owner_operator=...)`.

    Attributes:
        name: As in the tables.
        model: The `PortModel`.
        firm: The name of the firm for which it hauls.
        expected_usd_per_hour: What it expects to earn, after running costs.
    """

    def __init__(self, model: "BasePortModel", name: str, firm: str, floor_factor: float) -> None:
        super().__init__(model, name)
        port = self._port
        self.firm = firm
        home = port.homes[int(port.streams.uniform("home", name) * len(port.homes))]
        self.truck = Truck(name, home, name, Role.OWNER_OPERATOR)
        self._floor_factor = floor_factor
        self._night_draw = port.streams.uniform("works nights", name)
        self._night_pay_usd = 0.0
        self.expected_usd_per_hour = self._hope_usd_per_hour
        self._net_usd: deque[float] = deque()
        """On each recent open day with this firm, worked or not."""

    @property
    def floor_usd_per_hour(self) -> float:
        """What an hour of its time is worth to it."""
        return self._floor_factor * self._port.settings_today.owner_operators.floor_usd_per_hour

    @property
    def _hope_usd_per_hour(self) -> float:
        return self._port.settings_today.owner_operators.hope_factor * self.floor_usd_per_hour

    def decide_work(self, driver: DriverView) -> bool:
        """Offer to work or stay at home, on each day on which it could work.

        Args:
            driver: What it knows, as a `DriverView`.

        Returns:
            Whether it offers to work.
        """
        if (rule := self.model.rules.work) is not None:
            return rule(driver)
        return not self._adaptation.choose_days or driver.expected_usd_per_hour >= driver.floor_usd_per_hour

    def decide_tour_pay(self, tour: TourView) -> float:
        """Name the least for which it drives a tour. If the firm will not pay that, the tour's jobs wait.

        Args:
            tour: What it knows, as a `TourView`.

        Returns:
            The least pay, in USD. It gets what was offered, if that is more.
        """
        if (rule := self.model.rules.tour_pay) is not None:
            return rule(tour)
        if not self._adaptation.refuse_tours:
            return 0.0
        share = tour.scenario.owner_operators.refusal_share
        return tour.running_usd + tour.minutes / 60 * share * tour.floor_usd_per_hour

    def decide_employer(self, firms: EmployerView) -> str | None:
        """Stay, change firm or leave the trade, at the reviews at which it weighs that.

        Args:
            firms: What it knows, as an `EmployerView`.

        Returns:
            The name of the firm for which it hauls from now on, or None to leave.
        """
        if (rule := self.model.rules.employer) is not None:
            return rule(firms)
        enough_usd = firms.scenario.owner_operators.change_firm_factor * max(firms.net_usd, firms.living_usd)
        if (
            self._adaptation.choose_firm
            and firms.other_firm != firms.firm
            and firms.other_net_usd > enough_usd
        ):
            return firms.other_firm
        return None if self._adaptation.enter_and_leave and firms.net_usd < firms.living_usd else firms.firm

    def offers_to_work(self) -> bool:
        port = self._port
        works_nights = self._night_draw < port.settings_today.night.owner_operator_share
        self.truck.hours = hours_of(port, works_nights=works_nights)
        has_hours = self.truck.shift_minutes(port.day, port.settings_today.firms) > 0
        if not has_hours or (port.is_day_off and not works_nights):
            return False
        view = DriverView(port.day, port.settings_today, self.expected_usd_per_hour, self.floor_usd_per_hour)
        return self._ask(self.decide_work, view).choice()

    def asks_for(self, km: float, minutes: float, pay_usd: float) -> float:
        """The least pay for which it accepts a tour."""
        day, settings = self._port.day, self._port.settings_today
        running_usd = km * self.truck.costs(settings).usd_per_km
        view = TourView(day, settings, pay_usd, running_usd, minutes, self.floor_usd_per_hour)
        return self._ask(self.decide_tour_pay, view).amount("a price")

    def review(self, hears_of: Callable[[str], tuple[str, float]]) -> None:
        """`hears_of` gives, for a driver's name, a firm and what a newcomer could net there in a day."""
        port, terms, usual = self._port, self._port.settings_today.owner_operators, self.usual_net_usd
        if usual is None or not is_restless(port, self.name, terms.idle_turnover_factor if usual < 0 else 1):
            return
        living_usd = terms.living_hours_per_day * self.floor_usd_per_hour
        view = EmployerView(port.day, port.settings_today, self.firm, usual, living_usd, *hears_of(self.name))
        firm = self._ask(self.decide_employer, view).name([*port.firms, None])
        if firm is None:
            self.remove()
        elif firm != self.firm:
            self.join(firm)

    @property
    def _truck_usd_per_day(self) -> float:
        return self.truck.costs(self._port.settings_today).usd_per_day

    def pay_for_truck(self) -> None:
        self._port.ledger.charge(self.name, SUPPLIERS, Item.TRUCK_OWNING, self._truck_usd_per_day)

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
        return self.net_usd_today + self._truck_usd_per_day

    def learn(self, tour: TourRow | None, colleagues_usd_per_hour: float | None) -> None:
        """From its own day or, failing that, from what the firm's other drivers made."""
        if tour and tour.returned > tour.left:
            observed = self.earned_usd_today / (tour.returned - tour.left) * 60
        else:
            observed = self._hope_usd_per_hour if colleagues_usd_per_hour is None else colleagues_usd_per_hour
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

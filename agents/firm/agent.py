"""A drayage firm, which plans its trucks each morning and learns from how the day went."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from math import fsum
from typing import TYPE_CHECKING, NamedTuple

from draysim.agents.firm.accounts import Accounts
from draysim.agents.firm.fleet import TruckView, size_truck_fleet
from draysim.agents.firm.mornings import Mornings, PastMorning
from draysim.agents.firm.planning.bookings import tour_km
from draysim.agents.firm.planning.deferrals import terminal_moves
from draysim.agents.firm.planning.dispatcher import Dispatcher, Proposal
from draysim.agents.firm.planning.gate_estimates import Experience
from draysim.agents.firm.planning.morning import Morning
from draysim.agents.firm.planning.pre_pulls import to_avoid_delay
from draysim.agents.firm.planning.shifts import company_shifts
from draysim.agents.firm.planning.spares import BookingView, book_spares
from draysim.agents.firm.planning.urgency import delay_usd, goodwill_lost_usd
from draysim.agents.firm.planning.worklist import is_shut
from draysim.agents.firm.pricing import PayView, Prices, QuoteView, follow_the_queue, quote_from_cost
from draysim.agents.haulier import Haulier
from draysim.agents.owner_operator import OwnerOperator
from draysim.environment.day.world import Day, Gate
from draysim.environment.parties import SUPPLIERS, Role
from draysim.environment.records import rows
from draysim.environment.records.ledger import Item
from draysim.environment.routing.facilities import Facility
from draysim.environment.scenario import Scenario
from draysim.environment.terminal.appointments import SlotOutcome
from draysim.environment.trucks import Truck
from draysim.solver import Plan, Problem

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


@dataclass(frozen=True)
class SpotView:
    """What a firm knows on the morning of a working day, before it plans.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firm: Its name.
        jobs: Those that are ready, but for any that last lacked a slot, a chassis or an empty return.
        trucks: Its own, once for each driver that they have today.
        hired_trucks: Owner-operators who offer to work.
        jobs_per_tour: Of its own trucks, lately.
        jobs_per_hired_tour: Of its owner-operators.
    """

    day: int
    scenario: Scenario
    firm: str
    jobs: int
    trucks: int
    hired_trucks: int
    jobs_per_tour: float
    jobs_per_hired_tour: float


@dataclass(frozen=True)
class ExitView:
    """What a firm knows of its accounts, at a review, once it has traded for `market.patience_days`.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firm: Its name.
        profits_usd: On each of the last `market.patience_days`, the latest last.
    """

    day: int
    scenario: Scenario
    firm: str
    profits_usd: tuple[float, ...]


@dataclass(frozen=True)
class DayOffView:
    """What a firm knows on the morning of a day off on which a gate is open.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firm: Its name.
        jobs: Those that it could do today, at the gates and the customers that are open.
        delay_usd: The fees, rent and goodwill that they would lose by waiting until the next working day.
    """

    day: int
    scenario: Scenario
    firm: str
    jobs: int
    delay_usd: float


class GateDay(NamedTuple):
    """How a firm's trucks fared at one terminal."""

    visits: list[rows.VisitRow]
    outcomes: list[SlotOutcome]


class DrayageFirm(Haulier, kind="firm"):
    """A drayage firm. Give a subclass as `Rules(firm=...)`.

    Attributes:
        name: As in the tables.
        model: The `PortModel`.
    """

    def __init__(self, model: "BasePortModel", name: str, trucks: int) -> None:
        super().__init__(model, name)
        self.trucks: list[Truck] = []
        self.searches: list[tuple[Problem, Plan]] = []
        """Each problem that it solved on its last working day, with the plan; the morning's come first."""
        self._bought = 0
        self._experience = Experience()
        self._mornings = Mornings()
        self.accounts = Accounts(self._port, name)
        self.prices = Prices(self._port, name, self.accounts, self._mornings)
        self.keep_trucks(trucks)

    @property
    def fleet(self) -> int:
        """The number of its company trucks."""
        return len(self.trucks)

    @property
    def quote_usd(self) -> float:
        """Its price for an order of the mean distance."""
        return self.prices.quote_usd

    def decide_booking(self, booking: BookingView) -> Sequence[int]:
        """Hold spare slots at one terminal, once it has booked its plan.

        Args:
            booking: What it knows, as a `BookingView`.

        Returns:
            Spare slots for each period.
        """
        if (rule := self.model.rules.booking) is not None:
            return rule(booking)
        insures = self._adaptation.spare_bookings and any(booking.booked)
        return book_spares(booking) if insures else [0] * len(booking.free)

    def decide_truck_fleet(self, trucks: TruckView) -> int:
        """Buy or sell company trucks, at a review.

        Args:
            trucks: What it knows, as a `TruckView`.

        Returns:
            The trucks wanted.
        """
        if (rule := self.model.rules.truck_fleet) is not None:
            return rule(trucks)
        return size_truck_fleet(trucks) if self._adaptation.truck_fleets else trucks.trucks

    def decide_quote(self, firm: QuoteView) -> float:
        """Set its price, at a review. It needs competitive prices.

        Args:
            firm: What it knows, as a `QuoteView`.

        Returns:
            The price of an order of the mean distance.
        """
        if (rule := self.model.rules.quote) is not None:
            return rule(firm)
        return quote_from_cost(firm) if self._adaptation.quotes else firm.tariff_usd

    def decide_spot(self, morning: SpotView) -> int:
        """Trade orders with other firms, each working morning. It needs competitive prices.

        Args:
            morning: What it knows, as a `SpotView`.

        Returns:
            The jobs that it would do today.
        """
        if (rule := self.model.rules.spot) is not None:
            return rule(morning)
        if not self._adaptation.spot_market:
            return morning.jobs
        by_own_trucks = morning.trucks * morning.jobs_per_tour
        return round(by_own_trucks + morning.hired_trucks * morning.jobs_per_hired_tour)

    def decide_pay(self, firm: PayView) -> float:
        """Set its owner-operators' pay, after each working day. It needs competitive prices.

        Args:
            firm: What it knows, as a `PayView`.

        Returns:
            Their pay, as a share of the tariff.
        """
        if (rule := self.model.rules.pay) is not None:
            return rule(firm)
        return follow_the_queue(firm) if self._adaptation.driver_pay else firm.pay_share

    def decide_exit(self, firm: ExitView) -> bool:
        """Weigh leaving the trade, at a review. It needs competitive prices.

        Args:
            firm: What it knows, as an `ExitView`.

        Returns:
            Whether it leaves. The last firm stays.
        """
        if (rule := self.model.rules.exit) is not None:
            return rule(firm)
        draw = self._port.streams.uniform("thinks of leaving", self.name, firm.day)
        if not self._adaptation.firm_exit or draw >= firm.scenario.market.exit_chance:
            return False
        # It leaves if it has lost money in both halves of the time that it gave itself, and still does.
        profits, half = firm.profits_usd, len(firm.profits_usd) // 2
        lately = profits[-self._adaptation.memory_days :]
        return max(sum(profits[:half]), sum(profits[half:]), sum(lately)) < 0

    def decide_day_off(self, work: DayOffView) -> bool:
        """Open its office and send out trucks, on a day off on which a gate is open.

        Args:
            work: What it knows, as a `DayOffView`.

        Returns:
            Whether it works.
        """
        if (rule := self.model.rules.day_off) is not None:
            return rule(work)
        return not self._adaptation.work_days_off or work.delay_usd > work.scenario.firms.office_usd_per_day

    def _works_on_day_off(self, dispatcher: Dispatcher) -> bool:
        port, ready = self._port, dispatcher.ready_at_dawn
        to_fetch = set(to_avoid_delay(dispatcher, ready))
        jobs = [
            order
            for order in ready
            if order in to_fetch or not is_shut(order, port)
            if all(port.terminals[site].is_open for site, _ in terminal_moves(order, port))
        ]
        usd = sum(delay_usd(order, port) for order in jobs)
        view = DayOffView(port.day, port.settings_today, self.name, len(jobs), usd)
        return self._ask(self.decide_day_off, view).choice()

    def start_morning(self, day: Day, owner_operators: Sequence[OwnerOperator]) -> Morning:
        day.truck_owners |= {owner.name: owner for owner in (self, *owner_operators)}
        hired = {driver.truck: driver for driver in owner_operators}
        trucks = [*company_shifts(self._port, self.trucks), *hired]
        dispatcher = Dispatcher(day, self.name, self._experience)
        self.searches = dispatcher.searches
        if self._port.is_day_off and not self._works_on_day_off(dispatcher):
            trucks = []
        elif self._port.is_day_off:
            self._pay_for_office()
        return Morning(dispatcher, trucks, partial(self._accepts, hired))

    def plan(self, morning: Morning) -> None:
        """Book today's tours, and spare slots beside them."""
        morning.plan()
        for site, free in morning.free_slots.items():
            morning.hold_spares(site, self._spares_wanted(morning.dispatcher.day.gates[site], free))

    def finish_morning(self, morning: Morning) -> None:
        jobs_left = morning.defer()
        if self._port.is_usual_day:
            self._mornings.append(PastMorning.of(morning, jobs_left))
        morning.stand_by()

    def spare_jobs(self, jobs: int, hired_trucks: int) -> int:
        """How many more than those `jobs` it would do today. Below zero if it would hand some over."""
        port, mornings = self._port, self._mornings
        if not mornings:
            return 0
        view = SpotView(
            day=port.day,
            scenario=port.settings_today,
            firm=self.name,
            jobs=jobs,
            trucks=len(company_shifts(port, self.trucks)),
            hired_trucks=hired_trucks,
            jobs_per_tour=mornings.jobs_per_tour(Role.FIRM),
            jobs_per_hired_tour=mornings.jobs_per_tour(Role.OWNER_OPERATOR),
        )
        return self._ask(self.decide_spot, view).count() - jobs

    def _accepts(self, hired: Mapping[Truck, OwnerOperator], proposal: Proposal) -> bool:
        """A firm tops up a poor tour only by the goodwill that its jobs have already lost in waiting."""
        port, tour, tasks = self._port, proposal.tour, proposal.tasks
        if not (driver := hired.get(tour.truck)):
            return True
        pay = port.haulage.pay_share(self.name) * sum(task.tariff_usd for task in tasks)
        km = tour_km(port, self.name, tour.truck.home, tasks)
        asked = driver.asks_for(km, tour.returns - tour.leaves, pay)
        if asked - pay > sum(goodwill_lost_usd(task.order, port) for task in tasks):
            return False
        port.ledger.charge(self.name, driver.name, Item.DRIVER_PAY, max(0.0, asked - pay))
        return True

    def _spares_wanted(self, gate: Gate, free: Sequence[int]) -> Sequence[int]:
        port, book, estimates = self._port, gate.book, self._experience.gates[gate.terminal.site]
        view = BookingView(
            day=port.day,
            scenario=port.settings_today,
            settings=gate.terminal.settings,
            firm=self.name,
            periods=book.periods,
            booked=tuple(book.in_use[self.name].values()),
            free=tuple(free),
            late_share=estimates.late_share,
            scarcity=estimates.scarcity,
            no_chassis_share=self._experience.no_chassis_share,
            terminal=gate.terminal.name,
        )
        return self._ask(self.decide_booking, view).slots(len(free))

    def pay_standing_costs(self) -> None:
        ledger, settings = self._port.ledger, self._port.settings_today
        trucks_usd = fsum(truck.costs(settings).usd_per_day for truck in self.trucks)
        ledger.charge(self.name, SUPPLIERS, Item.TRUCK_OWNING, trucks_usd)
        self._pay_for_office()

    def _pay_for_office(self) -> None:
        usd = self._port.settings_today.firms.office_usd_per_day
        self._port.ledger.charge(self.name, SUPPLIERS, Item.OFFICE, usd)

    def record_day(self, owner_operators: int) -> None:
        port, work = self._port, self._port.haulage.today[self.name]
        port.records.firms.add(
            rows.FirmDayRow(
                day=port.day,
                firm=self.name,
                orders=work.orders,
                handed_over=work.handed_over,
                taken_over=work.taken_over,
                quote_usd=self.prices.quote_usd,
                pay_share=port.haulage.pay_share(self.name),
                trucks=len(self.trucks),
                owner_operators=owner_operators,
            )
        )

    def learn(self, day: Day, gate_days: Mapping[Facility, GateDay]) -> None:
        """`gate_days` are those of the terminals that were open."""
        adaptation, experience = self._port.settings_today.adaptation, self._experience
        rate, morning = adaptation.learning_rate, self._mornings[-1]
        for site, (visits, outcomes) in gate_days.items():
            estimates = experience.gates[site]
            if adaptation.learn_waits:
                estimates.learn_waits(visits, adaptation)
            if adaptation.learn_lateness:
                estimates.learn_lateness(day.books[site].arrivals[self.name])
            estimates.learn_slots(outcomes, morning.full_share.get(site, 0.0), rate)
            estimates.learn_needs(morning.slots[site], rate)
        experience.blocked_share = self._learn(experience.blocked_share, morning.blocked_share)
        if morning.hired_hours:
            usd_per_hour = self.accounts.days[0].waiting_pay_usd / morning.hired_hours
            experience.waiting_pay_usd_per_hour = self._learn(
                experience.waiting_pay_usd_per_hour, usd_per_hour
            )
        if adaptation.learn_shortages:
            found = {
                (stock.pool.owner, stock.site, kind): tries
                for stock in self._port.supply.stocks
                for kind in self._port.supply.kind_shares
                if (tries := stock.today.found.get((self.name, kind)))
            }
            experience.learn_shortages(found, adaptation)
        while len(self._mornings) > adaptation.memory_days * self._port.week.working_days // 7:
            self._mornings.popleft()

    @property
    def jobs_short_of_trucks(self) -> float:
        """On a usual open day. Drivers looking for work can see this."""
        return self._mornings.jobs_short_of_trucks if self._mornings else 0.0

    def review_pay(self, earnings_usd_per_hour: float | None) -> None:
        """After a usual day, on which its owner-operators earned that."""
        answer = self._ask(self.decide_pay, self.prices.pay_view(earnings_usd_per_hour))
        self._port.haulage.pay_shares[self.name] = answer.amount("a share of the tariff")

    def review_quote(self) -> None:
        if self._mornings:
            self.prices.set_quote(self._ask(self.decide_quote, self.prices.quote_view()).amount("a price"))

    def review_fleet(self) -> None:
        port, mornings = self._port, self._mornings
        if not mornings:
            return
        days = min(len(self.accounts.days), port.settings_today.adaptation.memory_days)
        new_jobs = self.accounts.lately.new_jobs / days * 7 / port.week.working_days
        first, is_competitive = port.firms[self.name], port.settings_today.market.is_competitive
        view = TruckView(
            day=port.day,
            scenario=port.settings_today,
            firm=self.name,
            trucks=len(self.trucks),
            hired_trucks=mornings.hired_trucks,
            idle_trucks=mornings.idle_trucks,
            jobs_left=mornings.jobs_short_of_trucks,
            trucks_needed=new_jobs / mornings.jobs_per_tour(),
            hired_usd_per_hour=mornings.hired_usd_per_hour if is_competitive else None,
            first_own_share=first.trucks / max(1, first.trucks + first.owner_operators),
        )
        self.keep_trucks(self._ask(self.decide_truck_fleet, view).count())

    def leaves(self) -> bool:
        port, days = self._port, self.accounts.days
        if len(days) < (patience := port.settings_today.market.patience_days):
            return False
        profits_usd = tuple(day.profit_usd for day in reversed(days))[-patience:]
        return self._ask(
            self.decide_exit, ExitView(port.day, port.settings_today, self.name, profits_usd)
        ).choice()

    def keep_trucks(self, count: int) -> None:
        del self.trucks[count:]
        while len(self.trucks) < count:
            self._bought += 1
            yard = self._port.firms[self.name].yard
            self.trucks.append(Truck(f"{self.name}/{self._bought}", yard, self.name, Role.FIRM))

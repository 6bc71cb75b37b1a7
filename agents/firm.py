"""A drayage firm, which plans its trucks each morning and learns from how the day went."""

from collections import Counter, deque
from collections.abc import Sequence
from statistics import fmean, median
from typing import TYPE_CHECKING, NamedTuple

from draysim.agents.own_rules.answers import as_count, as_slots
from draysim.agents.owner_operator import OwnerOperator
from draysim.agents.planning.bookings import tour_km
from draysim.agents.planning.dispatcher import Dispatcher, Proposal
from draysim.agents.planning.gate_estimates import GateEstimates
from draysim.agents.planning.replanning import Replanner
from draysim.agents.planning.worklist import (
    Reason,
    goodwill_lost_usd,
    is_known,
    most_urgent,
    reason_left,
)
from draysim.agents.policies.firms import book_spares, size_truck_fleet
from draysim.agents.rules import BookingView, TruckView
from draysim.agents.stakeholder import Stakeholder
from draysim.environment.cargo.orders import Order
from draysim.environment.day.driver import Driver
from draysim.environment.day.tariffs import haul_usd
from draysim.environment.day.world import Day
from draysim.environment.parties import SUPPLIERS, Role, Truck
from draysim.environment.records import rows
from draysim.environment.records.ledger import Item
from draysim.environment.terminal.appointments import AppointmentBook, Outcome
from draysim.solver import Plan, Problem

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


class _Morning(NamedTuple):
    hired_trucks: int
    idle_trucks: int
    jobs_short_of_trucks: int
    full_share: float
    """Of the periods, when it had booked."""


class DrayageFirm(Stakeholder):
    def __init__(self, model: "BasePortModel", name: str, trucks: int) -> None:
        super().__init__(model, name)
        self.trucks: list[Truck] = []
        self.searches: list[tuple[Problem, Plan]] = []
        """Each problem that it solved on its last open day, with the plan; the morning's come first."""
        self._bought = 0
        self._estimates = GateEstimates()
        self._mornings: deque[_Morning] = deque()
        self._keep_trucks(trucks)

    def plan(self, day: Day, owner_operators: Sequence[OwnerOperator]) -> None:
        """Search for today's tours, offer them to the drivers, book them, and defer the rest."""
        port, planning = self._port, day.settings.planning
        dispatcher = Dispatcher(day, self.name, self._estimates)
        self.searches = dispatcher.searches
        hired = {driver.truck: driver for driver in owner_operators}
        trucks = [*self.trucks, *hired]
        ready = [order for order in port.orders[self.name].values() if is_known(order, port.day, 0)]
        considered = most_urgent(ready, port, planning.jobs_per_truck * len(trucks))

        drivers: list[Driver] = []
        refused: set[Order] = set()
        for proposal in dispatcher.search_in_parts(considered, trucks):
            if proposal.tour.truck not in hired or self._comes_to_terms(hired[proposal.tour.truck], proposal):
                dispatcher.book(proposal)
                drivers.append(dispatcher.send_out(proposal.tour))
            else:
                refused.update(task.order for task in proposal.tasks)

        planned = {job.task.order for driver in drivers for job in driver.to_do}
        left = [order for order in ready if order not in planned]
        reasons = self._defer(
            day.book, left, set(considered), refused, trucks_left=len(drivers) < len(trucks)
        )
        free = day.book.free_slots(self.name)
        if free is not None:
            self._book_spares(day.book, free)
        full_share = 0.0 if free is None else fmean(slots <= 0 for slots in free)
        self._mornings.append(
            _Morning(len(hired), len(trucks) - len(drivers), reasons[Reason.NO_TRUCK], full_share)
        )

        if planning.replan_every_minutes or planning.replan_on_events:
            working = {driver.tour.truck for driver in drivers}
            idle = [truck for truck in self.trucks if truck not in working]
            Replanner(dispatcher, drivers, idle).schedule()

    def _comes_to_terms(self, driver: OwnerOperator, proposal: Proposal) -> bool:
        """A firm tops up a poor tour only by the goodwill that its jobs have already lost in waiting."""
        port, tour, tasks = self._port, proposal.tour, proposal.tasks
        pay = port.settings_today.owner_operators.pay_share * sum(haul_usd(task, port) for task in tasks)
        asked = driver.asks_for(tour_km(port, self.name, tour.truck.home, tasks), tour.returns - tour.leaves)
        if asked - pay > sum(goodwill_lost_usd(task.order, port) for task in tasks):
            return False
        port.ledger.charge(self.name, driver.name, Item.DRIVER_PAY, max(0.0, asked - pay))
        return True

    def _defer(
        self,
        book: AppointmentBook,
        left: Sequence[Order],
        considered: set[Order],
        refused: set[Order],
        *,
        trucks_left: bool,
    ) -> Counter[Reason]:
        port, slots_left = self._port, any(book.free_slots(self.name) or ())
        reasons: Counter[Reason] = Counter()
        unlisted: Counter[Reason] = Counter()
        for order in left:
            reason = reason_left(order, port, book, slots_left=slots_left, trucks_left=trucks_left)
            reason = Reason.REFUSED if order in refused else reason
            reasons[reason] += 1
            if reason is Reason.NO_CHASSIS:
                port.supply.refuse(order, order.kind)
            if order in considered:
                port.records.deferrals.add(
                    rows.Deferral(port.day, self.name, order.container, order.job, reason, 1)
                )
            else:
                unlisted[reason] += 1
        for reason, jobs in unlisted.items():
            port.records.deferrals.add(rows.Deferral(port.day, self.name, None, None, reason, jobs))
        return reasons

    def _book_spares(self, book: AppointmentBook, free: Sequence[int]) -> None:
        port, estimates = self._port, self._estimates
        if not (self._rules.booking or port.settings_today.adaptation.spare_bookings):
            return
        in_use = book.in_use[self.name]
        booked = tuple(in_use[period] for period in range(len(free)))
        view = BookingView(
            port.day,
            port.settings_today,
            self.name,
            book.periods,
            booked,
            tuple(free),
            estimates.late_share,
            estimates.scarcity,
        )
        rule = self._rules.booking or book_spares
        for period, spares in enumerate(as_slots(rule, port.day, rule(view), len(free))):
            for _ in range(min(spares, free[period])):
                book.hold_spare(self.name, period)

    def pay_for_trucks(self) -> None:
        usd = len(self.trucks) * self._port.settings_today.firms.truck_usd_per_day
        self._port.ledger.charge(self.name, SUPPLIERS, Item.TRUCK_OWNING, usd)

    def learn(self, visits: Sequence[rows.Visit], outcomes: Sequence[Outcome]) -> None:
        adaptation = self._port.settings_today.adaptation
        if adaptation.learn_waits:
            self._estimates.learn_waits(visits, adaptation.learning_rate)
        self._estimates.learn_slots(outcomes, self._mornings[-1].full_share, adaptation.learning_rate)
        while len(self._mornings) > adaptation.memory_days * self._port.week.working_days // 7:
            self._mornings.popleft()

    @property
    def jobs_short_of_trucks(self) -> float:
        """On a usual open day. Drivers looking for work can see this."""
        return median(morning.jobs_short_of_trucks for morning in self._mornings) if self._mornings else 0.0

    def review_fleet(self) -> None:
        port, mornings = self._port, self._mornings
        if not mornings or not (self._rules.truck_fleet or port.settings_today.adaptation.truck_fleets):
            return
        view = TruckView(
            day=port.day,
            scenario=port.settings_today,
            firm=self.name,
            trucks=len(self.trucks),
            hired_trucks=fmean(morning.hired_trucks for morning in mornings),
            idle_trucks=fmean(morning.idle_trucks for morning in mornings),
            jobs_left=self.jobs_short_of_trucks,
        )
        rule = self._rules.truck_fleet or size_truck_fleet
        self._keep_trucks(as_count(rule, port.day, rule(view)))

    def _keep_trucks(self, count: int) -> None:
        del self.trucks[count:]
        while len(self.trucks) < count:
            self._bought += 1
            yard = self._port.firms[self.name].yard
            self.trucks.append(Truck(f"{self.name}/{self._bought}", yard, self.name, Role.FIRM))

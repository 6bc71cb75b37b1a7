"""A drayage firm, which plans its trucks each morning and learns from how the day went."""

from collections import deque
from collections.abc import Mapping, Sequence
from functools import partial
from statistics import fmean, median
from typing import TYPE_CHECKING, NamedTuple

from draysim.agents.own_rules.answers import as_count, as_slots
from draysim.agents.owner_operator import OwnerOperator
from draysim.agents.planning.bookings import tour_km
from draysim.agents.planning.dispatcher import Dispatcher, Proposal
from draysim.agents.planning.gate_estimates import Experience
from draysim.agents.planning.morning import Morning
from draysim.agents.planning.shifts import company_shifts
from draysim.agents.planning.urgency import goodwill_lost_usd
from draysim.agents.planning.worklist import BLOCKED, Reason
from draysim.agents.policies.firms import book_spares, size_truck_fleet
from draysim.agents.stakeholder import Stakeholder
from draysim.agents.views.firms import BookingView, TruckView
from draysim.environment.day.world import Day, Gate
from draysim.environment.parties import SUPPLIERS, Role, Truck
from draysim.environment.records import rows
from draysim.environment.records.ledger import Item
from draysim.environment.routing.facilities import Facility
from draysim.environment.terminal.appointments import Outcome
from draysim.solver import Plan, Problem

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


class _Remembered(NamedTuple):
    """Of one morning."""

    hired_trucks: int
    idle_trucks: int
    jobs_short_of_trucks: int
    full_share: Mapping[Facility, float]
    """Of each terminal's periods, when it had booked."""
    blocked_share: float
    """Of its jobs."""
    slots: Mapping[Facility, Mapping[float, int]]
    """In its plan, by terminal and by the start of their period."""


class GateDay(NamedTuple):
    """How a firm's trucks fared at one terminal."""

    visits: list[rows.Visit]
    outcomes: list[Outcome]


class DrayageFirm(Stakeholder):
    def __init__(self, model: "BasePortModel", name: str, trucks: int) -> None:
        super().__init__(model, name)
        self.trucks: list[Truck] = []
        self.searches: list[tuple[Problem, Plan]] = []
        """Each problem that it solved on its last working day, with the plan; the morning's come first."""
        self._bought = 0
        self._experience = Experience()
        self._mornings: deque[_Remembered] = deque()
        self._keep_trucks(trucks)

    def start_morning(self, day: Day, owner_operators: Sequence[OwnerOperator]) -> Morning:
        hired = {driver.truck: driver for driver in owner_operators}
        trucks = [*company_shifts(self._port, self.trucks), *hired]
        dispatcher = Dispatcher(day, self.name, self._experience)
        self.searches = dispatcher.searches
        return Morning(dispatcher, trucks, partial(self._accepts, hired))

    def plan(self, morning: Morning) -> None:
        """Book today's tours, and spare slots beside them."""
        morning.plan()
        for site, free in morning.free_slots.items():
            morning.hold_spares(site, self._spares_wanted(morning.dispatcher.day.gates[site], free))

    def finish_morning(self, morning: Morning) -> None:
        reasons, books = morning.defer(), morning.dispatcher.day.books
        morning.stand_by()
        if self._port.is_usual_day:
            self._mornings.append(
                _Remembered(
                    hired_trucks=sum(truck.role is Role.OWNER_OPERATOR for truck in morning.trucks),
                    idle_trucks=sum(truck.shift == 1 for truck in morning.idle),
                    jobs_short_of_trucks=reasons[Reason.NO_TRUCK],
                    full_share={
                        site: fmean([slots <= 0 for slots in free])
                        for site, free in morning.free_slots.items()
                    },
                    blocked_share=sum(reasons[reason] for reason in BLOCKED) / max(1, len(morning.ready)),
                    slots={
                        site: {book.periods[p][0]: used for p, used in book.in_use[self.name].items() if used}
                        for site, book in books.items()
                    },
                )
            )

    def _accepts(self, hired: Mapping[Truck, OwnerOperator], proposal: Proposal) -> bool:
        """A firm tops up a poor tour only by the goodwill that its jobs have already lost in waiting."""
        port, tour, tasks = self._port, proposal.tour, proposal.tasks
        if not (driver := hired.get(tour.truck)):
            return True
        pay = port.settings_today.owner_operators.pay_share * sum(task.haul_usd for task in tasks)
        asked = driver.asks_for(tour_km(port, self.name, tour.truck.home, tasks), tour.returns - tour.leaves)
        if asked - pay > sum(goodwill_lost_usd(task.order, port) for task in tasks):
            return False
        port.ledger.charge(self.name, driver.name, Item.DRIVER_PAY, max(0.0, asked - pay))
        return True

    def _spares_wanted(self, gate: Gate, free: Sequence[int]) -> Sequence[int]:
        port, book, estimates = self._port, gate.book, self._experience.gates[gate.terminal.site]
        booked = tuple(book.in_use[self.name].values())
        if not (self._rules.booking or (port.settings_today.adaptation.spare_bookings and any(booked))):
            return [0] * len(free)
        view = BookingView(
            day=port.day,
            scenario=gate.terminal.as_the_only_one(port.settings_today),
            firm=self.name,
            periods=book.periods,
            booked=booked,
            free=tuple(free),
            late_share=estimates.late_share,
            scarcity=estimates.scarcity,
            no_chassis_share=self._experience.no_chassis_share,
            terminal=gate.terminal.name,
        )
        rule = self._rules.booking
        return as_slots(rule, port.day, rule(view), len(free)) if rule else book_spares(view)

    def pay_for_trucks(self) -> None:
        usd = len(self.trucks) * self._port.settings_today.firms.truck_usd_per_day
        self._port.ledger.charge(self.name, SUPPLIERS, Item.TRUCK_OWNING, usd)

    def learn(self, day: Day, gate_days: Mapping[Facility, GateDay]) -> None:
        """`gate_days` are those of the terminals that were open."""
        adaptation, experience = self._port.settings_today.adaptation, self._experience
        rate, morning = adaptation.learning_rate, self._mornings[-1]
        for site, (visits, outcomes) in gate_days.items():
            estimates = experience.gates[site]
            if adaptation.learn_waits:
                estimates.learn_waits(visits, rate)
            if adaptation.learn_lateness:
                estimates.learn_lateness(day.books[site].arrivals[self.name])
            estimates.learn_slots(outcomes, morning.full_share.get(site, 0.0), rate)
            estimates.learn_needs(morning.slots[site], rate)
        experience.blocked_share = self._learn(experience.blocked_share, morning.blocked_share)
        if adaptation.learn_shortages:
            found = {
                (stock.pool.owner, stock.site, kind): tries
                for stock in self._port.supply.stocks
                for kind in self._port.supply.kind_shares
                if (tries := stock.today.found.get((self.name, kind)))
            }
            experience.learn_shortages(found, rate)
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

"""A firm's dispatcher for one day: it calls the search, books the result, and sends the trucks out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import ceil
from typing import NamedTuple

from draysim.agents.firm.planning.allowance import ChassisAllowance
from draysim.agents.firm.planning.bookings import claim, errands
from draysim.agents.firm.planning.formulation import Beliefs, Crew, formulate
from draysim.agents.firm.planning.gate_estimates import Experience
from draysim.agents.firm.planning.punctuality import choose_leads
from draysim.agents.firm.planning.worklist import choose_tasks, is_known, is_shut
from draysim.environment.cargo.orders import Order
from draysim.environment.day.driver import Driver
from draysim.environment.day.tours import Assignment, Task, Tour, pre_pull
from draysim.environment.day.world import Day
from draysim.environment.records import rows
from draysim.environment.routing.itinerary import BOBTAIL
from draysim.environment.terminal.appointments import PlannedVisit
from draysim.environment.trucks import Truck
from draysim.environment.week import MINUTES_A_DAY
from draysim.solver import Call, Plan, Problem, solve

MOVES_PER_JOB = 125
"""At an effort of 1. The plans are then about 1% dearer than those of a search 100 times as long."""


class Proposal(NamedTuple):
    """A tour that the search found, not yet booked."""

    crew: Crew
    tour: Tour
    calls: list[Call]

    @property
    def periods(self) -> list[int]:
        return [call.period for call in self.calls]

    @property
    def tasks(self) -> list[Task]:
        return [assignment.task for assignment in self.tour.assignments]


class Dispatcher:
    def __init__(self, day: Day, firm: str, experience: Experience) -> None:
        self.day, self.firm = day, firm
        leads = {
            site: choose_leads(gate, day.settings, experience.gates[site]) for site, gate in day.gates.items()
        }
        for site, book in day.books.items():
            book.aims[firm] = [(lead.start, lead.end) for lead in leads[site]]
        self.ready_at_dawn = self.ready()
        chassis = ChassisAllowance(day.port, firm, experience, self.ready_at_dawn)
        self.beliefs = Beliefs(experience, leads, chassis)
        self.pre_pulls: set[Order] = set()
        """Imports that it would bring only as far as the firm's yard today."""
        self.searches: list[tuple[Problem, Plan]] = []

    def ready(self) -> list[Order]:
        port, now = self.day.port, self.day.clock.now
        orders, day = port.orders[self.firm].values(), port.day
        return [order for order in orders if order.ready_day <= day and is_known(order, day, now)]

    def can_send_for(self, order: Order) -> bool:
        return order in self.pre_pulls or not is_shut(order, self.day.port)

    def tasks_for(self, orders: Sequence[Order]) -> list[Task]:
        port = self.day.port
        tasks = choose_tasks(orders, port, self.beliefs.chassis)
        return [pre_pull(task, port) if task.order in self.pre_pulls else task for task in tasks]

    def crews(self, trucks: Sequence[Truck]) -> list[Crew]:
        """Trucks at their bases. A firm's own are alike if they share a type and their drivers' hours."""
        settings, midnight = self.day.settings, (self.day.port.day - 1) * MINUTES_A_DAY
        opens = min(settings.warehouses.opens_hour * 60, self.day.port.gate_minutes[0])
        first = max(self.day.clock.now, opens - settings.planning.early_start_minutes)
        alike = defaultdict(list)
        for truck in trucks:
            starts, ends = truck.hours
            earliest = max(first, starts, 60 * ceil((truck.rested_at - midnight) / 60))
            if earliest < ends:
                longest = truck.shift_minutes(self.day.port.day, settings.firms)
                alike[truck.owner, truck.type, truck.shift, longest, earliest, ends].append(truck)
        return [Crew(tuple(crew), earliest, latest) for (*_, earliest, latest), crew in alike.items()]

    def search_in_parts(self, orders: Sequence[Order], trucks: Sequence[Truck]) -> Iterator[Proposal]:
        """A large firm's day in parts of a bounded size, so that planning stays linear in the firm's size.

        Book each proposal before taking the next: a part is planned with the slots that the last has left.
        """
        parts = ceil(len(orders) / self.day.settings.planning.jobs_per_search)
        for part in range(parts):
            yield from self.search(self.tasks_for(orders[part::parts]), self.crews(trucks[part::parts]))

    def search(
        self, tasks: Sequence[Task], crews: Sequence[Crew], *, start: Plan | None = None, effort: float = 1.0
    ) -> list[Proposal]:
        if not crews or not (tasks or any(crew.resume for crew in crews)):
            return []
        return self.solve(
            formulate(self.day, self.firm, self.beliefs, tasks, crews), tasks, crews, start, effort
        )

    def solve(
        self,
        problem: Problem,
        tasks: Sequence[Task],
        crews: Sequence[Crew],
        start: Plan | None,
        effort: float,
    ) -> list[Proposal]:
        """`problem` is that of these tasks and crews."""
        day, port = self.day, self.day.port
        plan = solve(
            problem,
            seed=port.streams.seed("search", self.firm, port.day, len(self.searches)),
            iterations=ceil(effort * day.settings.planning.effort * MOVES_PER_JOB * len(problem.jobs)),
            start=start,
        )
        self.searches.append((problem, plan))
        proposals = list(self._read(problem, plan, tasks, crews))
        planned, trucks = (
            sum(len(p.tour.assignments) for p in proposals),
            sum(len(crew.trucks) for crew in crews),
        )
        port.records.searches.add(
            rows.SearchRow(port.day, self.firm, day.clock.now, len(tasks), planned, trucks, len(proposals))
        )
        return proposals

    def _read(
        self, problem: Problem, plan: Plan, tasks: Sequence[Task], crews: Sequence[Crew]
    ) -> Iterator[Proposal]:
        jobs = {job.id: number for number, job in enumerate(problem.jobs)}
        fleets = {crew.name: (number, crew, iter(crew.trucks)) for number, crew in enumerate(crews)}
        for route in plan.routes:
            fleet, crew, trucks = fleets[route.fleet]
            assignments, approaches = [], problem.out.minutes[fleet]
            for visit in route.visits:
                job = jobs[visit.job]
                if job < len(tasks):
                    end = visit.start + problem.jobs[job].service
                    assignments.append(Assignment(tasks[job], float(approaches[job]), visit.start, end))
                approaches = problem.transfer.minutes[job]
            calls = [call for visit in route.visits for call in visit.calls] + list(route.calls)
            tour = Tour(next(trucks), self.firm, route.leaves, route.returns, tuple(assignments))
            yield Proposal(crew, tour, calls)

    def book(self, proposal: Proposal) -> None:
        resume = proposal.crew.resume
        held, carrying = (resume.origin.held, resume.carrying) if resume else (BOBTAIL, None)
        day, truck, planned = self.day, proposal.tour.truck, errands(held, carrying, proposal.tasks)
        claim(day, self.firm, planned, proposal.periods)
        if day.settings.port.booking == "shared":
            gates = self.beliefs.experience.gates
            at_terminals = (errand for errand in planned if errand.stop.site.is_terminal)
            visits = [
                PlannedVisit(
                    site := errand.stop.site, [*errand.moves()], call.minute + gates[site].delay_minutes
                )
                for errand, call in zip(at_terminals, proposal.calls, strict=True)
            ]
            day.timetables.enter(truck.name, truck.shift, visits)

    def send_out(self, tour: Tour) -> Driver:
        driver = Driver(self.day, tour)
        driver.start()
        return driver

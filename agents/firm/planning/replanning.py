"""Planning again during the day, as chapter 7 of Shiri (2018) proposes.

A truck finishes what it has begun, and starts from where that leaves it, with what it then holds.
"""

from collections.abc import Sequence
from math import inf

from draysim.agents.firm.planning.bookings import errands, release
from draysim.agents.firm.planning.dispatcher import Dispatcher, Proposal
from draysim.agents.firm.planning.formulation import Crew, Resume
from draysim.agents.firm.planning.urgency import most_urgent
from draysim.agents.firm.planning.worklist import is_known
from draysim.environment.cargo.orders import Order
from draysim.environment.day.driver import Driver, gate_moves
from draysim.environment.routing.arcs import Origin
from draysim.environment.routing.itinerary import BOBTAIL
from draysim.environment.terminal.appointments import AppointmentBook, Booking, Move
from draysim.environment.trucks import Truck
from draysim.solver import Plan, Route, Visit

_WORKING_MINUTES = (6 * 60, 20 * 60)
"""When dispatchers are at their desks, unless a gate is open longer."""

_InHand = tuple[Move, AppointmentBook, Booking]
"""The booking for the container that a truck is carrying."""


class Replanner:
    def __init__(self, dispatcher: Dispatcher, drivers: list[Driver], idle: Sequence[Truck]) -> None:
        self._dispatcher, self._day, self._drivers = dispatcher, dispatcher.day, drivers
        self._trucks = [driver.tour.truck for driver in drivers] + list(idle)
        self._last_minute, self._call_pending = -inf, False
        self._until = max(self._day.port.gate_minutes[1], _WORKING_MINUTES[1])

    def schedule(self) -> None:
        """Put the day's re-planning on its clock: at set times, and whenever there is news."""
        day, planning = self._day, self._day.settings.planning
        opens, closes = day.port.gate_minutes
        if every := planning.replan_every_minutes:
            first = min(opens, _WORKING_MINUTES[0])
            for step in range(1, int((closes - first) // every) + 1):
                day.at(first + step * every, self._replan)
        if planning.replan_on_events:
            day.dispatchers[self._dispatcher.firm] = self._call_in
            for minute in self._news():
                day.at(minute, self._call_in)

    def _news(self) -> list[float]:
        """When the firm will be told of a closed road, a new order, or a job called off."""
        day, today = self._day, self._day.port.day
        orders = [
            order for order in day.port.orders[self._dispatcher.firm].values() if order.awaits_firm(today)
        ]
        minutes = [order.heard_minute for order in orders if not is_known(order, today, 0)]
        minutes += [day.called_off_at(job.task.order) for driver in self._drivers for job in driver.to_do]
        return [minute for minute in (*minutes, day.traffic.closure_minute) if minute < inf]

    def _call_in(self) -> None:
        soonest = self._last_minute + self._day.settings.planning.replan_gap_minutes
        if self._day.clock.now >= soonest:
            self._replan()
        elif not self._call_pending:
            self._call_pending = True
            self._day.at(soonest, self._replan)

    def _replan(self) -> None:
        day, dispatcher, now = self._day, self._dispatcher, self._day.clock.now
        if now == self._last_minute or now > self._until:
            return
        self._last_minute, self._call_pending = now, False
        spares_before = {book: book.spares[dispatcher.firm].copy() for book in day.books.values()}

        on_road = {
            driver: self._crew_on_road(driver)
            for driver in self._drivers
            if driver.vehicle and not driver.homeward
        }
        started = {driver.tour.truck for driver in self._drivers if driver.vehicle}
        crews = [
            *on_road.values(),
            *dispatcher.crews([truck for truck in self._trucks if truck not in started]),
        ]
        start = self._current_plan(on_road, crews)
        in_hand = self._take_back_work(on_road)

        busy = {driver.current.task.order for driver in self._drivers if driver.current}
        orders = [
            order
            for order in dispatcher.ready()
            if dispatcher.can_send_for(order) and order not in busy and day.called_off_at(order) > now
        ]
        planned = {visit.job for route in start.routes for visit in route.visits}
        room = day.settings.planning.jobs_per_truck * len(self._trucks)
        others = most_urgent([order for order in orders if order.container not in planned], day.port, room)
        tasks = dispatcher.tasks_for([order for order in orders if order.container in planned] + others)

        drivers = {driver.tour.truck: driver for driver in on_road}
        for proposal in dispatcher.search(
            tasks, crews, start=start, effort=day.settings.planning.replan_effort_share
        ):
            self._follow(proposal, drivers.pop(proposal.tour.truck, None))
        self._fall_back([in_hand[driver] for driver in drivers.values() if driver in in_hand])
        for book, spares in spares_before.items():
            for period in (book.spares[dispatcher.firm] - spares).elements():
                book.give_up(dispatcher.firm, period, now)

    def _crew_on_road(self, driver: Driver) -> Crew:
        vehicle, now = driver.vehicle, self._day.clock.now
        assert vehicle is not None
        if driver.current:
            task = driver.current.task
            carrying = task.order if task.leaves_with.box else None
            resume = Resume(
                Origin(task.place, task.leaves_with), carrying, max(now, driver.expects_to_finish)
            )
        else:
            resume = Resume(Origin(vehicle.place, vehicle.rig), vehicle.order, now)
        # A truck that is behind may finish that much later, but takes on nothing that lengthens its shift.
        latest = min(vehicle.shift_ends, vehicle.truck.hours[1])
        latest = max(latest, driver.due_back + max(0.0, driver.behind_minutes))
        latest = min(latest, vehicle.home_by)
        return Crew((vehicle.truck,), resume.minute, max(latest, resume.minute), resume)

    def _current_plan(self, on_road: dict[Driver, Crew], crews: Sequence[Crew]) -> Plan:
        fleet_of = {truck: crew.name for crew in crews for truck in crew.trucks}
        routes = []
        for driver in self._drivers:
            visits = [Visit(job.task.order.container, job.start) for job in driver.to_do]
            if driver in on_road:
                visits.insert(0, Visit(on_road[driver].name, on_road[driver].earliest))
            if visits and driver.tour.truck in fleet_of:
                routes.append(
                    Route(fleet_of[driver.tour.truck], tuple(visits), driver.tour.leaves, driver.due_back)
                )
        return Plan(0.0, tuple(routes), {})

    def _take_back_work(self, on_road: dict[Driver, Crew]) -> dict[Driver, _InHand]:
        """Empty every driver's list and release its claims. Returns the bookings of containers in hand."""
        books, in_hand = self._day.books, {}
        for driver in self._drivers:
            resume = on_road[driver].resume if driver in on_road else None
            carrying: Order | None = resume.carrying if resume else None
            if carrying and (booking := books.release(move := gate_moves(carrying)[1])):
                in_hand[driver] = (move, *booking)
            tasks = [job.task for job in driver.to_do]
            held = resume.origin.held if resume else BOBTAIL
            release(self._day, errands(held, carrying, tasks), keeping=carrying)
            for task in tasks:  # A failure earlier in the tour can leave bookings that these errands lack.
                for move in gate_moves(task.order):
                    books.release(move)
            driver.to_do.clear()
        return in_hand

    def _follow(self, proposal: Proposal, driver: Driver | None) -> None:
        self._dispatcher.book(proposal)
        if driver:
            driver.to_do.extend(proposal.tour.assignments)
            driver.due_back = proposal.tour.returns
        else:
            self._drivers.append(self._dispatcher.send_out(proposal.tour))

    def _fall_back(self, bookings: Sequence[_InHand]) -> None:
        """A truck for which the search found no way home keeps its old slot, in the hope of the grace."""
        for move, book, (firm, period) in bookings:
            if book.can_book(firm, move, period):
                book.book(firm, move, period)

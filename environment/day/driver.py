"""A driver works through a tour, and does something sensible when it goes wrong."""

from collections import deque
from functools import partial
from math import inf

from draysim.environment.cargo.orders import LEGS, Order, packing_minutes
from draysim.environment.day.charges import charge_for_haul
from draysim.environment.day.custody import deliver, leave_with_customer
from draysim.environment.day.tours import Assignment, Task, Tour, closing_minute
from draysim.environment.day.vehicle import Activity, OutOfHoursError, Trouble, Vehicle
from draysim.environment.day.visit import equip
from draysim.environment.day.world import Day
from draysim.environment.parties import Role
from draysim.environment.records import rows
from draysim.environment.records.ledger import Item
from draysim.environment.routing.facilities import FIRM_YARD
from draysim.environment.routing.itinerary import LIVE, PICKUPS, Action
from draysim.environment.terminal.appointments import Move


def gate_moves(order: Order) -> tuple[Move, Move]:
    """The two moves that an order may make through the gate: out, and in."""
    if order.is_import:
        return Move(order.container, Action.PICK_LOADED), Move(order.container, Action.DROP_EMPTY)
    return Move(order.container, Action.PICK_EMPTY), Move(order.container, Action.DROP_LOADED)


class Driver:
    """The process that takes one truck through its tour."""

    def __init__(self, day: Day, tour: Tour) -> None:
        self._day, self._clock, self.tour = day, day.clock, tour
        self._yard = day.port.firms[tour.firm].yard
        self.vehicle: Vehicle | None = None
        """The truck on the road. It is None until it leaves its base."""
        self.to_do = deque(tour.assignments)
        """The jobs still to do, which the firm may change at any time. With none, it does not set out."""
        self.current: Assignment | None = None
        self.expects_to_finish = tour.leaves
        """When it expects to finish the current job."""
        self.due_back = tour.returns
        self.behind_minutes = 0.0
        self.homeward = False
        self._tried: set[Order] = set()
        """Jobs for which it has found no chassis once already."""

    def start(self) -> None:
        """Put the tour on the day's clock."""
        self._process = self._clock.process(self._work())
        for order in (assignment.task.order for assignment in self.to_do):
            if (minute := self._day.called_off_at(order)) < inf:
                self._day.at(minute, partial(self._give_up_slots, order))

    def _give_up_slots(self, order: Order) -> None:
        """Cancel a job's slots as soon as it is called off, to give the terminal the most notice."""
        if any(assignment.task.order is order for assignment in self.to_do):
            for move in gate_moves(order):
                self._day.books.cancel(move, self._clock.now)

    def _work(self) -> Activity[None]:
        yield self._clock.timeout(max(0.0, self.tour.leaves - self._clock.now))
        current_tours, truck = self._day.current_tours, self.tour.truck.name
        while truck in current_tours and current_tours[truck].is_alive:
            yield current_tours[truck]
        current_tours[truck] = self._process
        while self.to_do and self._clock.now >= self._day.called_off_at(self.to_do[0].task.order):
            self._leave_open(self.to_do.popleft(), Trouble.CALLED_OFF)
        if not self.to_do:
            return
        self.vehicle = vehicle = Vehicle(self._day, self.tour.truck, self.tour.firm, FIRM_YARD, self._yard)
        try:
            while self.to_do:
                self.current = self.to_do.popleft()
                yield from self._attempt(vehicle, self.current)
            self.homeward = True
            yield from equip(vehicle, self._yard)
        except OutOfHoursError:
            yield from vehicle.catch_up()
            self.homeward = True
            for assignment in [self.current, *self.to_do] if self.current else self.to_do:
                self._leave_open(assignment, Trouble.OUT_OF_HOURS)
            self.current = None
            self.to_do.clear()
        yield from vehicle.go_home()
        vehicle.clock_off(self.tour.leaves, self.tour.returns)

    def _attempt(self, vehicle: Vehicle, assignment: Assignment) -> Activity[None]:
        task = assignment.task
        arrives = vehicle.now + assignment.approach_minutes
        self._expect(arrives, assignment)
        trouble = self._is_hopeless(vehicle, task, arrives)
        trouble = trouble or (yield from equip(vehicle, self._yard, task.need, task.order, task.stock))
        trouble = trouble or (yield from self._serve(vehicle, assignment))
        self.current = None
        if trouble is Trouble.NO_CHASSIS and self.to_do and task.order not in self._tried:
            self._tried.add(task.order)
            self.to_do.append(assignment)  # A chassis may be back by the end of the tour.
        elif trouble:
            self._leave_open(assignment, trouble)
        self.behind_minutes = vehicle.now - assignment.end
        if trouble or self.behind_minutes > self._day.settings.planning.long_delay_minutes:
            self._day.call_in(self.tour.firm)

    def _expect(self, arrives: float, assignment: Assignment) -> None:
        self.expects_to_finish = max(arrives, assignment.task.earliest) + assignment.end - assignment.start
        self.behind_minutes = self.expects_to_finish - assignment.end

    def _is_closed(self, task: Task, minute: float) -> bool:
        """Whether it is too late for a job. A customer that is open takes a late live job as a drop."""
        late = self._day.settings.warehouses.late_minutes
        return (
            minute > task.latest + late
            and minute > closing_minute(task.order.customer, self._day.port) + late
        )

    def _is_hopeless(self, vehicle: Vehicle, task: Task, arrives: float) -> Trouble | None:
        if vehicle.now >= self._day.called_off_at(task.order):
            return Trouble.CALLED_OFF
        if task.order in self._tried:
            can_enter = self._day.books[task.order.terminal].has_room_after(self.tour.firm, self._clock.now)
            in_time = arrives <= min(task.latest, vehicle.shift_ends)
            return None if can_enter and in_time else Trouble.NO_CHASSIS
        if arrives > vehicle.leave_by(task.place):
            return Trouble.OUT_OF_HOURS
        return Trouble.TOO_LATE if self._is_closed(task, arrives) else None

    def _serve(self, vehicle: Vehicle, assignment: Assignment) -> Activity[Trouble | None]:
        task, order, port = assignment.task, assignment.task.order, self._day.port
        vehicle.drive(task.place)
        self._expect(vehicle.now, assignment)
        vehicle.spend(self._day.settings.warehouses.gate_minutes)
        if self._is_closed(task, vehicle.now):
            yield from vehicle.catch_up()
            return Trouble.TOO_LATE
        vehicle.wait_until(task.earliest)
        started = vehicle.now
        minutes, stays = self._time_at_customer(vehicle, task)
        vehicle.spend(minutes)
        yield from vehicle.catch_up()

        if task.job in PICKUPS:
            vehicle.load(order)
        elif task.at_customer:
            deliver(port, order)
        if task.job in PICKUPS or stays:
            assert task.leaves_with.box is not None
            vehicle.bound_for = task.leaves_with.box
        elif task.at_customer:
            self._drop(vehicle, order)
        else:
            vehicle.unload(FIRM_YARD)
        vehicle.jobs += 1
        turned_drop = task.job in LIVE and not stays
        self._charge(task, share=0.5 if turned_drop else 1.0)
        self._record(assignment, started, vehicle.now, "dropped" if turned_drop else "done")
        return None

    def _time_at_customer(self, vehicle: Vehicle, task: Task) -> tuple[float, bool]:
        """The minutes spent at the customer, and whether the driver stays for the packing.

        A driver who is late, or who would run out of hours, drops the container instead.
        """
        hours, minutes = self._day.settings.warehouses, task.service_minutes
        if task.job not in LIVE:
            return hours.mount_minutes if minutes is None else minutes, False
        if minutes is None:
            quantile = self._day.port.streams.uniform("packing", task.order.container)
            minutes = 2 * hours.mount_minutes + packing_minutes(
                hours.packing_distribution, hours.packing_minutes, hours.packing_deviation_minutes, quantile
            )
        stays = (
            vehicle.now <= task.latest + hours.late_minutes and vehicle.now + minutes <= vehicle.must_leave
        )
        return minutes if stays else hours.mount_minutes, stays

    def _drop(self, vehicle: Vehicle, order: Order) -> None:
        stays = self._day.settings.chassis.stays_with_container
        leave_with_customer(self._day.port, order, vehicle.chassis if stays else None)
        vehicle.order = None
        if stays:
            vehicle.chassis = None
        if order.live:  # The truck was to have taken it on.
            self._day.books.cancel(gate_moves(order)[1], vehicle.now)

    def _charge(self, task: Task, share: float) -> None:
        """Charge the shipper, and pay an owner-operator, for that `share` of a job."""
        port, truck, firm = self._day.port, self.tour.truck, self.tour.firm
        usd = share * task.tariff_usd
        if task.at_customer:
            charge_for_haul(port, task.order, share if task.job in LIVE else 1 / LEGS, usd)
        if truck.role is Role.OWNER_OPERATOR:
            port.ledger.charge(firm, truck.owner, Item.DRIVER_PAY, usd * port.haulage.pay_share(firm))

    def _leave_open(self, assignment: Assignment, trouble: Trouble) -> None:
        order = assignment.task.order
        order.blocked = trouble is Trouble.NO_CHASSIS
        for move in gate_moves(order):
            self._day.books.cancel(move, self._clock.now)
        self._day.port.drop_yard.promised.discard(order.container)
        self._record(assignment, None, None, trouble)

    def _record(
        self, assignment: Assignment, started: float | None, ended: float | None, outcome: str
    ) -> None:
        task, port = assignment.task, self._day.port
        port.records.jobs.add(
            rows.JobRow(
                day=port.day,
                truck=self.tour.truck.name,
                firm=self.tour.firm,
                container=task.order.container,
                job=task.job,
                place=task.place,
                planned_start=assignment.start,
                planned_end=assignment.end,
                started=started,
                ended=ended,
                outcome=outcome,
            )
        )

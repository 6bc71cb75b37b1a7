"""One visit to the terminal or a yard: the appointment, the queue, and each action inside."""

from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.pools import Pool
from draysim.environment.day.queues import Activity, Servers
from draysim.environment.day.vehicle import OutOfHoursError, Trouble, Vehicle
from draysim.environment.parties import TERMINAL, Role
from draysim.environment.random_streams import exponential_factor
from draysim.environment.records import rows
from draysim.environment.records.ledger import Item
from draysim.environment.routing.itinerary import (
    BOBTAIL,
    DROPS,
    LOADED_MOVES,
    MOVES,
    Action,
    Site,
    Stop,
    itinerary,
)
from draysim.environment.terminal.appointments import Move

_PATIENCE_MINUTES = 90.0
"""How long a driver who has lost a slot will wait for another: an assumption."""


class Visit:
    """`order` and `pool` say whose container and which chassis the truck has come for, if any."""

    def __init__(self, vehicle: Vehicle, stop: Stop, order: Order | None, pool: Pool | None) -> None:
        self._vehicle, self._order, self._pool = vehicle, order, pool
        self._site, self._actions = stop
        self._day, self._clock = vehicle.day, vehicle.clock
        self._handling = self._day.handling[stop.site]
        self._by_appointment = stop.site is Site.TERMINAL and vehicle.truck.role is not Role.TERMINAL
        self._done: list[Action] = []
        self._entered: float | None = None
        self._crane_wait = 0.0
        self._trouble: Trouble | None = None

    def make(self) -> Activity[Trouble | None]:
        """Returns why the truck leaves without what it came for, if it does.

        A truck whose container is refused is left bound for its refuge.
        """
        reached, book = self._clock.now, self._day.book
        bookings = [book.bookings[move] for move in self._moves() if move in book.bookings]
        yield from self._vehicle.wait_until(self._joins_queue_at())
        arrived = self._clock.now
        try:
            if self._actions:
                yield from self._go_through()
        except OutOfHoursError:
            self._trouble = Trouble.OUT_OF_HOURS
            self._record(arrived)
            raise
        if self._by_appointment and bookings:
            book.note_arrival(bookings[0], reached, (self._entered or arrived) - arrived)
        if self._entered is not None:
            self._record(arrived)
        return self._trouble

    def _joins_queue_at(self) -> float:
        now, yards = self._clock.now, self._day.settings.yards
        if self._by_appointment:
            return self._wait_out_the_peak(max(now, self._show_appointments(_PATIENCE_MINUTES)))
        # The shuttle has the key to its own yard.
        if self._site in (Site.TERMINAL, Site.FIRM_YARD, self._vehicle.refuge.site):
            return now
        if now > yards.closes_hour * 60 + 1e-6:
            self._turn_away(Trouble.YARD_CLOSED)
        return yards.opens_hour * 60

    def _wait_out_the_peak(self, minute: float) -> float:
        """A truck stays outside until the fee ends, if that costs less and its slots will still be good."""
        book, settings, moves = self._day.book, self._day.settings, self._moves()
        fees, ends = settings.terminal.fees, settings.terminal.fees.peak_minutes[1]
        saved_usd = fees.peak_usd_at(minute) * sum(move.action in LOADED_MOVES for move in moves)
        if saved_usd <= max(0.0, ends - minute) / 60 * settings.firms.truck_usd_per_hour:
            return minute
        enters = ends + settings.terminal.quota.grace_minutes / 2
        in_time = enters <= book.last_entry_minute and not any(book.is_late(move, enters) for move in moves)
        return ends if in_time else minute

    def _go_through(self) -> Activity[None]:
        self._day.port.sites_visited.add(self._site)
        self._entered = yield from self._queue_at_gate()
        if self._by_appointment:
            self._show_appointments(0.0, at=self._entered)
            for move in self._moves():
                self._day.book.keep(move)
        for action in self._actions:
            if not (yield from self._act(action)):
                break

    def _subject(self, action: Action) -> Order | None:
        return self._vehicle.order if action in DROPS else self._order

    def _moves(self) -> list[Move]:
        subjects = ((self._subject(action), action) for action in self._actions if action in MOVES)
        return [Move(order.container, action) for order, action in subjects if order]

    def _show_appointments(self, patience: float, at: float | None = None) -> float:
        """Strike out what the gate will not admit. Returns when it admits the rest.

        The driver checks before joining the queue, and the clerk again `at` the head of it.
        """
        book, vehicle = self._day.book, self._vehicle
        now = self._clock.now if at is None else at
        if at is None and now > book.last_entry_minute:
            self._turn_away()
        admitted = now
        for move in self._moves():
            minute = book.admits_from(vehicle.firm, move, now, until=now + patience)
            if minute is None:
                self._turn_away() if move.inbound else self._forgo_pickup()
                break
            admitted = max(admitted, minute)
        return admitted

    def _turn_away(self, trouble: Trouble = Trouble.NO_SLOT) -> None:
        self._trouble, self._actions = trouble, ()
        self._vehicle.bound_for = self._vehicle.refuge

    def _forgo_pickup(self) -> None:
        """It still hands in what it holds, if that belongs here."""
        homeward = itinerary(self._vehicle.rig, BOBTAIL)
        self._trouble = Trouble.NO_SLOT
        self._actions = homeward[0].actions if homeward and homeward[0].site is self._site else ()

    def _service_factor(self, purpose: str, order: Order | None) -> float:
        subject = order.container if order else self._vehicle.truck.name
        port, spread = self._day.port, self._day.settings.terminal.service_spread
        pace = self._day.terminal_pace if self._site is Site.TERMINAL else 1.0
        return pace * port.streams.factor(spread, purpose, self._site, subject, port.day)

    def _be_served(self, servers: Servers, minutes: float) -> Activity[float]:
        vehicle, joined = self._vehicle, self._clock.now
        began = yield from servers.serve(minutes, finish_by=vehicle.leave_by(vehicle.place))
        vehicle.waiting_minutes += (self._clock.now if began is None else began) - joined
        if began is None:
            raise OutOfHoursError
        return began

    def _queue_at_gate(self) -> Activity[float]:
        vehicle, arrived = self._vehicle, self._clock.now
        minutes = self._handling.gate_minutes * self._service_factor("lane", vehicle.order or self._order)
        if self._site is Site.FIRM_YARD:
            yield from vehicle.spend(minutes)
            return arrived
        if self._site is Site.TERMINAL:
            yield from vehicle.wait_until(self._day.book.periods[0][0])
        return (yield from self._be_served(self._day.lanes[self._site], minutes))

    def _act(self, action: Action) -> Activity[bool]:
        vehicle, order = self._vehicle, self._subject(action)
        if action is Action.PICK_CHASSIS and not (yield from self._find_chassis()):
            self._trouble = Trouble.NO_CHASSIS
            return False
        minutes = self._handling.action_minutes(action, self._actions)
        yield from vehicle.spend(minutes * self._service_factor(action, order))
        if action in MOVES:
            assert order is not None
            yield from self._lift(action, order)
            vehicle.unload() if action in DROPS else vehicle.load(order, self._site)
        elif action is Action.DROP_CHASSIS:
            assert vehicle.chassis is not None
            self._day.hand_back(vehicle.chassis)
            vehicle.chassis = None
        self._done.append(action)
        return True

    def _lift(self, action: Action, order: Order) -> Activity[None]:
        port, terminal = self._day.port, self._day.settings.terminal
        minutes = self._handling.lift_minutes
        if self._site is not Site.TERMINAL:
            yield from self._vehicle.spend(minutes)
            return
        ticket = port.streams.uniform("ticket", order.container, action, port.day)
        if ticket < terminal.ticket_share:
            yield from self._vehicle.spend(
                terminal.ticket_minutes * exponential_factor(ticket / terminal.ticket_share)
            )
        minutes += self._day.rehandle_minutes if action is Action.PICK_LOADED else 0.0
        if minutes:
            joined = self._clock.now
            began = yield from self._be_served(
                self._day.cranes, minutes * self._service_factor("crane", order)
            )
            self._crane_wait += began - joined
        if action in LOADED_MOVES:
            port.ledger.charge(order.carrier, TERMINAL, Item.HANDLING, terminal.fees.handling_usd)
            assert self._entered is not None
            port.ledger.charge(
                self._vehicle.firm, TERMINAL, Item.PEAK, terminal.fees.peak_usd_at(self._entered)
            )

    def _find_chassis(self) -> Activity[bool]:
        """Take the first that passes the roadability check, waiting a while if there is none."""
        vehicle, order, pool, settings = self._vehicle, self._order, self._pool, self._day.settings.chassis
        assert order is not None and pool is not None
        gives_up = self._clock.now + settings.wait_minutes
        stock = pool.stock[order.kind]
        while True:
            if stock and not stock[0].defective:
                vehicle.hook(pool, stock.popleft(), order)
                pool.today.found[vehicle.firm, order.kind].append(True)
                return True
            if stock:
                pool.shop.append(stock.popleft())
                pool.today.failed_checks += 1
                yield from vehicle.spend(settings.flip_minutes)
                continue
            began = self._clock.now
            patience = min(gives_up, vehicle.leave_by(vehicle.place)) - began
            if patience < 1e-6:
                pool.today.refused[order.kind] += 1
                pool.today.found[vehicle.firm, order.kind].append(False)
                return False
            yield self._day.chassis_back(pool) | self._clock.timeout(patience)
            vehicle.waiting_minutes += self._clock.now - began

    def _record(self, arrived: float) -> None:
        vehicle, port, now = self._vehicle, self._day.port, self._clock.now
        vehicle.idle_minutes += now - arrived
        if self._site is Site.TERMINAL:
            fees = self._day.settings.terminal.fees
            if now - arrived > fees.slow_turn_minutes:
                port.ledger.charge(TERMINAL, vehicle.truck.owner, Item.SLOW_TURN, fees.slow_turn_usd)
            port.records.visits.add(
                rows.Visit(
                    day=port.day,
                    truck=vehicle.truck.name,
                    firm=vehicle.firm,
                    arrived=arrived,
                    entered=now if self._entered is None else self._entered,
                    left=now,
                    moves=sum(action in MOVES for action in self._done),
                    delay_minutes=now - arrived - self._handling.visit_minutes(self._done),
                    crane_wait_minutes=self._crane_wait,
                    trouble=self._trouble,
                )
            )

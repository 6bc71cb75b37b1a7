"""A truck's visits to terminals and yards between two jobs: the appointment, the queue, and each action."""

from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Stock
from draysim.environment.day.custody import complete
from draysim.environment.day.vehicle import Activity, OutOfHoursError, Trouble, Vehicle
from draysim.environment.day.world import (
    BOX,
    CHASSIS,
    CRANE,
    LANE,
    TICKET,
    EquipmentUse,
    Gate,
    TruckOwner,
)
from draysim.environment.parties import HAULIERS, Role
from draysim.environment.random_streams import exponential_factor, lognormal_factor
from draysim.environment.records import rows
from draysim.environment.records.ledger import Item
from draysim.environment.routing.facilities import FIRM_YARD
from draysim.environment.routing.itinerary import (
    BOBTAIL,
    DROPS,
    LOADED_MOVES,
    MOVES,
    Action,
    Rig,
    Stop,
    is_split,
    is_street_turn,
    itinerary,
)
from draysim.environment.terminal.appointments import Move
from draysim.environment.terminal.crowd import NO_PERIOD, Passage, place_in_line
from draysim.environment.terminal.terminal import Equipment

_HANDING_IN = DROPS | {Action.DROP_CHASSIS}


def equip(
    vehicle: Vehicle, yard: int, need: Rig = BOBTAIL, order: Order | None = None, stock: Stock | None = None
) -> Activity[Trouble | None]:
    """Get rid of what the truck holds, and fetch what it needs for an order. `yard` is the firm's."""
    port, held = vehicle.day.port, vehicle.rig
    stops = itinerary(held, need)
    if order and vehicle.order and not stops and is_street_turn(held, need):
        complete(port, vehicle.order, Status.STREET_TURNED)
        vehicle.load(order)
        return None

    for stop in stops:
        # Nobody drives to a gate that is shut all day.
        if not stop.site.is_terminal or port.terminals[stop.site].is_open:
            vehicle.drive(yard if stop.site == FIRM_YARD else port.places[stop.site])
            vehicle.splits += len(stops) > 1 and is_split(stop, stops)
        visit = FacilityVisit(vehicle, stop, order, stock, order.kind if order else "")
        if trouble := (yield from visit.make()):
            if vehicle.order and vehicle.rig != held:
                # Its container was refused at the gate: park that, and try again.
                return (yield from equip(vehicle, yard, need, order, stock))
            return trouble
    return None


class FacilityVisit:
    """One visit to a terminal or a yard.

    `order` says whose container the truck has come for, if any; `stock` and `kind`, which chassis.
    """

    def __init__(
        self, vehicle: Vehicle, stop: Stop, order: Order | None, stock: Stock | None, kind: str
    ) -> None:
        self._vehicle, self._order, self._stock, self._kind = vehicle, order, stock, kind
        self._site, self._day = stop.site, vehicle.day
        self._handling = self._day.handling[stop.site]
        self._gate = self._day.gates.get(stop.site)
        self._crowd = self._day.crowds.get(stop.site)
        """None at the firm's own yard, which has no queue."""
        self._by_appointment = self._gate if vehicle.truck.role in HAULIERS else None
        """The gate, if this truck needs its appointments."""
        self._intend(stop.actions)
        self._done: tuple[Action, ...] = ()
        self._reached = vehicle.now
        self._period = NO_PERIOD
        self._joined: float | None = None
        self._entered: float | None = None
        self._queued: list[tuple[Equipment, float, float, float]] = []
        """Each queue that it joined: for what, from when, how long it waited, and how long it was served."""
        self._trouble: Trouble | None = None

    def make(self) -> Activity[Trouble | None]:
        """Make the visit. Returns why the truck leaves without what it came for, if it does.

        A truck whose container is refused is left bound for its fallback yard.
        """
        vehicle, gate, moves = self._vehicle, self._by_appointment, self._moves
        yield from vehicle.catch_up()
        bookings = [gate.book.bookings[move] for move in moves if move in gate.book.bookings] if gate else []
        if gate and bookings:
            self._period = gate.book.periods[bookings[0].period][0]
        vehicle.wait_until(self._joins_queue_at())
        arrived = vehicle.now
        try:
            yield from self._go_through() if self._actions else vehicle.catch_up()
        except OutOfHoursError:
            self._trouble = Trouble.OUT_OF_HOURS
            self._record(arrived)
            raise
        if gate and bookings:
            gate.book.note_arrival(bookings[0], self._reached, (self._entered or arrived) - arrived)
        if self._entered is not None:
            self._record(arrived)
            if gate and self._day.settings.port.booking == "shared":
                truck, entered = vehicle.truck, vehicle.now - self._handling.visit_minutes(self._done)
                self._day.timetables.pass_on_delay(truck.name, truck.shift, self._site, moves, entered)
        return self._trouble

    def _intend(self, actions: tuple[Action, ...]) -> None:
        self._actions = actions
        self._moves: list[Move] = []
        """The moves that the gate's appointment book must admit."""
        for action in actions if self._by_appointment else ():
            if action in MOVES and (order := self._subject(action)):
                self._moves.append(Move(order.container, action))

    def _joins_queue_at(self) -> float:
        now, yards = self._vehicle.now, self._day.settings.yards
        if gate := self._by_appointment:
            for move in self._moves:  # An empty may have been meant for another terminal.
                self._day.books.cancel(move, now, but_at=self._site)
            return self._wait_out_the_peak(
                gate, max(now, self._show_appointments(gate, self._patience(gate)))
            )
        if self._gate and not self._gate.terminal.is_open:
            self._turn_away()
        # The shuttle has the key to its own yard.
        if self._gate or self._site in (FIRM_YARD, self._vehicle.fallback.site):
            return now
        if now > yards.closes_hour * 60 + 1e-6:
            self._turn_away(Trouble.YARD_CLOSED)
        return yards.opens_hour * 60

    @property
    def _owner(self) -> TruckOwner:
        return self._day.truck_owners[self._vehicle.truck.owner]

    def _patience(self, gate: Gate) -> float:
        """How long it will wait for a slot, if it lacks one."""
        book, now = gate.book, self._vehicle.now
        needed = (move for move in self._moves if move.action in book.slot_moves)
        if any(move not in book.bookings or book.is_late(move, now) for move in needed):
            return self._owner.minutes_to_wait_for_slot(gate.terminal.name, now)
        return 0.0

    def _wait_out_the_peak(self, gate: Gate, minute: float) -> float:
        """When the truck joins the queue. It may wait for the peak fee to end, if its slots allow."""
        book, terminal, moves = gate.book, gate.terminal.settings, self._moves
        if not (fee_usd := terminal.fees.peak_usd_at(minute)):
            return minute
        ends = terminal.fees.peak_minutes[1]
        fees_usd = fee_usd * sum(move.action in LOADED_MOVES for move in moves)
        enters = ends + terminal.quota.grace_minutes / 2
        in_time = enters <= book.last_entry_minute and not any(book.is_late(move, enters) for move in moves)
        waits = (
            fees_usd and in_time and self._owner.waits_out_peak(gate.terminal.name, fees_usd, ends - minute)
        )
        return ends if waits else minute

    def _go_through(self) -> Activity[None]:
        vehicle, gate = self._vehicle, self._gate
        self._day.port.sites_visited.add(self._site)
        checks = self._by_appointment and self._by_appointment.terminal.settings.quota.on_time_at
        if gate and checks == "queue":
            yield from vehicle.catch_up()
            self._keep_appointments(gate, vehicle.now)
            if not self._actions:
                return
        if gate:
            vehicle.wait_until(gate.book.periods[0][0])
        yield from vehicle.catch_up()
        self._entered = self._pass_the_lane()
        if gate and checks == "lane":
            yield from vehicle.catch_up()
            self._keep_appointments(gate, self._entered)
        for action in self._actions:
            if action is Action.PICK_CHASSIS and not (yield from self._find_chassis()):
                self._trouble = Trouble.NO_CHASSIS
                break
            self._prepare(action)
            if gate and action in MOVES:
                yield from vehicle.catch_up()
                self._lift(gate, action)
            yield from vehicle.catch_up()
            self._hand_over(action)

    def _subject(self, action: Action) -> Order | None:
        return self._vehicle.order if action in DROPS else self._order

    def _show_appointments(self, gate: Gate, patience: float, at: float | None = None) -> float:
        """Strike out what the gate will not admit. Returns when it admits the rest.

        The driver checks on arriving, and the terminal again `at` the tail or the head of its queue.
        """
        book, vehicle = gate.book, self._vehicle
        now = vehicle.now if at is None else at
        if at is None and now > book.last_entry_minute:
            self._turn_away()
        admitted = now
        for move in self._moves:
            minute = book.admits_from(vehicle.firm, move, now, until=now + patience)
            if minute is None:
                self._turn_away() if move.inbound else self._forgo_pickup()
                break
            admitted = max(admitted, minute)
        return admitted

    def _keep_appointments(self, gate: Gate, minute: float) -> None:
        self._show_appointments(gate, 0.0, at=minute)
        for move in self._moves:
            gate.book.keep(move)

    def _turn_away(self, trouble: Trouble = Trouble.NO_SLOT) -> None:
        self._trouble = trouble
        self._intend(())
        self._vehicle.bound_for = self._vehicle.fallback

    def _forgo_pickup(self) -> None:
        """Give up the pickup. The truck still hands in what it holds, if that belongs here."""
        homeward = itinerary(self._vehicle.rig, BOBTAIL)
        self._trouble = Trouble.NO_SLOT
        self._intend(homeward[0].actions if homeward and homeward[0].site == self._site else ())

    def _draw(self, step: int, dropping: bool) -> float:
        order = self._vehicle.order if dropping else self._order
        return self._day.draws.quantile(
            order.container if order else self._vehicle.truck.name, step, dropping
        )

    def _varied(self, minutes: float, step: int, dropping: bool) -> float:
        handling = self._handling
        return minutes * handling.pace * lognormal_factor(handling.spread, self._draw(step, dropping))

    def _pass_the_lane(self) -> float:
        """Go through the entry lane. Returns when the truck's turn came."""
        vehicle, arrived = self._vehicle, self._vehicle.now
        minutes = self._varied(self._handling.gate_minutes, LANE, vehicle.order is not None)
        if self._crowd:
            self._joined = arrived
            return self._queue(Equipment.LANES, place_in_line(arrived, self._reached), minutes)
        vehicle.spend(minutes)
        return arrived

    def _queue(self, equipment: Equipment, place: float, minutes: float) -> float:
        """Queue for a lane or a crane, and be served. Returns when service began."""
        assert self._crowd is not None
        self._crowd.let_in(before=place)
        joined = self._vehicle.now
        began = self._vehicle.be_served(self._crowd.servers[equipment], minutes)
        self._queued.append((equipment, joined, began - joined, minutes))
        return began

    def _prepare(self, action: Action) -> None:
        """Spend the time of all of an action that needs no crane of a terminal's."""
        vehicle, handling, dropping = self._vehicle, self._handling, action in _HANDING_IN
        minutes = handling.action_minutes(action, self._actions)
        vehicle.spend(self._varied(minutes, BOX if action in MOVES else CHASSIS, dropping))
        if action in MOVES and self._gate:
            terminal, ticket = self._gate.terminal.settings, self._draw(TICKET, dropping)
            if ticket < terminal.ticket_share:
                vehicle.spend(terminal.ticket_minutes * exponential_factor(ticket / terminal.ticket_share))
        elif action in MOVES:
            vehicle.spend(handling.lift_minutes)

    def _lift(self, gate: Gate, action: Action) -> None:
        vehicle, order = self._vehicle, self._subject(action)
        if minutes := self._handling.lift_minutes + gate.rehandle_minutes * (action is Action.PICK_LOADED):
            self._queue(Equipment.CRANES, vehicle.now, self._varied(minutes, CRANE, action in DROPS))
        if action in LOADED_MOVES:
            assert order is not None and self._entered is not None
            ledger, name, fees = self._day.port.ledger, gate.terminal.name, gate.terminal.settings.fees
            ledger.charge(order.carrier, name, Item.HANDLING, fees.handling_usd)
            if fees.peak_usd:
                ledger.charge(vehicle.firm, name, Item.PEAK, fees.peak_usd_at(self._entered))

    def _hand_over(self, action: Action) -> None:
        vehicle = self._vehicle
        if action in DROPS:
            vehicle.unload(self._site)
        elif action in MOVES:
            assert self._order is not None
            vehicle.load(self._order, self._site)
        elif action is Action.DROP_CHASSIS:
            assert vehicle.chassis is not None
            self._day.hand_back(vehicle.chassis, self._site)
            vehicle.chassis = None
        self._done += (action,)

    def _find_chassis(self) -> Activity[bool]:
        """Take the first chassis that passes the roadability check, waiting a while if there is none."""
        vehicle, stock, kind, settings = self._vehicle, self._stock, self._kind, self._day.settings.chassis
        assert stock is not None
        gives_up = vehicle.now + (settings.wait_minutes if self._order else 0.0)
        row, pool = stock.rows[kind], stock.pool
        stock.today.requests[kind] += self._order is not None
        while True:
            yield from vehicle.catch_up()
            if self._order:
                self._day.port.supply.make_up_for_chance(stock, kind)
            if row and not row[0].defective:
                vehicle.hook(row.popleft(), self._order)
                stock.today.found[vehicle.firm, kind].append(True)
                return True
            if row:
                stock.receive(row.popleft(), for_repair=True)
                pool.today.failed_checks += 1
                vehicle.spend(settings.flip_minutes)
                continue
            patience = min(gives_up, vehicle.must_leave) - vehicle.now
            if patience < 1e-6:
                pool.today.refused[kind] += self._order is not None
                stock.today.found[vehicle.firm, kind].append(False)
                return False
            yield self._day.chassis_back(stock) | vehicle.clock.timeout(patience)
            vehicle.waiting_minutes += vehicle.clock.now - vehicle.now
            vehicle.now = vehicle.clock.now

    def _record(self, arrived: float) -> None:
        vehicle, port, now = self._vehicle, self._day.port, self._vehicle.now
        vehicle.idle_minutes += now - arrived
        if self._crowd and (joined := self._joined) is not None:
            actions = self._actions if self._trouble is Trouble.OUT_OF_HOURS else self._done
            place = place_in_line(joined, self._reached)
            self._crowd.passages.append(
                Passage(place, arrived, joined, vehicle.must_leave, actions, self._period)
            )
        if self._gate:
            name, fees = self._gate.terminal.name, self._gate.terminal.settings.fees
            if now - arrived > fees.slow_turn_minutes:
                port.ledger.charge(name, vehicle.truck.owner, Item.SLOW_TURN, fees.slow_turn_usd)
            if vehicle.truck.role is Role.OWNER_OPERATOR:
                terms = self._day.settings.owner_operators
                usd = max(0.0, now - arrived - terms.free_minutes) / 60 * terms.waiting_usd_per_hour
                port.ledger.charge(vehicle.firm, vehicle.truck.owner, Item.WAITING_PAY, usd)
            for equipment, joined, waited, minutes in self._queued:
                self._gate.served[equipment].append(EquipmentUse(joined, minutes, now - arrived - waited))
            port.records.visits.add(
                rows.VisitRow(
                    day=port.day,
                    truck=vehicle.truck.name,
                    firm=vehicle.firm,
                    arrived=arrived,
                    entered=now if self._entered is None else self._entered,
                    left=now,
                    moves=len(MOVES.intersection(self._done)),
                    delay_minutes=now - arrived - self._handling.visit_minutes(self._done),
                    crane_wait_minutes=sum(
                        waited for what, _, waited, _ in self._queued if what is Equipment.CRANES
                    ),
                    trouble=self._trouble,
                    terminal=name,
                )
            )

"""What all trucks share on one day: the clock, the roads, the gates and the chassis stocks."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from math import inf
from typing import NamedTuple, Protocol

import simpy

from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.pools import Chassis, Stock
from draysim.environment.day.draws import CALLED_OFF, Draws
from draysim.environment.day.queues import Servers
from draysim.environment.day.timetables import Timetables
from draysim.environment.day.traffic import Traffic, usual_pace
from draysim.environment.port import Port
from draysim.environment.routing.catalogue import Catalogue
from draysim.environment.routing.facilities import FIRST_TERMINAL, Facility
from draysim.environment.scenario.handling import Handling
from draysim.environment.terminal.appointments import AppointmentBook, Books
from draysim.environment.terminal.shifts import Equipment
from draysim.environment.terminal.terminal import Terminal

_CALLED_OFF_BETWEEN_MINUTES = (5 * 60, 11 * 60)


class Service(NamedTuple):
    """One truck's use of a lane or a crane."""

    joined: float
    minutes: float
    rest_of_turn_minutes: float
    """Its whole turn, but for the wait for this."""


class Gate(NamedTuple):
    """A terminal, as trucks find it today."""

    terminal: Terminal
    book: AppointmentBook
    cranes: Servers
    rehandle_minutes: float
    served: dict[Equipment, list[Service]]


class TruckOwner(Protocol):
    """The agent who says what its truck does at a gate."""

    def minutes_to_wait_for_slot(self, terminal: str, minute: float) -> float: ...

    def waits_out_peak(self, terminal: str, fee_usd: float, wait_minutes: float) -> bool: ...


class HandlingTimes:
    """A facility's `Handling` today, with the times of each kind of visit worked out once."""

    def __init__(self, handling: Handling, spread: float, pace: float = 1.0) -> None:
        self.gate_minutes, self.lift_minutes = handling.gate_minutes, handling.lift_minutes
        self.action_minutes = cache(handling.action_minutes)
        self.visit_minutes = cache(handling.visit_minutes)
        self.spread = spread
        """The relative deviation of each step's time."""
        self.pace = pace
        """Multiplies the time of every step of every visit."""


def _servers(terminal: Terminal, equipment: Equipment) -> Servers:
    first, last = terminal.shifts[0], terminal.shifts[-1]
    relief = first.ends, terminal.manned(last, equipment)
    return Servers(terminal.manned(first, equipment), terminal.settings.meal_break, relief)


class Day:
    def __init__(self, port: Port, books: Books) -> None:
        self.port, self.books, self.settings = port, books, port.settings_today
        self.clock = simpy.Environment()
        self.traffic = Traffic(port.geography.roads, port.settings_today, port.streams, port.day)
        yard_spread = port.terminals[FIRST_TERMINAL].settings.service_spread
        self.handling = dict.fromkeys(port.handling, HandlingTimes(self.settings.yards.handling, yard_spread))
        self.draws = Draws(port.streams, port.day)
        self.lanes = {site: Servers(port.settings_today.yards.lanes) for site in port.places}
        self.gates: dict[Facility, Gate] = {}
        for site, terminal in port.terminals.items():
            settings = terminal.settings
            self.lanes[site], cranes = (_servers(terminal, equipment) for equipment in Equipment)
            pace = port.streams.branch(site.number).factor(settings.day_spread, "terminal pace", port.day)
            self.handling[site] = HandlingTimes(settings.handling, settings.service_spread, pace)
            rehandle_minutes = port.rehandle_minutes(terminal)
            self.gates[site] = Gate(terminal, books[site], cranes, rehandle_minutes, defaultdict(list))
        self.catalogue = Catalogue(self.handling, {site: book.slot_moves for site, book in books.items()})
        self.usual_pace = usual_pace(port)
        self.timetables = Timetables(books)
        self.truck_owners: dict[str, TruckOwner] = {}
        """Of the trucks that need appointments, by name."""
        self.dispatchers: dict[str, Callable[[], None]] = {}
        """Whom a firm's drivers call when their plan is upset."""
        self.abandoned: list[Chassis] = []
        """Bare chassis left at firms' yards, to be towed back overnight."""
        self.cabs: dict[str, simpy.Process] = {}
        """The tour that each truck last set out on. A second driver waits until it is over."""
        self._chassis_back: dict[Stock, simpy.Event] = {}

    @property
    def open_books(self) -> Books:
        return Books({site: gate.book for site, gate in self.gates.items() if gate.terminal.is_open})

    def run(self) -> None:
        self.clock.run()
        for book in self.books.values():
            book.close()
        for chassis in self.abandoned:
            self.port.supply.hand_back(chassis, chassis.stock, self.port.day)
            chassis.stock.today.added += 1

    def at(self, minute: float, act: Callable[[], None]) -> None:
        self.clock.timeout(max(0.0, minute - self.clock.now)).callbacks.append(lambda _: act())

    def call_in(self, firm: str) -> None:
        if firm in self.dispatchers:
            self.dispatchers[firm]()

    def hand_back(self, chassis: Chassis, site: Facility) -> None:
        stock = chassis.pool.stocks[site]
        stock.today.returned += chassis.shipment is not None
        stock.today.brought_in += chassis.shipment is None
        self.port.supply.hand_back(chassis, stock, self.port.day)
        if waited_for := self._chassis_back.pop(stock, None):
            waited_for.succeed()

    def chassis_back(self, stock: Stock) -> simpy.Event:
        """Happens when the next chassis returns to the stock."""
        if stock not in self._chassis_back:
            self._chassis_back[stock] = self.clock.event()
        return self._chassis_back[stock]

    def called_off_at(self, order: Order) -> float:
        """When the customer puts off today's job until tomorrow. For most jobs, never."""
        share, (first, last) = self.settings.demand.postponed_share, _CALLED_OFF_BETWEEN_MINUTES
        draw = self.draws.quantile(order.container, CALLED_OFF)
        return first + (last - first) * draw / share if draw < share else inf

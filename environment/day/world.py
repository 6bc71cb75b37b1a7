"""What all trucks share on one day: the clock, the traffic, the gates and the chassis stocks."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from math import inf
from typing import NamedTuple, Protocol

import simpy

from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.pools import Chassis, Stock
from draysim.environment.geography import Roads
from draysim.environment.port import Port
from draysim.environment.random_streams import WORD, RandomStreams
from draysim.environment.routing.catalogue import Catalogue
from draysim.environment.routing.facilities import FIRST_TERMINAL, Facility
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.yards import Handling
from draysim.environment.terminal.appointments import AppointmentBook, Books, Timetables
from draysim.environment.terminal.crowd import Crowd, Service
from draysim.environment.terminal.queues import Servers
from draysim.environment.terminal.terminal import Equipment, Terminal

LANE, BOX, CHASSIS, TICKET, CRANE = STEPS = range(5)
"""The steps of a visit. A container has one draw for each when picked up, and another when dropped."""

CALLED_OFF = 2 * len(STEPS)

_CALLED_OFF_BETWEEN_MINUTES = (5 * 60, 11 * 60)


class Draws:
    """The random numbers behind what may happen to each container on one day, all drawn at once."""

    def __init__(self, streams: RandomStreams, day: int) -> None:
        self._streams, self._day = streams, day
        self._words: dict[str, tuple[int, ...]] = {}

    def quantile(self, subject: str, purpose: int, dropping: bool = False) -> float:
        """A draw strictly between 0 and 1. The subject is a container, or a truck that has come for none."""
        if not (words := self._words.get(subject)):
            words = self._words[subject] = self._streams.words("events", subject, self._day)
        return (words[purpose + len(STEPS) if dropping else purpose] + 0.5) / WORD


def usual_pace(port: Port) -> float:
    """Minutes of driving for each free-flow minute, over the gates' hours by day: what firms plan with."""
    scenario = port.settings_today
    (opens, closes), dusk = port.gate_minutes, scenario.night.from_hour * 60
    closes = min(closes, dusk) if opens < dusk else closes
    hours = range(int(opens // 60), int(-(-closes // 60)))
    return len(hours) / sum(scenario.roads.speed_by_hour[hour % 24] for hour in hours)


class Traffic:
    """Driving times through one day.

    All trucks meet the same speed in the same hour, so that leaving later never means arriving sooner.
    """

    def __init__(self, roads: Roads, settings: Scenario, streams: RandomStreams, day: int) -> None:
        self._speeds: Sequence[float] = [
            speed / streams.factor(settings.roads.traffic_spread, "traffic", day, hour)
            for hour, speed in enumerate(settings.roads.speed_by_hour)
        ]
        self._slowest_pace = 1 / min(self._speeds)
        closed = settings.conditions.closed_road
        self._open_roads = roads
        self._detours = roads if closed is None else roads.without(closed)
        self.closure_minute = inf if closed is None else settings.conditions.road_closes_hour * 60

    def roads_at(self, minute: float) -> Roads:
        return self._detours if minute >= self.closure_minute else self._open_roads

    def drive(self, origin: int, destination: int, minute: float) -> tuple[float, float]:
        """Minutes and km for a truck that sets off at `minute`."""
        to_go, km = self.roads_at(minute).legs[origin, destination]
        now = minute
        while True:
            hour = int(now // 60)
            speed, hour_ends = self._speeds[hour % 24], (hour + 1) * 60
            if to_go <= (hour_ends - now) * speed:
                return now + to_go / speed - minute, km
            to_go -= (hour_ends - now) * speed
            now = hour_ends

    def longest_minutes(self, origin: int, destination: int) -> float:
        """What the drive could take at worst today."""
        minutes = self._open_roads.legs[origin, destination][0]
        if self._detours is not self._open_roads:
            minutes = max(minutes, self._detours.legs[origin, destination][0])
        return minutes * self._slowest_pace


class EquipmentUse(NamedTuple):
    """One truck's use of a lane or a crane."""

    joined: float
    minutes: float
    rest_of_turn_minutes: float
    """The truck's whole turn time, less its wait for this lane or crane."""


class Gate(NamedTuple):
    """A terminal, as trucks find it today."""

    terminal: Terminal
    book: AppointmentBook
    crowd: Crowd
    rehandle_minutes: float
    served: dict[Equipment, list[EquipmentUse]]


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
    """One day's simulation, with its clock and all that its trucks share."""

    def __init__(self, port: Port, books: Books) -> None:
        self.port, self.books, self.settings = port, books, port.settings_today
        self.clock = simpy.Environment()
        self.traffic = Traffic(port.geography.roads, port.settings_today, port.streams, port.day)
        yard_spread = port.terminals[FIRST_TERMINAL].settings.service_spread
        self.handling = dict.fromkeys(port.handling, HandlingTimes(self.settings.yards.handling, yard_spread))
        self.draws = Draws(port.streams, port.day)
        yards = self.settings.yards
        self.crowds = {
            site: Crowd(Servers(yards.lanes), Servers(0), Service(yards.handling, yard_spread))
            for site in port.places
        }
        self.gates: dict[Facility, Gate] = {}
        for site, terminal in port.terminals.items():
            settings = terminal.settings
            lanes, cranes = (_servers(terminal, equipment) for equipment in Equipment)
            pace = port.streams.branch(site.number).factor(settings.day_spread, "terminal pace", port.day)
            self.handling[site] = HandlingTimes(settings.handling, settings.service_spread, pace)
            rehandle_minutes = port.rehandle_minutes(terminal)
            service = Service(settings.handling, settings.service_spread, pace, settings, rehandle_minutes)
            self.crowds[site] = crowd = Crowd(lanes, cranes, service)
            self.gates[site] = Gate(terminal, books[site], crowd, rehandle_minutes, defaultdict(list))
        self.catalogue = Catalogue(self.handling, {site: book.slot_moves for site, book in books.items()})
        self.usual_pace = usual_pace(port)
        self.timetables = Timetables(books)
        self.truck_owners: dict[str, TruckOwner] = {}
        """The owners of the trucks that need appointments, by name."""
        self.dispatchers: dict[str, Callable[[], None]] = {}
        """Whom a firm's drivers call when their plan is upset."""
        self.abandoned: list[Chassis] = []
        """Bare chassis left at firms' yards, to be towed back overnight."""
        self.current_tours: dict[str, simpy.Process] = {}
        """The tour that each truck last set out on. A second driver waits until it is over."""
        self._chassis_back: dict[Stock, simpy.Event] = {}

    @property
    def open_books(self) -> Books:
        return Books({site: gate.book for site, gate in self.gates.items() if gate.terminal.is_open})

    def run(self) -> None:
        """Run all trucks until they are home, close the appointment books, and tow back abandoned chassis."""
        port = self.port
        for site, crowd in self.crowds.items():
            if site not in self.gates or self.gates[site].terminal.is_open:
                draws = port.streams.stream("crowd", port.places[site], port.day)
                crowd.gather(port.calls_on_like_days(site), port.sample.weight, self.books.get(site), draws)
        self.clock.run()
        for crowd in self.crowds.values():
            crowd.let_in()
        for book in self.books.values():
            book.close()
        for chassis in self.abandoned:
            self.port.supply.hand_back(chassis, chassis.stock, self.port.day)
            chassis.stock.today.added += 1

    def at(self, minute: float, act: Callable[[], None]) -> None:
        """Call `act` at this minute of the day, or at once if that has passed."""
        self.clock.timeout(max(0.0, minute - self.clock.now)).callbacks.append(lambda _: act())

    def call_in(self, firm: str) -> None:
        """Tell a firm's dispatcher, if it replans, that a driver's plan is upset."""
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
        """An event that happens when the next chassis returns to the stock."""
        if stock not in self._chassis_back:
            self._chassis_back[stock] = self.clock.event()
        return self._chassis_back[stock]

    def called_off_at(self, order: Order) -> float:
        """When the customer puts off today's job until tomorrow. For most jobs, never."""
        share, (first, last) = self.settings.demand.postponed_share, _CALLED_OFF_BETWEEN_MINUTES
        draw = self.draws.quantile(order.container, CALLED_OFF)
        return first + (last - first) * draw / share if draw < share else inf

"""What all trucks share on one day: the clock, the roads, the gates and the chassis stocks."""

from collections import defaultdict
from collections.abc import Callable
from math import inf

import simpy

from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.pools import Chassis, Pool
from draysim.environment.day.queues import Servers
from draysim.environment.day.traffic import Traffic
from draysim.environment.port import Port
from draysim.environment.routing.itinerary import Site
from draysim.environment.terminal.appointments import AppointmentBook

_CALLED_OFF_BETWEEN_MINUTES = (5 * 60, 11 * 60)


class Day:
    def __init__(self, port: Port, book: AppointmentBook) -> None:
        self.port, self.book, self.settings = port, book, port.settings_today
        self.clock = clock = simpy.Environment()
        self.traffic = Traffic(port.geography.roads, port.settings_today, port.streams, port.day)
        self.handling = port.handling
        terminal = port.settings_today.terminal
        self.lanes = {site: Servers(clock, port.settings_today.yards.lanes) for site in port.places}
        self.lanes[Site.TERMINAL] = Servers(clock, terminal.lanes, terminal.meal_break)
        self.cranes = Servers(clock, terminal.cranes, terminal.meal_break)
        self.terminal_pace = port.streams.factor(terminal.day_spread, "terminal pace", port.day)
        """Multiplies the time of every step of every visit today."""
        self.rehandle_minutes = port.rehandle_minutes
        self.dispatchers: dict[str, Callable[[], None]] = {}
        """Whom a firm's drivers call when their plan is upset."""
        self.abandoned: list[Chassis] = []
        """Bare chassis left at firms' yards, to be towed back overnight."""
        self.cabs: defaultdict[str, simpy.Resource] = defaultdict(lambda: simpy.Resource(clock))
        """By truck: a second driver waits until the first is back."""
        self._chassis_back: dict[Pool, simpy.Event] = {}

    def run(self) -> None:
        self.clock.run()
        self.book.close()
        for chassis in self.abandoned:
            self.port.supply.hand_back(chassis, self.port.day)

    def at(self, minute: float, act: Callable[[], None]) -> None:
        self.clock.timeout(max(0.0, minute - self.clock.now)).callbacks.append(lambda _: act())

    def call_in(self, firm: str) -> None:
        if firm in self.dispatchers:
            self.dispatchers[firm]()

    def hand_back(self, chassis: Chassis) -> None:
        self.port.supply.hand_back(chassis, self.port.day)
        if waited_for := self._chassis_back.pop(chassis.pool, None):
            waited_for.succeed()

    def chassis_back(self, pool: Pool) -> simpy.Event:
        """Happens when the next chassis returns to the pool."""
        if pool not in self._chassis_back:
            self._chassis_back[pool] = self.clock.event()
        return self._chassis_back[pool]

    def called_off_at(self, order: Order) -> float:
        """When the customer puts off today's job until tomorrow. For most jobs, never."""
        share = self.settings.demand.postponed_share
        draw = self.port.streams.uniform("called off", order.container, self.port.day) if share else 1.0
        first, last = _CALLED_OFF_BETWEEN_MINUTES
        return first + (last - first) * draw / share if draw < share else inf

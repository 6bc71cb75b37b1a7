"""Trucks that serve no customer: the drop yard's shuttles, and those hired to reposition chassis."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from math import ceil
from typing import NamedTuple

from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.pools import Pool, Stock
from draysim.environment.day.tours import task_for
from draysim.environment.day.vehicle import Activity, OutOfHoursError, Vehicle
from draysim.environment.day.visit import FacilityVisit, equip
from draysim.environment.day.world import Day
from draysim.environment.parties import SHIPPERS, Role
from draysim.environment.records.ledger import Item
from draysim.environment.routing.facilities import CHASSIS_YARD, DROP_YARD, FIRM_YARD
from draysim.environment.routing.itinerary import Action, Box, Rig, Stop
from draysim.environment.shares import apportion_to_all
from draysim.environment.terminal.terminal import Terminal
from draysim.environment.trucks import Truck

_LAST_ROUND_MINUTES = 60.0
"""No shuttle's round starts later than this before the gate or the yard closes, or the shift ends."""

_SHUTTLE_STAGGER_MINUTES = 60.0
"""The shuttle trucks start spread over this long."""

_PARKED_EXPORT = Rig(box=Box(True, DROP_YARD))

_TRIPS_PER_TRUCK = 4
"""A provider hires a truck for every so many chassis: an assumption."""

_LAST_TRIP_MINUTES = 90.0
"""No repositioning trip starts later than this before either end closes, or the shift ends."""

_REPOSITIONING_STAGGER_MINUTES = 120.0
"""The repositioning trucks start spread over this long."""


def start_shuttles(day: Day) -> None:
    """Start the drop yard's shuttle trucks, which the terminals divide by their shares of the cargo."""
    shares, first = day.port.berths.services.terminals(), 1
    draw = day.port.streams.uniform("shuttles", day.port.day)
    shuttles = day.port.sample.part(day.settings.yards.shuttle_trucks, draw)
    for site, trucks in zip(shares, apportion_to_all(shuttles, [*shares.values()]), strict=True):
        if day.port.terminals[site].is_open:
            Shuttle(day, day.port.terminals[site]).start(range(first, first + trucks))
        first += trucks


class Shuttle:
    """One terminal's trucks, which take imports to the drop yard and bring exports back.

    They need no appointments, but queue at the same gate and draw on the same chassis as everyone.
    They take imports that are not yet released, soonest first, so they never delay a delivery.
    """

    def __init__(self, day: Day, terminal: Terminal) -> None:
        self._day, self._port, self._terminal = day, day.port, terminal
        port, yards = day.port, day.settings.yards
        waiting = [order for order in terminal.yard.imports.values() if order.ready_day > port.day]
        self._imports = deque(sorted(waiting, key=lambda o: o.ready_day) if yards.drop_yard != "none" else ())
        self._claimed: set[str] = set()

    def start(self, numbers: range) -> None:
        """Put the trucks of these numbers on the day's clock, if there is work for them."""
        if self._imports or self._next_export(claim=False):
            for k, number in enumerate(numbers):
                truck = Truck(
                    f"shuttle-{number}", self._port.places[DROP_YARD], self._terminal.name, Role.TERMINAL
                )
                self._day.clock.process(self._work(truck, _SHUTTLE_STAGGER_MINUTES * k / len(numbers)))

    def _next_export(self, *, claim: bool = True) -> Order | None:
        parked = (
            order for order in self._port.drop_yard.parked.values() if order.terminal == self._terminal.site
        )
        order = next((o for o in parked if not o.is_import and o.container not in self._claimed), None)
        if order and claim:
            self._claimed.add(order.container)
        return order

    def _next_import(self) -> tuple[Order, Stock] | None:
        drop_yard = self._port.drop_yard
        while self._imports and drop_yard.room(self._port.drop_yard_capacity):
            order = self._imports.popleft()
            # Only chassis that no firm is counting on.
            stocks = (pool.near(order.terminal)[0] for pool in self._port.supply.open_to(order))
            if stock := next((stock for stock in stocks if stock.unclaimed(order.kind) > 0), None):
                stock.today.claims[self._terminal.name, order.kind] += 1
                drop_yard.promised.add(order.container)
                return order, stock
        return None

    def _work(self, truck: Truck, delay_minutes: float) -> Activity[None]:
        day, clock = self._day, self._day.clock
        opens, closes = self._terminal.settings.gate_minutes
        yield clock.timeout(max(opens, day.settings.yards.opens_hour * 60) + delay_minutes)
        vehicle = Vehicle(day, truck, truck.owner, DROP_YARD, truck.home)
        shift_ends = clock.now + day.settings.firms.shift_hours * 60
        last_round = min(closes, day.settings.yards.closes_hour * 60, shift_ends) - _LAST_ROUND_MINUTES
        with suppress(OutOfHoursError):
            while clock.now < last_round and (yield from self._make_round(vehicle)):
                pass
        yield from vehicle.go_home()
        if clock.now > vehicle.left:
            vehicle.clock_off(vehicle.left, clock.now)

    def _make_round(self, vehicle: Vehicle) -> Activity[bool]:
        """Take an export in and an import out, or whichever there is. Returns whether there was either."""
        port, export, outbound = self._port, self._next_export(), self._next_import()
        yard = vehicle.truck.home
        if export:
            yard = port.firms[export.firm].yard
            yield from equip(vehicle, yard, _PARKED_EXPORT, export)
            # Its space is kept until it is in, in case the truck has to bring it back.
            port.drop_yard.promised.add(export.container)
            vehicle.bound_for = Box(True, export.terminal)
            self._count(vehicle)
        if outbound:
            order, stock = outbound
            if (
                export
                and export.firm != order.firm
                and vehicle.chassis
                and vehicle.chassis.stock.site == FIRM_YARD
            ):
                yield from equip(vehicle, yard)  # One firm's chassis does not carry another's container.
            yard = port.firms[order.firm].yard
            if (yield from equip(vehicle, yard, task_for(order, stock, port).need, order, stock)):
                port.drop_yard.promised.discard(order.container)
            else:
                self._count(vehicle)
        yield from equip(vehicle, yard)
        if export:
            port.drop_yard.promised.discard(export.container)
        return bool(export or outbound)

    def _count(self, vehicle: Vehicle) -> None:
        vehicle.jobs += 1
        self._port.ledger.charge(
            SHIPPERS, self._terminal.name, Item.SHUTTLE, self._day.settings.yards.shuttle_usd
        )


class Transfer(NamedTuple):
    """The move of one bare chassis between two of a pool's stocks."""

    origin: Stock
    destination: Stock
    kind: str


class _HiredVehicle(Vehicle):
    """A truck hired for repositioning, based at the chassis yard. It costs what a company truck does."""

    def __init__(self, day: Day, pool: Pool, number: int) -> None:
        home = day.port.places[CHASSIS_YARD]
        truck = Truck(f"{pool.owner}/repositioning-{number}", home, pool.owner, pool.terms.owner_role)
        super().__init__(day, truck, pool.owner, CHASSIS_YARD, home)
        self._pool = pool

    def _pay(self, night_usd: float) -> None:
        costs = self.truck.costs(self.day.settings)
        usd_per_hour = costs.usd_per_hour + costs.usd_per_day / self.day.settings.firms.shift_hours
        self._pool.today.repositioning_usd += (self.now - self.left) / 60 * usd_per_hour + night_usd


class Repositioning:
    """The trucks that one pool hires for a day. They need no appointments, but queue like everyone else."""

    def __init__(self, day: Day, pool: Pool, transfers: Sequence[Transfer]) -> None:
        self._day, self._pool, self._to_do = day, pool, deque(transfers)

    def start(self) -> None:
        """Put the trucks on the day's clock."""
        trucks = ceil(len(self._to_do) / _TRIPS_PER_TRUCK)
        opens = min((self._hours(transfer)[0] for transfer in self._to_do), default=0.0)
        for k in range(trucks):
            self._day.clock.process(self._work(k + 1, opens + _REPOSITIONING_STAGGER_MINUTES * k / trucks))

    def _hours(self, transfer: Transfer) -> tuple[float, float]:
        """The first and last minute at which both ends of a transfer are open."""
        gates, yards = self._day.gates, self._day.settings.yards
        opens, closes = zip(
            *(
                gates[site].terminal.settings.gate_minutes
                if site in gates
                else (yards.opens_hour * 60, yards.closes_hour * 60)
                for site in (transfer.origin.site, transfer.destination.site)
            ),
            strict=True,
        )
        return max(opens), min(closes)

    def _work(self, number: int, starts: float) -> Activity[None]:
        clock = self._day.clock
        yield clock.timeout(starts)
        vehicle = _HiredVehicle(self._day, self._pool, number)
        shift_ends = clock.now + self._day.settings.firms.shift_hours * 60
        with suppress(OutOfHoursError):
            while self._to_do and not vehicle.chassis and clock.now < shift_ends - _LAST_TRIP_MINUTES:
                transfer = self._to_do.popleft()
                opens, closes = self._hours(transfer)
                if max(clock.now, opens) < closes - _LAST_TRIP_MINUTES:
                    yield from self._carry(vehicle, transfer)
        yield from vehicle.go_home()
        if clock.now > vehicle.left:
            vehicle.clock_off(vehicle.left, clock.now)

    @staticmethod
    def _carry(vehicle: Vehicle, transfer: Transfer) -> Activity[None]:
        for stock, action in (
            (transfer.origin, Action.PICK_CHASSIS),
            (transfer.destination, Action.DROP_CHASSIS),
        ):
            vehicle.drive(stock.place)
            if (
                yield from FacilityVisit(
                    vehicle, Stop(stock.site, (action,)), None, stock, transfer.kind
                ).make()
            ):
                return

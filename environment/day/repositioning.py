"""Hired trucks that take bare chassis from one of a pool's places to another."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from math import ceil
from typing import NamedTuple

from draysim.environment.chassis.pools import Pool, Stock
from draysim.environment.day.vehicle import Activity, OutOfHoursError, Vehicle
from draysim.environment.day.visit import Visit
from draysim.environment.day.world import Day
from draysim.environment.routing.facilities import CHASSIS_YARD
from draysim.environment.routing.itinerary import Action, Stop
from draysim.environment.trucks import Truck

_TRIPS_PER_TRUCK = 4
"""A provider hires a truck for every so many chassis: an assumption."""

_LAST_TRIP_MINUTES = 90.0
"""No trip starts later than this before either end closes, or the shift ends."""

_STAGGER_MINUTES = 120.0
"""The trucks start spread over this long."""


class Transfer(NamedTuple):
    """Of one chassis."""

    origin: Stock
    destination: Stock
    kind: str


class _HiredVehicle(Vehicle):
    """It is based at the chassis yard, and costs what a company truck does, by the hour."""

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
    """One pool's, for one day. Its trucks need no appointments, but queue at the same gates as everyone."""

    def __init__(self, day: Day, pool: Pool, transfers: Sequence[Transfer]) -> None:
        self._day, self._pool, self._to_do = day, pool, deque(transfers)

    def start(self) -> None:
        """Put the trucks on the day's clock."""
        trucks = ceil(len(self._to_do) / _TRIPS_PER_TRUCK)
        opens = min((self._hours(transfer)[0] for transfer in self._to_do), default=0.0)
        for k in range(trucks):
            self._day.clock.process(self._work(k + 1, opens + _STAGGER_MINUTES * k / trucks))

    def _hours(self, transfer: Transfer) -> tuple[float, float]:
        """In which both its ends are open."""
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
            if (yield from Visit(vehicle, Stop(stock.site, (action,)), None, stock, transfer.kind).make()):
                return

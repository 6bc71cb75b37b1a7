"""A truck on the road: where it is, what it holds, and how long it may stay out."""

from collections.abc import Generator, Iterable
from enum import StrEnum
from typing import Any, TypeVar

import simpy

from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.pools import Chassis
from draysim.environment.day.custody import hand_out, take_in
from draysim.environment.day.world import Day
from draysim.environment.parties import SUPPLIERS, Role
from draysim.environment.records import rows
from draysim.environment.records.ledger import Item
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import BOBTAIL, Box, Load, Rig
from draysim.environment.terminal.queues import Servers
from draysim.environment.trucks import Truck
from draysim.environment.week import MINUTES_A_DAY

Result = TypeVar("Result")
Activity = Generator[simpy.Event, Any, Result]
"""Something that takes time on the day's clock. Use it with `yield from`."""


class Trouble(StrEnum):
    """Why a job was not done. Its order stays open."""

    NO_SLOT = "no-slot"
    NO_CHASSIS = "no-chassis"
    YARD_CLOSED = "yard-closed"
    TOO_LATE = "too-late"
    CALLED_OFF = "called-off"
    OUT_OF_HOURS = "out-of-hours"


class OutOfHoursError(Exception):
    """The driver must head home now."""


class Vehicle:
    """A truck on its tour.

    Before each step it checks that it could still park its load and get home within its hours.
    Most steps concern nobody else, and only move its own time, `now`, ahead of the day's clock. So it must
    `catch_up` before it touches anything that trucks share, or that its dispatcher can see.
    """

    def __init__(self, day: Day, truck: Truck, firm: str, fallback: Facility, fallback_place: int) -> None:
        self.day, self.truck, self.firm = day, truck, firm
        self.clock = day.clock
        self.place = truck.home
        self.chassis: Chassis | None = None
        self.order: Order | None = None
        self.fallback = Box(False, fallback)
        """Where it parks a container that it cannot take where it should go."""
        self.bound_for = self.fallback
        self._fallback_place = fallback_place
        self.now = self.left = self.clock.now
        self.km = self.waiting_minutes = self.idle_minutes = 0.0
        self.jobs = self.splits = 0
        self.home_by = self.left + truck.duty_minutes(day.port.day, day.settings.firms)
        self.shift_ends = self.left + truck.shift_minutes(day.port.day, day.settings.firms)
        self._leave_by: dict[int, float] = {}
        self.must_leave = self.leave_by(self.place)
        """The last minute at which it may still be where it is."""

    @property
    def rig(self) -> Rig:
        chassis, order, box = self.chassis, self.order, self.bound_for
        if not (chassis or order):
            return BOBTAIL
        frame = chassis.pool.frame(chassis.kind, chassis.shipment) if chassis and chassis.shipment else None
        if order and box.loaded != order.loaded:
            box = box._replace(loaded=order.loaded)
        return Rig(frame, box if order else None)

    def leave_by(self, place: int) -> float:
        """The last minute at which it may still be at a place."""
        if place not in self._leave_by:
            longest, fallback, home = self.day.traffic.longest_minutes, self._fallback_place, self.truck.home
            way_home = longest(place, fallback)
            if home != fallback:
                way_home = max(longest(place, home), way_home + longest(fallback, home))
            self._leave_by[place] = self.home_by - way_home
        return self._leave_by[place]

    def catch_up(self) -> Iterable[simpy.Event]:
        """Let the rest of the port get to its own time. Use it with `yield from`."""
        ahead = self.now - self.clock.now
        return (simpy.Timeout(self.clock, ahead),) if ahead > 0 else ()

    def spend(self, minutes: float) -> None:
        if self.now + minutes > self.must_leave:
            raise OutOfHoursError
        self.now += minutes

    def wait_until(self, minute: float) -> None:
        if (minutes := minute - self.now) > 0:
            self.spend(minutes)
            self.waiting_minutes += minutes

    def be_served(self, servers: Servers, minutes: float) -> float:
        """Join the queue for lanes or cranes, after `catch_up`. Returns when service began."""
        joined = self.now
        began, self.now = servers.join(joined, minutes, self.must_leave)
        self.waiting_minutes += (self.now if began is None else began) - joined
        if began is None:
            raise OutOfHoursError
        return began

    def drive(self, place: int, *, homeward: bool = False) -> None:
        if place == self.place:
            return
        now, order, port = self.now, self.order, self.day.port
        minutes, km = self.day.traffic.drive(self.place, place, now)
        if not homeward:
            if now + minutes > (must_leave := self.leave_by(place)):
                raise OutOfHoursError
            self.must_leave = must_leave
        if order:
            load, container = Load.LOADED if order.loaded else Load.EMPTY, order.container
        else:
            load, container = Load.CHASSIS if self.chassis else Load.BOBTAIL, None
        port.records.trips.add(
            rows.TripRow(
                port.day, self.truck.name, self.place, place, now, now + minutes, km, load, container
            )
        )
        self.km += km
        if self.chassis:
            self.chassis.km_to_defect -= km
        self.place, self.now = place, now + minutes

    def hook(self, chassis: Chassis, order: Order | None) -> None:
        """Take a chassis. There is no `order` if it is only being repositioned."""
        chassis.stock.today.taken += order is not None
        chassis.stock.today.sent_out += order is None
        chassis.pool.lend(chassis, order)
        self.chassis = chassis

    def load(self, order: Order, site: Facility | None = None) -> None:
        self.chassis = hand_out(self.day.port, order, site) or self.chassis
        assert self.chassis is not None
        self.chassis.shipment = order
        self.order, self.bound_for = order, self.fallback

    def unload(self, site: Facility) -> None:
        assert self.order is not None
        take_in(self.day.port, self.order, site, self.chassis if site.is_wheeled else None)
        self.order = None
        if site.is_wheeled:
            self.chassis = None

    def go_home(self) -> Activity[None]:
        """Drive home, and leave whatever it still holds at its fallback yard on the way."""
        if self.chassis:
            self.drive(self._fallback_place, homeward=True)
            yield from self.catch_up()
        if self.order:
            self.unload(self.fallback.site)
        elif self.chassis:
            if self.chassis.stock.place != self.place:
                usd = self.day.settings.chassis.reposition_usd
                self.day.port.ledger.charge(self.firm, SUPPLIERS, Item.CHASSIS_TOWING, usd)
            self.day.abandoned.append(self.chassis)
            self.chassis = None
        self.drive(self.truck.home, homeward=True)
        yield from self.catch_up()

    def clock_off(self, planned_leave: float, planned_return: float) -> None:
        """End the tour: set the driver's rest, pay the running costs, and record it."""
        port, settings, truck, now = self.day.port, self.day.settings, self.truck, self.now
        back_at = (port.day - 1) * MINUTES_A_DAY + now
        truck.rested_at = back_at + settings.firms.rest_hours * 60
        truck.note_tour(port.day, now - self.left)
        if truck.partner:
            truck.partner.rested_at = max(truck.partner.rested_at, back_at)
        night_minutes = port.night_minutes(self.left, now)
        self._pay(night_minutes / 60 * settings.night.wage_usd_per_hour)
        port.records.tours.add(
            rows.TourRow(
                day=port.day,
                truck=truck.name,
                firm=self.firm,
                owner=truck.owner,
                role=truck.role,
                planned_leave=planned_leave,
                planned_return=planned_return,
                left=self.left,
                returned=now,
                jobs=self.jobs,
                km=self.km,
                waiting_minutes=self.waiting_minutes,
                idle_minutes=self.idle_minutes,
                night_minutes=night_minutes,
                shift=truck.shift,
                splits=self.splits,
            )
        )

    def _pay(self, night_usd: float) -> None:
        ledger, truck, costs = self.day.port.ledger, self.truck, self.truck.costs(self.day.settings)
        usd = self.km * costs.usd_per_km + (self.now - self.left) / 60 * costs.usd_per_hour
        driver = truck.owner if truck.role is Role.OWNER_OPERATOR else SUPPLIERS
        ledger.charge(truck.owner, SUPPLIERS, Item.TRUCK_RUNNING, usd)
        ledger.charge(self.firm, driver, Item.NIGHT_PAY, night_usd)

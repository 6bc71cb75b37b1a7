"""What a firm tells its drivers to do, and what each job asks of a truck."""

from functools import cache, partial
from typing import NamedTuple

from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Pool, Stock
from draysim.environment.day.charges import tariff_usd
from draysim.environment.port import Port
from draysim.environment.routing.facilities import DROP_YARD, FIRM_YARD, Facility
from draysim.environment.routing.itinerary import BOBTAIL, LIVE, PICKUPS, Box, JobType, Rig, rigs
from draysim.environment.trucks import Truck

_PARKED_AT = {Status.AT_DROP_YARD: DROP_YARD, Status.AT_FIRM_YARD: FIRM_YARD}
_loaded_box = cache(partial(Box, True))
_ANY_TIME = (0.0, 28 * 60.0)


class Task(NamedTuple):
    """An order's next job, as it stands today."""

    order: Order
    job: JobType
    place: int
    earliest: float
    latest: float
    stock: Stock
    """Where its chassis comes from, if the truck does not bring one."""
    need: Rig
    leaves_with: Rig
    at_customer: bool
    """False for a container that is only to be left at the firm's own yard, or collected from it."""
    tariff_usd: float
    """The tariff for the job, of which an owner-operator is paid a share."""
    service_minutes: float | None = None
    """Time at the customer, if it is known."""

    @property
    def pool(self) -> Pool:
        return self.stock.pool


class Assignment(NamedTuple):
    """A task in a tour, with its planned start and end."""

    task: Task
    approach_minutes: float
    """The planned time from the end of the last job until it reaches this one, without waiting."""
    start: float
    end: float


class Tour(NamedTuple):
    """What one truck is to do in one shift."""

    truck: Truck
    firm: str
    leaves: float
    returns: float
    assignments: tuple[Assignment, ...]


def box_source(order: Order) -> Facility:
    """Where a truck fetches an order's container. For one that is out already, its terminal."""
    return order.empty_site or order.terminal if order.status is Status.BOOKED else order.terminal


def task_for(order: Order, stock: Stock, port: Port, *, by_drop_yard: bool = False) -> Task:
    """An order's next job today. `by_drop_yard` sends a packed export there instead of to its terminal."""
    job, settings, delivered = order.job, port.settings_today, order.delivered
    match = None
    if order.reusable:
        match = f"{order.size_ft} {order.reefer} {settings.demand.share_empties or order.carrier}"
    empty = port.empty_returns.box(order, match) if order.is_import else Box(False, box_source(order), match)
    loaded = _loaded_box(DROP_YARD if by_drop_yard and not order.is_import else order.terminal)
    if not delivered and order.status in _PARKED_AT:
        parked = Box(order.is_import, _PARKED_AT[order.status])
        loaded, empty = (parked, empty) if order.is_import else (loaded, parked)

    stock = order.chassis.stock if order.chassis else stock
    need, leaves_with = rigs(
        job,
        chassis=(frame := stock.pool.frame(order.kind, order)),
        loaded=loaded,
        empty=empty,
        lifted_off=order.chassis is None if job in PICKUPS else not settings.chassis.stays_with_container,
    )
    if need.chassis and frame.site != stock.site:
        need = Rig(stock.frame(order.kind), need.box)
    if job in PICKUPS and order.status is Status.AT_FIRM_YARD:
        yard, usd = port.firms[order.firm].yard, settings.tariffs.haul_usd
        return Task(order, job, yard, *_ANY_TIME, stock, need, leaves_with, False, usd)
    usd, minutes = tariff_usd(order, port), None if delivered else order.service_minutes
    return Task(
        order, job, order.customer, *_window(order, port), stock, need, leaves_with, True, usd, minutes
    )


def pre_pull(task: Task, port: Port) -> Task:
    """The job that takes an import to the firm's yard, instead of to its customer, who is shut."""
    begins = 0.0 if port.is_day_off else port.settings_today.night.from_hour * 60
    return task._replace(
        job=JobType.DELIVER_LOADED,
        place=port.firms[task.order.firm].yard,
        earliest=begins,
        latest=_ANY_TIME[1],
        leaves_with=BOBTAIL,
        at_customer=False,
        tariff_usd=port.settings_today.tariffs.haul_usd,
        service_minutes=None,
    )


def closing_minute(customer: int, port: Port) -> float:
    """When a customer stops taking drops and pickups today."""
    settings = port.settings_today
    closes = settings.warehouses.closes_hour
    if settings.night.from_hour < closes and not port.is_open_at_night(customer):
        closes = max(settings.night.from_hour, settings.warehouses.opens_hour)
    return closes * 60


def _window(order: Order, port: Port) -> tuple[float, float]:
    """The earliest and latest start of an order's next job today.

    A live job gets a new dock appointment each day, and any time of day once it is overdue.
    """
    hours = port.settings_today.warehouses
    if order.window and not order.delivered and port.day <= order.due_day:
        return order.window
    if order.job not in LIVE or port.day > order.due_day:
        return hours.opens_hour * 60, closing_minute(order.customer, port)
    span = hours.live_until_hour - hours.live_from_hour
    opens = round(
        60 * (hours.live_from_hour + span * port.streams.uniform("window", order.container, port.day))
    )
    return opens, opens + hours.window_minutes

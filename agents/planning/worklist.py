"""The job that a firm would do today for each of its orders, and why one that it leaves must wait."""

from collections import Counter
from collections.abc import Iterable
from enum import StrEnum

from draysim.agents.planning.allowance import ChassisAllowance
from draysim.environment.cargo.jobs import DELIVERIES, PICKUPS
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Pool
from draysim.environment.day.driver import gate_moves
from draysim.environment.day.tours import Task, task_for
from draysim.environment.port import Port
from draysim.environment.routing.itinerary import Site
from draysim.environment.terminal.appointments import AppointmentBook


class Reason(StrEnum):
    """Why a job waits for another day."""

    NO_CHASSIS = "no-chassis"
    NO_SLOT = "no-slot"
    NO_EMPTY_RETURN = "no-empty-return"
    NO_TRUCK = "no-truck"
    CUSTOMER_SHUT = "customer-shut"
    OUT_OF_REACH = "out-of-reach"
    REFUSED = "refused"


BLOCKED = frozenset({Reason.NO_CHASSIS, Reason.NO_SLOT, Reason.NO_EMPTY_RETURN})
"""Neither the firm nor its customer can help these."""


def is_known(order: Order, day: int, minute: float) -> bool:
    """Ready for a truck, and the firm has heard so."""
    unheard = order.ready_day == day and not order.delivered and order.heard_minute > minute
    return order.awaits_firm(day) and not unheard


def is_shut(order: Order, port: Port) -> bool:
    """Its next job is at a customer who takes no trucks today."""
    at_customer = not (order.delivered and order.status is Status.AT_FIRM_YARD)
    return port.is_day_off and at_customer and not port.is_open_at_night(order.customer)


def choose_tasks(orders: Iterable[Order], port: Port, chassis: ChassisAllowance) -> list[Task]:
    """Each order's job, with the cheapest chassis that is open to it and likely to be there."""
    settings, roads, terminal = port.settings_today, port.geography.roads, port.geography.terminal
    spoken_for: Counter[tuple[Pool, str]] = Counter()

    def cost(pool: Pool, order: Order) -> tuple[bool, bool, float]:
        days = 1 if order.live else 1 + settings.warehouses.hold_days * 7 / port.week.working_days
        detour_usd = 2 * roads.leg(terminal, pool.place)[0] / 60 * settings.firms.truck_usd_per_hour
        taken = spoken_for[pool, order.kind]
        gone, unsure = taken >= chassis.left(pool, order.kind), taken >= chassis.own_share(pool, order.kind)
        return gone, unsure, days * pool.rate_usd + detour_usd

    by_drop_yard = settings.yards.drop_yard == "imports-and-exports"
    room = port.drop_yard.room(settings.yards.drop_yard_capacity) if by_drop_yard else 0
    tasks = []
    for order in orders:
        pools = port.supply.open_to(order)
        pool = min(pools, key=lambda pool: cost(pool, order)) if len(pools) > 1 else pools[0]
        spoken_for[pool, order.kind] += order.chassis is None
        packed = not order.is_import and order.job not in DELIVERIES
        tasks.append(task_for(order, pool, port, by_drop_yard=packed and room > 0))
        room -= packed
    return tasks


def reason_left(
    order: Order,
    port: Port,
    book: AppointmentBook,
    chassis: ChassisAllowance,
    *,
    slots_left: bool,
    trucks_left: bool,
) -> Reason:
    """The first thing that the job would need and that has run out."""
    if order.out_of_reach:
        return Reason.OUT_OF_REACH
    if is_shut(order, port):
        return Reason.CUSTOMER_SHUT
    if order.chassis is None and all(chassis.left(p, order.kind) <= 0 for p in port.supply.open_to(order)):
        return Reason.NO_CHASSIS
    out, back = gate_moves(order)
    empty_at_terminal = order.empty_site is Site.TERMINAL
    comes_back = order.job not in DELIVERIES and (empty_at_terminal or not order.is_import)
    goes_out = order.job not in PICKUPS and (
        order.status is Status.AT_TERMINAL or (order.status is Status.BOOKED and empty_at_terminal)
    )
    if not port.is_open:
        pool = order.chassis.pool if order.chassis else port.supply.open_to(order)[0]
        return Reason.NO_SLOT if goes_out or comes_back or pool.site is Site.TERMINAL else Reason.NO_TRUCK
    if comes_back and order.is_import and book.empty_returns_left < 1:
        return Reason.NO_EMPTY_RETURN
    needs_slot = (goes_out and out.action in book.slot_moves) or (
        comes_back and back.action in book.slot_moves
    )
    # With trucks to spare, what is missing is a slot at a time that the job allows.
    return Reason.NO_SLOT if needs_slot and (trucks_left or not slots_left) else Reason.NO_TRUCK

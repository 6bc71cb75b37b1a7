"""Which of its open orders a firm puts before the search, and what it loses by leaving each."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from enum import StrEnum
from itertools import chain, islice, zip_longest

from draysim.environment.cargo.jobs import DELIVERIES, PICKUPS
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Pool
from draysim.environment.day.driver import gate_moves
from draysim.environment.day.tariffs import delay_fee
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
    REFUSED = "refused"


def is_known(order: Order, day: int, minute: float) -> bool:
    """Ready for a truck, and the firm has heard so."""
    unheard = order.ready_day == day and not order.delivered and order.heard_minute > minute
    return order.awaits_firm(day) and not unheard


def goodwill_lost_usd(order: Order, port: Port) -> float:
    """By having kept the job waiting so far."""
    return port.settings_today.planning.day_value_usd * (port.day - order.ready_day)


def urgency_usd(order: Order, port: Port) -> float:
    """The fees, rent and goodwill lost if the job waits until the next working day."""
    nights = range(port.day, port.week.after(port.day, 1))
    usd = port.settings_today.planning.day_value_usd + goodwill_lost_usd(order, port)
    if order.due_day <= nights[-1]:
        usd += sum(delay_fee(order, day, port.settings_today.tariffs)[1] for day in nights)
    return usd + (order.chassis.pool.rate_usd * len(nights) if order.chassis else 0.0)


def most_urgent(orders: Sequence[Order], port: Port, count: int) -> list[Order]:
    """Some of each sort, so that jobs held up by one shortage do not crowd out all the others.

    Taking only so many keeps planning linear in the backlog.
    """
    if len(orders) <= count:
        return list(orders)
    sorts = defaultdict(list)
    for order in sorted(orders, key=lambda order: -urgency_usd(order, port)):
        pool = port.supply.open_to(order)[0] if _needs_chassis(order) else None
        sorts[order.job, order.empty_site if order.delivered else order.kind, pool].append(order)
    return list(islice(filter(None, chain.from_iterable(zip_longest(*sorts.values()))), count))


def _needs_chassis(order: Order) -> bool:
    return order.chassis is None


def choose_tasks(orders: Iterable[Order], port: Port) -> list[Task]:
    """Each order's job, with the cheapest chassis that is open to it and not yet spoken for."""
    settings, roads, terminal = port.settings_today, port.geography.roads, port.geography.terminal
    spoken_for: Counter[tuple[Pool, str]] = Counter()

    def cost(pool: Pool, order: Order) -> tuple[bool, float]:
        days = 1 if order.live else 1 + settings.warehouses.hold_days * 7 / port.week.working_days
        detour_usd = 2 * roads.leg(terminal, pool.place)[0] / 60 * settings.firms.truck_usd_per_hour
        return spoken_for[pool, order.kind] >= pool.offer[order.kind], days * pool.rate_usd + detour_usd

    by_drop_yard = settings.yards.drop_yard == "imports-and-exports"
    room = port.drop_yard.room(settings.yards.drop_yard_capacity) if by_drop_yard else 0
    tasks = []
    for order in orders:
        pools = port.supply.open_to(order)
        pool = min(pools, key=lambda pool: cost(pool, order)) if len(pools) > 1 else pools[0]
        spoken_for[pool, order.kind] += _needs_chassis(order)
        packed = not order.is_import and order.job not in DELIVERIES
        tasks.append(task_for(order, pool, port, by_drop_yard=packed and room > 0))
        room -= packed
    return tasks


def reason_left(
    order: Order, port: Port, book: AppointmentBook, *, slots_left: bool, trucks_left: bool
) -> Reason:
    """The first thing that the job would need and that has run out."""
    if _needs_chassis(order) and all(pool.offer[order.kind] <= 0 for pool in port.supply.open_to(order)):
        return Reason.NO_CHASSIS
    out, back = gate_moves(order)
    empty_at_terminal = order.empty_site is Site.TERMINAL
    comes_back = order.job not in DELIVERIES and (empty_at_terminal or not order.is_import)
    goes_out = order.job not in PICKUPS and (
        order.status is Status.AT_TERMINAL or (order.status is Status.BOOKED and empty_at_terminal)
    )
    if comes_back and order.is_import and book.empty_returns_left < 1:
        return Reason.NO_EMPTY_RETURN
    needs_slot = (goes_out and out.action in book.slot_moves) or (
        comes_back and back.action in book.slot_moves
    )
    # With trucks to spare, what is missing is a slot at a time that the job allows.
    return Reason.NO_SLOT if needs_slot and (trucks_left or not slots_left) else Reason.NO_TRUCK

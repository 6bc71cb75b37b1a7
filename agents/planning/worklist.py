"""The job that a firm would do today for each of its orders, and why one that it leaves must wait."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from enum import StrEnum
from functools import cache

from draysim.agents.planning.allowance import ChassisAllowance
from draysim.environment.cargo.jobs import DELIVERIES, PICKUPS
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Pool, Stock
from draysim.environment.day.driver import gate_moves
from draysim.environment.day.tours import Task, box_source, task_for
from draysim.environment.port import Port
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import Action
from draysim.environment.terminal.appointments import Books, Move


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


def hire_days(port: Port, *, live: bool) -> float:
    """For which a firm expects to need an order's chassis."""
    return 1 if live else 1 + port.settings_today.warehouses.hold_days * 7 / port.week.working_days


def split_usd(port: Port, terminal: Facility, stock: Stock) -> float:
    """Of the drives to fetch a chassis that stands away from its container's terminal, and to return it."""
    hours = 2 * port.geography.roads.legs[port.places[terminal], stock.place][0] / 60
    return hours * port.settings_today.firms.truck_usd_per_hour


def choose_tasks(orders: Iterable[Order], port: Port, chassis: ChassisAllowance) -> list[Task]:
    """Each order's job, with the cheapest chassis that is open to it and likely to be there."""
    settings, rent_usd = port.settings_today, cache(chassis.rent_usd)
    spoken_for: Counter[tuple[Stock, str]] = Counter()

    def is_gone(stock: Stock, order: Order) -> bool:
        return spoken_for[stock, order.kind] >= chassis.left(stock, order.kind)

    def nearest_with_any(pool: Pool, order: Order) -> Stock:
        """Nearest to the order's terminal. Otherwise one terminal would supply all the depot's exports."""
        stocks = pool.near(box_source(order) if box_source(order) in pool.stocks else order.terminal)
        return next((s for s in stocks if not is_gone(s, order)), stocks[0]) if len(stocks) > 1 else stocks[0]

    def cost(stock: Stock, order: Order) -> tuple[bool, bool, float]:
        unsure = spoken_for[stock, order.kind] >= chassis.own_share(stock, order.kind)
        usd = hire_days(port, live=order.live) * rent_usd(stock.pool) + split_usd(port, order.terminal, stock)
        return is_gone(stock, order), unsure, usd

    by_drop_yard = settings.yards.drop_yard == "imports-and-exports"
    room = port.drop_yard.room(settings.yards.drop_yard_capacity) if by_drop_yard else 0
    tasks = []
    for order in orders:
        stocks = chassis.looked_at[order] = [
            nearest_with_any(pool, order) for pool in port.supply.open_to(order)
        ]
        stock = min(stocks, key=lambda stock: cost(stock, order)) if len(stocks) > 1 else stocks[0]
        spoken_for[stock, order.kind] += order.chassis is None
        packed = not order.is_import and order.job not in DELIVERIES
        tasks.append(task_for(order, stock, port, by_drop_yard=packed and room > 0))
        room -= packed
    return tasks


def reason_left(
    order: Order,
    port: Port,
    books: Books,
    chassis: ChassisAllowance,
    *,
    full: Collection[Facility],
    trucks_left: bool,
) -> Reason:
    """The first thing that the job would need and that has run out. `full` terminals have no slot left."""
    if order.out_of_reach:
        return Reason.OUT_OF_REACH
    if is_shut(order, port):
        return Reason.CUSTOMER_SHUT
    pools = [order.chassis.pool] if order.chassis else port.supply.open_to(order)
    stocks = chassis.looked_at.get(order) or (stock for pool in pools for stock in pool.near(order.terminal))
    if order.chassis is None and all(chassis.left(stock, order.kind) <= 0 for stock in stocks):
        return Reason.NO_CHASSIS
    moves = list(terminal_moves(order, port))
    if not pools[0].open_sites or not all(port.terminals[site].is_open for site, _ in moves):
        return Reason.NO_SLOT
    for site, move in moves:
        wants_dual = port.terminals[site].settings.quota.empties_taken != "always" and order.job in PICKUPS
        if move.action is Action.DROP_EMPTY and (books[site].empty_returns_left < 1 or wants_dual):
            return Reason.NO_EMPTY_RETURN
    by_slot = [site for site, move in moves if move.action in books[site].slot_moves]
    # With trucks to spare, what is missing is a slot at a time that the job allows.
    return Reason.NO_SLOT if any(trucks_left or site in full for site in by_slot) else Reason.NO_TRUCK


def terminal_moves(order: Order, port: Port) -> Iterator[tuple[Facility, Move]]:
    """The moves through a gate that the order's next job would make."""
    out, back = gate_moves(order)
    is_fetched = order.job not in PICKUPS and order.status in (Status.AT_TERMINAL, Status.BOOKED)
    if is_fetched and box_source(order).is_terminal:
        yield box_source(order), out
    destination = port.empty_returns.box(order, None).site if order.is_import else order.terminal
    if order.job not in DELIVERIES and destination.is_terminal:
        yield destination, back

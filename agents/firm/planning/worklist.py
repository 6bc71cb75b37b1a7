"""The job that a firm would do today for each of its orders."""

from collections import Counter
from collections.abc import Iterable
from functools import cache

from draysim.agents.firm.planning.allowance import ChassisAllowance
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Pool, Stock
from draysim.environment.day.tours import Task, box_source, task_for
from draysim.environment.port import Port
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import DELIVERIES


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

    def cost(stock: Stock, order: Order) -> tuple[bool, bool, bool, float]:
        unsure = spoken_for[stock, order.kind] >= chassis.own_share(stock, order.kind)
        usd = hire_days(port, live=order.live) * rent_usd(stock.pool) + split_usd(port, order.terminal, stock)
        is_closing = stock.pool.terms not in port.supply.shares  # Its model is being replaced.
        return is_gone(stock, order), unsure, is_closing, usd

    by_drop_yard = settings.yards.drop_yard == "imports-and-exports"
    room = port.drop_yard.room(port.drop_yard_capacity) if by_drop_yard else 0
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

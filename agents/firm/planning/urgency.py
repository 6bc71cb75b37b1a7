"""What a firm loses by leaving a job, and so which of its open orders it puts before the search."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import chain, islice, zip_longest

from draysim.environment.cargo.orders import Order
from draysim.environment.day.charges import delay_fee
from draysim.environment.port import Port


def goodwill_lost_usd(order: Order, port: Port) -> float:
    """By having kept the job waiting so far."""
    return port.settings_today.planning.day_value_usd * (port.day - order.ready_day)


def delay_usd(order: Order, port: Port) -> float:
    """The further fees, rent and goodwill lost if the job waits until the next working day."""
    nights = range(port.day, port.week.after(port.day, 1))
    usd = port.settings_today.planning.day_value_usd
    if order.due_day <= nights[-1]:
        usd += sum(delay_fee(order, day, port.settings_today.tariffs)[1] for day in nights)
    return usd + (order.chassis.pool.rate_usd * len(nights) if order.chassis else 0.0)


def urgency_usd(order: Order, port: Port) -> float:
    """With the goodwill lost so far, which puts the jobs that have waited longest first."""
    return delay_usd(order, port) + goodwill_lost_usd(order, port)


def most_urgent(orders: Sequence[Order], port: Port, count: int) -> list[Order]:
    """Some of each sort, so that jobs held up by one shortage do not crowd out all the others.

    Taking only so many keeps planning linear in the backlog. Jobs that were out of reach come last.
    """
    if len(orders) <= count:
        return list(orders)
    sorts: defaultdict[object, list[Order]] = defaultdict(list)
    far: list[Order] = []
    for order in sorted(orders, key=lambda order: -urgency_usd(order, port)):
        # Pickups are told apart as finely as deliveries, or too few chassis would come back in a shortage.
        pool = order.chassis.pool if order.chassis else port.supply.open_to(order)[0]
        sort = order.job, order.delivered and order.empty_site, order.kind, order.terminal, pool
        (far if order.out_of_reach else sorts[sort]).append(order)
    return list(islice(filter(None, chain(*zip_longest(*sorts.values()), far)), count))

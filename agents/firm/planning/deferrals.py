"""Why a job that a firm's plan leaves must wait for another day."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from enum import StrEnum

from draysim.agents.firm.planning.dispatcher import Dispatcher
from draysim.agents.firm.planning.formulation import formulate
from draysim.agents.firm.planning.worklist import is_shut
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.day.driver import gate_moves
from draysim.environment.day.tours import box_source
from draysim.environment.port import Port
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import DELIVERIES, PICKUPS, Action
from draysim.environment.terminal.appointments import AppointmentBook, Move
from draysim.environment.trucks import Truck
from draysim.solver.encoding import can_serve_alone
from draysim.solver.problem import unchecked_problem


class Reason(StrEnum):
    NO_CHASSIS = "no-chassis"
    NO_SLOT = "no-slot"
    NO_EMPTY_RETURN = "no-empty-return"
    NO_TRUCK = "no-truck"
    NO_TIME = "no-time"
    NOT_PLANNED = "not-planned"
    CUSTOMER_SHUT = "customer-shut"
    OUT_OF_REACH = "out-of-reach"
    REFUSED = "refused"


BLOCKED = frozenset({Reason.NO_CHASSIS, Reason.NO_SLOT, Reason.NO_EMPTY_RETURN})
"""The port holds these jobs up. Neither the firm nor its customer can help that."""


def reasons_left(
    dispatcher: Dispatcher,
    orders: Sequence[Order],
    searched: Collection[Order],
    trucks: Sequence[Truck],
    idle: Sequence[Truck],
) -> dict[Order, Reason]:
    """The reason for each of the `orders`. Only those that were `searched` came before the planner."""
    books, firm = dispatcher.day.books, dispatcher.firm
    reasons = {order: reason for order in orders if (reason := _plain_lack(order, dispatcher))}
    rationed = {
        order: {
            site
            for site, move in terminal_moves(order, dispatcher.day.port)
            if move.action in books[site].slot_moves
        }
        for order in orders
        if order not in reasons
    }
    full = {
        site
        for site, book in books.items()
        if None not in book.offered and not any(book.free_slots(firm) or ())
    }
    lacks_trucks = set(rationed)
    if any(truck.shift == 1 for truck in idle):
        lacks_trucks.clear()
        tried = [order for order in rationed if order in searched]
        for order, by_any, by_idle in _without_quotas(dispatcher, tried, trucks, idle):
            if by_idle:  # The slots that are still free come at the wrong hours.
                full.update(site for site in rationed[order] if _has_a_full_period(books[site], firm))
            elif by_any:
                lacks_trucks.add(order)
            else:
                reasons[order] = Reason.NO_TIME
    for order, sites in rationed.items():
        otherwise = Reason.NO_TRUCK if order in lacks_trucks else Reason.NOT_PLANNED
        reasons.setdefault(order, Reason.NO_SLOT if sites & full else otherwise)
    return reasons


def _plain_lack(order: Order, dispatcher: Dispatcher) -> Reason | None:
    """What stops the job, whatever trucks and slots there are."""
    port, books, chassis = dispatcher.day.port, dispatcher.day.books, dispatcher.beliefs.chassis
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
    return None


def terminal_moves(order: Order, port: Port) -> Iterator[tuple[Facility, Move]]:
    """The moves through a gate that the order's next job would make."""
    out, back = gate_moves(order)
    is_fetched = order.job not in PICKUPS and order.status in (Status.AT_TERMINAL, Status.BOOKED)
    if is_fetched and box_source(order).is_terminal:
        yield box_source(order), out
    destination = port.empty_returns.box(order, None).site if order.is_import else order.terminal
    if order.job not in DELIVERIES and destination.is_terminal:
        yield destination, back


def _has_a_full_period(book: AppointmentBook, firm: str) -> bool:
    """A period in which the gate does not work, as in its meal break, does not count."""
    periods = zip(book.periods, book.free_slots(firm) or (), book.offered, strict=True)
    return any(
        offered is not None and free <= 0 and book.terminal.working_minutes(*period)
        for period, free, offered in periods
    )


def _without_quotas(
    dispatcher: Dispatcher, orders: Sequence[Order], trucks: Sequence[Truck], idle: Sequence[Truck]
) -> Iterator[tuple[Order, bool, bool]]:
    """Whether any of the trucks, and whether an idle one, could do each job if there were slots for all."""
    day, size = dispatcher.day, dispatcher.day.settings.planning.jobs_per_search
    if not orders or not (crews := dispatcher.crews(trucks)):
        return
    has_idle = [not set(idle).isdisjoint(crew.trucks) for crew in crews]
    for part in (orders[first : first + size] for first in range(0, len(orders), size)):
        problem = formulate(day, dispatcher.firm, dispatcher.beliefs, dispatcher.tasks_for(part), crews)
        periods = tuple(replace(period, quota=None) for period in problem.periods)
        able = can_serve_alone(unchecked_problem(*(vars(problem) | {"periods": periods}).values()))
        for order, by_crew in zip(part, able, strict=True):
            yield order, bool(by_crew.any()), bool(by_crew[has_idle].any())

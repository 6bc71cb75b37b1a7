"""How containers and orders change hands, including when a firm opens or closes."""

from dataclasses import replace

from draysim.environment.cargo.orders import Order, Status
from draysim.environment.chassis.pools import Chassis
from draysim.environment.parties import SUPPLIERS, Firm
from draysim.environment.port import Port
from draysim.environment.random_streams import RandomStreams
from draysim.environment.records.ledger import Item
from draysim.environment.routing.facilities import DROP_YARD, FIRM_YARD, Facility
from draysim.environment.scenario import Scenario

_HOLD_SPREAD = 0.6
"""Relative deviation of the time for which a customer holds a container: an assumption."""


def transfer(port: Port, order: Order, firm: str) -> None:
    """Hand an order to another firm to haul."""
    port.orders[firm][order.container] = port.orders[order.firm].pop(order.container)
    order.firm = firm


def hand_out(port: Port, order: Order, site: Facility | None = None) -> Chassis | None:
    """Put an order's container on a truck. Returns the chassis on which it was parked, if any."""
    if order.status is Status.AT_TERMINAL:
        del port.terminals[order.terminal].yard.imports[order.container]
        order.due_day = port.week.after(port.day, port.settings_today.tariffs.empty_free_days)
        order.waived_days = 0
        port.turnover.left_terminal.append(order)
    elif order.status is Status.AT_DROP_YARD:
        del port.drop_yard.parked[order.container]
    elif site and order.status is Status.BOOKED:
        _give_empty(port, order, site)
    chassis, order.chassis = order.chassis, None
    order.status, order.out_day, order.blocked = Status.ON_TRUCK, order.out_day or port.day, False
    return chassis


def _give_empty(port: Port, order: Order, site: Facility) -> None:
    """Give an export its empty. If its carrier has none of that kind there, it has one trucked in."""
    settings = port.settings_today
    if not port.empties.give_out(order, site, port.demand.carriers if settings.demand.share_empties else ()):
        port.ledger.charge(order.carrier, SUPPLIERS, Item.EMPTY_TRANSFER, settings.yards.empty_transfer_usd)
    elif site.is_terminal:
        yard = port.terminals[site].yard
        yard.empties = max(0, yard.empties - 1)


def take_in(port: Port, order: Order, site: Facility, chassis: Chassis | None) -> None:
    """A truck leaves an order's container at a facility: for good, or parked on `chassis`."""
    if site == FIRM_YARD:
        order.status, order.chassis = Status.AT_FIRM_YARD, chassis
        order.ready_day = port.week.after(port.day, 1)
    elif site == DROP_YARD:
        order.status, order.chassis = Status.AT_DROP_YARD, chassis
        port.drop_yard.promised.discard(order.container)
        port.drop_yard.parked[order.container] = order
    elif order.is_import:
        _take_empty(port, order, site)
        complete(port, order, Status.RETURNED)
    else:
        port.terminals[site].yard.exports += 1
        complete(port, order, Status.SHIPPED)


def _take_empty(port: Port, order: Order, site: Facility) -> None:
    """Take an empty back. Its carrier has it trucked on from a terminal at which it does not call."""
    order.returned_to, returns = site, port.empty_returns
    if returns.is_redirected(order, site):
        port.turnover.redirected.append(order)
    if returns.is_stray(order, site):
        site, usd = returns.named_for(order), port.settings_today.yards.empty_transfer_usd
        port.ledger.charge(order.carrier, SUPPLIERS, Item.EMPTY_TRANSFER, usd)
    port.empties.take_back(order, site)
    if site.is_terminal:
        port.terminals[site].yard.empties += 1


def deliver(port: Port, order: Order) -> None:
    order.delivered_day, order.out_of_reach = port.day, False
    port.turnover.delivered.append(order)


def unhurried_days(order: Order, settings: Scenario, streams: RandomStreams) -> float:
    """Working days for which its customer would keep a dropped container, if that cost nothing."""
    mean = settings.warehouses.hold_days * settings.conditions.hold_factor
    return mean * streams.factor(_HOLD_SPREAD, "hold", order.container)


def held_until(port: Port, order: Order, day: int, working_days: float) -> int:
    """When a container that was dropped on a day is ready, if it is held so long: never on the same day."""
    whole_days = int(working_days + port.streams.uniform("hold rounding", order.container))
    return port.week.after(day, max(1, whole_days))


def leave_with_customer(port: Port, order: Order, chassis: Chassis | None) -> None:
    """It is ready tomorrow, until its customer says at the end of the day how long it needs."""
    order.status, order.chassis, order.ready_day = Status.AT_CUSTOMER, chassis, port.day + 1


def complete(port: Port, order: Order, status: Status) -> None:
    order.status, order.done_day = status, port.day
    del port.orders[order.firm][order.container]
    port.turnover.completed.append(order)


def open_firm(port: Port, firm: Firm, parent: str, part: float) -> None:
    """Open a new firm, with its `parent`'s quote and pay, and that `part` of its reputation and chassis."""
    haulage, share = port.haulage, port.firms[parent].share
    port.firms[firm.name], port.orders[firm.name] = replace(firm, share=part * share), {}
    port.firms[parent] = replace(port.firms[parent], share=(1 - part) * share)
    haulage.quotes[firm.name], haulage.pay_shares[firm.name] = (
        haulage.quote(parent),
        haulage.pay_share(parent),
    )
    haulage.reputation[firm.name] = part * haulage.reputation[parent]
    haulage.reputation[parent] *= 1 - part
    usd = port.settings_today.market.opening_usd
    port.ledger.charge(firm.name, SUPPLIERS, Item.OPENING_AND_CLOSING, usd)
    port.supply.open_pool(port.firms[firm.name], parent, part)


def close_firm(port: Port, name: str, heir: str) -> None:
    """Close a firm, and give its orders and chassis to its `heir`.

    Orders keep their prices. The heir pays to tow what stands in the firm's yard to its own.
    """
    towed = port.supply.merge_pools(name, heir)
    for order in list(port.orders[name].values()):
        towed += order.status is Status.AT_FIRM_YARD
        transfer(port, order, heir)
    for order in port.open_orders():
        if order.subcontract and order.subcontract.contractor == name:
            order.subcontract = order.subcontract._replace(contractor=heir)
    port.ledger.charge(
        heir, SUPPLIERS, Item.CHASSIS_TOWING, towed * port.settings_today.chassis.reposition_usd
    )
    port.ledger.charge(name, SUPPLIERS, Item.OPENING_AND_CLOSING, port.settings_today.market.closing_usd)
    del port.firms[name], port.orders[name]

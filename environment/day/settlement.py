"""The charges that fall due at the end of a day. Those for single moves are made as they happen."""

from collections import Counter

from draysim.environment.chassis.models import Payer
from draysim.environment.chassis.pools import Pool
from draysim.environment.day.tariffs import delay_fee
from draysim.environment.parties import SHIPPERS, SUPPLIERS, TERMINAL
from draysim.environment.port import Port
from draysim.environment.records.ledger import Item
from draysim.environment.routing.itinerary import Site
from draysim.environment.terminal.appointments import AppointmentBook


def charge_for_the_day(port: Port, book: AppointmentBook | None) -> None:
    for orders in port.orders.values():
        for order in orders.values():
            if order.due_day <= port.day:
                port.ledger.charge(
                    SHIPPERS, order.carrier, *delay_fee(order, port.day, port.settings_today.tariffs)
                )
    for pool in port.supply.pools:
        _charge_for_chassis(port, pool)
    if book:
        _charge_for_the_gate(port, book)


def _charge_for_the_gate(port: Port, book: AppointmentBook) -> None:
    terminal = port.settings_today.terminal
    opens, closes = terminal.gate_minutes
    hourly = terminal.lanes * terminal.lane_usd_per_hour + terminal.cranes * terminal.crane_usd_per_hour
    port.ledger.charge(TERMINAL, SUPPLIERS, Item.GATE_AND_YARD, hourly * (closes - opens) / 60)
    for outcome in book.outcomes:
        if not outcome.kept:
            port.ledger.charge(outcome.firm, TERMINAL, Item.NO_SHOW, terminal.fees.no_show_usd)


def pool_costs(port: Port, pool: Pool) -> list[tuple[str, Item, float]]:
    """What a pool costs its owner today: the payee, the item and the amount."""
    chassis, fees = port.settings_today.chassis, port.settings_today.terminal.fees
    on_terminal = pool.available + len(pool.shop) if pool.site is Site.TERMINAL else 0
    return [
        (SUPPLIERS, Item.CHASSIS_OWNING, pool.fleet.total() * chassis.capital_usd_per_day),
        (SUPPLIERS, Item.CHASSIS_REPAIR, pool.today.repairs * chassis.repair_usd),
        (TERMINAL, Item.CHASSIS_STORAGE, on_terminal * fees.chassis_storage_usd_per_day),
    ]


def _charge_for_chassis(port: Port, pool: Pool) -> None:
    for payee, item, usd in pool_costs(port, pool):
        port.ledger.charge(pool.owner, payee, item, usd)

    hire_days = pool.today.hire_days
    hire_days.update((chassis.shipment.firm, chassis.shipment.carrier) for chassis in pool.in_use.values())
    for (firm, _), days in hire_days.items():
        port.ledger.charge(firm, pool.owner, Item.CHASSIS_RENT, days * pool.rate_usd)

    if pool.terms.payer is Payer.CARRIERS_BY_USE:
        use = Counter[str]()
        for (_, carrier), days in hire_days.items():
            use[carrier] += days
        use = use or Counter(port.demand.carriers)
        cost = port.ledger.cost_today[pool.owner]
        for carrier, days in use.items():
            port.ledger.charge(carrier, pool.owner, Item.CHASSIS_COOP, cost * days / use.total())

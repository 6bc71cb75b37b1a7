"""What falls due when a firm has hauled part of an order."""

from draysim.environment.cargo.orders import Order
from draysim.environment.parties import SHIPPERS, SUPPLIERS
from draysim.environment.port import Port
from draysim.environment.records.ledger import Item


def charge_for_haul(port: Port, order: Order, part: float, tariff_usd: float) -> None:
    """`part` is of the whole order, and `tariff_usd` is what the tariff asks for that part."""
    ledger, firm = port.ledger, order.firm
    ledger.charge(SHIPPERS, order.contractor, Item.HAULAGE, part * order.haul_usd)
    if order.subcontract:
        ledger.charge(order.contractor, firm, Item.SPOT_HAULAGE, part * order.subcontract.usd)
    overhead_usd = port.firms[firm].overhead_usd_per_order
    if overhead_usd is None:
        overhead_usd = port.settings_today.firms.overhead_usd_per_order
    ledger.charge(firm, SUPPLIERS, Item.OVERHEAD, part * overhead_usd)
    work = port.haulage.today[firm]
    work.hauled += part
    work.tariff_usd += tariff_usd

"""A firm opens; or it closes, and another takes over all that it had in hand."""

from draysim.environment.cargo.orders import Status
from draysim.environment.day.custody import transfer
from draysim.environment.parties import SUPPLIERS, Firm
from draysim.environment.port import Port
from draysim.environment.records.ledger import Item


def open_firm(port: Port, firm: Firm, like: str) -> None:
    """It starts with the renown, the quote, the pay and the chassis of the firm that it is `like`."""
    haulage = port.haulage
    port.firms[firm.name], port.orders[firm.name] = firm, {}
    haulage.quotes[firm.name], haulage.pay_shares[firm.name] = haulage.quote(like), haulage.pay_share(like)
    haulage.renown[firm.name] = haulage.renown[like]
    port.supply.open_pool(firm, like, adds_chassis=port.settings_today.adaptation.chassis_fleets)


def close_firm(port: Port, name: str, heir: str) -> None:
    """Orders keep their prices. The heir pays to tow what stands in the firm's yard to its own."""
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
    del port.firms[name], port.orders[name]

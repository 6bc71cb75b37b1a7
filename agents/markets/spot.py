"""The morning's spot market, in which firms with too few trucks hand orders to those with too many."""

from collections import deque
from collections.abc import Mapping, Sized

from draysim.agents.firm.agent import DrayageFirm
from draysim.agents.firm.planning.urgency import urgency_usd
from draysim.agents.firm.planning.worklist import is_known
from draysim.environment.cargo.orders import Order, Status, Subcontract
from draysim.environment.day.custody import transfer
from draysim.environment.port import Port

_NOT_BEGUN = frozenset({Status.AT_TERMINAL, Status.BOOKED})


def trade_orders(port: Port, firms: Mapping[str, DrayageFirm], drivers: Mapping[str, Sized]) -> None:
    """The cheapest firm with room takes orders first, at its own quote.

    A seller pays no more than its own quote, which is what its trucks are worth to it, and a day's goodwill.
    """
    ready = {name: _ready(port, name) for name in firms}
    room = {name: firm.spare_jobs(len(ready[name]), len(drivers[name])) for name, firm in firms.items()}
    asks = {name: firm.prices.quote_usd for name, firm in firms.items()}
    turns = sorted(firms, key=lambda name: port.streams.uniform("spot turn", port.day, name))
    buyers = deque(sorted((name for name in turns if room[name] > 0), key=asks.__getitem__))
    for seller in (name for name in turns if room[name] < 0):
        orders = [order for order in ready[seller] if order.status in _NOT_BEGUN and not order.subcontract]
        orders.sort(key=lambda order: -urgency_usd(order, port))
        for order in orders[: -room[seller]]:
            if not buyers or asks[buyers[0]] > asks[seller] + port.settings_today.planning.day_value_usd:
                break
            _hand_over(port, order, buyers[0])
            room[buyers[0]] -= 1
            if not room[buyers[0]]:
                buyers.popleft()


def _ready(port: Port, firm: str) -> list[Order]:
    orders = port.orders[firm].values()
    return [
        order
        for order in orders
        if is_known(order, port.day, 0) and not (order.blocked or order.out_of_reach)
    ]


def _hand_over(port: Port, order: Order, buyer: str) -> None:
    haulage = port.haulage
    order.subcontract = Subcontract(order.firm, haulage.quote(buyer).order_usd(port.haul_km(order)))
    haulage.today[order.firm].handed_over += 1
    haulage.today[buyer].taken_over += 1
    transfer(port, order, buyer)

"""The morning's spot market, in which firms short of trucks or chassis hand orders to those with spare."""

from collections.abc import Iterable, Iterator, Mapping, Sized

from draysim.agents.firm.agent import DrayageFirm
from draysim.agents.firm.planning.urgency import urgency_usd
from draysim.agents.firm.planning.worklist import is_known
from draysim.environment.cargo.orders import Order, Status, Subcontract
from draysim.environment.chassis.models import Users
from draysim.environment.day.custody import transfer
from draysim.environment.port import Port

_NOT_BEGUN = frozenset({Status.AT_TERMINAL, Status.BOOKED})


class _OwnChassis:
    """What each firm has left after its own orders, where firms can use no chassis but their own."""

    def __init__(self, port: Port, orders: Iterable[Order]) -> None:
        self._spare: dict[tuple[str, str], int] = {}
        if all(terms.users is Users.ITS_FIRM for terms in port.supply.shares) and not port.supply.is_changing:
            stocks, kinds = port.supply.stocks, port.supply.kind_shares
            self._spare = {(each.pool.owner, kind): each.posted[kind] for each in stocks for kind in kinds}
            for order in orders:
                self._spare[order.firm, order.kind] -= order.status in _NOT_BEGUN

    def is_short_for(self, order: Order) -> bool:
        return self._spare.get((order.firm, order.kind), 0) < 0

    def can_carry(self, firm: str, order: Order) -> bool:
        return self._spare.get((firm, order.kind), 1) > 0

    def hand_over(self, order: Order, buyer: str) -> None:
        if self._spare:
            self._spare[order.firm, order.kind] += 1
            self._spare[buyer, order.kind] -= 1


def trade_orders(port: Port, firms: Mapping[str, DrayageFirm], drivers: Mapping[str, Sized]) -> None:
    """The cheapest firm with room takes orders first, at its own quote.

    A seller pays no more than its own quote, which is what its trucks are worth to it, and a day's goodwill.
    """
    known = {name: _known(port, name) for name in firms}
    chassis = _OwnChassis(port, (order for orders in known.values() for order in orders))
    room = {
        name: firm.spare_jobs(sum(not order.blocked for order in known[name]), len(drivers[name]))
        for name, firm in firms.items()
    }
    asks = {name: firm.prices.quote_usd for name, firm in firms.items()}
    turns = sorted(firms, key=lambda name: port.streams.uniform("spot turn", port.day, name))
    buyers = sorted((name for name in turns if room[name] > 0), key=asks.__getitem__)
    for seller in turns:
        most_usd = asks[seller] + port.settings_today.planning.day_value_usd
        for order in _offers(port, known[seller], max(0, -room[seller]), chassis):
            buyer = next((name for name in buyers if chassis.can_carry(name, order)), None)
            if buyer and asks[buyer] <= most_usd:
                chassis.hand_over(order, buyer)
                _hand_over(port, order, buyer)
                room[buyer] -= 1
                if not room[buyer]:
                    buyers.remove(buyer)


def _known(port: Port, firm: str) -> list[Order]:
    orders = port.orders[firm].values()
    return [order for order in orders if is_known(order, port.day, 0) and not order.out_of_reach]


def _offers(port: Port, known: list[Order], too_many: int, chassis: _OwnChassis) -> Iterator[Order]:
    """Those that it has no truck for, and then those that it put off and still has no chassis for."""
    orders = [order for order in known if order.status in _NOT_BEGUN and not order.subcontract]
    if too_many or any(map(chassis.is_short_for, orders)):
        orders.sort(key=lambda order: -urgency_usd(order, port))
        yield from [order for order in orders if not order.blocked][:too_many]
        yield from (order for order in orders if order.blocked and chassis.is_short_for(order))


def _hand_over(port: Port, order: Order, buyer: str) -> None:
    haulage = port.haulage
    order.subcontract = Subcontract(order.firm, haulage.quote(buyer).order_usd(port.haul_km(order)))
    haulage.today[order.firm].handed_over += 1
    haulage.today[order.firm].lacked_truck += not order.blocked
    haulage.today[buyer].taken_over += 1
    transfer(port, order, buyer)

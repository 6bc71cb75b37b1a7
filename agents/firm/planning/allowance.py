"""How many chassis a firm counts on. Unless it can reserve them, it knows only the stock that was posted."""

from collections import Counter
from collections.abc import Iterable

from draysim.agents.firm.planning.gate_estimates import Experience, lost_trip_usd
from draysim.agents.firm.planning.urgency import delay_usd, urgency_usd
from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.models import Ownership, Users
from draysim.environment.chassis.pools import Pool, Stock
from draysim.environment.port import Port


class ChassisAllowance:
    """Where its trucks have found a stock empty, it plans on its own share, and on more for urgent jobs."""

    def __init__(
        self, port: Port, firm: str, experience: Experience | None = None, orders: Iterable[Order] = ()
    ) -> None:
        self._port, self._firm, self._risks = port, firm, (experience or Experience()).no_chassis_share_at
        self._worth_the_risk: Counter[tuple[Stock, str]] = Counter()
        self.looked_at: dict[Order, list[Stock]] = {}
        """For each order that it has tried to plan: the one stock of each pool to which it would send."""
        self._trip_usd = lost_trip_usd(port.settings_today)
        for order in orders if any(self._risks.values()) else ():
            pools = port.supply.open_to(order) if order.chassis is None else ()
            for stock in (stock for pool in pools for stock in pool.stocks.values()):
                if risk := self._risk(stock, order.kind):
                    is_worth_it = (1 - risk) * delay_usd(order, port) > risk * self._trip_usd
                    self._worth_the_risk[stock, order.kind] += is_worth_it

    def _risk(self, stock: Stock, kind: str) -> float:
        return self._risks.get((stock.pool.owner, stock.site, kind), 0.0)

    def risk_usd(self, stock: Stock, order: Order) -> float:
        """Of sending a truck to the stock: the trip may be wasted, and the order's job left undone."""
        risk = self._risk(stock, order.kind)
        return risk and risk * (self._trip_usd + urgency_usd(order, self._port))

    def _is_sure(self, pool: Pool) -> bool:
        return self._port.settings_today.chassis.reservations or pool.terms.users is Users.ITS_FIRM

    def _lessors(self, pool: Pool) -> int:
        """Each lessor has only its part of the firms to serve."""
        return self._port.settings_today.chassis.lessors if pool.ownership is Ownership.RENTAL else 1

    def rent_usd(self, pool: Pool) -> float:
        """For a day, as the firm sees it. It has its likes among lessors, and so keeps to one if it can."""
        if self._lessors(pool) == 1:
            return pool.rate_usd
        return pool.rate_usd + self._port.settings_today.chassis.lessor_liking_usd * (
            self._port.streams.uniform("lessor", self._firm, pool.owner) - 0.5
        )

    def own_share(self, stock: Stock, kind: str) -> int:
        """What is left of the part of the stock that would be its own, if all firms shared by their size."""
        port, pool = self._port, stock.pool
        if self._is_sure(pool):
            return stock.unclaimed(kind)
        owner = pool.owner if pool.terms.users is Users.ITS_CARRIER else pool.ownership
        rounding = port.streams.branch(stock.site.number).uniform(
            "own share", self._firm, owner, kind, port.day
        )
        share = int(
            stock.posted[kind] * min(1.0, port.firms[self._firm].share * self._lessors(pool)) + rounding
        )
        return share - stock.today.claims[self._firm, kind]

    def left(self, stock: Stock, kind: str) -> int:
        """How many more trucks it would send for that kind of chassis."""
        if self._is_sure(stock.pool):
            return stock.unclaimed(kind)
        on_offer = stock.posted[kind] - stock.today.claims[self._firm, kind]
        if not self._risk(stock, kind):
            return on_offer
        worth_it = self._worth_the_risk[stock, kind] - stock.today.claims[self._firm, kind]
        return max(min(on_offer, worth_it), self.own_share(stock, kind))

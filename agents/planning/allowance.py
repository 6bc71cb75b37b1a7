"""How many chassis a firm counts on. Unless it can reserve them, it knows only the stock that was posted."""

from collections import Counter
from collections.abc import Iterable

from draysim.agents.planning.gate_estimates import GateEstimates, lost_trip_usd
from draysim.agents.planning.urgency import delay_usd, urgency_usd
from draysim.environment.cargo.orders import Order
from draysim.environment.chassis.models import Users
from draysim.environment.chassis.pools import Pool
from draysim.environment.port import Port


class ChassisAllowance:
    """Where its trucks have found a pool empty, it plans on its own share, and on more for urgent jobs."""

    def __init__(
        self, port: Port, firm: str, estimates: GateEstimates | None = None, orders: Iterable[Order] = ()
    ) -> None:
        self._port, self._firm, self._risks = port, firm, (estimates or GateEstimates()).no_chassis_share_at
        self._worth_the_risk: Counter[tuple[Pool, str]] = Counter()
        self._trip_usd = lost_trip_usd(port.settings_today)
        for order in orders if any(self._risks.values()) else ():
            for pool in port.supply.open_to(order) if order.chassis is None else ():
                risk = self._risks[pool.owner, order.kind]
                is_worth_it = (1 - risk) * delay_usd(order, port) > risk * self._trip_usd
                self._worth_the_risk[pool, order.kind] += is_worth_it

    def risk_usd(self, pool: Pool, order: Order) -> float:
        """Of sending a truck to the pool: the trip may be wasted, and the order's job left undone."""
        risk = self._risks[pool.owner, order.kind]
        return risk and risk * (self._trip_usd + urgency_usd(order, self._port))

    def _is_sure(self, pool: Pool) -> bool:
        return self._port.settings_today.chassis.reservations or pool.terms.users is Users.ITS_FIRM

    def own_share(self, pool: Pool, kind: str) -> int:
        """What is left of the part of the stock that would be its own, if all firms shared by their size."""
        if self._is_sure(pool):
            return pool.unclaimed(kind)
        port = self._port
        rounding = port.streams.uniform("own share", self._firm, pool.owner, kind, port.day)
        return (
            int(pool.posted[kind] * port.firms[self._firm].share + rounding)
            - pool.today.claims[self._firm, kind]
        )

    def left(self, pool: Pool, kind: str) -> int:
        """How many more trucks it would send for that kind of chassis."""
        if self._is_sure(pool):
            return pool.unclaimed(kind)
        most = pool.posted[kind]
        if self._risks[pool.owner, kind]:
            most = min(most, self._worth_the_risk[pool, kind])
        return max(most - pool.today.claims[self._firm, kind], self.own_share(pool, kind))

"""A chassis provider: whoever runs one pool, be it a carrier, a co-op, a lessor, the terminal or a firm."""

from collections import Counter, deque
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

from draysim.agents.own_rules.answers import as_count, as_price
from draysim.agents.policies.chassis_providers import set_rate, size_fleet
from draysim.agents.rules import PoolView, StockView
from draysim.agents.stakeholder import Stakeholder
from draysim.environment.chassis.models import Payer
from draysim.environment.chassis.pools import Pool
from draysim.environment.day.settlement import pool_costs

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


class _Remembered(NamedTuple):
    open: bool
    demand: Counter[str]
    in_repair: Counter[str]
    ran_short: bool
    fleet: int
    hired: int
    cost_usd: float


class ChassisProvider(Stakeholder):
    def __init__(self, model: "BasePortModel", pool: Pool) -> None:
        super().__init__(model, pool.owner)
        self.pool = pool
        self._days: deque[_Remembered] = deque()
        self._usual_returns = dict.fromkeys(self._port.supply.kind_shares, 0.0)

    def post_stock(self) -> None:
        """What stands in the pool, and some of what usually comes back during the day."""
        pool, share = self.pool, self._port.settings_today.chassis.counted_returns_share
        for kind, returns in self._usual_returns.items():
            pool.posted[kind] = len(pool.stock[kind]) + int(share * returns)

    def adapt(self, *, review: bool) -> None:
        self._remember()
        adaptation = self._port.settings_today.adaptation
        if not review or len(self._days) < adaptation.memory_days or not any(day.open for day in self._days):
            return
        if self._rules.chassis_fleet or adaptation.chassis_fleets:
            for kind in self._usual_returns:
                self._review_fleet(kind)
        charges_rent = self.pool.terms.payer is Payer.FIRMS_BY_RENT
        if charges_rent and (self._rules.pricing or adaptation.chassis_rates):
            self._review_rate()

    def _remember(self) -> None:
        port, pool, today = self._port, self.pool, self.pool.today
        if port.is_usual_day:
            for kind, usual in self._usual_returns.items():
                self._usual_returns[kind] = self._learn(usual, today.returns[kind])
        self._days.append(
            _Remembered(
                open=port.is_usual_day,
                demand=today.peak + today.refused,
                in_repair=Counter(chassis.kind for chassis in pool.shop),
                ran_short=today.refused.total() > 0,
                fleet=pool.fleet.total(),
                hired=today.hire_days.total(),
                cost_usd=sum(usd for *_, usd in pool_costs(port, pool)),
            )
        )
        while len(self._days) > port.settings_today.adaptation.memory_days:
            self._days.popleft()

    def _cost_usd_per(self, chassis_days: int) -> float:
        return sum(day.cost_usd for day in self._days) / max(1, chassis_days)

    def _review_fleet(self, kind: str) -> None:
        port, pool = self._port, self.pool
        fleet = pool.fleet[kind] - pool.surplus[kind] + sum(ordered == kind for _, ordered in pool.on_order)
        view = StockView(
            day=port.day,
            scenario=port.settings_today,
            ownership=pool.ownership,
            kind=kind,
            fleet=fleet,
            demand=tuple(day.demand[kind] for day in self._days if day.open),
            in_repair=fmean(day.in_repair[kind] for day in self._days),
            rate_usd=pool.rate_usd,
            cost_usd_per_day=self._cost_usd_per(sum(day.fleet for day in self._days)),
        )
        rule = self._rules.chassis_fleet or size_fleet
        pool.resize(
            kind,
            as_count(rule, port.day, rule(view)) - fleet,
            port.day + port.settings_today.chassis.lead_days,
        )

    def _review_rate(self) -> None:
        port, hired = self._port, sum(day.hired for day in self._days)
        view = PoolView(
            day=port.day,
            scenario=port.settings_today,
            ownership=self.pool.ownership,
            rate_usd=self.pool.rate_usd,
            cost_usd_per_hire_day=self._cost_usd_per(hired) if hired else self.pool.rate_usd,
            utilisation=hired / max(1, sum(day.fleet for day in self._days)),
            short_share=fmean(day.ran_short for day in self._days if day.open),
        )
        rule = self._rules.pricing or set_rate
        self.pool.rate_usd = as_price(rule, port.day, rule(view))

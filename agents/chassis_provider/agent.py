"""A chassis provider: whoever runs one pool, be it a carrier, a co-op, a lessor, a terminal or a firm."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import ceil
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

from draysim.agents.chassis_provider.fleet import StockView, hire_what_pays, reserve_that_pays, size_fleet
from draysim.agents.chassis_provider.pricing import PoolView, set_rate
from draysim.agents.chassis_provider.repositioning import RepositionView, even_out
from draysim.agents.firm.planning.worklist import hire_days, split_usd
from draysim.agents.stakeholder import Stakeholder
from draysim.environment.chassis.models import Payer, Users
from draysim.environment.chassis.pools import Pool, Stock
from draysim.environment.day.charges import pool_costs
from draysim.environment.day.transfers import Repositioning, Transfer
from draysim.environment.day.world import Day
from draysim.environment.sample import Sample

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


class _Remembered(NamedTuple):
    open: bool
    demand: Counter[str]
    in_repair: Counter[str]
    requests: int
    refused: int
    fleet: int
    hired: int
    cost_usd: float
    used: Counter[str]
    """By a firm that can also rent: its own chassis and rented ones."""


class ChassisProvider(Stakeholder, kind="chassis_provider"):
    """Whoever runs one pool of chassis. Give a subclass as `Rules(chassis_provider=...)`.

    Attributes:
        name: The pool's owner. If that is a firm, a terminal or a carrier, `balance_usd` is all of its own.
        model: The `PortModel`.
    """

    def __init__(self, model: "BasePortModel", pool: Pool) -> None:
        super().__init__(model, pool.owner)
        self.pool = pool
        self._days: deque[_Remembered] = deque()
        self._kinds = self._port.supply.kind_shares
        self._usual_returns = {(stock, kind): 0.0 for stock in pool.stocks.values() for kind in self._kinds}
        self._usual_requests = self._usual_returns.copy()

    @property
    def _sample(self) -> Sample:
        return self._port.supply.sample_of(self.pool)

    @property
    def _scale(self) -> float:
        return self._sample.weight

    @property
    def fleet(self) -> int:
        """The number of its chassis, of all kinds."""
        return self._sample.whole(self.pool.fleet.total())

    @property
    def rate_usd(self) -> float:
        """Its rent for a day. Only a rental or terminal pool charges it."""
        return self.pool.rate_usd

    def decide_pricing(self, pool: PoolView) -> float:
        """Set the rent of a rental or terminal pool, at a review.

        Args:
            pool: What it knows, as a `PoolView`.

        Returns:
            The rent for a day.
        """
        if (rule := self.model.rules.pricing) is not None:
            return rule(pool)
        return set_rate(pool) if self._adaptation.chassis_rates else pool.rate_usd

    def decide_chassis_fleet(self, stock: StockView) -> int:
        """Order or retire one kind of chassis, at a review.

        Args:
            stock: What it knows, as a `StockView`.

        Returns:
            The fleet wanted.
        """
        if (rule := self.model.rules.chassis_fleet) is not None:
            return rule(stock)
        return size_fleet(stock) if self._adaptation.chassis_fleets else stock.fleet

    def decide_reserve(self, stock: StockView) -> float:
        """Keep chassis of one kind for surges, at a review, before it decides on its fleet.

        Args:
            stock: What it knows, as a `StockView`.

        Returns:
            The reserve, as a share of the chassis that it usually needs.
        """
        if (rule := self.model.rules.reserve) is not None:
            return rule(stock)
        return reserve_that_pays(stock)

    def decide_hire(self, stock: StockView) -> int:
        """Hire one kind of chassis from outside the port, or send them back, at a review.

        Args:
            stock: What it knows, as a `StockView`.

        Returns:
            The number to have on hire.
        """
        if (rule := self.model.rules.hire) is not None:
            return rule(stock)
        return hire_what_pays(stock) if self._adaptation.hires_chassis else 0

    def decide_reposition(self, stocks: RepositionView) -> Mapping[tuple[str, str], int]:
        """Move one kind of chassis, each morning on which two of its places are open.

        Args:
            stocks: What it knows, as a `RepositionView`.

        Returns:
            The chassis to truck today, by (origin, destination).
        """
        if (rule := self.model.rules.reposition) is not None:
            return rule(stocks)
        return even_out(stocks) if self._adaptation.reposition_chassis else {}

    def post_stock(self) -> None:
        """What stands in each place, and some of what usually comes back during the day."""
        share = self._port.settings_today.chassis.counted_returns_share
        for (stock, kind), returns in self._usual_returns.items():
            stock.posted[kind] = max(0, len(stock.rows[kind]) - stock.borrowed[kind]) + int(share * returns)

    def reposition(self, day: Day) -> None:
        """Hire trucks to move chassis. Those that are to leave a place come off its offer."""
        port, pool = self._port, self.pool
        if len(pool.open_sites) < 2:
            return
        stocks = {port.name_of(site): stock for site, stock in pool.stocks.items() if site in pool.open_sites}
        transfers = [transfer for kind in self._kinds for transfer in self._transfers(stocks, kind)]
        for (origin, destination, kind), count in Counter(transfers).items():
            origin.posted[kind] -= count
            destination.posted[kind] += int(port.settings_today.chassis.counted_returns_share * count)
        Repositioning(day, pool, transfers).start()

    def _transfers(self, stocks: Mapping[str, Stock], kind: str) -> Iterator[Transfer]:
        port, leg = self._port, self._port.geography.roads.leg
        available = {name: len(stock.rows[kind]) for name, stock in stocks.items()}
        view = RepositionView(
            day=port.day,
            scenario=port.settings_today,
            owner=self.name,
            kind=kind,
            available=dict(zip(stocks, port.supply.real_levels(stocks.values(), kind), strict=True)),
            shares={name: stock.share for name, stock in stocks.items()},
            requests={
                name: self._usual_requests[stock, kind] * self._scale for name, stock in stocks.items()
            },
            km={(a, b): leg(stocks[a].place, stocks[b].place)[1] for a in stocks for b in stocks},
        )
        for (origin, destination), wanted in self._ask(self.decide_reposition, view).moves(stocks).items():
            draw = port.streams.uniform("transfers", self.name, kind, origin, destination, port.day)
            count = min(self._sample.part(wanted, draw), available[origin])
            available[origin] -= count
            yield from [Transfer(stocks[origin], stocks[destination], kind)] * count

    def review(self) -> None:
        """After a change of model, its days say what fleet it needs only once it has had that fleet."""
        supply, memory_days = self._port.supply, self._adaptation.memory_days
        if len(self._days) < memory_days or not any(day.open for day in self._days):
            return
        if self.pool.terms in supply.shares and not supply.is_changing:
            for stock in map(self._stock_view, self._kinds):
                self._review_hire(stock)
                if self._port.day >= supply.changeover_ends + memory_days:
                    self._review_fleet(stock)
        if self.pool.terms.payer is Payer.FIRMS_BY_RENT:
            self._review_rate()

    def learn(self) -> None:
        port, pool, today = self._port, self.pool, self.pool.today
        if port.is_usual_day:
            for stock, kind in self._usual_returns:
                for usual, seen in (
                    (self._usual_returns, stock.today.returns),
                    (self._usual_requests, stock.today.requests),
                ):
                    usual[stock, kind] = self._learn(usual[stock, kind], seen[kind])
        rivals = self._rivals() if pool.terms.users is Users.ITS_FIRM else []
        self._days.append(
            _Remembered(
                open=port.is_usual_day,
                demand=today.peak + self._unmet_demand(),
                in_repair=Counter(chassis.kind for chassis in pool.shop),
                requests=sum(stock.today.requests.total() for stock in pool.stocks.values()),
                refused=today.refused.total(),
                fleet=pool.fleet.total(),
                hired=today.hire_days.total(),
                cost_usd=sum(usd for *_, usd in pool_costs(port, pool)),
                used=Counter(
                    {
                        kind: sum(each.today.hire_days_by_kind[self.name, kind] for each in (pool, *rivals))
                        for kind in self._kinds
                    }
                ),
            )
        )
        while len(self._days) > port.settings_today.adaptation.memory_days:
            self._days.popleft()

    def _unmet_demand(self) -> Counter[str]:
        """A job that is refused asks again each day. So a long queue counts only as fast as it could move."""
        unmet: Counter[str] = Counter()
        for kind, refused in self.pool.today.refused.items():
            usual = sum(self._usual_requests[stock, kind] for stock in self.pool.stocks.values())
            unmet[kind] = min(
                refused, ceil(max(usual, refused / self._port.settings_today.chassis.clearing_days))
            )
        return unmet

    def _rivals(self) -> list[Pool]:
        """The other pools that rent out chassis for the same containers."""
        pool = self.pool
        is_apart = pool.terms.users is Users.ITS_TERMINAL
        return [
            other
            for other in self._port.supply.for_rent
            if other is not pool and not (is_apart and other.terms == pool.terms)
        ]

    def _rent_usd(self) -> float:
        """What a firm would pay for a day, at the mean of the pools by their size, if it did not own."""
        port, rivals = self._port, self._rivals()
        settings, days = port.settings_today, hire_days(port, live=False)
        billed_share = (settings.chassis.rent_billed_to == "firms") * (
            1 - settings.market.carrier_haulage_share
        )

        def splits_usd(pool: Pool) -> float:
            shares = port.berths.services.terminals()
            return fmean([split_usd(port, site, pool.near(site)[0]) for site in shares], [*shares.values()])

        rents = [
            billed_share * pool.rate_usd
            + (pool.terms.users is not Users.ITS_TERMINAL) * splits_usd(pool) / days
            for pool in rivals
        ]
        return fmean(rents, [pool.fleet.total() + 1 for pool in rivals]) - splits_usd(self.pool) / days

    def _cost_usd_per(self, chassis_days: int) -> float:
        return sum(day.cost_usd for day in self._days) / max(1, chassis_days)

    def _stock_view(self, kind: str) -> StockView:
        port, pool, whole = self._port, self.pool, self._sample.whole
        can_rent = pool.terms.users is Users.ITS_FIRM and self._rivals()
        return StockView(
            day=port.day,
            scenario=port.settings_today,
            ownership=pool.ownership,
            kind=kind,
            fleet=whole(pool.will_own(kind)),
            demand=tuple(whole(day.demand[kind]) for day in self._days if day.open),
            in_repair=fmean(day.in_repair[kind] for day in self._days) * self._scale,
            rate_usd=pool.rate_usd,
            cost_usd_per_day=self._cost_usd_per(sum(day.fleet for day in self._days)),
            used=tuple(day.used[kind] for day in self._days) if can_rent else (),
            rent_usd=self._rent_usd() if can_rent else 0.0,
            owned=whole(pool.owned(kind)),
            hired=whole(pool.hired[kind] + pool.hiring.net(kind)),
        )

    def _in_sample(self, more: int, kind: str) -> int:
        return self._sample.part(
            more, self._port.streams.uniform("chassis order", self.name, kind, self._port.day)
        )

    def _review_fleet(self, stock: StockView) -> None:
        pool, kind = self.pool, stock.kind
        stock = replace(stock, surge_share=self._ask(self.decide_reserve, stock).amount("a share"))
        more = self._in_sample(self._ask(self.decide_chassis_fleet, stock).count() - stock.fleet, kind)
        pool.buying.add(kind, max(more, -pool.will_own(kind)), stock.day + stock.scenario.chassis.lead_days)

    def _review_hire(self, stock: StockView) -> None:
        pool, kind = self.pool, stock.kind
        wanted = self._in_sample(self._ask(self.decide_hire, stock).count(), kind)
        more = wanted - pool.hired[kind] - pool.hiring.net(kind)
        pool.hiring.add(kind, more, stock.day + stock.scenario.chassis.hire_lead_days)

    def _review_rate(self) -> None:
        port, hired = self._port, sum(day.hired for day in self._days)
        open_days = [day for day in self._days if day.open]
        view = PoolView(
            day=port.day,
            scenario=port.settings_today,
            ownership=self.pool.ownership,
            rate_usd=self.pool.rate_usd,
            cost_usd_per_hire_day=self._cost_usd_per(hired) if hired else self.pool.rate_usd,
            utilisation=hired / max(1, sum(day.fleet for day in self._days)),
            short_share=fmean(day.refused > 0 for day in open_days),
            rival_rates_usd=tuple(pool.rate_usd for pool in self._rivals()),
            queue_days=sum(day.refused for day in open_days) / max(1, sum(day.requests for day in open_days)),
        )
        self.pool.rate_usd = self._ask(self.decide_pricing, view).amount("a price")

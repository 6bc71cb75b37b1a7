"""The terms on which firms haul: their contracts, their quotes, their drivers' pay, and the day's work."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import ceil
from statistics import fmean

import numpy as np

from draysim.environment.cargo.demand import Demand
from draysim.environment.cargo.orders import LEGS, Contract, Order, Rate
from draysim.environment.geography import Geography
from draysim.environment.parties import Firm
from draysim.environment.random_streams import RandomStreams
from draysim.environment.sample import Sample
from draysim.environment.scenario import Scenario

_LOTS_PER_FIRM = 4
"""No contract is larger than a mean firm's work divided by this: an assumption."""

_Lot = tuple[int, float, float]
"""A contract's customer, its share of the cargo, and its distance."""


@dataclass
class FirmWork:
    """The orders that one firm gets and hauls on one day."""

    orders: int = 0
    """New orders placed with it."""
    new_jobs: int = 0
    """The jobs that its new orders will take."""
    handed_over: int = 0
    lacked_truck: int = 0
    """Those that it handed over for want of a truck, and not of a chassis."""
    taken_over: int = 0
    hauled: float = 0.0
    """The orders that it has hauled. Each leg counts as half an order."""
    tariff_usd: float = 0.0
    """What the tariff asks for the legs that it has hauled, which measures the driving in them."""


class Haulage:
    """The market's state: each customer's contract, and each firm's quote and drivers' pay."""

    def __init__(
        self, contracts: Sequence[Contract], firms: Iterable[Firm], settings: Scenario, streams: RandomStreams
    ) -> None:
        self.contracts, self._settings, self._streams = contracts, settings, streams
        self._by_customer: defaultdict[int, list[Contract]] = defaultdict(list)
        for contract in contracts:
            self._by_customer[contract.customer].append(contract)
        self.usual_km = fmean([each.km for each in contracts], [each.share for each in contracts])
        """The mean distance of an order, at which quotes are compared."""
        self.reputation = {firm.name: firm.share for firm in firms}
        """How widely each firm is known, including those that have left: its share of orders at the start."""
        self.quotes: dict[str, Rate] = {}
        """The quote of each firm that has set its own."""
        self.pay_shares: dict[str, float] = {}
        """The owner-operators' share of the tariff at each firm that has set its own."""
        self.has_contracts = settings.market.is_competitive
        """Whether orders go by contract. Until prices are first competitive, each order's firm is drawn."""
        self.today: defaultdict[str, FirmWork] = defaultdict(FirmWork)

    def start_day(self, settings: Scenario) -> None:
        """Apply today's settings. A new tariff or pay share replaces those that the market has set."""
        tariff, before, self._settings = self.tariff, self._settings, settings
        if self.tariff != tariff or not settings.market.is_competitive:
            self.quotes.clear()
            for contract in self.contracts:
                contract.rate = None
        is_new_pay = settings.owner_operators.pay_share != before.owner_operators.pay_share
        if is_new_pay or not settings.market.is_competitive:
            self.pay_shares.clear()
        self.has_contracts |= settings.market.is_competitive
        self.today.clear()

    @property
    def tariff(self) -> Rate:
        return Rate.of(self._settings.tariffs)

    def quote(self, firm: str) -> Rate:
        return self.quotes.get(firm) or self.tariff

    def pay_share(self, firm: str) -> float:
        """The share of the tariff that a firm pays its owner-operators."""
        return self.pay_shares.get(firm, self._settings.owner_operators.pay_share)

    def contract_for(self, order: Order, firms: Collection[str]) -> Contract | None:
        """The contract under which an order is hauled.

        It is None if the order keeps its firm: one that was drawn, or that the user named and still trades.
        """
        if not self.has_contracts or (order.names_firm and order.firm in firms):
            return None
        own = self._by_customer[order.customer]
        return own[int(self._streams.uniform("lot", order.container) * len(own))] if own[1:] else own[0]

    def place(self, order: Order, km: float, firms: Collection[str]) -> None:
        """Give a new order its firm, among those in the trade, and its price."""
        rate = self.quote(order.firm)
        if contract := self.contract_for(order, firms):
            order.contract, order.firm, rate = contract, contract.firm, contract.rate or self.tariff
            contract.orders += 1
        order.haul_usd = rate.order_usd(km)
        work = self.today[order.firm]
        work.orders += 1
        work.new_jobs += 1 if order.live else LEGS


def opening_contracts(
    geography: Geography,
    demand: Demand,
    firm_sizes: Mapping[str, float],
    streams: RandomStreams,
    sample: Sample,
) -> list[Contract]:
    """The first contracts, dealt in a random order to one firm after another until each has its share.

    A firm in a sample keeps its real number of customers, each with its real cargo, since a truck that
    drops a container often picks up another at the same place. So only a sample of the contracts is dealt.
    """
    terminals = demand.services.terminals()
    places = np.array([geography.facilities[site] for site in terminals])
    km = np.array([*terminals.values()]) @ geography.roads.between(places[:, None], geography.customers)[1]
    shares = demand.customer_weights / demand.customer_weights.sum()
    lots = [
        (customer, share / count, distance)
        for customer, share, distance in zip(
            geography.customers.tolist(), shares.tolist(), km.tolist(), strict=True
        )
        for count in [max(1, ceil(share * _LOTS_PER_FIRM * sample.of_firms))]
        for _ in range(count)
    ]
    draws = streams.stream("contracts")
    lots = _sampled([lots[k] for k in draws.permutation(len(lots))], sample.share)
    parts, sizes = np.array([share for _, share, _ in lots]), np.cumsum([*firm_sizes.values()])
    ranks = np.searchsorted(sizes, np.minimum(parts.cumsum() - parts / 2, 1) * sizes[-1])
    names = list(firm_sizes)
    return [
        Contract(number, *lot, renewal_phase=draws.random(), first_firm=names[rank], firm=names[rank])
        for number, (lot, rank) in enumerate(zip(lots, ranks, strict=True))
    ]


def _sampled(lots: Sequence[_Lot], share: float) -> list[_Lot]:
    """Lots that have that share of the cargo at every distance, with their shares of the sample's cargo.

    Whether one is taken does not depend on its own size, so large and small keep their proportions.
    """
    owed, taken = (share - 1) * fmean(lot[1] for lot in lots) / 2, []
    for k in sorted(range(len(lots)), key=lambda k: lots[k][2]):
        if owed >= 0:
            taken.append(k)
            owed -= lots[k][1]
        owed += share * lots[k][1]
    kept = [lots[k] for k in sorted(taken)] if any(lots[k][1] for k in taken) else lots
    scale = sum(lot[1] for lot in lots) / sum(lot[1] for lot in kept)
    return [(customer, part * scale, km) for customer, part, km in kept]

"""A contract comes up: its customer asks a few firms for a quote, and chooses."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from draysim.agents.answers import RuleAnswer
from draysim.agents.firm.agent import DrayageFirm
from draysim.environment.cargo.orders import Contract
from draysim.environment.scenario import Scenario

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


@dataclass(frozen=True)
class TenderView:
    """What a customer knows when its contract expires. Dollars are for one of its orders.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        customer: Its place, as in the table `containers`.
        firm: The one that has had the contract. It is not among the quotes if it has left the trade.
        quotes_usd: By firm.
        liking_usd: What it is worth to this customer to deal with each of them, apart from price and delay.
        orders: Placed since the contract last came up.
        waiting_usd: What it lost while they waited to be moved.
        usual_waiting_usd: What all customers have lately lost, by word of mouth.
    """

    day: int
    scenario: Scenario
    customer: int
    firm: str
    quotes_usd: Mapping[str, float]
    liking_usd: Mapping[str, float]
    orders: int
    waiting_usd: float
    usual_waiting_usd: float


def choose_best_offer(tender: TenderView) -> str:
    """It judges its own firm by the delay that it has had, and expects the usual from the others."""
    belief = tender.orders / (tender.orders + tender.scenario.market.orders_to_judge_firm)
    excess_usd = belief * (tender.waiting_usd - tender.usual_waiting_usd)

    def cost_usd(firm: str) -> float:
        return tender.quotes_usd[firm] - tender.liking_usd[firm] + (firm == tender.firm) * excess_usd

    return min(tender.quotes_usd, key=cost_usd)


class Tenders:
    def __init__(self, model: "BasePortModel", firms: Mapping[str, DrayageFirm]) -> None:
        self._model, self._port, self._firms = model, model.port, firms
        self._first_firms = len(firms)

    def hold_those_due(self) -> None:
        term, day = self._port.settings_today.market.contract_days, self._port.day
        self._hold(
            [each for each in self._port.haulage.contracts if int(each.renewal_phase * term) == day % term]
        )

    def hold_those_of(self, firm: str) -> None:
        """It has left the trade."""
        self._hold([contract for contract in self._port.haulage.contracts if contract.firm == firm])

    def _hold(self, contracts: Sequence[Contract]) -> None:
        port, haulage = self._port, self._port.haulage
        orders = sum(contract.orders for contract in haulage.contracts)
        usual_usd = sum(contract.waiting_usd for contract in haulage.contracts) / max(1, orders)
        may_change = self._model.rules.tender is not None or port.settings_today.adaptation.change_haulier
        for contract in contracts:
            if contract.firm not in self._firms or (may_change and contract.share):
                contract.firm = self._winner(contract, usual_usd)
            contract.rate, contract.orders, contract.waiting_usd = haulage.quotes.get(contract.firm), 0, 0.0

    def _winner(self, contract: Contract, usual_waiting_usd: float) -> str:
        port, bids = self._port, self._shortlist(contract)
        liking = {firm: max(likings) for firm, likings in bids.items()}
        view = TenderView(
            day=port.day,
            scenario=port.settings_today,
            customer=contract.customer,
            firm=contract.firm,
            quotes_usd={firm: port.haulage.quote(firm).order_usd(contract.km) for firm in liking},
            liking_usd=liking.copy(),
            orders=contract.orders,
            waiting_usd=contract.waiting_usd / max(1, contract.orders),
            usual_waiting_usd=usual_waiting_usd,
        )
        own = self._model.rules.tender
        rule = choose_best_offer if own is None else own
        winner = str(RuleAnswer(rule(view), rule, port.day).name(liking))
        for firm, likings in bids.items():
            for usd in likings:
                self._firms[firm].prices.learn_of_bid(won=firm == winner and usd == liking[firm])
        return winner

    def _shortlist(self, contract: Contract) -> dict[str, list[float]]:
        """The firms that the customer knows, with its liking for each, which is Gumbel's as in a logit.

        Neither changes, but as firms come and go. Of the first firms it likes its own best, which is why it
        had that one. So at equal prices and delays, every firm keeps its share.

        In a sample, it may know several of the firms that one stands for. Each then makes a bid, so that
        a firm has as many rivals as in the whole port.
        """
        market, reputation = self._port.settings_today.market, self._port.haulage.reputation
        alike = self._port.sample.whole(1)
        names = [name for name in reputation for _ in range(alike)]
        draws = self._port.streams.stream("shortlist", contract.number).exponential(
            size=(len(names), 1 + market.rivals)
        )
        liking = -market.preference_usd * np.log(draws[:, 0])
        # In each race a firm comes first as often as it is renowned.
        races = draws[:, 1:] / np.maximum([*reputation.values()], 1e-12).repeat(alike)[:, None]
        own = names.index(contract.first_firm)
        best = max([own, *races[: self._first_firms * alike].argmin(axis=0)], key=liking.__getitem__)
        liking[[own, best]] = liking[[best, own]]
        races[[name not in self._firms for name in names]] = np.inf
        known = {own, *races.argmin(axis=0).tolist()}
        if all(names[k] != contract.firm for k in known):
            known.add(names.index(contract.firm))
        bids = defaultdict(list)
        for k in sorted(k for k in known if names[k] in self._firms):
            bids[names[k]].append(float(liking[k]))
        return bids

"""A contract comes up: its customer asks a few firms for a quote, and chooses."""

from collections.abc import Mapping, Sequence

import numpy as np

from draysim.agents.firm import DrayageFirm
from draysim.agents.own_rules.answers import as_name
from draysim.agents.policies.markets import choose_best_offer
from draysim.agents.rules import Rules
from draysim.agents.views.markets import TenderView
from draysim.environment.cargo.contracts import Contract
from draysim.environment.port import Port


class Tenders:
    def __init__(self, port: Port, rules: Rules, firms: Mapping[str, DrayageFirm]) -> None:
        self._port, self._rules, self._firms = port, rules, firms
        self._first_firms = len(firms)

    def hold_those_due(self) -> None:
        term, day = self._port.settings_today.market.contract_days, self._port.day
        self._hold([each for each in self._port.haulage.contracts if int(each.turn * term) == day % term])

    def hold_those_of(self, firm: str) -> None:
        """It has left the trade."""
        self._hold([contract for contract in self._port.haulage.contracts if contract.firm == firm])

    def _hold(self, contracts: Sequence[Contract]) -> None:
        port, haulage = self._port, self._port.haulage
        orders = sum(contract.orders for contract in haulage.contracts)
        usual_usd = sum(contract.waiting_usd for contract in haulage.contracts) / max(1, orders)
        may_change = self._rules.tender or port.settings_today.adaptation.change_haulier
        for contract in contracts:
            if contract.firm not in self._firms or (may_change and contract.share):
                contract.firm = self._winner(contract, usual_usd)
            contract.rate, contract.orders, contract.waiting_usd = haulage.quotes.get(contract.firm), 0, 0.0

    def _winner(self, contract: Contract, usual_waiting_usd: float) -> str:
        port, liking = self._port, self._shortlist(contract)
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
        rule = self._rules.tender or choose_best_offer
        winner = as_name(rule, port.day, rule(view), liking)
        for firm in liking:
            self._firms[firm].prices.learn_of_bid(won=firm == winner)
        return winner

    def _shortlist(self, contract: Contract) -> dict[str, float]:
        """The firms that the customer knows, with its liking for each, which is Gumbel's as in a logit.

        Neither changes, but as firms come and go. Of the first firms it likes its own best, which is why it
        had that one. So at equal prices and delays, every firm keeps its share.
        """
        market, renown = self._port.settings_today.market, self._port.haulage.renown
        names = list(renown)
        draws = self._port.streams.stream("shortlist", contract.number).exponential(
            size=(len(names), 1 + market.rivals)
        )
        liking = -market.preference_usd * np.log(draws[:, 0])
        # In each race a firm comes first as often as it is renowned.
        races = draws[:, 1:] / np.maximum([*renown.values()], 1e-12)[:, None]
        own = names.index(contract.first_firm)
        best = max([own, *races[: self._first_firms].argmin(axis=0)], key=liking.__getitem__)
        liking[[own, best]] = liking[[best, own]]
        races[[name not in self._firms for name in names]] = np.inf
        known = sorted({own, names.index(contract.firm), *races.argmin(axis=0).tolist()})
        return {names[k]: float(liking[k]) for k in known if names[k] in self._firms}

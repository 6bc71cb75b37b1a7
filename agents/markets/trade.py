"""The trade as a whole: firms keep their accounts, bid, deal with each other, enter and leave."""

from collections import defaultdict
from collections.abc import Mapping, Sized
from dataclasses import dataclass, replace
from itertools import count
from statistics import median
from typing import TYPE_CHECKING

from draysim.agents.answers import RuleAnswer
from draysim.agents.firm.agent import DrayageFirm
from draysim.agents.markets.labour import LabourMarket
from draysim.agents.markets.spot import trade_orders
from draysim.agents.markets.tenders import Tenders
from draysim.environment.day.custody import close_firm, open_firm
from draysim.environment.records.ledger import Item
from draysim.environment.scenario import Scenario
from draysim.environment.shares import apportion

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel

_FILLING_DAYS = 7
"""While an empty port fills, idle trucks tell a firm nothing."""


@dataclass(frozen=True)
class EntryView:
    """What someone who thinks of starting a firm has heard, at a review.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firms: The number of active firms.
        margin: Those firms' profit over their revenue, in the last half of `market.patience_days`.
    """

    day: int
    scenario: Scenario
    firms: int
    margin: float


def enters_for_profit(trade: EntryView) -> bool:
    return trade.margin > trade.scenario.market.entry_margin


class Trade:
    def __init__(self, model: "BasePortModel", firms: dict[str, DrayageFirm], labour: LabourMarket) -> None:
        self._model, self._port = model, model.port
        self._firms, self._labour = firms, labour
        self._tenders = Tenders(model, firms)
        self._leaving: list[str] = []
        self._entering = 0
        """The firms that close tomorrow, and the number that open."""
        self.closed_today: list[str] = []

    @property
    def _is_competitive(self) -> bool:
        return self._port.settings_today.market.is_competitive and self._port.day > _FILLING_DAYS

    def start_day(self) -> None:
        """Firms close and open, and the contracts whose turn it is come up."""
        leaving, entering, self._leaving, self._entering = self._leaving, self._entering, [], 0
        self.closed_today = leaving if self._is_competitive else []
        if not self._is_competitive:
            return
        for name in reversed(leaving):
            self._close(name)
        for _ in range(entering):
            self._open()
        if self._port.day > self._port.settings_today.adaptation.memory_days:
            self._tenders.hold_those_due()

    def trade_orders(self, drivers: Mapping[str, Sized]) -> None:
        if self._is_competitive and self._port.is_usual_day:
            trade_orders(self._port, self._firms, drivers)

    def close_accounts(self) -> None:
        paid_usd: defaultdict[str, defaultdict[Item, float]] = defaultdict(lambda: defaultdict(float))
        for payment in self._port.records.ledger.today:
            paid_usd[payment.payer][Item(payment.item)] += payment.usd
            paid_usd[payment.payee][Item(payment.item)] -= payment.usd
        for name, firm in self._firms.items():
            firm.accounts.close_day(paid_usd[name])

    def review_pay(self, earnings_usd_per_hour: Mapping[str, float | None]) -> None:
        """For the firms that have owner-operators."""
        for name, usd in earnings_usd_per_hour.items() if self._is_competitive else ():
            self._firms[name].review_pay(usd)

    def review(self) -> None:
        port = self._port
        if port.haulage.has_contracts:
            orders = {name: firm.accounts.lately.orders + 1 for name, firm in self._firms.items()}
            total = sum(orders.values())
            port.firms.update(
                {name: replace(firm, share=orders[name] / total) for name, firm in port.firms.items()}
            )
        if port.settings_today.market.is_competitive:
            self._model._agents_of(DrayageFirm).do("review_quote")
            self._leaving = [name for name, firm in self._firms.items() if firm.leaves()]
            del self._leaving[len(self._firms) - 1 :]
            self._entering = self._entrants()

    def _entrants(self) -> int:
        port, settings = self._port, self._port.settings_today
        days, own = settings.market.patience_days // 2, self._model.rules.entry
        if (own is None and not settings.adaptation.firm_entry) or port.day < days:
            return 0
        # Of all firms: the small ones' margin hardly falls with entry, since spin-offs even out the sizes.
        books = [firm.accounts.last(days) for firm in self._firms.values()]
        margin = sum(each.profit_usd for each in books) / max(1.0, sum(each.revenue_usd for each in books))
        view = EntryView(port.day, settings, firms := port.sample.whole(len(self._firms)), margin)
        rule = enters_for_profit if own is None else own
        usual = max(settings.market.least_entrants, settings.market.entrants_per_firm * firms)
        usual = usual if own is None else 1
        onlookers = int(usual * port.sample.share + port.streams.uniform("onlookers", port.day))
        return sum(RuleAnswer(rule(view), rule, port.day).choice() for _ in range(onlookers))

    def _by_size(self) -> list[str]:
        return sorted(self._firms, key=lambda name: self._port.firms[name].share)

    def _close(self, name: str) -> None:
        """The firm that wins most of its contracts takes over its orders and chassis."""
        contracts = [contract for contract in self._port.haulage.contracts if contract.firm == name]
        self._firms.pop(name).remove()
        self._tenders.hold_those_of(name)
        won = dict.fromkeys(reversed(self._by_size()), 0.0)
        for contract in contracts:
            won[contract.firm] += contract.share
        close_firm(self._port, name, heir=max(won, key=won.__getitem__))
        self._labour.disband(name, won)

    def _open(self) -> None:
        """People leave a large firm, with a middling firm's work or about half of its own if that is less.

        They take that part of its customers, drivers, trucks and chassis with them.
        """
        port, reputation = self._port, self._port.haulage.reputation
        name = next(
            name for number in count(len(reputation) + 1) if (name := f"firm-{number}") not in reputation
        )
        shares = dict.fromkeys(self._firms, 0.0)
        for contract in port.haulage.contracts:
            shares[contract.firm] += contract.share
        middle = median(shares.values())
        odds = [max(0.0, share - middle) for share in shares.values()]
        odds = odds if any(odds) else [*shares.values()]
        parent = list(shares)[apportion(1, odds, port.streams.uniform("parent", name)).index(1)]
        part = self._take_customers(parent, name, min(middle or 1, shares[parent] / 2)) / shares[parent]
        if not part:  # Its only customer will not follow them.
            return

        yard = port.homes[int(port.streams.uniform("yard", name) * len(port.homes))]
        open_firm(port, replace(port.firms[parent], name=name, yard=yard), parent, part)
        old = self._firms[parent]
        trucks = round(part * old.fleet)
        old.keep_trucks(old.fleet - trucks)
        self._firms[name] = self._model._class_of(DrayageFirm)(self._model, name, trucks)
        self._firms[name].accounts.start_from(old.accounts)
        self._labour.split(parent, name, part)

    def _take_customers(self, parent: str, firm: str, share: float) -> float:
        """Move contracts, at their prices, up to about that share of the cargo. Returns their share."""
        own = [contract for contract in self._port.haulage.contracts if contract.firm == parent]
        taken = 0.0
        for contract in sorted(
            own, key=lambda each: self._port.streams.uniform("follows", firm, each.number)
        ):
            if taken + contract.share / 2 < share:
                contract.firm = contract.first_firm = firm
                taken += contract.share
        return taken

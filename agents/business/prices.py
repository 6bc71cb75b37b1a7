"""The two prices that a firm sets: what it asks of customers, and what it pays owner-operators."""

from draysim.agents.business.accounts import Accounts
from draysim.agents.business.mornings import Mornings
from draysim.agents.own_rules.answers import as_price
from draysim.agents.policies.firms import follow_the_queue
from draysim.agents.policies.markets import quote_from_cost
from draysim.agents.rules import PayRule, QuoteRule
from draysim.agents.views.firms import PayView
from draysim.agents.views.markets import QuoteView
from draysim.environment.cargo.contracts import LEGS, Rate
from draysim.environment.parties import HAULIERS, Role
from draysim.environment.port import Port

_BIDS_REMEMBERED = 40
"""About so many shape what a firm expects of the next: an assumption."""


class Prices:
    def __init__(self, port: Port, firm: str, accounts: Accounts, mornings: Mornings) -> None:
        self._port, self._firm = port, firm
        self._accounts, self._mornings = accounts, mornings
        self._won_share = 1 / min(len(port.firms), port.settings_today.market.rivals + 1)

    @property
    def quote_usd(self) -> float:
        """For an order of the mean distance."""
        haulage = self._port.haulage
        return haulage.quote(self._firm).order_usd(haulage.usual_km)

    def learn_of_bid(self, *, won: bool) -> None:
        self._won_share += (won - self._won_share) / _BIDS_REMEMBERED

    def review_quote(self, own: QuoteRule | None) -> None:
        """Each distance is priced in proportion to what it costs."""
        port, haulage, mornings = self._port, self._port.haulage, self._mornings
        if not (own or port.settings_today.adaptation.quotes):
            haulage.quotes.pop(self._firm, None)
            return
        if not mornings:
            return
        cost, lately = self._accounts.reckon_cost(mornings.idle_share(Role.FIRM)), self._accounts.lately
        cost_usd, office_usd = cost.order_usd(haulage.usual_km), lately.office_usd / max(1.0, lately.hauled)
        view = QuoteView(
            day=port.day,
            scenario=port.settings_today,
            firm=self._firm,
            quote_usd=self.quote_usd,
            cost_usd=cost_usd + office_usd,
            office_usd=office_usd,
            won_share=self._won_share,
            undone_share=mornings.undone_share,
            idle_share=mornings.idle_share(*HAULIERS),
        )
        rule = own or quote_from_cost
        usd = as_price(rule, port.day, rule(view))
        haulage.quotes[self._firm] = (
            Rate(*(part * usd / cost_usd for part in cost)) if cost_usd else Rate(usd / LEGS, 0.0)
        )

    def review_pay(self, earnings_usd_per_hour: float | None, own: PayRule | None) -> None:
        """After a usual day, on which its owner-operators earned that."""
        port, haulage, today = self._port, self._port.haulage, self._mornings[-1]
        if not (own or port.settings_today.adaptation.driver_pay):
            return
        view = PayView(
            day=port.day,
            scenario=port.settings_today,
            firm=self._firm,
            pay_share=haulage.pay_share(self._firm),
            trucks=today.trucks.total(),
            idle_drivers=today.idle_trucks[Role.OWNER_OPERATOR],
            jobs_left=today.jobs_short_of_drivers,
            jobs_handed_over=today.handed_over,
            jobs_per_tour=self._mornings.jobs_per_tour(Role.OWNER_OPERATOR),
            earnings_usd_per_hour=earnings_usd_per_hour,
        )
        rule = own or follow_the_queue
        haulage.pay_shares[self._firm] = as_price(rule, port.day, rule(view))

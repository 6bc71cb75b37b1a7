"""The two prices that a firm sets: what it asks of customers, and what it pays owner-operators."""

from dataclasses import dataclass

from draysim.agents.firm.accounts import Accounts
from draysim.agents.firm.mornings import Mornings
from draysim.environment.cargo.orders import LEGS, Rate
from draysim.environment.parties import HAULIERS, Role
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario

_MOST_PAY_SHARE = 10.0


@dataclass(frozen=True)
class QuoteView:
    """What a firm knows at a review, from its recent days. Dollars are for an order of the mean distance.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firm: Its name.
        quote_usd: What it asks now.
        tariff_usd: What the tariff asks.
        cost_usd: Its full cost: trucks, drivers, chassis, fees, overheads and office. Idle trucks and surplus
            chassis are left out.
        office_usd: The office's part of that, which one more order would not add to.
        won_share: Of the contracts for which it has lately bid.
        undone_share: Of a day's jobs that lacked nothing else, those that it put off or handed over for want
            of a truck or a driver.
        idle_share: Of its trucks and of the owner-operators who offered to work, those that had no tour.
    """

    day: int
    scenario: Scenario
    firm: str
    quote_usd: float
    tariff_usd: float
    cost_usd: float
    office_usd: float
    won_share: float
    undone_share: float
    idle_share: float


def quote_from_cost(firm: QuoteView) -> float:
    """The most profitable price when customers choose by logit (Anderson, de Palma and Thisse, 1992).

    That is the cost of one more order, and a margin that is wider the more bids the firm wins. The office
    is paid out of the margin. The price is then raised for work left undone, and lowered for idle trucks.
    """
    market = firm.scenario.market
    margin_usd = market.preference_usd / (1 - min(firm.won_share, market.most_won_share))
    scarcity = market.scarcity_markup * (firm.undone_share - firm.idle_share)
    return (firm.cost_usd - firm.office_usd + margin_usd) * (1 + scarcity)


@dataclass(frozen=True)
class PayView:
    """What a firm that has owner-operators knows at the end of a working day.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        firm: Its name.
        pay_share: What it pays for a move, as a share of the tariff.
        trucks: Its own, and the owner-operators who offered to work today.
        idle_drivers: Those owner-operators for whom it had no work.
        jobs_left: Put off today for want of a truck, or because a driver refused them.
        jobs_handed_over: To other firms today, for want of a truck.
        jobs_per_tour: Of an owner-operator, lately.
        earnings_usd_per_hour: Of those who worked today, after running costs. None if none did.
    """

    day: int
    scenario: Scenario
    firm: str
    pay_share: float
    trucks: int
    idle_drivers: int
    jobs_left: int
    jobs_handed_over: int
    jobs_per_tour: float
    earnings_usd_per_hour: float | None


def follow_the_queue(firm: PayView) -> float:
    """Pay a little more after a day on which it was short of drivers, and less if they queued for work."""
    terms, earned_usd = firm.scenario.owner_operators, firm.earnings_usd_per_hour or 0.0
    short = (terms.shortage_weight * firm.jobs_left + firm.jobs_handed_over) / firm.jobs_per_tour
    pressure, floor_usd = (short - firm.idle_drivers) / max(1, firm.trucks), terms.floor_usd_per_hour
    least = -1 if earned_usd > terms.least_earnings_factor * floor_usd else 0
    may_rise = earned_usd < terms.most_earnings_factor * floor_usd
    most = terms.urgent_pay_steps if earned_usd < floor_usd else 1 if may_rise else 0
    step = terms.pay_step_share * max(firm.pay_share, 0.1) * min(max(pressure, least), most)
    return min(max(firm.pay_share + step, 0.0), _MOST_PAY_SHARE)


class Prices:
    """What a firm knows when it sets its prices, and how they reach the market."""

    def __init__(self, port: Port, firm: str, accounts: Accounts, mornings: Mornings) -> None:
        self._port, self._firm = port, firm
        self._accounts, self._mornings = accounts, mornings
        self._won_share = 1 / min(port.sample.whole(len(port.firms)), port.settings_today.market.rivals + 1)

    @property
    def quote_usd(self) -> float:
        """For an order of the mean distance."""
        haulage = self._port.haulage
        return haulage.quote(self._firm).order_usd(haulage.usual_km)

    def learn_of_bid(self, *, won: bool) -> None:
        self._won_share += (won - self._won_share) / self._port.settings_today.market.bids_remembered

    def quote_view(self) -> QuoteView:
        """At a review, for which it reckons its costs afresh."""
        port, mornings = self._port, self._mornings
        cost, lately = self._accounts.reckon_cost(mornings.idle_share(Role.FIRM)), self._accounts.lately
        office_usd = lately.office_usd / max(1.0, lately.hauled)
        return QuoteView(
            day=port.day,
            scenario=port.settings_today,
            firm=self._firm,
            quote_usd=self.quote_usd,
            tariff_usd=port.haulage.tariff.order_usd(port.haulage.usual_km),
            cost_usd=cost.order_usd(port.haulage.usual_km) + office_usd,
            office_usd=office_usd,
            won_share=self._won_share,
            undone_share=mornings.undone_share,
            idle_share=mornings.idle_share(*HAULIERS),
        )

    def set_quote(self, usd: float) -> None:
        """Each distance is priced in proportion to its cost, unless the firm asks the tariff's price."""
        haulage = self._port.haulage
        cost = self._accounts.cost or haulage.tariff
        if usd == haulage.tariff.order_usd(haulage.usual_km):
            haulage.quotes.pop(self._firm, None)
        elif cost_usd := cost.order_usd(haulage.usual_km):
            haulage.quotes[self._firm] = Rate(*(part * usd / cost_usd for part in cost))
        else:
            haulage.quotes[self._firm] = Rate(usd / LEGS, 0.0)

    def pay_view(self, earnings_usd_per_hour: float | None) -> PayView:
        """After a usual day, on which its owner-operators earned that."""
        port, today = self._port, self._mornings[-1]
        return PayView(
            day=port.day,
            scenario=port.settings_today,
            firm=self._firm,
            pay_share=port.haulage.pay_share(self._firm),
            trucks=today.trucks.total(),
            idle_drivers=today.idle_trucks[Role.OWNER_OPERATOR],
            jobs_left=today.jobs_short_of_drivers,
            jobs_handed_over=today.handed_over,
            jobs_per_tour=self._mornings.jobs_per_tour(Role.OWNER_OPERATOR),
            earnings_usd_per_hour=earnings_usd_per_hour,
        )

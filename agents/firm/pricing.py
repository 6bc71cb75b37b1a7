"""The two prices that a firm sets: what it asks of customers, and what it pays owner-operators."""

from collections.abc import Callable
from dataclasses import dataclass

from draysim.agents.answers import as_price
from draysim.agents.firm.accounts import Accounts
from draysim.agents.firm.mornings import Mornings
from draysim.environment.cargo.contracts import LEGS, Rate
from draysim.environment.parties import HAULIERS, Role
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario

_BIDS_REMEMBERED = 40
"""About so many shape what a firm expects of the next: an assumption."""


_MOST_WON_SHARE = 0.8
"""However many bids it wins, a firm prices as if it could lose one in five: an assumption."""

_PAY_STEP = 0.01
"""The most by which it changes pay in a day, as a share of that pay: an assumption."""

_HASTE = 8
"""But while drivers earn less than the mean floor, it may raise pay by this many steps: an assumption."""

_SHORTAGE_WEIGHT = 4
"""It minds a tour that goes undriven as much as this many drivers who queue for work: an assumption."""

_LEAST_EARNINGS, _MOST_EARNINGS = 0.6, 2.0
"""Beyond these multiples of the mean floor, it expects no good of less pay, or of more: assumptions."""

_MOST_PAY_SHARE = 10.0


@dataclass(frozen=True)
class QuoteView:
    """What a firm knows at a review, from its recent days. Dollars are for an order of the mean distance.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        firm: Its name.
        quote_usd: What it asks now.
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
    margin_usd = market.preference_usd / (1 - min(firm.won_share, _MOST_WON_SHARE))
    scarcity = market.scarcity_markup * (firm.undone_share - firm.idle_share)
    return (firm.cost_usd - firm.office_usd + margin_usd) * (1 + scarcity)


@dataclass(frozen=True)
class PayView:
    """What a firm that has owner-operators knows at the end of a working day.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        firm: Its name.
        pay_share: What it pays for a move, as a share of the tariff.
        trucks: Its own, and the owner-operators who offered to work today.
        idle_drivers: Those owner-operators for whom it had no work.
        jobs_left: Put off today for want of a truck, or because a driver refused them.
        jobs_handed_over: To other firms, today.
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
    short = (_SHORTAGE_WEIGHT * firm.jobs_left + firm.jobs_handed_over) / firm.jobs_per_tour
    pressure = (short - firm.idle_drivers) / max(1, firm.trucks)
    floor_usd, earned_usd = (
        firm.scenario.owner_operators.floor_usd_per_hour,
        firm.earnings_usd_per_hour or 0.0,
    )
    least = -1 if earned_usd > _LEAST_EARNINGS * floor_usd else 0
    most = _HASTE if earned_usd < floor_usd else 1 if earned_usd < _MOST_EARNINGS * floor_usd else 0
    step = _PAY_STEP * max(firm.pay_share, 0.1) * min(max(pressure, least), most)
    return min(max(firm.pay_share + step, 0.0), _MOST_PAY_SHARE)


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

    def review_quote(self, own: Callable[[QuoteView], float] | None) -> None:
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

    def review_pay(self, earnings_usd_per_hour: float | None, own: Callable[[PayView], float] | None) -> None:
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

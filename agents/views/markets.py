"""What firms and their customers can see of the market for haulage."""

from collections.abc import Mapping
from dataclasses import dataclass

from draysim.environment.scenario import Scenario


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


@dataclass(frozen=True)
class TenderView:
    """What a customer knows when its contract expires. Dollars are for one of its orders.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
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


@dataclass(frozen=True)
class SpotView:
    """What a firm knows on the morning of a working day, before it plans.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        firm: Its name.
        jobs: Those that are ready, but for any that last lacked a slot, a chassis or an empty return.
        trucks: Its own, once for each driver that they have today.
        hired_trucks: Owner-operators who offer to work.
        jobs_per_tour: Of its own trucks, lately.
        jobs_per_hired_tour: Of its owner-operators.
    """

    day: int
    scenario: Scenario
    firm: str
    jobs: int
    trucks: int
    hired_trucks: int
    jobs_per_tour: float
    jobs_per_hired_tour: float


@dataclass(frozen=True)
class ExitView:
    """What a firm knows of its accounts, at a review, once it has traded for `market.patience_days`.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        firm: Its name.
        profits_usd: On each of the last `market.patience_days`, the latest last.
    """

    day: int
    scenario: Scenario
    firm: str
    profits_usd: tuple[float, ...]


@dataclass(frozen=True)
class EntryView:
    """What someone who thinks of starting a firm has heard, at a review.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        firms: The number of active firms.
        margin: The smaller half's profit over its revenue, in the last half of `market.patience_days`.
    """

    day: int
    scenario: Scenario
    firms: int
    margin: float

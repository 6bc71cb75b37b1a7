"""What a drayage firm can see of its own operations."""

from dataclasses import dataclass
from math import inf

from draysim.environment.parties import TERMINAL
from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class BookingView:
    """What a firm knows of one terminal once it has booked its plan. Each tuple is by period.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today, with this terminal's own in `scenario.terminal`.
        firm: Its name.
        periods: Start and end, in minutes from midnight.
        booked: The slots that its plan uses.
        free: The slots that it may still book.
        late_share: The share of its appointments that it has lately missed.
        scarcity: The share of periods that it has lately found full.
        no_chassis_share: The share of its trucks that have lately come for a chassis and found none.
        terminal: Its name. The rule is asked for each terminal that has appointments.
    """

    day: int
    scenario: Scenario
    firm: str
    periods: tuple[tuple[float, float], ...]
    booked: tuple[int, ...]
    free: tuple[int, ...]
    late_share: float
    scarcity: float
    no_chassis_share: float = 0.0
    terminal: str = TERMINAL


@dataclass(frozen=True)
class TruckView:
    """What a firm knows of its trucks at a review, from its recent open days.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        firm: Its name.
        trucks: Its own.
        hired_trucks: Owner-operators who offered to work, on a usual day.
        idle_trucks: Trucks of both sorts for which it had no work.
        jobs_left: Jobs put off on a usual day for want of a truck.
        trucks_needed: Of both sorts, for the orders that arrive on a working day. Any backlog is left out.
        hired_usd_per_hour: What it pays owner-operators. None if prices are fixed, or it has had none.
        first_own_share: Of the trucks of both sorts with which it began, those that were its own.
    """

    day: int
    scenario: Scenario
    firm: str
    trucks: int
    hired_trucks: float
    idle_trucks: float
    jobs_left: float
    trucks_needed: float = inf
    hired_usd_per_hour: float | None = None
    first_own_share: float = 1.0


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

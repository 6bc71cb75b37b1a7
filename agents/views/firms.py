"""What a drayage firm can see of its own operations."""

from dataclasses import dataclass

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
    """

    day: int
    scenario: Scenario
    firm: str
    trucks: int
    hired_trucks: float
    idle_trucks: float
    jobs_left: float

"""What a terminal operator can see."""

from dataclasses import dataclass

from draysim.environment.parties import TERMINAL
from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class GateView:
    """What a terminal operator knows on the morning of an open day. Each tuple is by period.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today, with this terminal's own in `scenario.terminal`.
        periods: Start and end, in minutes from midnight.
        capacity: Slots that lanes and cranes could serve, allowing for no-shows and moves that need no slot.
        yard_fill: The share of the yard's room that is taken.
        last_quotas: Of the last open day. None if it had no appointments, or other periods.
        last_booked: Slots booked on that day.
        last_wait_minutes: That day's mean wait for a lane and a crane.
        terminal: Its name. The rule is asked for each terminal that is open.
    """

    day: int
    scenario: Scenario
    periods: tuple[tuple[float, float], ...]
    capacity: tuple[float, ...]
    yard_fill: float
    last_quotas: tuple[int, ...] | None
    last_booked: tuple[int, ...]
    last_wait_minutes: tuple[float, ...]
    terminal: str = TERMINAL

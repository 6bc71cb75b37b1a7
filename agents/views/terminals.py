"""What a terminal operator can see."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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


@dataclass(frozen=True)
class ManningView:
    """What a terminal operator knows at a review, of its lanes or its cranes on one shift.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today, with this terminal's own in `scenario.terminal`.
        terminal: Its name.
        equipment: `lanes` or `cranes`.
        shift: `day` or `night`; or `day off` or `night off`, when customers do not work.
        installed: The most that it can man.
        manned: What it mans now.
        ends: The minute at which the shift ends.
        shift_usd: The cost of manning one through the shift.
        overtime_usd_per_hour: And of keeping one on after it.
        services: For each recent day with that shift, an array with a row for each truck served, in order:
            the minute at which it joined the queue, the minutes of its service, and the minutes of its whole
            turn less the wait in this queue.
    """

    day: int
    scenario: Scenario
    terminal: str
    equipment: str
    shift: str
    installed: int
    manned: int
    ends: float
    shift_usd: float
    overtime_usd_per_hour: float
    services: tuple[NDArray[np.float64], ...]

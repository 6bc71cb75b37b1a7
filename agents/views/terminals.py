"""What a terminal operator can see."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from draysim.environment.parties import TERMINAL
from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class GateView:
    """What a terminal operator knows on the morning of an open day. Each tuple is by period.

    The imports, exports and empties are counts of this terminal's own containers, after today's vessels have
    discharged. One is due if its deadline is the next working day or sooner, or has passed.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today, with this terminal's own in `scenario.terminal`.
        periods: Start and end, in minutes from midnight.
        capacity: Slots that lanes and cranes could serve, allowing for no-shows and moves that need no slot.
            The last period's includes its grace time, for which the gate works on.
        yard_fill: The share of the yard's room that is taken.
        last_quotas: Of the last open day. None if it had no appointments, or other periods.
        last_booked: Slots booked on that day.
        last_wait_minutes: That day's mean wait for a lane and a crane.
        terminal: Its name. The rule is asked for each terminal that is open.
        imports_inbound: Announced on vessels, and to come ashore on a later day.
        imports_offshore: Those that should be ashore by now, but the yard is full or vessels are held.
        imports_in_yard: Ashore, and not yet picked up.
        imports_ready: Those in the yard that are released, so that a truck could pick them up today.
        imports_left: Those of them that were released before today, and so have been left waiting.
        imports_due: Those in the yard, released or not, whose last free day is due.
        exports_booked: Booked on its vessels, and not yet through its gate.
        exports_due: Those of them whose cut-off is due.
        empties_out: Imports that have left, and whose empty is not back. The carrier may send it elsewhere.
        empties_due: Those of them whose return date is due.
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
    imports_inbound: int = 0
    imports_offshore: int = 0
    imports_in_yard: int = 0
    imports_ready: int = 0
    imports_due: int = 0
    exports_booked: int = 0
    exports_due: int = 0
    empties_out: int = 0
    empties_due: int = 0
    imports_left: int = 0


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

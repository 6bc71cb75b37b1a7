"""The spare slots with which a firm insures its plan."""

from dataclasses import dataclass
from math import ceil

from scipy.special import pdtrc

from draysim.agents.firm.planning.gate_estimates import lost_trip_usd
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.terminal import TerminalSettings


@dataclass(frozen=True)
class BookingView:
    """What a firm knows of one terminal once it has booked its plan. Each tuple is by period.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        settings: This terminal's own, with the keys of `[terminal]`, as in `settings.quota.grace_minutes`.
        firm: Its name.
        periods: Start and end, in minutes from midnight.
        booked: The slots that its plan uses.
        free: The slots that it may still book. There are none in a period in which trucks walk in.
        late_share: The share of its appointments that it has lately missed.
        scarcity: The share of periods that it has lately found full.
        no_chassis_share: The share of its trucks that have lately come for a chassis and found none.
        terminal: Its name. The rule is asked for each terminal that has appointments.
    """

    day: int
    scenario: Scenario
    settings: TerminalSettings
    firm: str
    periods: tuple[tuple[float, float], ...]
    booked: tuple[int, ...]
    free: tuple[int, ...]
    late_share: float
    scarcity: float
    no_chassis_share: float
    terminal: str


def book_spares(booking: BookingView) -> list[int]:
    """Hold each spare for which the trip that it may save outweighs the no-show fee if it goes unused.

    The trucks that come again, late or after finding no chassis, are taken to be a Poisson number.
    """
    saved_usd, fee_usd = lost_trip_usd(booking.scenario), booking.settings.fees.no_show_usd
    spares, coming = [], 0.0
    for booked, free in zip(booking.booked, booking.free, strict=True):
        held = 0
        while held < min(free, ceil(2 * coming)):
            used = pdtrc(held, coming)
            if used * booking.scarcity * saved_usd <= (1 - used) * fee_usd:
                break
            held += 1
        spares.append(held)
        # Half of those for whom one period has no spare are still to come after the next.
        coming = max(0.0, coming - held) / 2 + booked * (booking.late_share + booking.no_chassis_share)
    return spares

"""What firms and owner-operators share: their drivers' hours, and what they decide at a gate."""

from dataclasses import dataclass
from math import inf

from draysim.agents.stakeholder import Stakeholder
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class SlotWaitView:
    """What a truck's owner knows when the truck reaches a terminal late, or with no slot.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        terminal: Its name.
        minute: The time, in minutes from midnight.
    """

    day: int
    scenario: Scenario
    terminal: str
    minute: float


@dataclass(frozen=True)
class PeakWaitView:
    """What a truck's owner knows when the truck could enter in the peak, or after it on the same slots.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        terminal: Its name.
        fee_usd: The peak fee for this visit's loaded moves, which the firm pays.
        wait_minutes: Until the peak ends.
    """

    day: int
    scenario: Scenario
    terminal: str
    fee_usd: float
    wait_minutes: float


def hours_of(port: Port, *, works_nights: bool) -> tuple[float, float]:
    """Between which minutes a driver will plan to be out."""
    return 0.0, inf if works_nights else port.settings_today.night.home_by_hour * 60


class Haulier(Stakeholder):
    """An agent whose trucks serve customers."""

    def decide_slot_wait(self, gate: SlotWaitView) -> float:
        """Have a truck that has no slot wait for one.

        Args:
            gate: What it knows, as a `SlotWaitView`.

        Returns:
            The most minutes to wait. If no slot is free by then, the truck leaves at once.
        """
        if (rule := self.model.rules.slot_wait) is not None:
            return rule(gate)
        return gate.scenario.planning.slot_patience_minutes

    def decide_peak_wait(self, gate: PeakWaitView) -> bool:
        """Keep a truck outside until the peak fee ends.

        Args:
            gate: What it knows, as a `PeakWaitView`.

        Returns:
            Whether it waits.
        """
        if (rule := self.model.rules.peak_wait) is not None:
            return rule(gate)
        return gate.fee_usd > gate.wait_minutes / 60 * gate.scenario.firms.truck_usd_per_hour

    def minutes_to_wait_for_slot(self, terminal: str, minute: float) -> float:
        view = SlotWaitView(self._port.day, self._port.settings_today, terminal, minute)
        return self._ask(self.decide_slot_wait, view).amount("a number of minutes")

    def waits_out_peak(self, terminal: str, fee_usd: float, wait_minutes: float) -> bool:
        view = PeakWaitView(self._port.day, self._port.settings_today, terminal, fee_usd, wait_minutes)
        return self._ask(self.decide_peak_wait, view).choice()

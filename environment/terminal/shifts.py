"""A gate's shifts, and what it costs to man a lane or a crane through one."""

from enum import StrEnum
from typing import NamedTuple

from draysim.environment.scenario.night import NightSettings
from draysim.environment.scenario.terminal import TerminalSettings


class Equipment(StrEnum):
    LANES = "lanes"
    CRANES = "cranes"

    def installed(self, terminal: TerminalSettings) -> int:
        return terminal.lanes if self is Equipment.LANES else terminal.cranes

    def usd_per_hour(self, terminal: TerminalSettings) -> float:
        return terminal.lane_usd_per_hour if self is Equipment.LANES else terminal.crane_usd_per_hour


class Shift(NamedTuple):
    name: str
    starts: float
    ends: float
    paid_hours: float
    """Its length, with each hour of the night or the weekend counted at its dearer rate."""
    overtime_factor: float
    """Multiplies the cost of an hour after its end."""


def shifts_of(
    terminal: TerminalSettings, night: NightSettings, *, is_day_off: bool, is_weekend: bool
) -> tuple[Shift, ...]:
    """A day off for customers has other traffic, and so shifts of its own. A weekend has other pay."""

    def shift(name: str, starts: float, ends: float, *, is_dear: bool) -> Shift:
        dear_minutes = ends - starts if is_dear else night.minutes_within(starts, ends)
        ends_dear = is_dear or night.minutes_within(ends, ends + 1)
        return Shift(
            name + " off" * is_day_off,
            starts,
            ends,
            (ends - starts + dear_minutes * (night.terminal_pay_factor - 1)) / 60,
            terminal.overtime_pay_factor * (night.terminal_pay_factor if ends_dear else 1),
        )

    (opens, closes), handover = terminal.gate_minutes, terminal.closes_hour * 60
    first = shift("day", opens, handover, is_dear=is_weekend)
    return (first, shift("night", handover, closes, is_dear=True)) if terminal.night_shift else (first,)


def shift_at(shifts: tuple[Shift, ...], minute: float) -> Shift:
    """The first takes the trucks that come early, and the last those that stay late."""
    return shifts[0] if minute < shifts[0].ends else shifts[-1]

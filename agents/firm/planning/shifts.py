"""Who will drive today, and between which hours."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf

from draysim.agents.haulier import hours_of
from draysim.environment.port import Port
from draysim.environment.terminal.terminal import Terminal
from draysim.environment.trucks import Truck


def is_open_late(port: Port) -> bool:
    """A gate is open for some of the time for which drivers are paid more."""
    return any(is_late_gate(terminal, port) for terminal in port.terminals.values())


def is_late_gate(terminal: Terminal, port: Port) -> bool:
    dusk = port.settings_today.night.from_hour * 60
    return terminal.is_open and (port.is_day_off or terminal.settings.gate_minutes[1] > dusk)


def company_shifts(port: Port, trucks: Sequence[Truck]) -> list[Truck]:
    """A firm's trucks, once for each driver that they have today. Only second drivers work nights."""
    night = port.settings_today.night
    doubled = int(night.second_shift_share * len(trucks) + 0.5) if is_open_late(port) else 0
    handover = 0.0 if port.is_day_off else night.second_shift_hour * 60
    for truck in trucks:
        truck.hours = hours_of(port, works_nights=False)
    seconds = []
    for truck in trucks[:doubled]:
        truck.partner = truck.partner or replace(truck, shift=2, rested_at=0.0, worked=(), partner=truck)
        truck.hours, truck.partner.hours = (0.0, min(handover, truck.hours[1])), (handover, inf)
        seconds.append(truck.partner)
    drivers = seconds if port.is_day_off else [*trucks, *seconds]
    return [truck for truck in drivers if truck.shift_minutes(port.day, port.settings_today.firms) > 0]

"""How many lanes and cranes a terminal mans, from its record of the trucks that each shift served."""

from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, partial
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.environment.day.world import EquipmentUse, Gate
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.terminal import TerminalSettings
from draysim.environment.terminal.queues import Servers
from draysim.environment.terminal.terminal import Equipment, Shift, Terminal


@dataclass(frozen=True)
class ManningView:
    """What a terminal operator knows at a review, of its lanes or its cranes on one shift.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        settings: This terminal's own, with the keys of `[terminal]`, as in `settings.quota.grace_minutes`.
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
    settings: TerminalSettings
    terminal: str
    equipment: str
    shift: str
    installed: int
    manned: int
    ends: float
    shift_usd: float
    overtime_usd_per_hour: float
    services: tuple[NDArray[np.float64], ...]


def man_for_least_cost(shift: ManningView) -> int:
    """Play the recent days again with more and with fewer, until neither would have cost less."""
    return _cheapest(shift, shift.settings.stand_down_saving_share)[0]


def least_cost_usd(shift: ManningView) -> float:
    """What its days would have cost, with the best number manned."""
    return _cheapest(shift, 0.0)[1]


def _cheapest(shift: ManningView, least_saving_share: float) -> tuple[int, float]:
    cost_usd, count = cache(partial(_cost_usd, shift)), shift.manned
    while True:
        step = max(1, count // 10)
        more, fewer = min(shift.installed, count + step), max(1, count - step)
        margin_usd = least_saving_share * step * shift.shift_usd * len(shift.services)
        if cost_usd(more) < cost_usd(count):
            count = more
        elif cost_usd(fewer) + margin_usd < cost_usd(count):
            count = fewer
        else:
            return count, cost_usd(count)


def _cost_usd(shift: ManningView, count: int) -> float:
    """Of labour, overtime, fees for slow turns, and the goodwill lost by keeping trucks waiting."""
    terminal, usd = shift.settings, 0.0
    slow_minutes = terminal.fees.slow_turn_minutes
    for services in shift.services:
        servers, (joined, minutes, rest_of_turn) = Servers(count, terminal.meal_break), services.T
        waits = servers.waits(joined, minutes)
        waited, slow_turns = float(waits.sum()), int((rest_of_turn + waits > slow_minutes).sum())
        usd += count * shift.shift_usd + servers.minutes_after(shift.ends) / 60 * shift.overtime_usd_per_hour
        usd += slow_turns * terminal.fees.slow_turn_usd + waited / 60 * terminal.goodwill_usd_per_hour
    return usd


class _Worked(NamedTuple):
    day: int
    shift: Shift
    equipment: Equipment
    services: NDArray[np.float64]


class ShiftRecord:
    """The trucks that a terminal's lanes and cranes have lately served."""

    def __init__(self, port: Port, terminal: Terminal) -> None:
        self._port, self._terminal = port, terminal
        self._worked: deque[_Worked] = deque()

    def close_day(self, gate: Gate | None) -> None:
        """`gate` is None on a day on which nobody works."""
        if gate and self._terminal.is_open:
            self._remember(gate)
        forgotten = self._port.day - self._port.settings_today.adaptation.memory_days
        while self._worked and self._worked[0].day <= forgotten:
            self._worked.popleft()

    def _remember(self, gate: Gate) -> None:
        shifts = self._terminal.shifts
        for equipment in Equipment:
            own = np.array(gate.served[equipment]).reshape(-1, len(EquipmentUse._fields))
            services = np.concatenate([own, gate.crowd.served(equipment)])
            services = services[np.lexsort(services.T[::-1])]
            # The first shift takes early trucks, and the last those that stay late.
            handovers = services[:, 0].searchsorted([shift.ends for shift in shifts[:-1]])
            for shift, rows in zip(shifts, np.split(services, handovers), strict=True):
                rows.flags.writeable = False
                self._worked.append(_Worked(self._port.day, shift, equipment, rows))

    def trucks_per_hour(self) -> dict[str, float]:
        """On each shift that has lately been worked, by its name."""
        trucks, hours = Counter[str](), defaultdict[str, float](float)
        for _, shift, equipment, services in self._worked:
            if equipment is Equipment.LANES:
                trucks[shift.name] += len(services)
                hours[shift.name] += (shift.ends - shift.starts) / 60
        return {name: trucks[name] / hours[name] for name in hours}

    def views(self) -> Iterator[ManningView]:
        """One for the lanes and one for the cranes of each shift that has lately been worked."""
        port, terminal = self._port, self._terminal
        by_shift = defaultdict(list)
        for worked in self._worked:
            by_shift[worked.shift.name, worked.equipment].append(worked)
        for (name, equipment), all_days in by_shift.items():
            shift, usd_per_hour = all_days[-1].shift, equipment.usd_per_hour(terminal.settings)
            days = [
                day for day in all_days if (day.shift.starts, day.shift.ends) == (shift.starts, shift.ends)
            ]
            yield ManningView(
                day=port.day,
                scenario=port.settings_today,
                settings=terminal.settings,
                terminal=terminal.name,
                equipment=equipment,
                shift=name,
                installed=equipment.installed(terminal.settings),
                manned=terminal.manned(shift, equipment),
                ends=shift.ends,
                shift_usd=usd_per_hour * fmean(day.shift.paid_hours for day in days),
                overtime_usd_per_hour=usd_per_hour * fmean(day.shift.overtime_factor for day in days),
                services=tuple(day.services for day in days),
            )

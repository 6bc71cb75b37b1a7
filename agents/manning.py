"""A terminal operator's record of the trucks that each shift served, from which it mans that shift."""

from collections import defaultdict, deque
from statistics import fmean
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.agents.own_rules.answers import as_count
from draysim.agents.policies.manning import man_for_least_cost
from draysim.agents.rules import ManningRule
from draysim.agents.views.terminals import ManningView
from draysim.environment.day.world import Gate, Service
from draysim.environment.port import Port
from draysim.environment.terminal.shifts import Equipment, Shift, shift_at
from draysim.environment.terminal.terminal import Terminal


class _Worked(NamedTuple):
    day: int
    shift: Shift
    equipment: Equipment
    services: NDArray[np.float64]


class Manning:
    def __init__(self, port: Port, terminal: Terminal) -> None:
        self._port, self._terminal = port, terminal
        self._worked: deque[_Worked] = deque()

    def adapt(self, gate: Gate | None, own: ManningRule | None, *, review: bool) -> None:
        """`gate` is None on a day on which nobody works."""
        port, adaptation = self._port, self._port.settings_today.adaptation
        if gate and self._terminal.is_open:
            self._remember(gate)
        while self._worked and self._worked[0].day <= port.day - adaptation.memory_days:
            self._worked.popleft()
        if not (own or adaptation.manning):
            self._terminal.manning.clear()
        elif review:
            self._review(own or man_for_least_cost)

    def _remember(self, gate: Gate) -> None:
        shifts = self._terminal.shifts
        for equipment in Equipment:
            services = sorted(gate.served[equipment])
            for shift in shifts:
                own = [service for service in services if shift_at(shifts, service.joined) is shift]
                rows = np.array(own).reshape(-1, len(Service._fields))
                rows.flags.writeable = False
                self._worked.append(_Worked(self._port.day, shift, equipment, rows))

    def _review(self, rule: ManningRule) -> None:
        port, terminal = self._port, self._terminal
        by_shift = defaultdict(list)
        for worked in self._worked:
            by_shift[worked.shift.name, worked.equipment].append(worked)
        for (name, equipment), all_days in by_shift.items():
            shift, usd_per_hour = all_days[-1].shift, equipment.usd_per_hour(terminal.settings)
            days = [
                day for day in all_days if (day.shift.starts, day.shift.ends) == (shift.starts, shift.ends)
            ]
            view = ManningView(
                day=port.day,
                scenario=terminal.as_the_only_one(port.settings_today),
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
            terminal.manning[name, equipment] = as_count(rule, port.day, rule(view), 1, view.installed)

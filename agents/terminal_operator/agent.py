"""A terminal operator, who sets its quotas, says who gets them, and mans its gate."""

from collections import Counter, deque
from collections.abc import Sequence
from math import inf, isnan
from typing import TYPE_CHECKING

from draysim.agents.stakeholder import Stakeholder
from draysim.agents.terminal_operator.manning import ManningView, ShiftRecord, man_for_least_cost
from draysim.agents.terminal_operator.quotas import QUOTA_POLICIES, GateView, waiting_cargo
from draysim.environment.day.world import Day
from draysim.environment.records.rows import PeriodRow
from draysim.environment.shares import apportion
from draysim.environment.terminal.appointments import AppointmentBook
from draysim.environment.terminal.terminal import Equipment, Terminal

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


class TerminalOperator(Stakeholder, kind="terminal_operator"):
    """The operator of one terminal. Give a subclass as `Rules(terminal_operator=...)`.

    Attributes:
        name: The terminal's.
        model: The `PortModel`.
    """

    def __init__(self, model: "BasePortModel", terminal: Terminal) -> None:
        super().__init__(model, terminal.name)
        self._terminal = terminal
        self._shifts = ShiftRecord(self._port, terminal)
        self._last_periods: list[PeriodRow] = []
        self._recent_orders: deque[Counter[str]] = deque()
        """Each day's, by firm."""
        # First guesses, which experience soon replaces.
        self._moves_per_visit = 1.3
        self._import_share = 0.4
        self._kept_share = 0.95
        share = self._port.berths.services.terminals().get(terminal.site, 0.0)
        self._unslotted_moves = 0.5 * share * self._port.demand.usual_day(self._port.settings_today)[0]

    @property
    def _scale(self) -> float:
        return self._port.sample.weight

    @property
    def yard_fill(self) -> float:
        """The share of its yard's room that is taken."""
        return self._port.yard_fill(self._terminal)

    def decide_quota(self, gate: GateView) -> Sequence[int] | None:
        """Set the slots, on the morning of each open day.

        Args:
            gate: What it knows, as a `GateView`.

        Returns:
            Slots for each period, or None for a day without appointments.
        """
        if (rule := self.model.rules.quota) is not None:
            return rule(gate)
        return QUOTA_POLICIES[gate.settings.quota.policy](gate)

    def decide_manning(self, shift: ManningView) -> int:
        """Man the lanes or the cranes of one shift, at a review.

        Args:
            shift: What it knows, as a `ManningView`.

        Returns:
            How many to man, from one to all.
        """
        if (rule := self.model.rules.manning) is not None:
            return rule(shift)
        return man_for_least_cost(shift) if self._adaptation.manning else shift.installed

    def post_quotas(self) -> AppointmentBook:
        port, terminal = self._port, self._terminal.settings
        if not self._terminal.is_open:
            return AppointmentBook(terminal, None, shut=True)
        answer = self._ask(self.decide_quota, self._view())
        offered = None if answer.value is None else answer.slots(len(terminal.periods))
        streams = port.streams.branch(self._terminal.site.number)
        book = AppointmentBook(terminal, offered, port.sample, streams.uniform("slots", port.day))
        if (quotas := book.quotas) is not None and terminal.quota.sharing == "by-volume":
            shares = self._recent_volumes()
            by_period = [
                apportion(q, shares, streams.uniform("allotment", port.day, p)) for p, q in enumerate(quotas)
            ]
            book.allotments = dict(zip(port.firms, zip(*by_period, strict=True), strict=True))
        return book

    def _orders_today(self) -> Counter[str]:
        arrived = self._port.turnover.arrived
        return Counter(order.firm for order in arrived if order.terminal == self._terminal.site)

    def _recent_volumes(self) -> list[float]:
        """Each firm's orders, today's included. Until there are any, its usual share."""
        orders = sum(self._recent_orders, self._orders_today())
        return [orders[name] if orders else firm.share for name, firm in self._port.firms.items()]

    def _slots_per_minute(self) -> float:
        port, terminal = self._port, self._terminal.settings
        handling, day_minutes = terminal.handling, max(1.0, terminal.working_minutes(*terminal.entry_minutes))
        crane_minutes = handling.lift_minutes + self._import_share * port.rehandle_minutes(self._terminal)
        by_lanes = (
            terminal.lanes * self._moves_per_visit / handling.gate_minutes if handling.gate_minutes else inf
        )
        by_cranes = terminal.cranes / crane_minutes if crane_minutes else inf
        moves = min(by_lanes, by_cranes, 1000.0)
        moves -= min(self._unslotted_moves / day_minutes, terminal.quota.most_unslotted_share * moves)
        return moves / max(self._kept_share, 1 - terminal.quota.most_no_show_share)

    def _view(self) -> GateView:
        port, periods = self._port, self._terminal.settings.periods
        last = self._last_periods if [(p.start, p.end) for p in self._last_periods] == list(periods) else []
        quotas = tuple(period.quota for period in last if period.quota is not None)
        waits = (period.queue_minutes + period.crane_wait_minutes for period in last)
        per_minute = self._slots_per_minute()
        worked = *periods[:-1], (periods[-1][0], self._terminal.settings.entry_minutes[1])
        return GateView(
            day=port.day,
            scenario=port.settings_today,
            settings=self._terminal.settings,
            periods=periods,
            capacity=tuple(
                per_minute * self._terminal.settings.working_minutes(*period) for period in worked
            ),
            yard_fill=self.yard_fill,
            last_quotas=quotas or None,
            last_booked=tuple(port.sample.whole(period.booked) for period in last) or (0,) * len(periods),
            last_wait_minutes=tuple(0.0 if isnan(wait) else wait for wait in waits) or (0.0,) * len(periods),
            terminal=self.name,
            **waiting_cargo(port, self._terminal),
        )

    def review(self) -> None:
        for shift in self._shifts.views():
            manned = self._ask(self.decide_manning, shift).count(1, shift.installed)
            self._terminal.manning[shift.shift, Equipment(shift.equipment)] = manned

    def learn(self, day: Day | None) -> None:
        self._shifts.close_day(day.gates[self._terminal.site] if day else None)
        records = self._port.records
        self._recent_orders.append(self._orders_today())
        while len(self._recent_orders) >= self._port.settings_today.adaptation.memory_days:
            self._recent_orders.popleft()
        today = records.terminals.today[self._terminal.site.number]
        if not today.open:
            return
        self._last_periods = [period for period in records.periods.today if period.terminal == self.name]
        if today.gate_moves:
            self._moves_per_visit = self._learn(
                self._moves_per_visit, max(1.0, today.gate_moves / today.visits)
            )
            imports = sum(
                order.terminal == self._terminal.site for order in self._port.turnover.left_terminal
            )
            self._import_share = self._learn(self._import_share, imports * self._scale / today.gate_moves)
        if today.slots_offered is not None:
            unslotted = max(0, today.gate_moves - today.slots_booked + today.slots_missed)
            self._unslotted_moves = self._learn(self._unslotted_moves, unslotted)
        if today.slots_booked:
            self._kept_share = self._learn(self._kept_share, 1 - today.slots_missed / today.slots_booked)

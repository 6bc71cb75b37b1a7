"""A terminal operator, who sets its quotas and charges, mans its gate, and adds hours and equipment."""

from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, isnan
from typing import TYPE_CHECKING

from draysim.agents.costs import CostRecord, step_toward
from draysim.agents.stakeholder import Stakeholder
from draysim.agents.terminal_operator.expansion import (
    BuildingView,
    CargoDay,
    HoursView,
    Prospects,
    build_what_lasts,
    hours_that_pay,
)
from draysim.agents.terminal_operator.manning import ManningView, ShiftRecord, man_for_least_cost
from draysim.agents.terminal_operator.quotas import QUOTA_POLICIES, GateView, left_waiting, waiting_cargo
from draysim.environment.day.world import Day
from draysim.environment.records.rows import PeriodRow, TerminalRow
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.terminal import SIZE_KEYS, TerminalSettings
from draysim.environment.shares import apportion
from draysim.environment.terminal.additions import ExtraHours
from draysim.environment.terminal.appointments import AppointmentBook
from draysim.environment.terminal.terminal import Equipment, Terminal

if TYPE_CHECKING:
    from draysim.agents.model import BasePortModel


@dataclass(frozen=True)
class ChargeView:
    """What a terminal operator knows of its accounts, at a review. Dollars are for one loaded gate move.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        settings: This terminal's own, with the keys of `[terminal]`, as in `settings.fees.margin_usd`.
        terminal: Its name.
        charge_usd: What ocean carriers now pay it.
        cost_usd: What it has lately spent on labour, equipment, land and fees, less its other income.
    """

    day: int
    scenario: Scenario
    settings: TerminalSettings
    terminal: str
    charge_usd: float
    cost_usd: float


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
        self._costs = CostRecord()
        self._cargo: deque[CargoDay] = deque(maxlen=self._port.week.working_days)
        self._waiting = self._offshore = 0
        """Containers, this morning."""
        self._hours_changed_day = self._weighed_building_day = 0
        self._last_order_days = dict.fromkeys(SIZE_KEYS, 0)
        self._savings_usd: dict[str, dict[int, float]] = {key: {} for key in SIZE_KEYS}
        """What a further order of each would have saved, by the day on which it weighed that."""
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
            Slots for each of `gate.periods`, or None for a day without appointments.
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

    def decide_hours(self, gate: HoursView) -> tuple[float, float, int]:
        """Add to the gate's hours from tomorrow, at a review. Hours or days that are held stay as they are.

        Args:
            gate: What it knows, as a `HoursView`.

        Returns:
            `ExtraHours`, or three such numbers: hours before its opening, hours after its closing, and days.
        """
        if (rule := self.model.rules.hours) is not None:
            return rule(gate)
        return hours_that_pay(gate) if self._adaptation.gate_hours else ExtraHours()

    def decide_building(self, plan: BuildingView) -> int:
        """Order lanes, cranes or yard, every `adaptation.memory_days`, unless that key is held.

        Args:
            plan: What it knows, as a `BuildingView`.

        Returns:
            How many more to order. They come after their lead time.
        """
        if (rule := self.model.rules.building) is not None:
            return rule(plan)
        return build_what_lasts(plan) if self._adaptation.building else 0

    def decide_charge(self, accounts: ChargeView) -> float:
        """Set its handling charge, at a review, unless that key is held.

        Args:
            accounts: What it knows, as a `ChargeView`.

        Returns:
            What an ocean carrier pays for a loaded gate move, in USD.
        """
        if (rule := self.model.rules.charge) is not None:
            return rule(accounts)
        if not self._adaptation.terminal_charges:
            return accounts.charge_usd
        aim_usd = max(0.0, accounts.cost_usd + accounts.settings.fees.margin_usd)
        return step_toward(aim_usd, accounts.charge_usd, accounts.scenario)

    def post_quotas(self) -> AppointmentBook:
        port, terminal = self._port, self._terminal.settings
        if not self._terminal.is_open:
            return AppointmentBook(terminal, None, shut=True)
        offered = self._slots_offered()
        streams = port.streams.branch(self._terminal.site.number)
        book = AppointmentBook(terminal, offered, port.sample, streams.uniform("slots", port.day))
        if (quotas := book.quotas) is not None and terminal.quota.sharing == "by-volume":
            shares = self._recent_volumes()
            by_period = [
                apportion(q, shares, streams.uniform("allotment", port.day, p)) for p, q in enumerate(quotas)
            ]
            book.allotments = dict(zip(port.firms, zip(*by_period, strict=True), strict=True))
        return book

    def _slots_offered(self) -> Sequence[int] | None:
        """An answer may be for the hours of its keys. A period that it has added then gets the nearest's."""
        gate, given = self._view(), self._terminal.given.appointment_periods
        self._waiting, self._offshore = left_waiting(gate), gate.imports_offshore
        if (answer := self._ask(self.decide_quota, gate)).value is None:
            return None
        slots = answer.slots(len(gate.periods), or_for=len(given))
        if len(slots) == len(gate.periods):
            return slots
        return [slots[max(0, bisect_right(given, (start, inf)) - 1)] for start, _ in gate.periods]

    def _orders_today(self) -> Counter[str]:
        arrived = self._port.turnover.arrived
        return Counter(order.firm for order in arrived if order.terminal == self._terminal.site)

    def _recent_volumes(self) -> list[float]:
        """Each firm's orders, today's included. Until there are any, its usual share."""
        orders = sum(self._recent_orders, self._orders_today())
        return [orders[name] if orders else firm.share for name, firm in self._port.firms.items()]

    def _slots_per_minute(self, day_minutes: float) -> float:
        port, terminal = self._port, self._terminal.settings
        handling = terminal.handling
        crane_minutes = handling.lift_minutes + self._import_share * port.rehandle_minutes(self._terminal)
        by_lanes = (
            terminal.lanes * self._moves_per_visit / handling.gate_minutes if handling.gate_minutes else inf
        )
        by_cranes = terminal.cranes / crane_minutes if crane_minutes else inf
        moves = min(by_lanes, by_cranes, 1000.0)
        moves -= min(
            self._unslotted_moves / max(1.0, day_minutes), terminal.quota.most_unslotted_share * moves
        )
        return moves / max(self._kept_share, 1 - terminal.quota.most_no_show_share)

    def _view(self) -> GateView:
        port, settings = self._port, self._terminal.settings
        periods = settings.appointment_periods
        last = self._last_periods if [(p.start, p.end) for p in self._last_periods] == list(periods) else []
        quotas = tuple(period.quota for period in last if period.quota is not None)
        waits = (period.queue_minutes + period.crane_wait_minutes for period in last)
        closes, last_entry = settings.gate_minutes[1], settings.entry_minutes[1]
        worked = [
            settings.working_minutes(start, last_entry if end == closes else end) for start, end in periods
        ]
        per_minute = self._slots_per_minute(sum(worked))
        return GateView(
            day=port.day,
            scenario=port.settings_today,
            settings=settings,
            periods=periods,
            capacity=tuple(per_minute * minutes for minutes in worked),
            yard_fill=self.yard_fill,
            last_quotas=quotas or None,
            last_booked=tuple(port.sample.whole(period.booked) for period in last) or (0,) * len(periods),
            last_wait_minutes=tuple(0.0 if isnan(wait) else wait for wait in waits) or (0.0,) * len(periods),
            terminal=self.name,
            **waiting_cargo(port, self._terminal),
        )

    def review(self) -> None:
        shifts = list(self._shifts.views())
        for shift in shifts:
            manned = self._ask(self.decide_manning, shift).count(1, shift.installed)
            self._terminal.manning[shift.shift, Equipment(shift.equipment)] = manned
        self._review_charge()
        # It judges its hours by a whole week of them.
        by_day = [shift for shift in shifts if shift.shift == "day"]
        days = min(self._terminal.settings.days_per_week or 7, self._port.week.working_days)
        trucks = self._shifts.trucks_per_hour()
        if trucks.get("day") and self._cargo and len(by_day[0].services) >= days:
            prospects = Prospects(self._port, self._terminal, by_day, trucks, self._cargo)
            if self._port.day - self._weighed_building_day >= self._adaptation.memory_days:
                self._review_building(prospects)
            self._review_hours(prospects)

    def _review_charge(self) -> None:
        port, terminal, cost_usd = self._port, self._terminal, self._costs.usd_per_move()
        if cost_usd is not None and "fees.handling_usd" not in terminal.added.held:
            settings = terminal.settings
            view = ChargeView(
                port.day, port.settings_today, settings, self.name, settings.fees.handling_usd, cost_usd
            )
            terminal.added.handling_usd = self._ask(self.decide_charge, view).amount("a price")

    def _review_hours(self, prospects: Prospects) -> None:
        port, added = self._port, self._terminal.added
        if added.allowed(ExtraHours(1, 1, 1)) == ExtraHours():
            return
        view = HoursView(
            day=port.day,
            scenario=port.settings_today,
            settings=self._terminal.settings,
            terminal=self.name,
            extra=added.hours,
            days_kept=port.day - self._hours_changed_day,
            waiting=prospects.cargo.waiting,
            costs_usd={hours: prospects.gate_usd(hours) for hours in prospects.options()},
        )
        hours = added.allowed(ExtraHours(*self._ask(self.decide_hours, view).hours()))
        if hours != added.hours:
            added.hours, self._hours_changed_day = hours, port.day

    def _review_building(self, prospects: Prospects) -> None:
        port, settings, added = self._port, self._terminal.settings, self._terminal.added
        rules, self._weighed_building_day = settings.expansion, port.day
        for key, usd_per_day, lead_days in (
            ("lanes", settings.lane_usd_per_day, rules.lane_lead_days),
            ("cranes", settings.crane_usd_per_day, rules.crane_lead_days),
            ("yard_capacity", settings.space_usd_per_day, rules.yard_lead_days),
        ):
            if key in added.held:
                continue
            step = max(1, round(rules.step_share * getattr(settings, key)))
            savings = self._savings_usd[key] | {port.day: prospects.saving_usd(key, step)}
            savings = {day: usd for day, usd in savings.items() if day > port.day - rules.lasting_days}
            view = BuildingView(
                day=port.day,
                scenario=port.settings_today,
                settings=settings,
                terminal=self.name,
                key=key,
                installed=getattr(settings, key),
                on_order=added.ordered(key),
                step=step,
                capital_usd=7 * step * usd_per_day,
                savings_usd=tuple(savings.values()),
                days_watched=port.day - self._last_order_days[key],
            )
            if size := self._ask(self.decide_building, view).count():
                added.on_order.append((port.day + lead_days, key, size))
                self._last_order_days[key], savings = port.day, {}
            self._savings_usd[key] = savings

    def _learn_of_cargo(self, today: TerminalRow) -> None:
        port, settings = self._port, self._terminal.settings
        loaded = [order for order in port.turnover.loaded_moves if order.terminal == self._terminal.site]
        self._costs.note(port, self.name, len(loaded), settings.fees.handling_usd)
        if today.open and not port.is_day_off:
            all_need_slots = (
                today.slots_offered is not None and settings.appointment_periods == settings.periods
            )
            self._cargo.append(
                CargoDay(
                    loaded_moves=len(loaded) * self._scale,
                    imports=sum(order.is_import for order in loaded) * self._scale,
                    waiting=self._waiting,
                    offshore=self._offshore * (not port.settings_today.conditions.vessels_held),
                    yard_fill=today.yard_fill,
                    slots_offered=(today.slots_offered or 0) if all_need_slots else inf,
                    slots_booked=today.slots_booked,
                )
            )

    def learn(self, day: Day | None) -> None:
        self._shifts.close_day(day.gates[self._terminal.site] if day else None)
        records = self._port.records
        self._recent_orders.append(self._orders_today())
        while len(self._recent_orders) >= self._port.settings_today.adaptation.memory_days:
            self._recent_orders.popleft()
        today = records.terminals.today[self._terminal.site.number]
        self._learn_of_cargo(today)
        if not today.open:
            return
        periods = self._terminal.settings.appointment_periods
        own = (period for period in records.periods.today if period.terminal == self.name)
        self._last_periods = [period for period in own if (period.start, period.end) in periods]
        if today.gate_moves:
            self._moves_per_visit = self._learn(
                self._moves_per_visit, max(1.0, today.gate_moves / today.visits)
            )
            imports = sum(
                order.terminal == self._terminal.site for order in self._port.turnover.left_terminal
            )
            self._import_share = self._learn(self._import_share, imports * self._scale / today.gate_moves)
        if today.slots_offered is not None:
            visits = (visit for visit in records.visits.today if visit.terminal == self.name)
            begins, ends = self._terminal.settings.quota.minutes
            moves = self._scale * sum(visit.moves for visit in visits if begins <= visit.arrived < ends)
            unslotted = max(0, moves - today.slots_booked + today.slots_missed)
            self._unslotted_moves = self._learn(self._unslotted_moves, unslotted)
        if today.slots_booked:
            self._kept_share = self._learn(self._kept_share, 1 - today.slots_missed / today.slots_booked)

"""What longer hours, more lanes or cranes and a larger yard are worth to a terminal, and when it adds them.

It plays its recent day shifts again, with their work spread over other hours or other equipment. So it weighs
them as it does its manning: wages against queues. Cargo that it leaves waiting costs it the handling charge.
"""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import inf
from statistics import fmean, median
from typing import NamedTuple

from draysim.agents.terminal_operator.manning import ManningView, least_cost_usd
from draysim.environment.port import Port
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.terminal import TerminalSettings
from draysim.environment.terminal.additions import ExtraHours
from draysim.environment.terminal.terminal import Equipment, Shift, Terminal, shifts_of
from draysim.environment.week import Week

_SATURDAY = 6

_DAYS_PLAYED = 10
"""The latest day shifts that are played again. More would be slow, and slow to show a surge."""

_MOST_TRAFFIC_FACTOR = 2.0
"""However much cargo waits, trucks will not come for it faster than this many times the usual."""


@dataclass(frozen=True)
class HoursView:
    """What a terminal operator knows of its gate's hours, at a review.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        settings: This terminal's own, with the hours that it has added.
        terminal: Its name.
        extra: The `ExtraHours` that it now adds to its keys'.
        days_kept: Since it last changed those.
        waiting: Containers that were left waiting, on a mean day of the last week.
        costs_usd: What it expects a week to cost with each of some `ExtraHours`, from the fewest: wages, fees
            for slow turns, goodwill lost in queues, and the charges for cargo that it could not move.
    """

    day: int
    scenario: Scenario
    settings: TerminalSettings
    terminal: str
    extra: ExtraHours
    days_kept: int
    waiting: float
    costs_usd: Mapping[ExtraHours, float]


def hours_that_pay(gate: HoursView) -> ExtraHours:
    """Take the cheapest hours if they clearly save. Hours that were added are kept for a while."""
    rules, costs = gate.settings.expansion, gate.costs_usd
    may_cut = gate.days_kept >= rules.least_days
    best = min((hours for hours in costs if may_cut or hours >= gate.extra), key=costs.__getitem__)
    return best if costs[best] < (1 - rules.least_saving_share) * costs[gate.extra] else gate.extra


@dataclass(frozen=True)
class BuildingView:
    """What a terminal operator knows of its lanes, its cranes or its yard, about once a month.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The port's settings in force today.
        settings: This terminal's own, with all that it has added.
        terminal: Its name.
        key: `lanes`, `cranes` or `yard_capacity`.
        installed: What it has of that.
        on_order: What it has ordered, and does not have yet.
        step: The size of a further order that it has weighed.
        capital_usd: What that would cost for a week.
        savings_usd: What it would have saved in a week, at each such review of the last
            `terminal.expansion.lasting_days` since its last order.
        days_watched: Since that order, or since the run began.
    """

    day: int
    scenario: Scenario
    settings: TerminalSettings
    terminal: str
    key: str
    installed: int
    on_order: int
    step: int
    capital_usd: float
    savings_usd: tuple[float, ...]
    days_watched: int


def build_what_lasts(plan: BuildingView) -> int:
    """A passing surge is for extra hours to meet. Build only what would have paid in most months."""
    rules = plan.settings.expansion
    pays = median(plan.savings_usd) > rules.hurdle_factor * plan.capital_usd
    return plan.step if pays and plan.days_watched >= rules.lasting_days else 0


class CargoDay(NamedTuple):
    """One terminal's working day, in the whole port's numbers; or the mean of several."""

    loaded_moves: float
    imports: float
    waiting: float
    offshore: float
    yard_fill: float
    slots_offered: float
    """Infinite if some trucks need none."""
    slots_booked: float


class Prospects:
    """A terminal's estimates at one review."""

    def __init__(
        self,
        port: Port,
        terminal: Terminal,
        shifts: Sequence[ManningView],
        trucks_per_hour: Mapping[str, float],
        cargo: deque[CargoDay],
    ) -> None:
        """`shifts` are its day shift's lanes and cranes, and `cargo` has the last week's working days.

        `trucks_per_hour` are of each shift that it has lately worked, by name.
        """
        self._port, self._terminal, self._trucks_per_hour = port, terminal, trucks_per_hour
        self._shifts = {Equipment(shift.equipment): shift for shift in shifts}
        self.cargo = CargoDay(*map(fmean, zip(*cargo, strict=True)))
        self._week = cache(self._shifts_of_a_week)
        self._queue_usd = cache(self._queue_usd_of_a_week)

    def options(self) -> list[ExtraHours]:
        """From the least: earlier hours, a short night shift, a whole one, and Saturday."""
        added, given = self._terminal.added, self._terminal.given
        flex = given.expansion.most_flex_hours
        steps = [ExtraHours(min(hours, given.opens_hour)) for hours in range(flex + 1)]
        night = 0 if given.night_shift else max(0.0, given.night_closes_hour - given.closes_hour)
        steps += [steps[-1]._replace(after=hours) for hours in (min(flex, night), night)]
        days = given.gate_days(self._port.week.working_days)
        steps.append(steps[-1]._replace(days=max(0, _SATURDAY - days)))
        return sorted({added.hours, *map(added.allowed, steps)})

    def _shifts_of_a_week(self, hours: ExtraHours) -> list[tuple[Shift, float]]:
        """Each with the traffic of its hour, as a share of a day hour's."""
        given, port, seen = self._terminal.given, self._port.settings_today, self._trucks_per_hour
        settings, untried = hours.added_to(given, port), given.expansion.off_hours_share
        week = Week(settings.gate_days(port.demand.working_days_per_week))
        return [
            (shift, min(1.0, seen[shift.name] / seen["day"]) if shift.name in seen else untried)
            for day in filter(week.is_working, range(1, 8))
            for shift in shifts_of(settings, given, port, day)
        ]

    def _day_hours(self, hours: ExtraHours) -> float:
        """The hours of a day shift that would take as much traffic as such a week does."""
        return sum(share * (shift.ends - shift.starts) / 60 for shift, share in self._week(hours))

    def _queue_usd_of_a_week(
        self, equipment: Equipment, installed: int, hours: ExtraHours, traffic: float
    ) -> float:
        """Wages and queues, with that many times the traffic that it has had."""
        view, settings = self._shifts[equipment], self._terminal.settings
        hours_now = self._day_hours(self._terminal.added.hours)
        day_shifts = hours_now / (settings.closes_hour - settings.opens_hour)
        load = traffic * hours_now / self._day_hours(hours)
        days = [day * (1, load, 1) for day in view.services[-_DAYS_PLAYED:]]
        # A quiet shift is staffed by its traffic, but with one at the least.
        paid_hours = sum(max(share, 1 / view.manned) * shift.paid_hours for shift, share in self._week(hours))
        shift_usd = equipment.usd_per_hour(settings) * paid_hours / day_shifts
        other = replace(view, installed=installed, shift_usd=shift_usd, services=tuple(days))
        return day_shifts * least_cost_usd(other) / len(days)

    def gate_usd(self, hours: ExtraHours, more: Mapping[str, int] = {}) -> float:
        """A week's cost, with those hours and `more` lanes or cranes. It moves waiting cargo if that pays."""
        cargo, settings = self.cargo, self._terminal.settings
        wanted = 1 + cargo.waiting / settings.expansion.clearing_days / max(1.0, cargo.loaded_moves)
        wanted = round(min(wanted, _MOST_TRAFFIC_FACTOR), 1)
        longer = self._day_hours(hours) / self._day_hours(self._terminal.added.hours)
        by_slots = longer * cargo.slots_offered / cargo.slots_booked if cargo.slots_booked else inf
        charges_usd = settings.fees.handling_usd * cargo.loaded_moves * self._port.week.working_days
        sizes = {each: each.installed(settings) + more.get(each, 0) for each in Equipment}
        return min(
            (wanted - traffic) * charges_usd
            + sum(self._queue_usd(each, size, hours, traffic) for each, size in sizes.items())
            for traffic in {min(1.0, by_slots), min(wanted, by_slots)}
        )

    def saving_usd(self, key: str, step: int) -> float:
        """What a week would save with that much more than is ordered. It may then drop extra hours."""
        added = self._terminal.added
        if key == "yard_capacity":
            return self._yard_usd(added.ordered(key)) - self._yard_usd(added.ordered(key) + step)
        ordered = {each.value: added.ordered(each) for each in Equipment}
        before, after = (
            min(self.gate_usd(hours, more) for hours in self.options() if hours <= added.hours)
            for more in (ordered, ordered | {key: ordered[key] + step})
        )
        return before - after

    def _yard_usd(self, more: int) -> float:
        """A week's rehandling, and the charges for imports that wait offshore while the yard is full."""
        cargo, settings = self.cargo, self._terminal.settings
        fill = cargo.yard_fill * settings.yard_capacity / (settings.yard_capacity + more)
        usd = cargo.imports * settings.rehandle_minutes_at(fill) / 60 * settings.crane_usd_per_hour
        usd += max(0.0, cargo.offshore - more) / settings.expansion.clearing_days * settings.fees.handling_usd
        return usd * self._port.week.working_days

"""A terminal's state from day to day: its shifts, its yard, and the vessels that berth at it."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from draysim.environment.cargo.carriers import Services
from draysim.environment.cargo.demand import Vessel
from draysim.environment.cargo.orders import Order, Status
from draysim.environment.random_streams import RandomStreams
from draysim.environment.routing.facilities import Facility
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.named_terminals import NamedTerminal
from draysim.environment.scenario.terminal import TerminalSettings
from draysim.environment.shares import apportion
from draysim.environment.terminal.additions import Additions
from draysim.environment.week import Week, is_weekend


class Equipment(StrEnum):
    """The two kinds of server for which trucks queue at a terminal."""

    LANES = "lanes"
    CRANES = "cranes"

    def installed(self, terminal: TerminalSettings) -> int:
        return terminal.lanes if self is Equipment.LANES else terminal.cranes

    def usd_per_hour(self, terminal: TerminalSettings) -> float:
        return terminal.lane_usd_per_hour if self is Equipment.LANES else terminal.crane_usd_per_hour


class Shift(NamedTuple):
    """One shift of a gate, with its start and end in minutes from midnight."""

    name: str
    starts: float
    ends: float
    paid_hours: float
    """Its length, with each hour of the night or the weekend counted at its dearer rate."""
    overtime_factor: float
    """Multiplies the cost of an hour after its end."""


def shifts_of(
    terminal: TerminalSettings, given: TerminalSettings, port: Scenario, day: int
) -> tuple[Shift, ...]:
    """A gate's shifts on one day. Any hours before the `given` opening are overtime.

    A day off for customers has other traffic, and so shifts of its own. A weekend has other pay.
    """
    night, is_day_off = port.night, not Week(port.demand.working_days_per_week).is_working(day)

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
    first = shift("day", opens, handover, is_dear=is_weekend(day))
    overtime_hours = given.opens_hour - terminal.opens_hour
    first = first._replace(paid_hours=first.paid_hours + overtime_hours * (terminal.overtime_pay_factor - 1))
    return (first, shift("night", handover, closes, is_dear=True)) if terminal.night_shift else (first,)


def shift_at(shifts: tuple[Shift, ...], minute: float) -> Shift:
    """The shift that serves a minute. The first takes early trucks, and the last those that stay late."""
    return shifts[0] if minute < shifts[0].ends else shifts[-1]


@dataclass
class Yard:
    """The containers that stand in a terminal, and the imports that are still offshore."""

    offshore: list[Order] = field(default_factory=list)
    imports: dict[str, Order] = field(default_factory=dict)
    exports: int = 0
    exports_left_behind: int = 0
    """The exports for which the last vessel due had no room, or did not berth."""
    empties: int = 0
    vessels: list[tuple[int, int]] = field(default_factory=list)
    """For each vessel still to berth: its day, and the boxes that it can load."""

    @property
    def containers(self) -> int:
        return len(self.imports) + self.exports + self.empties

    def load_vessels(self, day: int, *, held: bool) -> int:
        """Vessels that are due take exports first, then empties, unless they are `held` offshore.

        Returns the room that they have left.
        """
        if not (due := [boxes for berth_day, boxes in self.vessels if berth_day <= day]):
            return 0
        room = 0
        if not held:
            self.vessels = [vessel for vessel in self.vessels if vessel[0] > day]
            exports = min(sum(due), self.exports)
            empties = min(sum(due) - exports, self.empties)
            self.exports -= exports
            self.empties -= empties
            room = sum(due) - exports - empties
        self.exports_left_behind = self.exports
        return room

    def discharge(self, day: int, room: float) -> Iterator[Order]:
        """Imports that are due come ashore, first come first, while there is room."""
        waiting = []
        for order in self.offshore:
            if order.ashore_day <= day and room >= 1:
                room -= 1
                self.imports[order.container] = order
                yield order
            else:
                waiting.append(order)
        self.offshore = waiting


@dataclass
class DropYard:
    """The containers that are parked on chassis in the drop yard."""

    parked: dict[str, Order] = field(default_factory=dict)
    promised: set[str] = field(default_factory=set)
    """Containers for which a space is kept today."""

    def room(self, capacity: int) -> int:
        return max(0, capacity - len(self.parked) - len(self.promised))


@dataclass(eq=False)
class Terminal:
    """One marine terminal, with its yard and the state of its gate."""

    name: str
    """Its name in the ledger and in the tables."""
    site: Facility
    place: int
    given: NamedTerminal
    """What the scenario says of it today."""
    added: Additions = field(default_factory=Additions)
    settings: NamedTerminal = field(init=False)
    """Its settings in force today: those given, with what its operator has added."""
    yard: Yard = field(default_factory=Yard)
    is_open: bool = True
    """Whether its gate is open today."""
    shifts: tuple[Shift, ...] = ()
    """The shifts that its gate works today."""
    manning: dict[tuple[str, Equipment], int] = field(default_factory=dict)
    """The lanes and cranes that its operator has decided to staff, by the shift's name."""

    def __post_init__(self) -> None:
        self.settings = self.given

    def manned(self, shift: Shift, equipment: Equipment) -> int:
        """The lanes or cranes staffed on a shift: all of them, unless its operator has decided otherwise."""
        installed = equipment.installed(self.settings)
        return min(installed, self.manning.get((shift.name, equipment), installed))

    def apply_settings(self, given: NamedTerminal, held: Collection[str]) -> None:
        """Apply new settings, of which its operator may not change the `held` keys.

        With other lanes, cranes or hours, all are staffed until the next review.
        """
        before, after = ((each.lanes, each.cranes, each.gate_minutes) for each in (self.given, given))
        if before != after:
            self.manning.clear()
        self.given = given
        self.added.hold(held)

    @property
    def hours_added(self) -> float:
        """Those of today's gate hours that its operator has added."""
        return self.is_open * (self.settings.gate_hours - self._is_given_day * self.given.gate_hours)

    def set_gate(self, day: int, port: Scenario) -> None:
        """Set the day's sizes, opening and shifts. A closed terminal opens only for its last imports."""
        self.added.deliver(day)
        self.settings = settings = self.added.applied_to(self.given, port)
        self._is_given_day, works = (
            Week(each.gate_days(port.demand.working_days_per_week)).is_working(day)
            for each in (self.given, settings)
        )
        is_cleared = settings.closed and not self.yard.imports
        self.is_open = works and not (port.conditions.gate_closed or settings.gate_closed or is_cleared)
        self.shifts = shifts_of(settings, self.given, port, day)

    def empties_cleared(self, orders: float, import_share: float, depot_share: float) -> float:
        """How many empties could leave, on vessels or for exports, while it handles so many orders."""
        exports = 1 - import_share
        on_vessels = max(import_share, exports) * self.settings.backhaul_ratio - exports
        return orders * (on_vessels + exports * (1 - depot_share))


class Berths:
    """Sends each vessel to its own terminal or, once that has closed, to the others."""

    def __init__(
        self, terminals: Mapping[Facility, Terminal], services: Services, streams: RandomStreams
    ) -> None:
        self._terminals, self._usual, self._streams = terminals, services, streams
        self._closed: set[Facility] = set()
        self.services = services
        """The carriers' services as they run today."""

    def follow_closures(self, orders: Iterable[Order]) -> None:
        """Note which terminals are closed, and divert the open `orders` of any that has just closed."""
        closed = {site for site, terminal in self._terminals.items() if terminal.given.closed}
        if closed == self._closed:
            return
        self._closed, self.services = closed, self._usual.without(closed)
        for site in sorted(closed):
            self._terminals[site].yard.offshore.clear()
        for order in orders:
            if order.terminal in closed and order.status is Status.ON_VESSEL:
                self.expect(order)
            else:
                self.divert(order)

    def expect(self, order: Order) -> None:
        """Take note of a new order. An import waits offshore of its terminal."""
        self.divert(order)
        if order.is_import:
            self._terminals[order.terminal].yard.offshore.append(order)

    def divert(self, order: Order) -> None:
        """Send an order away from a closed terminal, unless it is an import that has landed there."""
        if order.empty_site in self._closed:
            order.empty_site = None
        if order.terminal in self._closed and (order.status is Status.ON_VESSEL or not order.is_import):
            quantile = self._streams.uniform("diversion", order.container)
            order.terminal = self.services.draw(quantile, carrier=order.carrier).terminal

    def load_vessels(self, called: Iterable[Vessel], day: int, *, held: bool) -> None:
        """Load the vessels that are due.

        A closed terminal's vessels clear its yard, and load the rest where they now discharge.
        """
        for site, berth_day, boxes in called:
            terminal = self._terminals[site]
            terminal.yard.vessels.append((berth_day, round(boxes * terminal.settings.backhaul_ratio)))
        room = sum(self._terminals[site].yard.load_vessels(day, held=held) for site in self._closed)
        usual, today = self._usual.terminals(), self.services.terminals()
        gained = [max(0.0, share - usual[site]) for site, share in today.items()]
        for site, boxes in zip(today, apportion(room, gained), strict=True):
            yard = self._terminals[site].yard
            yard.vessels += [(day, boxes)] if boxes else []
            yard.load_vessels(day, held=held)

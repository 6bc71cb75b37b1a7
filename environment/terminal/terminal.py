"""One terminal's state from day to day."""

from dataclasses import dataclass, field

from draysim.environment.routing.facilities import Facility
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.terminals import NamedTerminal
from draysim.environment.terminal.shifts import Equipment, Shift, shifts_of
from draysim.environment.terminal.yard import Yard
from draysim.environment.week import Week, is_weekend


@dataclass(eq=False)
class Terminal:
    name: str
    """In the ledger and in the tables."""
    site: Facility
    place: int
    settings: NamedTerminal
    """Those in force today."""
    yard: Yard = field(default_factory=Yard)
    is_open: bool = True
    """Its gate, today."""
    shifts: tuple[Shift, ...] = ()
    """Today's."""
    manning: dict[tuple[str, Equipment], int] = field(default_factory=dict)
    """What its operator has decided, by the shift's name."""

    def manned(self, shift: Shift, equipment: Equipment) -> int:
        """All that it has, unless its operator has decided otherwise."""
        return self.manning.get((shift.name, equipment), equipment.installed(self.settings))

    def take_up(self, settings: NamedTerminal) -> None:
        """With more or fewer lanes or cranes, or other hours, it mans them all until it decides afresh."""
        before, after = ((each.lanes, each.cranes, each.gate_minutes) for each in (self.settings, settings))
        if before != after:
            self.manning.clear()
        self.settings = settings

    def set_gate(self, day: int, port: Scenario) -> None:
        """A terminal that has closed opens only to hand out the imports that it still has."""
        settings = self.settings
        works = Week(settings.days_per_week or port.demand.working_days_per_week).is_working(day)
        is_cleared = settings.closed and not self.yard.imports
        self.is_open = works and not (port.conditions.gate_closed or settings.gate_closed or is_cleared)
        is_day_off = not Week(port.demand.working_days_per_week).is_working(day)
        self.shifts = shifts_of(settings, port.night, is_day_off=is_day_off, is_weekend=is_weekend(day))

    def room_to_clear(self, orders: float, import_share: float, depot_share: float) -> float:
        """How many more empties could leave, on vessels or for exports, while it handles so many orders."""
        exports = 1 - import_share
        on_vessels = max(import_share, exports) * self.settings.backhaul_ratio - exports
        return orders * (on_vessels + exports * (1 - depot_share)) - self.yard.empties

"""One terminal's state from day to day."""

from dataclasses import dataclass, field

from draysim.environment.routing.facilities import Facility
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.terminals import NamedTerminal
from draysim.environment.terminal.yard import Yard
from draysim.environment.week import Week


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

    def set_gate(self, day: int, port: Scenario) -> None:
        """A terminal that has closed opens only to hand out the imports that it still has."""
        settings = self.settings
        works = Week(settings.days_per_week or port.demand.working_days_per_week).is_working(day)
        is_cleared = settings.closed and not self.yard.imports
        self.is_open = works and not (port.conditions.gate_closed or settings.gate_closed or is_cleared)

    def room_to_clear(self, orders: float, import_share: float, depot_share: float) -> float:
        """How many more empties could leave, on vessels or for exports, while it handles so many orders."""
        exports = 1 - import_share
        on_vessels = max(import_share, exports) * self.settings.backhaul_ratio - exports
        return orders * (on_vessels + exports * (1 - depot_share)) - self.yard.empties

    def as_the_only_one(self, port: Scenario) -> Scenario:
        """The port's settings with this terminal's in `terminal`, as a rule for one terminal expects them."""
        return port.model_copy(update={"terminal": self.settings})

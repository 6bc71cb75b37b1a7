"""The containers that stand in a terminal and in the drop yard, and those still offshore."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from draysim.environment.cargo.orders import Order


@dataclass
class Yard:
    offshore: list[Order] = field(default_factory=list)
    imports: dict[str, Order] = field(default_factory=dict)
    exports: int = 0
    exports_left_behind: int = 0
    """Those of them for which the last vessel due had no room, or did not berth."""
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
        if not (due := [boxes for berths, boxes in self.vessels if berths <= day]):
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
    parked: dict[str, Order] = field(default_factory=dict)
    promised: set[str] = field(default_factory=set)
    """Containers for which a space is kept today."""

    def room(self, capacity: int) -> int:
        return max(0, capacity - len(self.parked) - len(self.promised))

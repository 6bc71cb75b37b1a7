"""Named places from a user's table, each with its row for later messages."""

from dataclasses import dataclass

from draysim.environment.scenario.places import Point
from draysim.environment.tables.faults import Faults


@dataclass(frozen=True)
class Sites:
    place: str = ""
    row_numbers: tuple[int, ...] = ()
    names: tuple[str, ...] = ()
    locations: tuple[Point, ...] = ()

    def __len__(self) -> int:
        return len(self.names)

    def faults(self) -> Faults:
        """An empty list of faults, in which a site's index stands for its row."""
        return Faults(self.place, self.row_numbers)


NO_SITES = Sites()

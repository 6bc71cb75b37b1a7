"""The places at which a truck leaves or takes a container or a chassis."""

from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    TERMINAL = 0
    CHASSIS_YARD = 1
    EMPTY_DEPOT = 2
    DROP_YARD = 3
    FIRM_YARD = 4


_TERMINAL, _WHEELED = Kind.TERMINAL, (Kind.DROP_YARD, Kind.FIRM_YARD)


class Facility(NamedTuple):
    kind: Kind
    number: int = 0
    """Among those of its kind. Only terminals are several. A firm's yard is that of the truck's firm."""

    @property
    def is_terminal(self) -> bool:
        return self.kind is _TERMINAL

    @property
    def is_wheeled(self) -> bool:
        """A container stands there on a chassis of its own, so box and chassis come and go together."""
        return self.kind in _WHEELED


ONE_OF_EACH = tuple(map(Facility, Kind))
FIRST_TERMINAL, CHASSIS_YARD, EMPTY_DEPOT, DROP_YARD, FIRM_YARD = ONE_OF_EACH


def terminal_sites(count: int) -> list[Facility]:
    """In the order in which the scenario lists its terminals."""
    return [Facility(Kind.TERMINAL, number) for number in range(count)]

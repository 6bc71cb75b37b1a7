"""The places at which a truck leaves or takes a container or a chassis."""

from enum import IntEnum
from typing import NamedTuple


class Kind(IntEnum):
    """The kinds of facility."""

    TERMINAL = 0
    CHASSIS_YARD = 1
    EMPTY_DEPOT = 2
    DROP_YARD = 3
    FIRM_YARD = 4


_TERMINAL, _WHEELED = Kind.TERMINAL, (Kind.DROP_YARD, Kind.FIRM_YARD)


class Facility(NamedTuple):
    """A terminal or a yard."""

    kind: Kind
    number: int = 0
    """Its number among those of its kind. Only terminals are several. A firm's yard is the truck's firm's."""

    @property
    def is_terminal(self) -> bool:
        return self.kind is _TERMINAL

    @property
    def is_wheeled(self) -> bool:
        """Whether a container stands there on a chassis of its own, so that both come and go together."""
        return self.kind in _WHEELED


ONE_OF_EACH = tuple(map(Facility, Kind))
FIRST_TERMINAL, CHASSIS_YARD, EMPTY_DEPOT, DROP_YARD, FIRM_YARD = ONE_OF_EACH


def terminal_sites(count: int) -> list[Facility]:
    """The facilities of so many terminals, in the order in which the scenario lists them."""
    return [Facility(Kind.TERMINAL, number) for number in range(count)]

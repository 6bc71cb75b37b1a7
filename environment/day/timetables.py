"""What one booking system for all terminals knows, and separate ones do not: each truck's whole day."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from draysim.environment.routing.facilities import Facility
from draysim.environment.terminal.appointments import Books, Move


class PlannedVisit(NamedTuple):
    site: Facility
    moves: Sequence[Move]
    enters: float
    """When the truck should be in a lane, after the wait that its firm expects."""


class Timetables:
    def __init__(self, books: Books) -> None:
        self._books = books
        self._visits: defaultdict[tuple[str, int], list[PlannedVisit]] = defaultdict(list)

    def enter(self, truck: str, shift: int, visits: Sequence[PlannedVisit]) -> None:
        self._visits[truck, shift] += visits

    def pass_on_delay(
        self, truck: str, shift: int, site: Facility, moves: Sequence[Move], entered: float
    ) -> None:
        """A truck leaves a terminal as if it had `entered` then, and met no wait inside.

        If that is behind its plan, the slots that it can no longer keep at other terminals are moved.
        """
        visits = self._visits[truck, shift]
        for k in reversed(range(len(visits))):  # A later plan for the truck overrides an earlier one.
            if visits[k].site == site and set(moves).intersection(visits[k].moves):
                behind = entered - visits[k].enters
                for later in visits[k + 1 :]:
                    for move in later.moves if later.site != site else ():
                        self._books[later.site].postpone(move, later.enters + behind)
                return

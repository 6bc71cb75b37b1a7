"""The dissertation's hypothetical ports. Coordinates are minutes of driving.

Its maps are lost, so every coordinate is an assumption that keeps the distances it states.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from draysim.environment.routing.facilities import (
    CHASSIS_YARD,
    DROP_YARD,
    EMPTY_DEPOT,
    FIRST_TERMINAL,
    Facility,
)
from draysim.environment.scenario.yards import Handling

Point = tuple[float, float]

MOUNT_MINUTES = 5.0
"""To put a container on or off a truck at a customer (sections 3.6, 4.5.1, and Table 5.4)."""

KMH = 60.0
"""An assumption. It only turns minutes into km, for emissions."""


@dataclass(frozen=True)
class TruckBase:
    """Where some trucks start their day."""

    point: Point
    trucks_per_job: float = 1.0
    owner_operators: bool = False
    """They end at home. A company truck ends at the nearest depot."""


@dataclass(frozen=True)
class Layout:
    """One of the alternatives that a study compares."""

    sites: Mapping[Facility, Point]
    """The facilities, but for the firm's yard, which is the first base."""
    bases: tuple[TruckBase, ...]
    terminal: Handling
    yards: Handling
    chassis: Facility | None = FIRST_TERMINAL
    """Where chassis are kept. None: chapters 3 and 6 do not model them."""
    carriers_own_chassis: bool = False
    empties: Facility = FIRST_TERMINAL
    imports: Facility = FIRST_TERMINAL
    exports: Facility = FIRST_TERMINAL
    customer_gate_minutes: float = 0.0
    quotas: tuple[int, ...] = ()
    """Slots in each period, in place of the day's own."""
    packing_minutes: float | None = None
    """The mean that is planned for. None: each job's own time is known."""
    margin_minutes: float = 0.0
    both_sides: bool = False
    """An export must be as unlikely to reach the gate early as late (equations 6.17 and 6.28)."""

    def with_queue(self, minutes: float) -> Self:
        return replace(self, terminal=self.terminal.model_copy(update={"gate_minutes": minutes}))

    def with_site(self, site: Facility, point: Point) -> Self:
        return replace(self, sites={**self.sites, site: point})

    def with_depot(self, point: Point) -> Self:
        return replace(self, bases=(TruckBase(point),))


def _handling(
    gate: float,
    *,
    loaded: tuple[float, float] = (0, 0),
    empty: tuple[float, float] = (0, 0),
    chassis: tuple[float, float] = (0, 0),
    loaded_and_chassis: float | None = None,
    combined_share: float = 1.0,
) -> Handling:
    """Each pair is the minutes to pick up and to drop."""
    return Handling(
        gate_minutes=gate,
        pick_loaded_minutes=loaded[0],
        drop_loaded_minutes=loaded[1],
        pick_empty_minutes=empty[0],
        drop_empty_minutes=empty[1],
        pick_chassis_minutes=chassis[0],
        drop_chassis_minutes=chassis[1],
        pick_loaded_and_chassis_minutes=loaded_and_chassis,
        combined_share=combined_share,
    )


CHAPTER_3 = Layout(
    sites={FIRST_TERMINAL: (90, 0), EMPTY_DEPOT: (100, 0)},
    bases=(TruckBase((60, 45)), TruckBase((120, 45))),
    terminal=_handling(10, loaded=(30, 30)),  # Section 3.6 gives the queue; the turn time is an assumption.
    yards=_handling(0, empty=(MOUNT_MINUTES, MOUNT_MINUTES)),
    chassis=None,
    empties=EMPTY_DEPOT,
)
"""Section 3.6, which chapter 6 uses too."""

_SMALL_SQUARE: Mapping[Facility, Point] = {
    FIRST_TERMINAL: (60, 0),
    CHASSIS_YARD: (66, 8),
    EMPTY_DEPOT: (70, 5),
    DROP_YARD: (54, 8),
}

CHAPTER_4 = Layout(
    sites=_SMALL_SQUARE,
    bases=(TruckBase((60, 30)),),
    terminal=_handling(
        15, loaded=(48, 43), empty=(30, 30), chassis=(42, 18), loaded_and_chassis=60, combined_share=0.75
    ),
    yards=_handling(0, empty=(30, 30), chassis=(20, 20), combined_share=0.75),
)
"""Table 4.9 and section 4.5.1. The times at an empty depot off the terminal are an assumption."""

CHAPTER_5 = Layout(
    sites=_SMALL_SQUARE,
    bases=(TruckBase((60, 30)),),
    terminal=_handling(30, loaded=(30, 20), empty=(15, 10), chassis=(15, 10)),
    yards=_handling(5, loaded=(10, 10), empty=(10, 10), chassis=(10, 5)),
    customer_gate_minutes=5,
)
"""Table 5.4."""

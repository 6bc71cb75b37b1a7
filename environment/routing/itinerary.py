"""The one itinerary rule: where a truck must go between two jobs, and what it does there.

It stands for all the transfer-time tables of Shiri (2018): 3.2, 4.5 to 4.8, and 5.1 to 5.3.
The same stops price the solver's arcs and drive the trucks.
"""

from enum import IntEnum, StrEnum
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple


class Site(IntEnum):
    TERMINAL = 0
    CHASSIS_YARD = 1
    EMPTY_DEPOT = 2
    DROP_YARD = 3
    FIRM_YARD = 4


class Action(StrEnum):
    DROP_LOADED = "drop_loaded"
    DROP_EMPTY = "drop_empty"
    DROP_CHASSIS = "drop_chassis"
    PICK_CHASSIS = "pick_chassis"
    PICK_EMPTY = "pick_empty"
    PICK_LOADED = "pick_loaded"


DROPS = frozenset({Action.DROP_LOADED, Action.DROP_EMPTY})
PICKS = frozenset({Action.PICK_LOADED, Action.PICK_EMPTY})
MOVES = DROPS | PICKS
LOADED_MOVES = frozenset({Action.DROP_LOADED, Action.PICK_LOADED})


class Load(StrEnum):
    """What a truck pulls."""

    BOBTAIL = "bobtail"
    CHASSIS = "chassis"
    EMPTY = "empty"
    LOADED = "loaded"


class Frame(NamedTuple):
    """A chassis, as far as routing cares. A truck keeps the one it has only if the next job's is equal."""

    kind: str
    site: Site
    """Where it is picked up and handed back."""
    owner: str | None = None
    """Whose pool it is from, which decides the containers that it may carry."""


class Box(NamedTuple):
    """A container, as far as routing cares."""

    loaded: bool
    site: Site
    """Where it is to go, if held; where it is to be had, if needed."""
    mounted: bool = False
    """It stands at that site on a chassis of its own, so box and chassis come and go together."""
    match: str | None = None
    """Empties with the same match can stand in for each other. None: no street turn."""


class Rig(NamedTuple):
    """What a truck holds, or must hold to begin a job."""

    chassis: Frame | None = None
    box: Box | None = None

    @property
    def load(self) -> Load:
        if self.box:
            return Load.LOADED if self.box.loaded else Load.EMPTY
        return Load.CHASSIS if self.chassis else Load.BOBTAIL


BOBTAIL = Rig()


class Stop(NamedTuple):
    """Consecutive actions at one site: one visit, with one gate queue."""

    site: Site
    actions: tuple[Action, ...]


def is_street_turn(held: Rig, need: Rig) -> bool:
    """The truck already holds the empty that the next job needs."""
    if held.box is None or need.box is None or held.box.loaded or need.box.loaded:
        return False
    return held.box.match is not None and held.box.match == need.box.match and held.chassis == need.chassis


@lru_cache(maxsize=1 << 16)
def itinerary(held: Rig, need: Rig) -> tuple[Stop, ...]:
    """The stops that turn what a truck holds into what it needs. To go home, it needs `BOBTAIL`."""
    if is_street_turn(held, need):
        return ()

    steps: list[tuple[Site, Action]] = []
    chassis = held.chassis
    if held.box:
        steps.append((held.box.site, Action.DROP_LOADED if held.box.loaded else Action.DROP_EMPTY))
        if held.box.mounted:
            chassis = None

    wanted = None if need.box and need.box.mounted else need.chassis
    if chassis != wanted:
        if chassis:
            steps.append((chassis.site, Action.DROP_CHASSIS))
        if wanted:
            steps.append((wanted.site, Action.PICK_CHASSIS))

    if need.box:
        steps.append((need.box.site, Action.PICK_LOADED if need.box.loaded else Action.PICK_EMPTY))

    visits = groupby(steps, key=lambda step: step[0])
    return tuple(Stop(site, tuple(action for _, action in visit)) for site, visit in visits)


def loads_along(held: Rig, need: Rig) -> list[Load]:
    """What the truck pulls on each leg of the itinerary: to every stop, and on from the last."""
    loads = [held.load]
    after = {
        Action.DROP_CHASSIS: Load.BOBTAIL,
        Action.PICK_CHASSIS: Load.CHASSIS,
        Action.PICK_EMPTY: Load.EMPTY,
        Action.PICK_LOADED: Load.LOADED,
    }
    unloaded = Load.CHASSIS if held.chassis and not (held.box and held.box.mounted) else Load.BOBTAIL
    loads.extend(after.get(stop.actions[-1], unloaded) for stop in itinerary(held, need))
    return loads

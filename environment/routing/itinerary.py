"""The one itinerary rule: where a truck must go between two jobs, and what it does there.

It stands for all the transfer-time tables of Shiri (2018): 3.2, 4.5 to 4.8, and 5.1 to 5.3.
The same stops price the solver's arcs and drive the trucks.
"""

from enum import StrEnum
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from draysim.environment.routing.facilities import FIRM_YARD, Facility


class Action(StrEnum):
    """What a truck can do at a facility."""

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
    """A chassis, as far as routing cares."""

    kind: str
    site: Facility
    """Where it is to be had, if needed; where it goes unless one of `others` saves a visit, if held."""
    owner: str | None = None
    """The pool that it is from, which decides the containers that it may carry."""
    others: frozenset[Facility] = frozenset()
    """The other facilities at which it may be handed back."""


class Box(NamedTuple):
    """A container, as far as routing cares."""

    loaded: bool
    site: Facility
    """Where it is to be had, if needed; where it goes unless one of `others` saves a visit, if held."""
    match: str | None = None
    """Empties with the same match can stand in for each other. None: no street turn."""
    others: frozenset[Facility] = frozenset()
    """The other facilities at which it may be left."""
    only_with: frozenset[tuple[Facility, frozenset[Action]]] = frozenset()
    """The terminals that take it only in a dual transaction, each with the pickups that count as one."""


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
    """Consecutive actions at one facility: one visit, with one gate queue."""

    site: Facility
    actions: tuple[Action, ...]


Stops = tuple[Stop, ...]
_Step = tuple[Facility, Action]


def chassis_class(rig: Rig) -> tuple[str, str | None] | None:
    """The kind and owner of a rig's chassis. A truck keeps its chassis only if the next job's is alike."""
    return rig.chassis and (rig.chassis.kind, rig.chassis.owner)


def empty_class(rig: Rig) -> str | None:
    """The `match` of a rig's empty container, or None if it has none that allows a street turn."""
    return rig.box.match if rig.box and not rig.box.loaded else None


def is_street_turn(held: Rig, need: Rig) -> bool:
    """Whether the truck already holds the empty that the next job needs."""
    match = empty_class(held)
    return match is not None and match == empty_class(need) and chassis_class(held) == chassis_class(need)


@lru_cache(maxsize=1 << 13)
def itinerary(held: Rig, need: Rig) -> Stops:
    """The stops that turn what a truck holds into what it needs. To go home, it needs `BOBTAIL`."""
    if is_street_turn(held, need):
        return ()
    return stops_between(held, need, chassis_class(held) == chassis_class(need))


@lru_cache(maxsize=1 << 17)
def stops_between(held: Rig, need: Rig, same_chassis: bool) -> Stops:
    """The itinerary if there is no street turn. It reads only the rigs' `outline`.

    Where a box or a chassis may be left in several places, the truck makes the fewest visits. An empty that
    no terminal will take is parked at the firm's yard.
    """
    box = held.box
    if box is None:
        return _with_box_left([], held.chassis, need, same_chassis)
    drop = Action.DROP_LOADED if box.loaded else Action.DROP_EMPTY

    def by(site: Facility) -> Stops:
        return _with_box_left([(site, drop)], None if site.is_wheeled else held.chassis, need, same_chassis)

    conditions = dict(box.only_with)
    allowed = (
        stops
        for stops in map(by, (box.site, *sorted(box.others)))
        if not conditions.get(stops[0].site, DROPS).isdisjoint(stops[0].actions)
    )
    return min(allowed, key=len, default=None) or by(FIRM_YARD)


def _with_box_left(before: list[_Step], chassis: Frame | None, need: Rig, same_chassis: bool) -> Stops:
    wanted = None if need.box and need.box.site.is_wheeled else need.chassis
    if chassis and wanted and same_chassis:
        chassis = wanted = None
    after: list[_Step] = [(wanted.site, Action.PICK_CHASSIS)] if wanted else []
    if need.box:
        after.append((need.box.site, Action.PICK_LOADED if need.box.loaded else Action.PICK_EMPTY))
    if chassis:
        on_the_way = (site for site, _ in before + after[:1] if site in chassis.others)
        after.insert(0, (next(on_the_way, chassis.site), Action.DROP_CHASSIS))
    visits = groupby(before + after, key=lambda step: step[0])
    return tuple(Stop(site, tuple(action for _, action in visit)) for site, visit in visits)


def outline(rig: Rig) -> Rig:
    """A rig without its chassis' kind and owner, or its empty's match. A day has far fewer of these."""
    chassis, box = rig
    return Rig(chassis and Frame("", chassis.site, None, chassis.others), box and box._replace(match=None))


def is_split(stop: Stop, stops: Stops) -> bool:
    """Whether a stop is a chassis split: one made for a chassis alone, as the container belongs elsewhere."""
    for_chassis = MOVES.isdisjoint(stop.actions) and stop.site != FIRM_YARD
    return for_chassis and any(MOVES.intersection(other.actions) for other in stops)


def loads_along(held: Rig, need: Rig) -> list[Load]:
    """What the truck pulls on each leg of the itinerary: to every stop, and on from the last."""
    after = {
        Action.DROP_CHASSIS: Load.BOBTAIL,
        Action.PICK_CHASSIS: Load.CHASSIS,
        Action.PICK_EMPTY: Load.EMPTY,
        Action.PICK_LOADED: Load.LOADED,
    }
    return [
        held.load,
        *(
            after.get(actions[-1], Load.CHASSIS if held.chassis and not site.is_wheeled else Load.BOBTAIL)
            for site, actions in itinerary(held, need)
        ),
    ]


class JobType(StrEnum):
    """The six jobs that a truck can do at a customer."""

    LIVE_IMPORT = "live-import"
    LIVE_EXPORT = "live-export"
    DELIVER_LOADED = "deliver-loaded"
    DELIVER_EMPTY = "deliver-empty"
    PICK_UP_LOADED = "pick-up-loaded"
    PICK_UP_EMPTY = "pick-up-empty"


LIVE = frozenset({JobType.LIVE_IMPORT, JobType.LIVE_EXPORT})
DELIVERIES = frozenset({JobType.DELIVER_LOADED, JobType.DELIVER_EMPTY})
PICKUPS = frozenset({JobType.PICK_UP_LOADED, JobType.PICK_UP_EMPTY})


@lru_cache(maxsize=1 << 13)
def rigs(
    job: JobType, *, chassis: Frame | None, loaded: Box, empty: Box, lifted_off: bool
) -> tuple[Rig, Rig]:
    """What the truck needs on reaching the customer, and what it leaves with.

    `loaded` and `empty` are the job's container in its two states. A dropped container keeps its
    chassis, as in US practice, unless it is `lifted_off`, as in chapter 5 of Shiri (2018).
    """
    with_loaded, with_empty = Rig(chassis, loaded), Rig(chassis, empty)
    without = Rig(chassis) if lifted_off else BOBTAIL
    match job:
        case JobType.LIVE_IMPORT:
            return with_loaded, with_empty
        case JobType.LIVE_EXPORT:
            return with_empty, with_loaded
        case JobType.DELIVER_LOADED:
            return with_loaded, without
        case JobType.DELIVER_EMPTY:
            return with_empty, without
        case JobType.PICK_UP_LOADED:
            return without, with_loaded
        case JobType.PICK_UP_EMPTY:
            return without, with_empty

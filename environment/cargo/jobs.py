"""The six jobs, and what a truck must hold before each and holds after it."""

from enum import StrEnum
from functools import lru_cache

from draysim.environment.routing.itinerary import BOBTAIL, Box, Frame, Rig


class JobType(StrEnum):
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

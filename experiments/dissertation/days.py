"""One firm's day, as the dissertation draws it."""

from collections.abc import Mapping
from dataclasses import dataclass

from draysim.environment.cargo.jobs import JobType
from draysim.experiments.dissertation.layouts import Point

GATE_OPEN_MINUTES = 600


@dataclass(frozen=True)
class Order:
    """A job at a customer, which must start within its window."""

    job: JobType
    point: Point
    earliest: float
    latest: float
    packing_minutes: float
    size: str
    carrier: str


@dataclass(frozen=True)
class Day:
    orders: tuple[Order, ...]
    quotas: tuple[int, ...] = ()
    """Slots in each period. With no periods the terminal takes no appointments and never closes."""
    period_minutes: float = 60.0


@dataclass(frozen=True)
class Demand:
    """A class of days."""

    jobs: int
    mix: Mapping[JobType, float]
    square_minutes: float
    small_share: float = 0.0
    """Of containers that are 20 feet long."""
    window_minutes: float = 240.0


def live_mix(import_share: float) -> dict[JobType, float]:
    return {JobType.LIVE_IMPORT: import_share, JobType.LIVE_EXPORT: 1 - import_share}


def chapter_3_demand(jobs: int, window_minutes: float = 240.0) -> Demand:
    return Demand(jobs, live_mix(0.5), square_minutes=180, window_minutes=window_minutes)


def chapter_4_demand(jobs: int, import_share: float = 0.6, small_share: float = 0.25) -> Demand:
    return Demand(jobs, live_mix(import_share), square_minutes=120, small_share=small_share)

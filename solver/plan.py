"""The answer to a problem: each truck's tour, with its times and appointments."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Call:
    """A truck's arrival at the gate, part-way along an arc."""

    minute: float
    period: int
    slots: int


@dataclass(frozen=True)
class Visit:
    job: str
    start: float
    period: int | None = None
    """The period booked for the job's own `gate_offset`."""
    calls: tuple[Call, ...] = ()
    """Gate calls on the way to this job."""


@dataclass(frozen=True)
class Route:
    fleet: str
    visits: tuple[Visit, ...]
    leaves: float
    returns: float
    calls: tuple[Call, ...] = ()
    """Gate calls on the way back to base."""


@dataclass(frozen=True)
class Plan:
    cost: float
    routes: tuple[Route, ...]
    unserved: Mapping[str, str]
    """The reason why each job is left, by id."""
    seconds: float = 0.0
    lower_bound: float | None = None

"""Lanes and cranes: finite servers, for which a truck waits in turn for as long as it can."""

from collections.abc import Generator
from math import inf
from typing import Any, TypeVar

import simpy

Result = TypeVar("Result")
Activity = Generator[simpy.Event, Any, Result]
"""Something that takes simulated time. Use it with `yield from`."""


class Servers:
    """Work in hand when a `pause` begins is finished; no more is begun until it ends."""

    def __init__(self, clock: simpy.Environment, count: int, pause: tuple[float, float] = (0, 0)) -> None:
        self._clock, self._pause = clock, pause
        self._servers = simpy.Resource(clock, count)

    def serve(self, minutes: float, *, finish_by: float = inf) -> Activity[float | None]:
        """Queue, and be served. Returns when service began, or None if it could not end in time."""
        patience = finish_by - minutes - self._clock.now
        if patience < 0:
            return None
        with self._servers.request() as turn:
            if not turn.triggered:
                yield turn if patience == inf else turn | self._clock.timeout(patience)
            now, (stops, resumes) = self._clock.now, self._pause
            begins = resumes if stops <= now < resumes else now
            if not turn.triggered or begins + minutes > finish_by:
                return None
            yield self._clock.timeout(begins - now + minutes)
        return begins

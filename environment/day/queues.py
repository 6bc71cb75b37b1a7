"""Lanes and cranes: finite servers, for which a truck waits in turn for as long as it can."""

from collections.abc import Generator
from math import inf
from typing import Any, TypeVar

import simpy

Result = TypeVar("Result")
Activity = Generator[simpy.Event, Any, Result]
"""Something that takes simulated time. Use it with `yield from`."""


class Servers:
    def __init__(self, clock: simpy.Environment, count: int) -> None:
        self._clock = clock
        self._servers = simpy.Resource(clock, count)

    def serve(self, minutes: float, *, finish_by: float = inf) -> Activity[float | None]:
        """Queue, and be served. Returns when service began, or None if it could not end in time."""
        patience = finish_by - minutes - self._clock.now
        if patience < 0:
            return None
        with self._servers.request() as turn:
            if not turn.triggered:
                yield turn if patience == inf else turn | self._clock.timeout(patience)
                if not turn.triggered:
                    return None
            began = self._clock.now
            yield self._clock.timeout(minutes)
        return began

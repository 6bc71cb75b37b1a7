"""Lanes and cranes: finite servers, for which a truck waits in turn for as long as it can."""

from heapq import heapreplace
from math import inf


class Servers:
    """Work in hand when a `pause` begins is finished; no more is begun until it ends.

    They serve in order of arrival, so a truck's turn is known as soon as it joins the queue.
    """

    def __init__(self, count: int, pause: tuple[float, float] = (0, 0)) -> None:
        self._free_at, self._pause = [0.0] * count, pause

    def join(self, now: float, minutes: float, finish_by: float = inf) -> tuple[float | None, float]:
        """When service begins, or None if it could not end in time; and when the truck leaves.

        Trucks must join in order of time.
        """
        turn, (stops, resumes) = max(now, self._free_at[0]), self._pause
        begins = resumes if stops <= turn < resumes else turn
        if begins + minutes > finish_by:
            return None, max(now, min(turn, finish_by - minutes))
        heapreplace(self._free_at, begins + minutes)
        return begins, begins + minutes

"""Lanes and cranes: finite servers, for which a truck waits in turn for as long as it can."""

from heapq import heapreplace
from math import inf

_NO_RELIEF = inf, 0


class Servers:
    """Work in hand when a `pause` begins is finished; no more is begun until it ends.

    They serve in order of arrival, so a truck's turn is known as soon as it joins the queue. A `relief` is
    the minute at which the next shift begins, and the servers that it has.
    """

    def __init__(
        self, count: int, pause: tuple[float, float] = (0, 0), relief: tuple[float, int] = _NO_RELIEF
    ) -> None:
        self._free_at, self._pause, self._relief = [0.0] * count, pause, relief

    def join(self, now: float, minutes: float, finish_by: float = inf) -> tuple[float | None, float]:
        """When service begins, or None if it could not end in time; and when the truck leaves.

        Trucks must join in order of time.
        """
        if max(now, self._free_at[0]) >= self._relief[0]:
            self._change_shift()
        turn, (stops, resumes) = max(now, self._free_at[0]), self._pause
        begins = resumes if stops <= turn < resumes else turn
        if begins + minutes > finish_by:
            return None, max(now, min(turn, finish_by - minutes))
        heapreplace(self._free_at, begins + minutes)
        return begins, begins + minutes

    def minutes_after(self, minute: float) -> float:
        """How long they stay on beyond it, between them."""
        return sum(max(0.0, free_at - minute) for free_at in self._free_at)

    def _change_shift(self) -> None:
        """Those that stop first finish what they have in hand."""
        (minute, count), self._relief = self._relief, _NO_RELIEF
        self._free_at = sorted(self._free_at + [minute] * (count - len(self._free_at)))[:count]

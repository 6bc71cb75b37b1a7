"""One day at a terminal's gate. With None for the terminal, at all the gates together."""

from typing import Any, NamedTuple

import numpy as np

from draysim.dashboard.data.snapshot import Snapshot

_MOMENT_MINUTES = 5
_BIN_MINUTES = 10
_BINS = 18


class Queue(NamedTuple):
    minutes: list[float]
    waiting: list[int]
    """Trucks in the queue for a lane."""
    inside: list[int]
    """Trucks that have reached a lane and not yet left."""


class Spread(NamedTuple):
    from_minutes: list[int]
    """Where each bin starts. The last has no end."""
    visits: list[int]
    median_minutes: float
    p90_minutes: float


def rows_at(snapshot: Snapshot, table: str, day: int, terminal: str | None) -> list[dict[str, Any]]:
    return [row for row in snapshot.rows(table, day) if terminal in (None, row["terminal"])]


def _times(snapshot: Snapshot, day: int, terminal: str | None) -> list[np.ndarray]:
    visits = rows_at(snapshot, "visits", day, terminal)
    return [np.array([visit[moment] for visit in visits]) for moment in ("arrived", "entered", "left")]


def queue(snapshot: Snapshot, day: int, terminal: str | None = None) -> Queue | None:
    """The trucks at the terminal every few minutes, or None if none came."""
    times = _times(snapshot, day, terminal)
    if not times[0].size:
        return None
    minutes = np.arange(times[0].min() // 60 * 60, times[2].max() + _MOMENT_MINUTES, _MOMENT_MINUTES)
    arrived, entered, left = (np.searchsorted(np.sort(moments), minutes, side="right") for moments in times)
    return Queue(minutes.tolist(), (arrived - entered).tolist(), (entered - left).tolist())


def visit_spread(snapshot: Snapshot, day: int, terminal: str | None = None) -> Spread | None:
    arrived, _, left = _times(snapshot, day, terminal)
    if not arrived.size:
        return None
    minutes = left - arrived
    bins = np.minimum(minutes // _BIN_MINUTES, _BINS).astype(int)
    visits = np.bincount(bins, minlength=_BINS + 1).tolist()
    median, p90 = np.quantile(minutes, [0.5, 0.9])
    return Spread([k * _BIN_MINUTES for k in range(_BINS + 1)], visits, float(median), float(p90))

"""Links between junctions, from any kind of file, and the checks that all of them get."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from draysim.environment.errors import InputError
from draysim.environment.tables.locations import EARTH_RADIUS_KM
from draysim.environment.tables.quantities import Floats

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Links:
    """Stretches of road between junctions. A quantity that the file does not give is NaN."""

    junctions: Floats
    """Rows of (latitude, longitude)."""
    zones: Flags
    """The junctions that are the centres of zones: a drive may begin or end at one, but not pass through."""
    tail: Ints
    head: Ints
    one_way: Flags
    km: Floats
    minutes: Floats
    kmh: Floats
    roads: Sequence[tuple[str, ...]]
    """Each link's names."""
    notes: tuple[str, ...] = ()

    def turned(self, backward: Flags) -> Self:
        return replace(
            self, tail=np.where(backward, self.head, self.tail), head=np.where(backward, self.tail, self.head)
        )

    def open_to_trucks(self, closed: Flags, place: str) -> Self:
        """Without the links that are `closed`, and the junctions that only they reach."""
        if closed.all():
            raise InputError(f"{place}: every way is closed to trucks. Give the network for driving.")
        kept = np.flatnonzero(~closed)
        used, number = np.unique([self.tail[kept], self.head[kept]], return_inverse=True)
        tail, head = number.reshape(2, -1)
        facts = (self.one_way[kept], self.km[kept], self.minutes[kept], self.kmh[kept])
        roads = [self.roads[link] for link in kept.tolist()]
        return type(self)(self.junctions[used], self.zones[used], tail, head, *facts, roads, self.notes)


def listed_both_ways(tail: Ints, head: Ints, *alike: NDArray[np.number]) -> Flags:
    """The links that another runs against, between the same junctions and with the same values in `alike`."""
    facts = np.column_stack([np.minimum(tail, head), np.maximum(tail, head), *alike])
    group = np.unique(facts, axis=0, return_inverse=True)[1].ravel()
    return np.asarray((np.bincount(group, tail < head) * np.bincount(group, tail > head))[group] > 0)


def km_between(a: Floats, b: Floats) -> Floats:
    """For rows of (latitude, longitude)."""
    north, east = np.radians(a - b).T
    haversine = (
        np.sin(north / 2) ** 2 + np.prod(np.cos(np.radians([a[:, 0], b[:, 0]])), 0) * np.sin(east / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1))))

"""A road graph as arrays, and the fastest paths through it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from draysim.environment.geography.plane import Floats, Ints
from draysim.environment.geography.roads import Line

# A link of no minutes would read as no link in a sparse matrix.
_LEAST_MINUTES = 1e-6
_LAST_RESORT = 1000.0
_THROUGH_A_ZONE_MINUTES = 1e5


@dataclass(frozen=True, eq=False)
class RoadGraph:
    """A road graph, with junctions at `points` and one-way links from `tail` to `head`."""

    points: Floats
    tail: Ints
    head: Ints
    minutes: Floats
    km: Floats
    road: Ints
    """Each link's index in `labels`."""
    labels: tuple[tuple[str, ...], ...]
    """The names that a link may have: none, one, or several where roads run together."""
    zones: NDArray[np.bool_]
    """The junctions at which a drive may begin or end, but which it passes only as a last resort."""
    closed: frozenset[int] = frozenset()
    schematic: bool = False
    """Whether unmapped streets run everywhere. If not, the graph is trusted to know rivers and hills."""

    @classmethod
    def from_networkx(cls, graph: Any) -> Self:
        """A schematic from a `MultiGraph`: nodes have a `point`; edges have `minutes`, `km` and `road`."""
        number = {node: k for k, node in enumerate(graph)}
        tails, heads, links = zip(*graph.to_directed().edges(data=True), strict=True)
        names = tuple(sorted({link["road"] for link in links}))
        return cls(
            points=np.array([point for _, point in graph.nodes(data="point")]),
            tail=np.array([number[node] for node in tails]),
            head=np.array([number[node] for node in heads]),
            minutes=np.array([link["minutes"] for link in links]),
            km=np.array([link["km"] for link in links]),
            road=np.array([names.index(link["road"]) for link in links]),
            labels=tuple((name,) for name in names),
            zones=np.zeros(len(number), bool),
            schematic=True,
        )

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(sorted({name for label in self.labels for name in label}))

    def labelled(self, names: Collection[str]) -> frozenset[int]:
        """The labels that have all of these names."""
        return frozenset(k for k, label in enumerate(self.labels) if names and set(names) <= set(label))

    def main_part(self) -> Self:
        """The largest part in which a truck can drive from every junction to every other."""
        _, part = connected_components(self._search.cost, connection="strong")
        kept = part == np.bincount(part).argmax()
        number = np.cumsum(kept) - 1
        links = kept[self.tail] & kept[self.head]
        return replace(
            self,
            points=self.points[kept],
            zones=self.zones[kept],
            tail=number[self.tail[links]],
            head=number[self.head[links]],
            minutes=self.minutes[links],
            km=self.km[links],
            road=self.road[links],
        )

    def reversed(self) -> Self:
        """Every link turned round, so that paths to a junction are found as paths from it."""
        return replace(self, tail=self.head, head=self.tail)

    def closing(self, labels: frozenset[int], street_kmh: float, circuity: float) -> Self:
        """The graph with a road's links replaced by streets alongside, so that no place is cut off."""
        links = np.isin(self.road, list(labels - self.closed))
        km = np.where(links, self.km * circuity, self.km)
        minutes = np.where(links, np.maximum(km * 60 / street_kmh, self.minutes), self.minutes)
        return replace(self, km=km, minutes=minutes, closed=self.closed | labels)

    def nearest(self, points: Floats) -> tuple[Floats, Ints]:
        """The straight-line km from each point to the nearest junction, and that junction."""
        km, junction = self._index.query(points)
        return km, junction.astype(np.int64)

    def nearest_by_road(self, hubs: Ints) -> Ints:
        """For each junction, the index in `hubs` of the one that reaches it soonest."""
        *_, source = dijkstra(self._search.cost, indices=hubs, min_only=True, return_predecessors=True)
        number = np.zeros(len(self.points), dtype=np.int64)
        number[hubs] = np.arange(len(hubs))
        return number[source]  # type: ignore[no-any-return]

    def fastest(self, sources: Ints, targets: Ints) -> tuple[Floats, Floats]:
        """Minutes and km of the fastest path from each source (rows) to each target (columns)."""
        minutes, km = np.empty((2, len(sources), len(targets)))
        search = self._search
        for row, source in enumerate(sources):
            cost, parent = dijkstra(search.cost, indices=source, return_predecessors=True)
            parent[source] = source
            taken = search.links[parent[search.heads] == search.tails]
            km[row] = _sum_to_root(parent, self.head[taken], self.km[taken])[targets]
            if (self.closed and not self.schematic) or self.zones.any():
                cost = _sum_to_root(parent, self.head[taken], self.minutes[taken])
            minutes[row] = cost[targets]
        return minutes, km

    def route(self, source: int, target: int) -> Floats:
        """The points of the junctions along the fastest path."""
        parent, junctions = _tree(self, source), [target]
        while junctions[-1] != source:
            junctions.append(parent.item(junctions[-1]))
        return self.points[junctions[::-1]]

    def lines(self) -> list[Line]:
        """Each road's links, joined end to end where they can be, and each drawn once."""
        ends = np.sort(np.column_stack([self.tail, self.head]))
        onward: dict[tuple[int, int], list[int]] = {}
        for road, low, high in np.unique(np.column_stack([self.road, ends]), axis=0).tolist():
            if low != high:
                onward.setdefault((road, low), []).append(high)
                onward.setdefault((road, high), []).append(low)
        lines = []
        for road, start in sorted(onward, key=lambda end: len(onward[end]) % 2 == 0):
            while onward[road, start]:
                walk = [start]
                while choices := onward[road, walk[-1]]:
                    walk.append(choices.pop())
                    onward[road, walk[-1]].remove(walk[-2])
                lines.append(Line("; ".join(self.labels[road]), self.points[walk], road in self.closed))
        return lines

    @cached_property
    def _index(self) -> Any:
        return KDTree(self.points)

    @cached_property
    def _search(self) -> "_Search":
        cost = np.maximum(self.minutes, _LEAST_MINUTES)
        if not self.schematic:
            # A full map has its own detours: take them, however long, before streets that it does not show.
            cost = np.where(np.isin(self.road, list(self.closed)), cost * _LAST_RESORT, cost)
        cost = cost + _THROUGH_A_ZONE_MINUTES * self.zones[self.head]
        # Of parallel links keep the fastest, since a sparse matrix would add them up.
        order = np.lexsort((cost, self.head, self.tail))
        size = len(self.points)
        links = order[np.unique(self.tail[order] * size + self.head[order], return_index=True)[1]]
        links = links[self.tail[links] != self.head[links]]
        tails, heads = self.tail[links].astype(np.int32), self.head[links].astype(np.int32)
        return _Search(csr_array((cost[links], (tails, heads)), shape=(size, size)), links, tails, heads)


@dataclass(frozen=True)
class _Search:
    """The links worth taking, as SciPy's matrix and as arrays."""

    cost: Any
    links: Ints
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]


@lru_cache(maxsize=128)
def _tree(graph: RoadGraph, source: int) -> NDArray[np.int32]:
    """For each junction, the one before it on the fastest path from `source`."""
    parent: NDArray[np.int32] = dijkstra(graph._search.cost, indices=source, return_predecessors=True)[1]
    return parent


def _sum_to_root(parent: NDArray[np.int32], junctions: Ints, last_link: Floats) -> Floats:
    """Add up a value along every path of a tree, doubling the reach at each pass."""
    total = np.zeros(len(parent))
    total[junctions] = last_link
    above = parent.astype(np.int64)
    while (beyond := total.take(above)).any() or (above.take(above) != above).any():
        total += beyond
        above = above.take(above)
    return total

"""What the model asks of any road network, and the simplest one that answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from draysim.environment.errors import InputError
from draysim.environment.geography.plane import Floats, straight_km

_LEGS_REMEMBERED = 80_000


class Line(NamedTuple):
    """A stretch of road for the map: rows of (x_km, y_km). A road may have several."""

    name: str
    points: Floats
    closed: bool = False


class Legs(dict[tuple[int, int], tuple[float, float]]):
    """Remembers drives, by origin and destination. When it is full or is copied, it starts afresh."""

    def __init__(self, leg: Callable[[int, int], tuple[float, float]]) -> None:
        self._leg = leg

    def __missing__(self, ends: tuple[int, int]) -> tuple[float, float]:
        if len(self) >= _LEGS_REMEMBERED:
            self.clear()
        self[ends] = leg = self._leg(*ends)
        return leg

    def __reduce__(self) -> tuple[Any, ...]:
        return Legs, (self._leg,)


class Roads(ABC):
    """Free-flow minutes and km between places."""

    names: tuple[str, ...] = ()
    """The roads that can be closed."""

    def __init__(self, points: Floats) -> None:
        self._points = points
        self._x, self._y = points[:, 0].copy(), points[:, 1].copy()
        self.legs = Legs(self.leg)
        """`legs[a, b]` is `leg(a, b)`, and quicker the second time."""

    @abstractmethod
    def between(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        """Minutes and km, broadcast over arrays of places."""

    @abstractmethod
    def leg(self, a: int, b: int) -> tuple[float, float]:
        """Minutes and km of one drive, equal to `between` to the last bit."""

    def path(self, a: int, b: int) -> Floats:
        """Rows of (x_km, y_km) along the way from `a` to `b`."""
        return self._points[[a, b]]

    def lines(self) -> list[Line]:
        """The network, for drawing."""
        return []

    def without(self, name: str) -> "Roads":
        """These roads with one of them closed."""
        raise InputError(
            f"Cannot close '{name}': this port has no named roads. "
            "Use roads.network = 'los-angeles', or a road graph with names in roads.file."
        )


class StraightRoads(Roads):
    """Straight lines, lengthened by a circuity and driven at one speed."""

    def __init__(self, points: Floats, kmh: float, circuity: float) -> None:
        super().__init__(points)
        self._circuity, self._pace = circuity, 60 / kmh
        self._places: list[list[float]] = points.tolist()

    def between(self, origins: ArrayLike, destinations: ArrayLike) -> tuple[Floats, Floats]:
        a, b = np.asarray(origins, dtype=np.int64), np.asarray(destinations, dtype=np.int64)
        km = straight_km(self._x, self._y, a, b) * self._circuity
        return km * self._pace, km

    def leg(self, a: int, b: int) -> tuple[float, float]:
        (xa, ya), (xb, yb) = self._places[a], self._places[b]
        dx, dy = xa - xb, ya - yb
        km = sqrt(dx * dx + dy * dy) * self._circuity
        return km * self._pace, km

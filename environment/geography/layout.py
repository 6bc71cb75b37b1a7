"""Where the facilities, customers and bases lie: as the user says, or else by the network's own rule."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from draysim.environment.errors import InputError
from draysim.environment.geography import los_angeles
from draysim.environment.geography.graph import RoadGraph
from draysim.environment.geography.plane import Floats, Projection, from_centre_km, in_unit_disc
from draysim.environment.inputs.locations import SQUARE_MINUTES, misplaced, on_globe
from draysim.environment.scenario.places import Point, RoadSettings, SiteSettings

YARDS = ("chassis_yard", "empty_depot", "drop_yard")

# The map belongs to the scenario, not to the replication, so its seeds are fixed.
_CUSTOMER_SEED, _BASE_SEED = 1, 2


@dataclass(frozen=True)
class Square:
    """The dissertation's square, whose coordinates are minutes of driving."""

    km_per_minute: float
    terminal: Point

    def points(self, locations: Sequence[Point]) -> Floats:
        return np.reshape(np.array(locations, dtype=np.float64) * self.km_per_minute, (-1, 2))

    @property
    def on_globe(self) -> None:
        return None

    def customers(self, count: int) -> tuple[list[str], Floats]:
        draws = np.random.default_rng(_CUSTOMER_SEED).random((count, 2))
        return _numbered(count), draws * SQUARE_MINUTES * self.km_per_minute

    def yards(self, customers: Floats) -> Floats:
        return self.points([(66, 8), (70, 5), (54, 8)])

    def bases(self, count: int, customers: Floats) -> Floats:
        return self.points([(60, 30)] * count)


@dataclass(frozen=True)
class Hinterland:
    """The layout of any port. With no coastline known, places are put towards the customers, on any roads."""

    terminal: Point
    graph: RoadGraph | None = None

    _CUSTOMER_RADIUS_KM = 60.0
    _YARD_KM = (3.0, 4.0, 5.0)
    _BASE_KM = (3.0, 20.0)

    @property
    def project(self) -> Projection:
        return Projection(*self.terminal)

    def points(self, locations: Sequence[Point]) -> Floats:
        return self.project(locations)

    @property
    def on_globe(self) -> Point:
        return self.terminal

    def customers(self, count: int) -> tuple[list[str], Floats]:
        rng = np.random.default_rng(_CUSTOMER_SEED)
        if self.graph:
            return _numbered(count), self.graph.points[rng.integers(len(self.graph.points), size=count)]
        return _numbered(count), in_unit_disc(rng.random((count, 2))) * self._CUSTOMER_RADIUS_KM

    def yards(self, customers: Floats) -> Floats:
        middle = customers[np.argmin(from_centre_km(customers - np.median(customers, axis=0)))]
        return self._towards(np.tile(middle, (len(YARDS), 1)), np.array(self._YARD_KM))

    def bases(self, count: int, customers: Floats) -> Floats:
        draws = _base_draws(count)
        nearest, farthest = self._BASE_KM
        targets = customers[(draws[:, 0] * len(customers)).astype(np.int64)]
        return self._towards(targets, nearest + (farthest - nearest) * draws[:, 1])

    def _towards(self, targets: Floats, km: Floats) -> Floats:
        points = targets * (km / np.maximum(from_centre_km(targets), km))[:, None]
        return self.graph.points[self.graph.nearest(points)[1]] if self.graph else points


@dataclass(frozen=True)
class SanPedroBay(Hinterland):
    """The layout of Los Angeles and Long Beach, whose towns are known."""

    def customers(self, count: int) -> tuple[list[str], Floats]:
        return los_angeles.customers(self.project, count, np.random.default_rng(_CUSTOMER_SEED))

    def yards(self, customers: Floats) -> Floats:
        return self.points(los_angeles.YARD_SITES)

    def bases(self, count: int, customers: Floats) -> Floats:
        return los_angeles.bases(self.project, _base_draws(count))


Layout = Square | Hinterland

_SAN_PEDRO_BAY_KM = 30


def choose_layout(roads: RoadSettings, sites: SiteSettings, setting: str = "sites.terminal") -> Layout:
    """The rule for placing things that fits the network and the first terminal, whose site is `setting`."""
    if roads.network == "square":
        if roads.file:
            raise InputError("roads.file cannot be used on the square. Set roads.network to 'straight'.")
        square = Square(roads.straight_kmh / 60, sites.terminal or (60, 0))
        locate(square, square.terminal, setting)
        return square
    terminal = sites.terminal or los_angeles.TERMINAL_SITE
    if not on_globe(terminal):
        cause = "looks swapped" if on_globe(terminal[::-1]) else "is not on the globe"
        raise InputError(f"{setting}: {list(terminal)} {cause}. Give [latitude, longitude] in degrees.")
    km = from_centre_km(Projection(*los_angeles.TERMINAL_SITE)(terminal)).item()
    if km <= _SAN_PEDRO_BAY_KM:
        return SanPedroBay(terminal)
    if roads.network == "los-angeles" and not roads.file:
        raise InputError(
            f"{setting}: {list(terminal)} is {km:,.0f} km from the port of Los Angeles, "
            "whose roads are in use. Set roads.network to 'straight', or give your own roads in roads.file."
        )
    return Hinterland(terminal)


def locate(layout: Layout, location: Point, setting: str) -> Floats:
    """The point of a location that the user gave in `setting`."""
    if cause := misplaced(location, layout.on_globe):
        raise InputError(f"{setting}: {cause}")
    point: Floats = layout.points([location])[0]
    return point


def _numbered(count: int) -> list[str]:
    return [f"customer {k}" for k in range(1, count + 1)]


def _base_draws(count: int) -> Floats:
    """Three uniform draws for each base, which do not depend on how many bases follow it."""
    return np.random.default_rng(_BASE_SEED).random((count, 3))

"""Itineraries priced as the solver's arcs, a whole matrix at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from draysim.environment.routing.catalogue import DIRECT, Catalogue
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import BOBTAIL, Rig
from draysim.environment.routing.kernel import DESTINATION, NO_LIMIT, SITE, ArcPrices, write_arcs
from draysim.solver import Arcs
from draysim.solver.kernel.network import ArcTables
from draysim.solver.problem import MAX_DRAWS


class Distances(Protocol):
    """What pricing an arc needs to know of the roads."""

    def leg(self, origin: int, destination: int) -> tuple[float, float]:
        """Free-flow minutes and km."""

    def between(
        self, origins: NDArray[np.int64], destinations: NDArray[np.int64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Free-flow minutes and km, broadcast over arrays of places."""


class GateTerms(NamedTuple):
    """What a planner takes a terminal's gate to be like."""

    delay_minutes: float = 0.0
    """The delay that it expects on each visit, beyond the handling."""
    empty_return_limit: int = NO_LIMIT
    """The index of the solver's limit on the empties that it takes back."""


_NO_TERMS = GateTerms()


@dataclass(frozen=True)
class RoutingTerms:
    """What a planner takes the port to be like."""

    roads: Distances
    places: Mapping[Facility, int]
    catalogue: Catalogue
    pace: float = 1.0
    """Minutes of driving for each free-flow minute."""
    gates: Mapping[Facility, GateTerms] = field(default_factory=dict)

    def drive_minutes(self, start: NDArray[np.int64], end: NDArray[np.int64]) -> NDArray[np.float64]:
        return self.roads.between(start, end)[0] * self.pace

    def delay_minutes(self, site: Facility) -> float:
        return self.gates[site].delay_minutes if site in self.gates else 0.0


class Origin(NamedTuple):
    """The start of an arc: where a truck ends a job, and what it then holds."""

    place: int
    held: Rig
    parking_usd: float = 0.0
    """What is lost if the container that it holds must be parked at the firm's yard."""


class Destination(NamedTuple):
    """The end of an arc: where a truck begins a job, and what it must then hold."""

    place: int
    need: Rig
    entry_minutes: float = 0.0
    """The time spent at the customer's own gate."""
    chassis_limit: int = NO_LIMIT
    """The index of the solver's limit that is drawn on if a chassis is picked up on the way."""
    chassis_usd: float = 0.0
    """The rent that is paid if a chassis is picked up on the way."""


class ProblemArcs(NamedTuple):
    """The three tables of arcs that a `Problem` takes."""

    transfer: Arcs
    """The arcs between jobs, by [origin, destination]."""
    out: Arcs
    """The arcs from homes to first jobs, by [home, destination]."""
    back: Arcs
    """The arcs from last jobs to homes, by [home, origin]."""


def price_arcs(
    origins: Sequence[Origin], destinations: Sequence[Destination], homes: Sequence[int], terms: RoutingTerms
) -> ProblemArcs:
    """Arcs from every origin to every destination, and between them and homes, where trucks are bobtail."""
    prices = _prices(
        [*origins, *(Origin(home, BOBTAIL) for home in homes)],
        [*destinations, *(Destination(home, BOBTAIL) for home in homes)],
        terms,
    )
    calls = max(2, terms.catalogue.calls.take(prices.numbers).max())
    shapes = (len(origins), len(destinations)), (len(homes), len(destinations)), (len(homes), len(origins))
    tables = [_blank_arcs(shape, calls) for shape in shapes]
    write_arcs(prices, *tables)
    if terms.catalogue.slot_moves:
        return ProblemArcs(*(Arcs(*arcs) for arcs in tables))
    return ProblemArcs(*(Arcs(arcs.minutes, arcs.cost, draws=arcs.draws) for arcs in tables))


def _prices(origins: Sequence[Origin], destinations: Sequence[Destination], terms: RoutingTerms) -> ArcPrices:
    """Gather the arrays that price arcs. Only an arc's first and last leg depend on where its ends lie."""
    starts, helds, parking_usd = zip(*origins, strict=True)
    ends, needs, *_ = zip(*destinations, strict=True)
    catalogue, numbers = terms.catalogue, terms.catalogue.between(helds, needs)
    start, end, sites = np.array(starts), np.array(ends), np.array([terms.places[s] for s in catalogue.sites])
    to_sites = terms.drive_minutes(np.append(start, sites)[:, None], sites)
    direct, (rows, columns) = np.zeros(numbers.shape), np.nonzero(numbers == DIRECT)
    direct[rows, columns] = terms.drive_minutes(start[rows], end[columns])
    return ArcPrices(
        numbers,
        catalogue.itineraries,
        catalogue.visits,
        np.array([terms.gates.get(site, _NO_TERMS) for site in catalogue.sites], SITE),
        np.array(parking_usd, float),
        np.array([destination[2:] for destination in destinations], DESTINATION),
        direct,
        to_sites[: len(start)],
        to_sites[len(start) :],
        terms.drive_minutes(sites[:, None], end),
    )


def _blank_arcs(shape: tuple[int, int], calls: int) -> ArcTables:
    of_calls = (*shape, calls)
    return ArcTables(
        minutes=np.empty(shape),
        cost=np.empty(shape),
        call_minutes=np.empty(of_calls),
        call_slots=np.empty(of_calls, np.int16),
        call_fees=np.empty(of_calls),
        draws=np.empty((*shape, MAX_DRAWS), np.int32),
        call_gates=np.empty(of_calls, np.int16),
    )

"""Itineraries priced as the solver's arcs, a whole matrix at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from draysim.environment.routing.catalogue import DIRECT, Catalogue
from draysim.environment.routing.facilities import FIRM_YARD, Facility
from draysim.environment.routing.itinerary import BOBTAIL, LOADED_MOVES, Action, Rig, Stop
from draysim.environment.routing.kernel import DESTINATION, NO_GATE, NO_LIMIT, VISIT, Prices, write_arcs
from draysim.solver import Arcs
from draysim.solver.kernel.folding import ArcTables
from draysim.solver.problem import MAX_DRAWS


class Distances(Protocol):
    def leg(self, origin: int, destination: int) -> tuple[float, float]:
        """Free-flow minutes and km."""

    def between(
        self, origins: NDArray[np.int64], destinations: NDArray[np.int64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Free-flow minutes and km, broadcast over arrays of places."""


class VisitTimes(Protocol):
    def visit_minutes(self, actions: tuple[Action, ...]) -> float:
        """A whole visit to a facility, without any queue."""


class GateTerms(NamedTuple):
    """What a planner takes a terminal's gate to be like."""

    delay_minutes: float = 0.0
    """Expected on each visit, beyond its handling."""
    slot_moves: frozenset[Action] = LOADED_MOVES
    """The moves that need an appointment."""
    empty_return_limit: int = NO_LIMIT
    """The index of the solver's limit on the empties that it takes back."""


@dataclass(frozen=True)
class Terms:
    """What a planner takes the port to be like."""

    roads: Distances
    places: Mapping[Facility, int]
    handling: Mapping[Facility, VisitTimes]
    pace: float = 1.0
    """Minutes of driving for each free-flow minute."""
    gates: Mapping[Facility, GateTerms] = field(default_factory=dict)
    """A terminal's number is its gate's. Without any, the arcs make no calls, as if gates never closed."""
    catalogue: Catalogue = field(default_factory=Catalogue)
    """Planners may share one, whatever their other terms."""

    def drive_minutes(self, start: NDArray[np.int64], end: NDArray[np.int64]) -> NDArray[np.float64]:
        return self.roads.between(start, end)[0] * self.pace

    def delay_minutes(self, site: Facility) -> float:
        return self.gates[site].delay_minutes if site in self.gates else 0.0


class Origin(NamedTuple):
    place: int
    held: Rig
    parking_usd: float = 0.0
    """Lost if the container that it holds must be parked at the firm's yard."""


class Destination(NamedTuple):
    place: int
    need: Rig
    entry_minutes: float = 0.0
    """Spent at the customer's own gate."""
    chassis_limit: int = NO_LIMIT
    chassis_usd: float = 0.0
    """The limit drawn on, and the rent paid, if a chassis is picked up on the way."""


class Ways(NamedTuple):
    """As a `Problem` takes them."""

    transfer: Arcs
    """[origin, destination]"""
    out: Arcs
    """[home, destination]"""
    back: Arcs
    """[home, origin]"""


def price_arcs(
    origins: Sequence[Origin], destinations: Sequence[Destination], homes: Sequence[int], terms: Terms
) -> Ways:
    """Arcs from every origin to every destination, and between them and homes, where trucks are bobtail."""
    prices = _prices(
        [*origins, *(Origin(home, BOBTAIL) for home in homes)],
        [*destinations, *(Destination(home, BOBTAIL) for home in homes)],
        terms,
    )
    is_call = np.append(prices.visits["gate"] != NO_GATE, False)  # The last stands for no stop.
    calls = max(2, is_call[prices.itineraries].sum(axis=1).take(prices.numbers).max())

    def block(shape: tuple[int, int], first: tuple[int, int], homeward: bool = False) -> Arcs:
        arcs = _blank_arcs(shape, calls)
        write_arcs(prices, arcs, *first, homeward)
        return Arcs(*arcs) if terms.gates else Arcs(arcs.minutes, arcs.cost, draws=arcs.draws)

    rows, columns = len(origins), len(destinations)
    return Ways(
        block((rows, columns), (0, 0)),
        block((len(homes), columns), (rows, 0)),
        block((len(homes), rows), (0, columns), homeward=True),
    )


def _prices(origins: Sequence[Origin], destinations: Sequence[Destination], terms: Terms) -> Prices:
    """Only an arc's first and last leg depend on where its ends lie. So each distinct stop is priced once."""
    starts, helds, parking_usd = zip(*origins, strict=True)
    ends, needs, *_ = zip(*destinations, strict=True)
    start, end, sites = np.array(starts), np.array(ends), np.array(list(terms.places.values()))
    catalogue, numbers = terms.catalogue, terms.catalogue.between(helds, needs)
    index = {site: number for number, site in enumerate(terms.places)}
    to_sites = terms.drive_minutes(np.append(start, sites)[:, None], sites)
    direct, (rows, columns) = np.zeros(numbers.shape), np.nonzero(numbers == DIRECT)
    direct[rows, columns] = terms.drive_minutes(start[rows], end[columns])
    return Prices(
        numbers,
        catalogue.itineraries,
        np.array([_price_visit(stop, terms, index[stop.site]) for stop in catalogue.stops], VISIT),
        np.array(parking_usd, float),
        np.array([destination[2:] for destination in destinations], DESTINATION),
        direct,
        to_sites[: len(start)],
        to_sites[len(start) :],
        terms.drive_minutes(sites[:, None], end),
    )


def _price_visit(stop: Stop, terms: Terms, index: int) -> tuple[Any, ...]:
    """As a `VISIT`."""
    site, actions = stop
    gate, drops_empty = terms.gates.get(site), Action.DROP_EMPTY in actions
    return (
        index,
        gate.delay_minutes if gate else 0.0,
        terms.handling[site].visit_minutes(actions),
        site.number if gate else NO_GATE,
        len(gate.slot_moves.intersection(actions)) if gate else 0,
        len(LOADED_MOVES.intersection(actions)),
        Action.PICK_CHASSIS in actions,
        drops_empty and site == FIRM_YARD,
        gate.empty_return_limit if gate and drops_empty else NO_LIMIT,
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

"""Itineraries priced as the solver's arcs, a whole matrix at a time."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from math import nan
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from draysim.environment.routing.facilities import FIRM_YARD, Facility
from draysim.environment.routing.itinerary import (
    BOBTAIL,
    LOADED_MOVES,
    Action,
    Rig,
    Stop,
    Stops,
    chassis_class,
    empty_class,
    outline,
    stops_between,
)
from draysim.solver import Arcs
from draysim.solver.problem import MAX_DRAWS

Value = TypeVar("Value", bound=Hashable)

NO_LIMIT = -1


class Distances(Protocol):
    def leg(self, origin: int, destination: int) -> tuple[float, float]:
        """Free-flow minutes and km."""

    def between(
        self, origins: NDArray[np.int64], destinations: NDArray[np.int64]
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Free-flow minutes and km, broadcast over arrays of places."""


class VisitTimes(Protocol):
    def visit_minutes(self, actions: Sequence[Action]) -> float:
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


class _Visit(NamedTuple):
    """A stop, priced. The defaults stand for no stop."""

    site: int = -1
    """Its index among the `Terms.places`."""
    delay_minutes: float = 0.0
    handling_minutes: float = 0.0
    gate: int = -1
    slots: int = 0
    fees: int = 0
    picks_chassis: bool = False
    parks: bool = False
    return_limit: int = NO_LIMIT


def _price_visit(stop: Stop, terms: Terms, index: int) -> _Visit:
    site, actions = stop
    gate, drops_empty = terms.gates.get(site), Action.DROP_EMPTY in actions
    return _Visit(
        site=index,
        delay_minutes=terms.delay_minutes(site),
        handling_minutes=terms.handling[site].visit_minutes(actions),
        gate=site.number if gate else -1,
        slots=sum(action in gate.slot_moves for action in actions) if gate else 0,
        fees=sum(action in LOADED_MOVES for action in actions) if gate else 0,
        picks_chassis=Action.PICK_CHASSIS in actions,
        parks=drops_empty and site == FIRM_YARD,
        return_limit=gate.empty_return_limit if gate and drops_empty else NO_LIMIT,
    )


def _number(values: Iterable[Value]) -> tuple[list[Value], NDArray[np.int64]]:
    """The distinct values, and which of them each is."""
    numbers: dict[Value, int] = {}
    which = np.array([numbers.setdefault(value, len(numbers)) for value in values], dtype=np.int64)
    return list(numbers), which


def _alike(helds: Sequence[Hashable], needs: Sequence[Hashable]) -> NDArray[np.bool_]:
    """[held, need]: both have the same class, and it is not None."""
    _, numbers = _number([None, *helds, *needs])
    held, need = numbers[1 : len(helds) + 1, None], numbers[len(helds) + 1 :]
    return np.asarray((held == need) & (held > 0))


def _itineraries(helds: Sequence[Rig], needs: Sequence[Rig]) -> tuple[list[Stops], NDArray[np.int64]]:
    """The `itinerary` of every pair, worked out once for each pair of outlines: a list, and who has which."""
    (held_outlines, held), (need_outlines, need) = _number(map(outline, helds)), _number(map(outline, needs))
    same_chassis = _alike(*([chassis_class(rig) or () for rig in rigs] for rigs in (helds, needs)))
    street_turn = same_chassis & _alike(*([empty_class(rig) for rig in rigs] for rigs in (helds, needs)))

    shape = len(held_outlines), len(need_outlines), 2
    case = np.ravel_multi_index((held[:, None], need, same_chassis), shape)
    occurs = np.zeros(np.prod(shape), bool)
    occurs[case] = True
    found = [
        stops_between(held_outlines[h], need_outlines[n], bool(same))
        for h, n, same in np.argwhere(occurs.reshape(shape)).tolist()
    ]
    return [(), *found], np.where(street_turn, 0, occurs.cumsum()[case])


def _price_visits(itineraries: Sequence[Stops], terms: Terms) -> dict[str, NDArray[Any]]:
    """Each field of `_Visit`, as an array [itinerary, stop]."""
    longest = max(2, *map(len, itineraries))
    padded = (stop for stops in itineraries for stop in (*stops, *[None] * (longest - len(stops))))
    stops, which = _number(padded)
    index = {site: number for number, site in enumerate(terms.places)}
    visits = [_price_visit(stop, terms, index[stop.site]) if stop else _Visit() for stop in stops]
    return {
        name: np.array(column)[which].reshape(-1, longest)
        for name, column in zip(_Visit._fields, zip(*visits, strict=True), strict=True)
    }


def _timetable(
    visits: Mapping[str, NDArray[Any]], site_minutes: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """From each itinerary's first stop: the minutes to reaching each stop, and to leaving the last."""
    site = visits["site"]
    reached, clock = np.zeros(site.shape), np.zeros(len(site))
    for k in range(site.shape[1]):
        if k:
            clock = clock + np.where(site[:, k] < 0, 0.0, site_minutes[site[:, k - 1], site[:, k]])
        reached[:, k] = clock
        clock = clock + visits["delay_minutes"][:, k] + visits["handling_minutes"][:, k]
    return reached, clock


def price_arcs(origins: Sequence[Origin], destinations: Sequence[Destination], terms: Terms) -> Arcs:
    """Arcs from every origin to every destination.

    Only the first and last leg of an arc depend on where its ends lie. The rest depends on the two
    rigs alone, so each distinct itinerary is priced once.
    """
    if not origins or not destinations:
        return Arcs(np.zeros((len(origins), len(destinations))))

    def drive(start: NDArray[np.int64], end: NDArray[np.int64]) -> NDArray[np.float64]:
        return terms.roads.between(start[:, None], end[None, :])[0] * terms.pace

    places, helds, parking_usd = zip(*origins, strict=True)
    ends, needs, entry, chassis_limit, chassis_usd = zip(*destinations, strict=True)
    start, end, sites = np.array(places), np.array(ends), np.array(list(terms.places.values()))
    itineraries, which = _itineraries(helds, needs)
    visits = _price_visits(itineraries, terms)
    reached, within = _timetable(visits, drive(sites, sites))

    lengths = (visits["site"] >= 0).sum(axis=1)
    first, last = visits["site"][which, 0], visits["site"][np.arange(len(lengths)), lengths - 1][which]
    to_first = np.take_along_axis(drive(start, sites), first, axis=1)
    from_last = np.take_along_axis(drive(sites, end), last, axis=0)
    minutes = np.where(first < 0, drive(start, end), to_first + within[which] + from_last) + entry

    picks_chassis, parks = visits["picks_chassis"].max(axis=1)[which], visits["parks"][which, 0]
    cost = picks_chassis * np.array(chassis_usd) + parks * np.array(parking_usd)[:, None]
    draws = np.full((*which.shape, MAX_DRAWS), NO_LIMIT)
    draws[..., 0] = np.where(picks_chassis, chassis_limit, NO_LIMIT)
    draws[..., 1] = visits["return_limit"][which, 0]
    if not terms.gates:
        return Arcs(minutes, cost, draws=draws)

    is_call = visits["gate"] >= 0
    calls_first = np.argsort(~is_call, axis=1, kind="stable")[:, : max(2, is_call.sum(axis=1).max())]

    def of_calls(table: NDArray[Any]) -> NDArray[Any]:
        return np.take_along_axis(table, calls_first, axis=1).take(which, axis=0)

    return Arcs(
        minutes,
        cost,
        call_minutes=to_first[..., None] + of_calls(np.where(is_call, reached, nan)),
        call_slots=of_calls(visits["slots"]),
        call_fees=of_calls(visits["fees"].astype(np.float64)),
        draws=draws,
        call_gates=of_calls(visits["gate"].clip(min=0)),
    )


def price_returns(origins: Sequence[Origin], homes: Sequence[int], terms: Terms) -> Arcs:
    """Arcs from the end of every job to every home, indexed [home, job] as the solver takes them."""
    arcs = price_arcs(origins, [Destination(home, BOBTAIL) for home in homes], terms)
    arrays = {field.name: getattr(arcs, field.name) for field in fields(arcs) if field.init}
    return Arcs(**{name: array.swapaxes(0, 1) for name, array in arrays.items() if array is not None})

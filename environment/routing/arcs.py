"""Itineraries priced as the solver's arcs, a whole matrix at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from math import nan
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from draysim.environment.routing.itinerary import BOBTAIL, LOADED_MOVES, Action, Rig, Site, Stop, itinerary
from draysim.solver import Arcs
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS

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


@dataclass(frozen=True)
class Terms:
    """What a planner takes the port to be like."""

    roads: Distances
    places: Mapping[Site, int]
    handling: Mapping[Site, VisitTimes]
    pace: float = 1.0
    """Minutes of driving for each free-flow minute."""
    terminal_delay_minutes: float = 0.0
    """Expected on each terminal visit, beyond its handling."""
    gate_calls: bool = True
    """False leaves out the gate's hours and appointments, for a terminal that never closes."""
    slot_moves: frozenset[Action] = LOADED_MOVES
    """The moves through the terminal gate that need an appointment."""
    empty_return_limit: int = NO_LIMIT
    """The index of the solver's limit on empties returned to the terminal."""


class Origin(NamedTuple):
    place: int
    held: Rig


class Destination(NamedTuple):
    place: int
    need: Rig
    entry_minutes: float = 0.0
    """Spent at the customer's own gate."""
    chassis_limit: int = NO_LIMIT
    chassis_usd: float = 0.0
    """The limit drawn on, and the rent paid, if a chassis is picked up on the way."""


class _Priced(NamedTuple):
    """An itinerary from its first stop to its last. A street turn has neither."""

    first: int
    last: int
    minutes: float
    call_minutes: list[float]
    call_slots: list[int]
    call_fees: list[int]
    picks_chassis: bool
    return_limit: int


def _price_stops(stops: tuple[Stop, ...], terms: Terms, site_minutes: NDArray[np.float64]) -> _Priced:
    clock, limit = 0.0, NO_LIMIT
    calls: list[tuple[float, int, int]] = []
    for k, (site, actions) in enumerate(stops):
        if k:
            clock += site_minutes[stops[k - 1].site, site]
        if site is Site.TERMINAL:
            slots = sum(action in terms.slot_moves for action in actions)
            calls.append((clock, slots, sum(action in LOADED_MOVES for action in actions)))
            clock += terms.terminal_delay_minutes
            if Action.DROP_EMPTY in actions:
                limit = terms.empty_return_limit
        clock += terms.handling[site].visit_minutes(actions)
    calls += [(nan, 0, 0)] * (MAX_CALLS - len(calls))
    call_minutes, call_slots, call_fees = map(list, zip(*calls, strict=True))
    first, last = (stops[0].site, stops[-1].site) if stops else (-1, -1)
    picks_chassis = any(Action.PICK_CHASSIS in stop.actions for stop in stops)
    return _Priced(first, last, clock, call_minutes, call_slots, call_fees, picks_chassis, limit)


def _number(rigs: Sequence[Rig]) -> tuple[list[Rig], NDArray[np.int64]]:
    """The distinct rigs, and which of them each is."""
    numbers: dict[Rig, int] = {}
    which = np.array([numbers.setdefault(rig, len(numbers)) for rig in rigs], dtype=np.int64)
    return list(numbers), which


def price_arcs(origins: Sequence[Origin], destinations: Sequence[Destination], terms: Terms) -> Arcs:
    """Arcs from every origin to every destination.

    Only the first and last leg of an arc depend on where its ends lie. The rest depends on the two
    rigs alone, of which a day has few, so each distinct itinerary is priced once.
    """
    if not origins or not destinations:
        return Arcs(np.zeros((len(origins), len(destinations))))

    def drive(start: NDArray[np.int64], end: NDArray[np.int64]) -> NDArray[np.float64]:
        return terms.roads.between(start[:, None], end[None, :])[0] * terms.pace

    helds, held = _number([origin.held for origin in origins])
    needs, need = _number([destination.need for destination in destinations])
    distinct: dict[tuple[Stop, ...], int] = {}
    by_rigs = np.array([[distinct.setdefault(itinerary(h, n), len(distinct)) for n in needs] for h in helds])
    which = by_rigs[held[:, None], need[None, :]]

    sites = np.array([terms.places[site] for site in Site])
    site_minutes = drive(sites, sites)
    priced = [_price_stops(stops, terms, site_minutes) for stops in distinct]

    def spread(field: str) -> NDArray[Any]:
        return np.array([getattr(stops, field) for stops in priced]).take(which, axis=0)

    starts = np.array([origin.place for origin in origins])
    ends = np.array([destination.place for destination in destinations])
    entry = np.array([destination.entry_minutes for destination in destinations])
    chassis_limit = np.array([destination.chassis_limit for destination in destinations])
    chassis_usd = np.array([destination.chassis_usd for destination in destinations])
    first, last = spread("first"), spread("last")
    to_first = np.take_along_axis(drive(starts, sites), first, axis=1)
    from_last = np.take_along_axis(drive(sites, ends), last, axis=0)
    minutes = np.where(first < 0, drive(starts, ends), to_first + spread("minutes") + from_last) + entry

    picks_chassis = spread("picks_chassis")
    draws = [np.where(picks_chassis, chassis_limit, NO_LIMIT), spread("return_limit")]
    draws += [np.full(which.shape, NO_LIMIT)] * (MAX_DRAWS - len(draws))
    calls = terms.gate_calls
    return Arcs(
        minutes=minutes,
        cost=picks_chassis * chassis_usd,
        call_minutes=to_first[..., None] + spread("call_minutes") if calls else None,
        call_slots=spread("call_slots") if calls else None,
        call_fees=spread("call_fees").astype(np.float64) if calls else None,
        draws=np.stack(draws, axis=-1),
    )


def price_returns(origins: Sequence[Origin], homes: Sequence[int], terms: Terms) -> Arcs:
    """Arcs from the end of every job to every home, indexed [home, job] as the solver takes them."""
    arcs = price_arcs(origins, [Destination(home, BOBTAIL) for home in homes], terms)
    arrays = {field.name: getattr(arcs, field.name) for field in fields(arcs) if field.init}
    return Arcs(**{name: array.swapaxes(0, 1) for name, array in arrays.items() if array is not None})

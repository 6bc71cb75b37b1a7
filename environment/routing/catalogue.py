"""Itineraries by number, so that compiled code can follow them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from draysim.environment.routing.facilities import FIRM_YARD, Facility
from draysim.environment.routing.itinerary import (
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
from draysim.solver.kernel.jit import record

Value = TypeVar("Value", bound=Hashable)

MOST_STOPS = 4
"""The most stops in an itinerary: to leave a container and its chassis, and to take one of each."""

DIRECT = 0
"""The number of the itinerary without stops."""

NO_STOP = NO_GATE = _UNKNOWN = -1

# A stop, as it is for any firm. `site` is its facility's index among the catalogue's.
VISIT = record(
    site="i8",
    handling_minutes="f8",
    gate="i8",
    slots="i8",
    fees="f8",
    picks_chassis="?",
    drops_empty="?",
    parks="?",
)


class VisitTimes(Protocol):
    def visit_minutes(self, actions: tuple[Action, ...]) -> float:
        """The minutes of a whole visit to a facility, without any queue."""


class _Numbering(dict[Value, int]):
    """Gives each new key the next number."""

    def __missing__(self, key: Value) -> int:
        return self.setdefault(key, len(self))


class Catalogue:
    """The itineraries that a day's planners have asked for. Each pair of outlines is worked out once.

    `slot_moves` has the moves that need an appointment at each terminal, whose number is its gate's.
    Without any, no itinerary makes a gate call, as if gates never closed.
    """

    def __init__(
        self,
        handling: Mapping[Facility, VisitTimes],
        slot_moves: Mapping[Facility, frozenset[Action]] | None = None,
    ) -> None:
        self.handling, self.slot_moves, self.sites = handling, slot_moves or {}, list(handling)
        self.visits = np.zeros(0, VISIT)
        self.itineraries = np.full((1, MOST_STOPS), NO_STOP)
        """The numbers of each itinerary's visits, by [itinerary, position]."""
        self.calls = np.zeros(1, np.int8)
        """The number of gate calls in each itinerary."""
        self._stops, self._numbers = _Numbering[Stop](), _Numbering[Stops]({(): DIRECT})
        self._outlines, self._classes = _Numbering[Rig](), _Numbering[Hashable]({None: 0})
        self._rigs: dict[Rig, tuple[int, int, int]] = {}
        self._known = np.full((0, 0, 2), _UNKNOWN, np.int32)
        """Itineraries' numbers, by [held outline, needed outline, whether the chassis are of one class]."""

    def between(self, helds: Sequence[Rig], needs: Sequence[Rig]) -> NDArray[np.int32]:
        """The number of the itinerary between each pair of rigs, by [held, need]."""
        held, held_chassis, held_empty = self._describe(helds)[..., None]
        need, need_chassis, need_empty = self._describe(needs)
        if more := len(self._outlines) - len(self._known):
            self._known = np.pad(self._known, ((0, more), (0, more), (0, 0)), constant_values=_UNKNOWN)
        same_chassis = held_chassis == need_chassis
        cases = 2 * len(self._known) * held + 2 * need + same_chassis
        if (numbers := self._known.take(cases)).min() == _UNKNOWN:
            self._work_out(np.unique(cases[numbers == _UNKNOWN]))
            numbers = self._known.take(cases)
        numbers[same_chassis & (held_empty == need_empty) & (held_empty > 0)] = DIRECT  # Street turns.
        return np.asarray(numbers)

    def _describe(self, rigs: Sequence[Rig]) -> NDArray[np.int32]:
        """Rows of the rigs' outlines, classes of chassis and classes of empty."""
        for rig in rigs:
            if rig not in self._rigs:
                classes = self._classes[chassis_class(rig)], self._classes[empty_class(rig)]
                self._rigs[rig] = self._outlines[outline(rig)], *classes
        return np.array([*zip(*map(self._rigs.__getitem__, rigs), strict=True)], np.int32)

    def _work_out(self, cases: NDArray[np.int32]) -> None:
        outlines = list(self._outlines)
        self._known.flat[cases] = [
            self._numbers[stops_between(outlines[held], outlines[need], bool(same_chassis))]
            for held, need, same_chassis in np.transpose(np.unravel_index(cases, self._known.shape)).tolist()
        ]
        if new := list(self._numbers)[len(self.itineraries) :]:
            self._add(new)

    def _add(self, itineraries: Sequence[Stops]) -> None:
        rows = [
            [self._stops[stop] for stop in stops] + [NO_STOP] * (MOST_STOPS - len(stops))
            for stops in itineraries
        ]
        visits = [self._visit(stop) for stop in list(self._stops)[len(self.visits) :]]
        self.itineraries = np.concatenate([self.itineraries, rows])
        self.visits = np.concatenate([self.visits, np.array(visits, VISIT)], dtype=VISIT)
        is_call = (self.itineraries != NO_STOP) & (self.visits["gate"][self.itineraries] != NO_GATE)
        self.calls = is_call.sum(axis=1, dtype=np.int8)

    def _visit(self, stop: Stop) -> tuple[Any, ...]:
        site, actions = stop
        return (
            self.sites.index(site),
            self.handling[site].visit_minutes(actions),
            site.number if site in self.slot_moves else NO_GATE,
            sum(action in self.slot_moves.get(site, ()) for action in actions),
            sum(action in LOADED_MOVES for action in actions),
            Action.PICK_CHASSIS in actions,
            Action.DROP_EMPTY in actions,
            Action.DROP_EMPTY in actions and site == FIRM_YARD,
        )

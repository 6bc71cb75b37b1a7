"""The trucks that a sample leaves out, as they load the real lanes and cranes of a terminal or a yard.

They come as the sample's own trucks did on recent days of the same kind, in a number that follows today's
plans. Those days together have the randomness of the whole port, where one day of a sample has far more.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Sequence
from functools import cache
from math import ceil, inf, nan
from statistics import fmean
from typing import NamedTuple

import numpy as np

from draysim.environment.random_streams import log_parameters
from draysim.environment.routing.itinerary import MOVES, Action
from draysim.environment.scenario.terminal import TerminalSettings
from draysim.environment.scenario.yards import Handling
from draysim.environment.terminal.appointments import AppointmentBook
from draysim.environment.terminal.queues import (
    BEGAN,
    JOINED,
    MINUTES,
    STEP_FIELDS,
    THEN,
    Servers,
    serve_until,
)
from draysim.environment.terminal.terminal import Equipment
from draysim.solver.kernel.jit import Floats, Integers

_MOST_DAYS = 10
"""The days that are drawn on. More would be slow to follow a change of policy."""

_CALLS_TO_JUDGE = 15.0
"""Today's plans count for half where the sample usually has so many calls, and for more where it has more."""

NO_PERIOD = -1.0
"""Stands for the period of a call that has none: one at a yard, or for a chassis alone."""

_STEPS = 3
"""A visit takes a lane, and at most two lifts."""


def place_in_line(joins: float, reached: float) -> float:
    """Of trucks that have waited for the same minute, the one that came first is first."""
    return joins - 1e-7 * (joins - reached)


class Passage(NamedTuple):
    """One truck's call at a facility."""

    place_in_line: float
    arrived: float
    joins: float
    """When it joined the queue for a lane, which is later than it arrived if the gate had yet to open."""
    must_leave: float
    actions: tuple[Action, ...]
    """What it did or, if it ran out of hours, came to do."""
    period: float = NO_PERIOD
    """The start of the one for which its firm had planned it."""


class Calls(NamedTuple):
    """The sample's calls at one facility on one day."""

    planned: Counter[float]
    """In the firms' morning plans, by the start of their period."""
    made: list[Passage]


def recent_calls(weight: float) -> deque[Calls]:
    """Room for as many days as it takes to stand for the rest of the port. A whole port needs none."""
    return deque(maxlen=min(_MOST_DAYS, ceil(weight - 1)))


def _usual_fill(
    book: AppointmentBook | None, seen: Sequence[Passage], weight: float
) -> defaultdict[float, float]:
    """By period, the share of today's slots that the calls `seen` would take, each with that weight."""
    fill = defaultdict[float, float](float)
    if book and book.quotas:
        offered = {start: slots for (start, _), slots in zip(book.periods, book.offered, strict=True)}
        for (period, actions), calls in Counter((each.period, each.actions) for each in seen).items():
            if (quota := offered.get(period)) is not None:
                slots = weight * calls * len(book.slot_moves.intersection(actions))
                fill[period] += slots / max(quota, 1e-9)
    return fill


def _busier(
    today: Counter[float], before: list[Counter[float]], fill: defaultdict[float, float]
) -> Callable[[float], float]:
    """By period, how many times the usual calls the port has today. A few plans say little of that.

    A period that is nearly full stays so on a quiet day, and has no room on a busy one: the others make up.
    """
    usual = sum(before, Counter[float]())
    all_day = wish = (today.total() + _CALLS_TO_JUDGE) / (usual.total() / len(before) + _CALLS_TO_JUDGE)

    def by_room(period: float) -> float:
        return (1 - max(0.0, 1 - fill[period]) ** wish) / fill[period] if fill[period] else all_day

    for _ in range(3 if usual else 0):
        wish *= all_day / fmean(map(by_room, usual), usual.values())

    @cache
    def busier(period: float) -> float:
        expected = _CALLS_TO_JUDGE * by_room(period)
        return (today[period] + expected) / (usual[period] / len(before) + _CALLS_TO_JUDGE)

    return busier


class Service(NamedTuple):
    """How long a facility's steps take today."""

    handling: Handling
    spread: float
    pace: float = 1.0
    terminal: TerminalSettings | None = None
    """None at a yard, which has no queue for cranes and no trouble tickets."""
    rehandle_minutes: float = 0.0

    def usual_steps(self, actions: tuple[Action, ...]) -> Floats:
        """The `STEP_FIELDS` of each step of a visit, on average."""
        steps, step = np.zeros((_STEPS, len(STEP_FIELDS))), 0
        steps[0, MINUTES] = self.handling.gate_minutes
        for action in actions if self.terminal else ():
            steps[step, THEN] += self.handling.action_minutes(action, actions)
            lift = self.handling.lift_minutes + self.rehandle_minutes * (action is Action.PICK_LOADED)
            if action in MOVES and lift:
                steps[(step := step + 1), MINUTES] = lift
        return steps

    def draw_steps(
        self, visits: Sequence[tuple[Action, ...]], chosen: Integers, draws: np.random.Generator
    ) -> Floats:
        """Likewise for each `chosen` visit, with the chance that a simulated truck meets."""
        kinds = {actions: k for k, actions in enumerate(dict.fromkeys(visits))}
        usual = np.array([self.usual_steps(actions) for actions in kinds])
        steps: Floats = usual[np.array([kinds[actions] for actions in visits])[chosen]]
        deviation, mean = log_parameters(self.spread)
        times = steps[:, :, MINUTES:]
        times *= self.pace * draws.lognormal(mean, deviation, times.shape)
        if self.terminal:
            lifts = steps[:, 1:, MINUTES] > 0
            tickets = lifts & (draws.random(lifts.shape) < self.terminal.ticket_share)
            steps[:, :-1, THEN] += tickets * draws.exponential(self.terminal.ticket_minutes, lifts.shape)
        return steps


class Crowd:
    """One facility's lanes and cranes today, with the trucks of the firms that are not simulated."""

    def __init__(self, lanes: Servers, cranes: Servers, service: Service) -> None:
        self.servers = {Equipment.LANES: lanes, Equipment.CRANES: cranes}
        self._service = service
        self.planned = Counter[float]()
        """The calls that the sample's firms have planned here."""
        self.passages: list[Passage] = []
        """Those that their trucks have made."""
        self._due, self._steps = np.zeros((0, 3)), np.zeros((0, _STEPS, len(STEP_FIELDS)))
        self._arrived = self._ends = np.zeros(0)

    def gather(
        self, recent: deque[Calls], weight: float, book: AppointmentBook | None, draws: np.random.Generator
    ) -> None:
        """Once the morning's plans are made, draw the other trucks, and add today to the `recent` days."""
        opens, last_entry = (
            book.terminal.entry_minutes if book else (-inf, inf)
        )  # Its hours may have changed.
        made = (passage for day in recent for passage in day.made)
        if seen := sorted(passage for passage in made if opens <= passage.joins <= last_entry):
            *times, visits, periods = zip(*seen, strict=True)
            fill = _usual_fill(book, seen, weight / len(recent))
            busier = _busier(self.planned, [day.planned for day in recent], fill)
            trucks = np.cumsum([busier(period) for period in periods]) * (weight - 1) / len(recent)
            chosen = trucks.searchsorted(np.arange(draws.random(), trucks[-1]))
            count = len(chosen)
            places, self._arrived, joins, self._ends = np.array(times)[:, chosen].copy()
            self._steps = self._service.draw_steps(visits, chosen, draws)
            self._steps[:, 0, JOINED], self._steps[:, :, BEGAN] = joins, nan
            self._due = np.column_stack([places, np.arange(count), np.zeros(count)])
        recent.append(Calls(self.planned, self.passages))

    def let_in(self, before: float = inf) -> None:
        """Serve the other trucks that come before that place in line."""
        if len(self._due) and self._due.item(0) < before:
            lanes, cranes = self.servers.values()
            serve_until(before, lanes.state, cranes.state, self._due, self._steps, self._ends)

    def _steps_at(self, equipment: Equipment) -> Floats:
        return self._steps[:, :1] if equipment is Equipment.LANES else self._steps[:, 1:]

    def needed_until(self, equipment: Equipment) -> list[float]:
        """When each of the other trucks that got in reached its lane or, for the cranes, left."""
        entered = self._steps[:, 0, BEGAN]
        return list((entered if equipment is Equipment.LANES else self._ends)[~np.isnan(entered)].tolist())

    def served(self, equipment: Equipment) -> Floats:
        """The other trucks' uses of lanes or cranes, with the columns of `EquipmentUse`."""
        steps = self._steps_at(equipment)
        waited, turn = steps[:, :, BEGAN] - steps[:, :, JOINED], self._ends - self._arrived
        uses = np.stack([steps[:, :, JOINED], steps[:, :, MINUTES], turn[:, None] - waited], axis=-1)
        return np.asarray(uses[~np.isnan(waited)])

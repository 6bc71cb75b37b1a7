"""A tab's running models, its own and the baseline beside it. Each is stepped on a thread of its own.

Other threads see only their snapshots.
"""

import logging
import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from dataclasses import dataclass
from math import ceil
from threading import Condition, Event, Thread
from time import monotonic
from typing import Any

from draysim.dashboard.scenarios import ScenarioDraft
from draysim.dashboard.size_limits import LAST_DAY, check_size, most_opening_days
from draysim.dashboard.snapshot import WEEK, Snapshot
from draysim.environment.errors import InputError
from draysim.environment.own_tables import read_own_tables
from draysim.environment.scenario import Scenario
from draysim.experiments.runs.model import PortModel
from draysim.experiments.runs.results import Results

_REDRAW_SECONDS = 0.7
"""The least time between redraws, and so the length of a day while playing."""

search_is_ready = Event()
"""Set once any model in this process has planned a day, before which the search may need compiling."""

_CATCH_UP_REDRAW_SECONDS = 2.0
"""The time between redraws while the baseline catches up. Each costs as much as a simulated day."""


class Session:
    """A tab's own run of the model, which can be played, paused and changed on the way.

    `changed` is called, from the worker's thread too, when there is something new to show. `before_change` is
    handed the model, on that thread, just before it takes up a lever that was moved in mid-run.
    """

    def __init__(
        self,
        scenario: Scenario,
        seed: int,
        changed: Callable[[], None],
        before_change: Callable[[PortModel], None] = lambda _: None,
    ) -> None:
        self._changed, self._before_change = changed, before_change
        self._condition = Condition()
        self._readers: list[Future[Results]] = []
        self._closed = False
        self.restart(scenario, seed)
        self._worker = Thread(target=self._work, name="draysim-model", daemon=True)

    def restart(self, scenario: Scenario, seed: int) -> None:
        """Go back to day 0. If the port cannot be built, the present run goes on."""
        self.replay(ScenarioDraft(scenario), seed)

    def replay(self, draft: ScenarioDraft, seed: int) -> None:
        """Go back to day 0 of a draft, whose levers will move again on their days."""
        model = PortModel(draft.start, seed=seed)
        if draft.moves:
            model.port.follow(draft.scenario)
        snapshot = Snapshot.of(model)
        with self._condition:
            self._model, self.snapshot, self.seed = model, snapshot, seed
            self.draft = draft
            self._begun = self._goal = self._started_from = 0
            self.playing = False
            self.failure = ""

    def start(self) -> None:
        self._worker.start()

    def close(self) -> None:
        """Stop the worker, once it has finished the day that it is on."""
        with self._condition:
            self._closed = True
            self._condition.notify()

    @property
    def tomorrow(self) -> int:
        """The first day that has not begun."""
        return self._begun + 1

    @property
    def is_running(self) -> bool:
        return self.snapshot.day < self._goal

    @property
    def is_fast_forwarding(self) -> bool:
        """Whether days are being run as fast as they go, while the user waits for them."""
        return self.is_running and not self.playing

    @property
    def last_day(self) -> int:
        """The day that the run is on, or is fast-forwarding to."""
        return self._goal if self.is_fast_forwarding else self._begun

    @property
    def progress(self) -> tuple[int, int]:
        """The days done and the days asked for, since the run was last set going."""
        return self.snapshot.day - self._started_from, self._goal - self._started_from

    def advance(self, days: int) -> None:
        """Run that many days beyond those already asked for, as fast as they go."""
        with self._condition:
            self._set_goal(days + (self._begun if self.playing else self._goal), playing=False)

    def run_to(self, day: int) -> None:
        with self._condition:
            if day > self._begun:
                self._set_goal(day, playing=False)

    def play(self) -> None:
        with self._condition:
            self._set_goal(LAST_DAY, playing=True)

    def pause(self) -> None:
        with self._condition:
            self._goal, self.playing = min(self._goal, self._begun), False
            self._condition.notify()

    def _set_goal(self, day: int, *, playing: bool) -> None:
        if self.failure:
            raise InputError("This run cannot go on. Press Reset.")
        if self._begun >= LAST_DAY:
            raise InputError(f"The dashboard stops at day {LAST_DAY:,}. For longer runs use `draysim run`.")
        if not self.is_running or self.playing:
            self._started_from = self.snapshot.day
        self._goal, self.playing = min(day, LAST_DAY), playing
        self._condition.notify()

    def change(self, values: Mapping[str, Any]) -> None:
        """Change settings from tomorrow. Before the first day, the port is simply built anew."""
        with self._condition:
            if road := values.get("conditions.closed_road"):
                self.snapshot.geography.roads.without(road)
            draft = self.draft.edited(values, self.tomorrow)
            # Both, since a smaller sample makes no room until the restart.
            check_size(draft.policy, allowed=self.draft.policy)
            check_size(draft.scenario, allowed=self.draft.scenario)
            if self._begun or self._goal:
                self.draft = draft
                return
        self.restart(draft.policy, self.seed)

    def results(self) -> Results:
        """Return the results of the days so far, once the day that is being run has ended."""
        answer: Future[Results] = Future()
        with self._condition:
            if self._closed:
                raise InputError("This tab has closed.")
            self._readers.append(answer)
            self._condition.notify()
        return answer.result()

    def _work(self) -> None:
        drawn_at = 0.0
        while job := self._next_day():
            model, scenario = job
            failure, snapshot = "", None
            try:
                if scenario is not model.port.scenario:
                    self._before_change(model)
                    model.port.follow(scenario)
                model.step()
                search_is_ready.set()
                snapshot = Snapshot.of(model)
            except Exception as error:
                logging.getLogger(__name__).exception("day %d failed", model.day)
                failure = f"The run stopped on day {model.day}: {error}. Press Reset to start again."
            with self._condition:
                if model is not self._model or self._closed:
                    continue
                self.snapshot, self.failure = snapshot or self.snapshot, failure
                if failure:
                    self._goal = self.snapshot.day
                rest = drawn_at + _REDRAW_SECONDS - monotonic()
                if self.playing:
                    self._condition.wait_for(lambda: not self.playing or self._closed, rest)
                self.playing &= self.is_running
                is_due = rest <= 0 or self.playing or not self.is_running
            if is_due:
                self._changed()
                drawn_at = monotonic()

    def _next_day(self) -> tuple[PortModel, Scenario] | None:
        """Wait until there is a day to run, and claim it, so that later changes go to the day after."""
        while True:
            with self._condition:
                self._condition.wait_for(lambda: self._closed or self._readers or self._begun < self._goal)
                readers, self._readers, model = self._readers, [], self._model
                if not readers:
                    if self._closed:
                        return None
                    self._begun += 1
                    return model, self.draft.scenario
            for reader in readers:
                try:
                    reader.set_result(model.results())
                except Exception as error:
                    reader.set_exception(error)


@dataclass
class _Run:
    """The state of one run of the baseline."""

    scenario: Scenario
    seed: int
    day: int = 0
    """The last day that has begun."""
    goal: int = 0
    model: PortModel | bytes | None = None
    """The model, or a pickle of it. It is built or unpickled on the worker's thread."""
    snapshot: Snapshot | None = None
    has_failed: bool = False


class BaselineRun:
    """The baseline, run on a tab's own seed for the faint lines on its charts.

    It runs only as far as a chart has asked for. `changed` is called when there is more to draw.
    """

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed = changed
        self._condition = Condition()
        self._run: _Run | None = None
        self._closed = False
        self._worker = Thread(target=self._work, name="draysim-baseline", daemon=True)

    def start(self) -> None:
        self._worker.start()

    def close(self) -> None:
        with self._condition:
            self._closed, self._run = True, None
            self._condition.notify()

    def snapshot(self, scenario: Scenario, seed: int, day: int, *, advance: bool) -> Snapshot | None:
        """Return the latest snapshot of this run, up to `day`. With `advance`, run on towards that day."""
        with self._condition:
            run = self._run
            if run is None or (run.scenario, run.seed) != (scenario, seed) or run.day > day:
                run = self._run = _Run(scenario, seed)
            run.goal = day if advance else run.day
            self._condition.notify()
            return run.snapshot

    def branch_from(self, model: PortModel) -> None:
        """Go on from a copy of a model that has followed the baseline so far. Call it between its steps."""
        run = _Run(model.port.scenario, model.port.seed, model.day, model=pickle.dumps(model))
        with self._condition:
            self._run = run

    def _work(self) -> None:
        drawn_at = monotonic()
        while run := self._next_day():
            try:
                if not isinstance(model := run.model, PortModel):
                    model = pickle.loads(model) if model else PortModel(run.scenario, seed=run.seed)
                model.step()
                run.model, run.snapshot = model, Snapshot.of(model)
            except Exception:
                run.has_failed = True
                if not self._closed:
                    logging.getLogger(__name__).exception("day %d of the baseline failed", run.day)
            if run.day >= run.goal or monotonic() > drawn_at + _CATCH_UP_REDRAW_SECONDS:
                self._changed()
                drawn_at = monotonic()

    def _next_day(self) -> _Run | None:
        with self._condition:
            while not self._closed:
                if (run := self._run) and run.day < run.goal and not run.has_failed:
                    run.day += 1
                    return run
                self._condition.wait()
            return None


def first_typical_day(scenario: Scenario) -> int:
    """Return the last day of the first whole week after the warm-up, whose headline figures are typical."""
    return min(WEEK * (ceil(scenario.warmup_days / WEEK) + 1), LAST_DAY)


def opening_day(scenario: Scenario) -> int:
    """Return the day to which a port runs when it is opened.

    That is its first typical day, unless the port is very large or its dated orders run out sooner.
    """
    day = min(first_typical_day(scenario), most_opening_days(scenario))
    table = read_own_tables(scenario).orders
    if table and (dates := [row.available.date for row in table.orders if row.available.date]):
        return min(day, (max(dates) - min(dates)).days + min(dates).isoweekday())
    return day

"""The baseline, run beside a tab's own model on the same seed, for the faint lines on its charts."""

import logging
import pickle
from collections.abc import Callable
from dataclasses import dataclass
from threading import Condition, Thread
from time import monotonic

from draysim.dashboard.data.snapshot import Snapshot
from draysim.environment.scenario import Scenario
from draysim.experiments.runs.model import PortModel

_REDRAW_SECONDS = 2.0
"""While it catches up. Each redraw costs as much as a simulated day."""


@dataclass
class _Run:
    scenario: Scenario
    seed: int
    day: int = 0
    """The last that has begun."""
    goal: int = 0
    model: PortModel | bytes | None = None
    """Built, or unpickled, on the worker's thread."""
    snapshot: Snapshot | None = None
    has_failed: bool = False


class BaselineRun:
    """It runs only as far as a chart has asked for. `changed` is called when there is more to draw."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed = changed
        self._turn = Condition()
        self._run: _Run | None = None
        self._closed = False
        self._worker = Thread(target=self._work, name="draysim-baseline", daemon=True)

    def start(self) -> None:
        self._worker.start()

    def close(self) -> None:
        with self._turn:
            self._closed, self._run = True, None
            self._turn.notify()

    def snapshot(self, scenario: Scenario, seed: int, day: int, *, go_on: bool) -> Snapshot | None:
        """The latest of that very run, and none from after that day. With `go_on` it heads for the day."""
        with self._turn:
            run = self._run
            if run is None or (run.scenario, run.seed) != (scenario, seed) or run.day > day:
                run = self._run = _Run(scenario, seed)
            run.goal = day if go_on else run.day
            self._turn.notify()
            return run.snapshot

    def branch_from(self, model: PortModel) -> None:
        """Go on from a copy of a model that has followed the baseline so far. Call it between its steps."""
        run = _Run(model.port.scenario, model.port.seed, model.day, model=pickle.dumps(model))
        with self._turn:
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
            if run.day >= run.goal or monotonic() > drawn_at + _REDRAW_SECONDS:
                self._changed()
                drawn_at = monotonic()

    def _next_day(self) -> _Run | None:
        with self._turn:
            while not self._closed:
                if (run := self._run) and run.day < run.goal and not run.has_failed:
                    run.day += 1
                    return run
                self._turn.wait()
            return None

"""Runs in rounds, each chosen from the results of the last, and the folder in which they are kept.

A method draws its choices from the seed and from whole rounds, never from the order in which runs end. So it
asks for the same runs on any number of workers, and it resumes by being played again on the stored runs.

decision.json   the question, the points tried, and at the end the answer
runs/           as in a sweep's folder; a run's cell is the number of its point
answer/         the answer's tables
report.html, scenario.toml and the tables as CSV are for people, and are never read.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from threading import Event
from typing import Any, Self

import pandas as pd
from pydantic import ConfigDict

from draysim.environment.scenario.scenario import describe
from draysim.experiments.decisions.setup import Point, Setup
from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.cases import new_decisions
from draysim.experiments.execution.inputs import InputPacker
from draysim.experiments.execution.scheduling import KeptPorts, Work
from draysim.experiments.execution.store import Manifest, Run, Store, changed, convert_paths
from draysim.experiments.execution.task import Outcome, RunTask, SentFile, Settling
from draysim.experiments.execution.worker_pool import Progress, WorkerPool, raise_if_cancelled
from draysim.experiments.runs.metrics import Measured


class DecisionManifest(Manifest):
    """The first format had absolute paths, and no confirmation in the long run."""

    model_config = ConfigDict(ser_json_inf_nan="constants")
    file = "decision.json"
    formats = ("draysim-decision/1", "draysim-decision/2")

    command: str
    """`calibrate`, `optimize` or `sensitivity`."""
    question: dict[str, Any]
    """All that decides the answer, but for the budget. Input files are given by their hashes."""
    runs: int
    points: list[dict[str, Any]] = []
    answer: dict[str, Any] | None = None

    def with_paths(self, convert: Callable[[Path], str]) -> Self:
        moved = self.model_copy(deep=True)
        for settings in moved.answer["scenarios"].values() if moved.answer else ():
            convert_paths(settings, convert)
        return moved

    def differences(self, stored: Self) -> list[str]:
        if stored.command != self.command:
            return [f"it holds the results of `{stored.command}`"]
        old, new = stored.question, self.question
        return [
            changed(name, old.get(name), new.get(name))
            for name in old | new
            if old.get(name) != new.get(name)
        ]

    def file_of(self, name: str) -> str | None:
        """What the answer's file is called. It has a number if the user has a file of that name."""
        files = self.answer["files"] if self.answer else ()
        return next((each for each in files if Path(each).match(name.replace(".", "*."))), None)


Metrics = Mapping[str, float]
"""A run's, over the days by which it is judged. `at_terminal` names each terminal's own."""
Trial = tuple[Point, int]
"""A point, and a replication from 1. All points share each replication's seed."""

_MOST_KEYS_NAMED = 6


def at_terminal(metric: str, terminal: str) -> str:
    return f"{metric} at {terminal}" if terminal else metric


@dataclass(frozen=True)
class Condensed:
    """A table that is stored in place of one of a run's records, which is large."""

    name: str
    source: str
    make: Callable[[pd.DataFrame], pd.DataFrame]


@dataclass(frozen=True)
class Control:
    """Who does the work, who watches it, and where it goes."""

    pool: WorkerPool
    progress: Progress | None = None
    cancel: Event | None = None
    out: str | PathLike[str] | None = None
    """The folder in which it is stored."""


class ExperimentRunner:
    """Use it while the store is claimed."""

    def __init__(
        self,
        setup: Setup,
        store: Store,
        manifest: DecisionManifest,
        control: Control,
        packer: InputPacker,
        condensed: Condensed | None = None,
    ) -> None:
        self.setup, self._store, self._manifest, self._control = setup, store, manifest, control
        self._packer, self._condensed = packer, condensed
        self._cells = {_as_text(point): cell for cell, point in enumerate(manifest.points)}
        self._kept = KeptPorts(self._new_settling(Point()))
        self._metrics: dict[Run, Metrics] = {}
        self._ports: set[tuple[str, int]] = set()
        self._ended = len(store.finished())
        self._tell(setup.runs)

    @property
    def spent(self) -> int:
        """Of the budget, whether on runs that were made now or found in the folder."""
        return len(self._metrics) + len(self._ports)

    @property
    def left(self) -> int:
        return self.setup.runs - self.spent

    def run(self, trials: Sequence[Trial]) -> list[Metrics]:
        """One round. A trial that was asked for before costs nothing."""
        raise_if_cancelled(self._control.cancel)
        runs = [Run(self._cell(point), replication) for point, replication in trials]
        new = {run: point for run, (point, _) in zip(runs, trials, strict=True) if run not in self._metrics}
        self._ports |= {(_port(p), run.replication) for run, p in new.items() if self.setup.of(p).settlings}
        assert self.left >= len(new), "a method must plan within its budget"
        kept = [self._condensed.name] if self._condensed else []
        if missing := {run: point for run, point in new.items() if not self._store.is_whole(run, kept)}:
            self._store.save_manifest(self._manifest)
            self._make(missing)
        for run, point in new.items():
            outcome = self._store.outcome(run)
            assert outcome
            days = self.setup.of(point).judged_days
            whole = Measured(days, outcome.metrics, outcome.by_terminal)
            _, metrics, terminals = next(
                (own for own in outcome.by_horizon.values() if own.days == days), whole
            )
            own = {
                at_terminal(name, at): value
                for at, values in terminals.items()
                for name, value in values.items()
            }
            self._metrics[run] = {**metrics, **own}
        return [self._metrics[run] for run in runs]

    def condensed(self, trials: Iterable[Trial]) -> list[pd.DataFrame]:
        """Of trials that have been run."""
        assert self._condensed
        runs = (Run(self._cell(point), replication) for point, replication in trials)
        return [self._store.read(run, self._condensed.name) for run in runs]

    def finish(self) -> None:
        """A method may leave some of its budget unspent."""
        self._ended = self.spent
        self._tell(self.spent)

    def _cell(self, point: Point) -> int:
        plain = point.as_json()
        if (name := _as_text(plain)) not in self._cells:
            self._cells[name] = len(self._manifest.points)
            self._manifest.points.append(plain)
        return self._cells[name]

    def _new_settling(self, point: Point) -> Settling | None:
        setup = self.setup.of(point)
        if not setup.settle_days:
            return None
        return Settling(self._packer.pack(setup.port_of(point), setup.rules), setup.settle_days)

    def _tasks(self, points: Mapping[Run, Point]) -> Iterator[RunTask]:
        settlings = {_port(Point()): self._kept.settling}
        keep = (self._condensed.source,) if self._condensed else ()
        for (cell, replication), point in points.items():
            setup = self.setup.of(point)
            if setup.settle_days and _port(point) not in settlings:
                settlings[_port(point)] = self._new_settling(point)
            settling = settlings[_port(point)] if setup.settle_days else None
            inputs = self._packer.pack(setup.scenario_of(point), point.rules or setup.rules)
            decisions = new_decisions(setup.rules, point.rules) if point.rules and settling else ()
            yield RunTask(
                cell, replication, inputs, setup.seed + replication - 1, setup.days, keep, settling, decisions
            )

    def _make(self, points: Mapping[Run, Point]) -> None:
        ended, in_all = self._ended, None

        def progress(left: Work) -> None:
            nonlocal in_all
            if in_all is None:
                in_all = sum(left)
            else:
                self._ended = ended + in_all - sum(left)
                self._tell(self.setup.runs)

        def received(task: RunTask, result: Outcome | Failure) -> Outcome:
            return self._received(task, result, points[Run(task.cell, task.replication)])

        pool, cancel = self._control.pool, self._control.cancel
        self._store.carry_out(list(self._tasks(points)), pool, cancel, progress, received, self._kept)

    def _received(self, task: RunTask, result: Outcome | Failure, point: Point) -> Outcome:
        """A failure ends the study, since leaving the run out would bias its answer."""
        if isinstance(result, Outcome):
            return self._condense(result)
        values = {**point.port, **point.policy}
        which = f"with {describe(values)}, " if 0 < len(values) <= _MOST_KEYS_NAMED else ""
        file = self._store.failure_path(Run(task.cell, task.replication), ".toml")
        where = "with `out`, its scenario is kept" if self._control.out is None else f"its scenario is {file}"
        raise result.as_error(f"the run {which}on seed {task.seed} failed ({where})")

    def _condense(self, outcome: Outcome) -> Outcome:
        if not (condensed := self._condensed):
            return outcome
        tables = dict(outcome.tables)
        source = tables.pop(condensed.source)
        with source.open() as file:
            table = condensed.make(pd.read_parquet(file))
        source.discard()
        return replace(
            outcome, tables=tables | {condensed.name: SentFile(content=table.to_parquet(index=False))}
        )

    def _tell(self, total: int) -> None:
        if self._control.progress:
            self._control.progress(min(self._ended, total), total)


def _port(point: Point) -> str:
    """All that decides its settling."""
    return _as_text(Point(point.port, confirms=point.confirms).as_json())


def _as_text(plain: Mapping[str, object]) -> str:
    return json.dumps(plain, sort_keys=True)

"""What a worker does with a task: it settles the port, or makes the run."""

import gc
import os
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import gettempdir
from time import perf_counter
from typing import TypeVar

import pandas as pd

from draysim.agents.rules import Rules
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import timeline_of
from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.task import AGENTS, Outcome, RunTask, SentFile, SettledPort, Settling
from draysim.experiments.output.files import writing_to
from draysim.experiments.runs.events import aftermath, days_of, events_among, without
from draysim.experiments.runs.metrics import measure, yearly_by_agent
from draysim.experiments.runs.spool import Spool
from draysim.experiments.runs.streaming import SPOOLED, StreamedResults, StreamedRun
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import horizon_days, measured_days

Result = TypeVar("Result")

_WORTH_COLLECTING_SECONDS = 15
_SETTLED_ALONE = (
    "Each run settled for itself, which gives the same results more slowly: the rules' memory could not be "
    "copied. Keep it free of open files and generators."
)


def perform(task: RunTask) -> Outcome | Failure:
    return _attempt(task, _Attempt.run)


def settle(task: RunTask) -> SettledPort | Failure | None:
    """The port from which the task would go on. None if its rules' memory cannot be copied."""
    return _attempt(task, _Attempt.settle)


def _attempt(task: RunTask, work: Callable[["_Attempt"], Result]) -> Result | Failure:
    attempt = _Attempt(task)
    try:
        attempt.paths |= task.inputs.local_paths()
        return work(attempt)
    except (Exception, SystemExit) as error:
        failure = Failure.of(error)
        return replace(failure, error=attempt.with_users_paths(failure.error))
    finally:
        # A model and its agents refer to each other, and a large one would linger into the next run.
        if attempt.seconds > _WORTH_COLLECTING_SECONDS:
            gc.collect()


class _Attempt:
    def __init__(self, task: RunTask) -> None:
        self._task, self._began = task, perf_counter()
        self._folder = Path(task.folder) if task.folder and os.access(task.folder, os.W_OK) else None
        self.paths: dict[str, Path] = {}
        """Where this machine has the input files."""

    @property
    def seconds(self) -> float:
        return perf_counter() - self._began

    def with_users_paths(self, text: str) -> str:
        """Notes and errors name the user's files, and not the worker's copies of them."""
        for key, path in self.paths.items():
            text = text.replace(str(path), self._task.inputs.files[key].path)
        return text

    def run(self) -> Outcome:
        scenario = self._task.inputs.scenario(self.paths)
        with self._spool() as spool:
            run = self._taken_over(scenario, spool)
            outcome = self._outcome(run.finish(spool))
        days = Days(self._task.settling.days + 1 if self._task.settling else 1, run.sums.days.last)
        events = events_among(timeline_of(scenario), days)
        if not (events and self._task.costs_events):
            return outcome
        with self._spool() as spool:
            twin = self._taken_over(without(scenario, events), spool)

            def twin_to(day: int) -> pd.DataFrame:
                twin.run_to(day, spool)
                return twin.days_so_far

            return replace(outcome, aftermath=aftermath(days_of(events), run.days_so_far, twin_to))

    def _taken_over(self, scenario: Scenario, spool: Spool) -> StreamedRun:
        """At the end of any settling, with that scenario and the task's rules in force."""
        task, rules = self._task, self._task.inputs.fresh_rules()
        if task.settling is None:
            return self._start(scenario, rules)
        if task.settled and task.settled.records.is_here:
            with self._writing():
                run = task.settled.unpack(spool, self.paths)
        else:
            run = self._settled(task.settling, spool)
        run.switch(scenario, {decision: vars(rules)[decision] for decision in task.new_decisions})
        return run

    def settle(self) -> SettledPort | None:
        settling = self._task.settling
        assert settling
        with self._spool() as spool:
            run = self._settled(settling, spool)
            with self._writing():
                return SettledPort.of(run, spool, self.paths, self._folder)

    def _start(self, scenario: Scenario, rules: Rules) -> StreamedRun:
        task = self._task
        days = measured_days(task.days, scenario.warmup_days, task.settling.days if task.settling else 0)
        return StreamedRun(scenario, task.seed, rules, days, horizon_days(days))

    def _settled(self, settling: Settling, spool: Spool) -> StreamedRun:
        run = self._start(settling.base.scenario(self.paths), settling.base.fresh_rules())
        run.run_to(settling.days, spool)
        for firm in run.model.firms.values():
            firm.searches = []  # Only the dashboard reads them, and they are most of a model's size.
        notes = run.model.port.notes
        notes[:] = map(self.with_users_paths, notes)  # The next worker knows nothing of this one's copies.
        return run

    def _spool(self) -> Spool:
        with self._writing():
            return Spool([name for name in self._task.keep if name in SPOOLED], self._folder)

    def _writing(self) -> AbstractContextManager[None]:
        return writing_to(self._folder or Path(gettempdir()))

    def _outcome(self, results: StreamedResults) -> Outcome:
        task, (_, metrics, by_terminal) = self._task, measure(results.sums)
        by_horizon = {name: measure(sums) for name, sums in results.horizons.items()}
        notes = [*map(self.with_users_paths, results.notes)]
        if task.settling and not task.settled:
            notes.append(_SETTLED_ALONE)
        seconds = self.seconds
        return Outcome(metrics, self._tables(results), tuple(notes), seconds, by_terminal, by_horizon)

    def _tables(self, results: StreamedResults) -> dict[str, SentFile]:
        with self._writing():
            kept = {
                name: SentFile.written(
                    partial(results.write_parquet, name), self._folder if name in SPOOLED else None
                )
                for name in self._task.keep
            }
        agents = yearly_by_agent(results.sums, results.horizons)
        return kept | {AGENTS: SentFile(content=agents.to_parquet(index=False))}

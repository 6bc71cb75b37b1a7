"""One run as a worker sees it: what it is sent, and what it sends back."""

import gc
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from time import perf_counter

from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.inputs import RunInputs
from draysim.experiments.runs.metrics import yearly_by_agent
from draysim.experiments.runs.running import run
from draysim.experiments.stats.terminals import ByTerminal

AGENTS = "agents"
"""The table that every outcome has, beside those asked for."""

_WORTH_COLLECTING_SECONDS = 15


@dataclass(frozen=True)
class Task:
    cell: int
    """Which of the experiment's scenarios, from 0."""
    replication: int
    """From 1."""
    inputs: RunInputs
    seed: int
    days: int
    keep: tuple[str, ...]


@dataclass(frozen=True)
class Outcome:
    metrics: Mapping[str, float]
    tables: Mapping[str, bytes] = field(repr=False)
    """As Parquet, which is small to send and ready to store."""
    notes: tuple[str, ...]
    seconds: float
    by_terminal: ByTerminal = field(repr=False)


def perform(task: Task) -> Outcome | Failure:
    """Notes and errors name the user's files, and not the worker's copies of them."""
    inputs = task.inputs
    paths: dict[str, Path] = {}

    def as_at_home(text: str) -> str:
        for key, path in paths.items():
            text = text.replace(str(path), inputs.files[key].path)
        return text

    began = perf_counter()
    try:
        paths |= inputs.local_paths()
        results = run(inputs.scenario(paths), days=task.days, seed=task.seed, rules=inputs.fresh_rules())
        metrics = {str(name): float(value) for name, value in results.summary.items()}
        by_terminal = {
            str(terminal): {str(name): float(value) for name, value in own.items()}
            for terminal, own in results.by_terminal.iterrows()
        }
        seconds = perf_counter() - began
        tables = {name: results.tables[name].to_parquet(index=False) for name in task.keep}
        tables[AGENTS] = yearly_by_agent(results._sums()).to_parquet(index=False)
        return Outcome(metrics, tables, tuple(map(as_at_home, results.notes)), seconds, by_terminal)
    except (Exception, SystemExit) as error:
        failure = Failure.of(error)
        return replace(failure, error=as_at_home(failure.error))
    finally:
        # A model and its agents refer to each other, and a large one would linger into the next run.
        if perf_counter() - began > _WORTH_COLLECTING_SECONDS:
            gc.collect()

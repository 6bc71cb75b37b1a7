"""One run as a worker sees it: what it is sent, and what it sends back."""

import gc
import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from time import perf_counter

from draysim.environment.errors import InputError
from draysim.experiments.execution.inputs import RunInputs
from draysim.experiments.runs.running import run

VERSION = version("draysim")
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
    version: str = VERSION
    """The sender's DraySim."""


@dataclass(frozen=True)
class Outcome:
    metrics: Mapping[str, float]
    tables: Mapping[str, bytes] = field(repr=False)
    """As Parquet, which is small to send and ready to store."""
    notes: tuple[str, ...]
    seconds: float


@dataclass(frozen=True)
class Failure:
    error: str
    traceback: str = ""
    is_mistake: bool = False
    """The user's input was at fault, so that `error` says it all."""


def perform(task: Task) -> Outcome | Failure:
    """Errors come back as text, since an exception of the user's own might not survive the journey."""
    if task.version != VERSION:
        return Failure(f"the worker has DraySim {VERSION}, not {task.version}. Install the same everywhere.")
    paths: dict[str, Path] = {}

    def as_at_home(text: str) -> str:
        for key, path in paths.items():
            text = text.replace(str(path), str(task.inputs.files[key].path))
        return text

    began = perf_counter()
    try:
        paths |= task.inputs.local_paths()
        scenario = task.inputs.scenario.replace(paths)
        results = run(scenario, days=task.days, seed=task.seed, rules=task.inputs.fresh_rules())
        metrics = {str(name): float(value) for name, value in results.summary.items()}
        seconds = perf_counter() - began
        tables = {name: results.tables[name].to_parquet(index=False) for name in task.keep}
        return Outcome(metrics, tables, tuple(map(as_at_home, results.notes)), seconds)
    except InputError as mistake:
        return Failure(as_at_home(str(mistake)), is_mistake=True)
    except (Exception, SystemExit) as error:
        return Failure(as_at_home(f"{type(error).__name__}: {error}"), traceback.format_exc())
    finally:
        # A model and its agents refer to each other, and a large one would linger into the next run.
        if perf_counter() - began > _WORTH_COLLECTING_SECONDS:
            gc.collect()

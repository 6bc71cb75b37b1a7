"""Run a study's days on every core, and gather their rows."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice, product
from typing import NamedTuple

import pandas as pd

from draysim.environment.errors import InputError
from draysim.environment.random_streams import RandomStreams
from draysim.experiments.dissertation.design import DayClass, Experiment, Row
from draysim.experiments.dissertation.drawing import draw_day
from draysim.experiments.execution.processes import LocalProcesses
from draysim.solver import warm_up


class Trial(NamedTuple):
    """One day of an experiment."""

    experiment: Experiment
    day_class: DayClass
    day: int
    seed: int


def trials_of(experiment: Experiment, seed: int) -> list[Trial]:
    days = product(experiment.classes, range(experiment.days))
    return [
        Trial(
            experiment,
            day_class,
            day,
            RandomStreams(seed).seed(experiment.name, str(day_class.labels), repeat),
        )
        for day, (day_class, repeat) in enumerate(days, start=1)
    ]


def try_day(trial: Trial) -> list[Row]:
    experiment, streams = trial.experiment, RandomStreams(trial.seed)
    layouts = [layout for _, layout in experiment.alternatives]
    day = draw_day(trial.day_class.demand, layouts, streams.stream("day"), experiment.period_minutes)
    return [
        {"day": trial.day, **trial.day_class.labels, **row}
        for row in experiment.examine(experiment, day, streams)
    ]


def run_experiments(
    experiments: Sequence[Experiment], seed: int, workers: int, progress: Callable[[int, int], object]
) -> dict[str, pd.DataFrame]:
    """The rows of each experiment, whatever the `workers`. `progress` hears the days done, and in all."""
    trials = [trial for experiment in experiments for trial in trials_of(experiment, seed)]
    warm_up(exact=any(experiment.exact for experiment in experiments))  # Once, and not in each worker.
    found: dict[int, list[Row]] = {}
    progress(0, len(trials))
    for k, rows in enumerate(map(try_day, trials)) if workers == 1 else _in_parallel(trials, workers):
        found[k] = rows
        progress(len(found), len(trials))
    tables: dict[str, list[Row]] = {experiment.name: [] for experiment in experiments}
    for k, trial in enumerate(trials):
        tables[trial.experiment.name] += found[k]
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}


def _in_parallel(trials: Sequence[Trial], workers: int) -> Iterator[tuple[int, list[Row]]]:
    waiting = enumerate(trials)
    flying: dict[Future[list[Row]], int] = {}
    with LocalProcesses() as processes:
        while True:
            for k, trial in islice(waiting, workers - len(flying)):
                flying[processes.submit(try_day, trial)] = k
            if not flying:
                return
            for future in wait(flying, return_when=FIRST_COMPLETED).done:
                if isinstance(future.exception(), BrokenExecutor):
                    raise InputError(
                        "a worker process died, perhaps for want of memory. Try fewer --workers."
                    )
                yield flying.pop(future), future.result()

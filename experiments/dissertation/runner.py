"""Run a study's days on every core, and gather their rows."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import pandas as pd

from draysim.environment.random_streams import RandomStreams
from draysim.experiments.dissertation.design import DayClass, Experiment, Row
from draysim.experiments.dissertation.drawing import draw_day
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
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
    experiments: Sequence[Experiment], seed: int, pool: WorkerPool, progress: Progress | None = None
) -> dict[str, pd.DataFrame]:
    """The rows of each experiment. `progress` hears the days done, and in all."""
    trials = [trial for experiment in experiments for trial in trials_of(experiment, seed)]
    warm_up(exact=any(experiment.exact for experiment in experiments))  # Once, and not in each worker.
    found = pool.results(try_day, trials, lambda trial: f"{trial.experiment.name}, day {trial.day}", progress)
    tables: dict[str, list[Row]] = {experiment.name: [] for experiment in experiments}
    for trial, rows in zip(trials, found, strict=True):
        tables[trial.experiment.name] += rows
    return {name: pd.DataFrame(rows) for name, rows in tables.items()}

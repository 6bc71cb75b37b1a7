"""The studies by name, and the whole course of one: its days on every core, and then its folder."""

from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from draysim.environment.errors import InputError, suggest
from draysim.environment.random_streams import RandomStreams
from draysim.experiments.dissertation import appointments, chassis, second_tier, uncertainty
from draysim.experiments.dissertation.days import GATE_OPEN_MINUTES
from draysim.experiments.dissertation.design import DayClass, Experiment, Options, Row
from draysim.experiments.dissertation.drawing import draw_day
from draysim.experiments.dissertation.store import MANIFEST, PAGE, save_study
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.limits import MAX_SEED, MAX_WORKERS, check_count
from draysim.experiments.output.files import check_new_folder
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


STUDIES = {
    "appointments": appointments.STUDY,
    "chassis": chassis.STUDY,
    "second-tier": second_tier.STUDY,
    "uncertainty": uncertainty.STUDY,
}
_SHORTEST_PERIOD_MINUTES = 30


def run_study(
    name: str,
    options: Options,
    folder: Path,
    *,
    workers: int | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Path:
    """Run a study, write it to `folder`, and return the path of its page."""
    _check(name, options)
    pool = WorkerPool(None if workers is None else check_count("--workers", workers, 1, MAX_WORKERS))
    experiments = STUDIES[name].experiments(options)
    check_new_folder(folder, MANIFEST, overwrite=overwrite)
    tables = run_experiments(experiments, options.seed, pool, progress)
    save_study(name, STUDIES[name], options, tables, folder, overwrite=overwrite)
    return folder / PAGE


def _check(name: str, options: Options) -> None:
    if name not in STUDIES:
        raise InputError(f"there is no study '{name}'. {suggest(name, STUDIES)}")
    check_count("--seed", options.seed, 0, MAX_SEED)
    if name != "uncertainty" and (options.both_sides or options.period_minutes != Options.period_minutes):
        raise InputError(
            f"--both-sides and --period-minutes are for 'uncertainty' alone, not '{name}'. Leave them out."
        )
    if not _SHORTEST_PERIOD_MINUTES <= options.period_minutes <= GATE_OPEN_MINUTES:
        raise InputError(
            f"--period-minutes is {options.period_minutes:g}. Give from {_SHORTEST_PERIOD_MINUTES} to "
            f"{GATE_OPEN_MINUTES}, the minutes for which the gate is open."
        )

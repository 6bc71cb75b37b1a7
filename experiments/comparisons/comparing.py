"""Running named scenarios on the same seeds."""

from collections.abc import Mapping
from concurrent.futures import Executor
from contextlib import closing
from io import BytesIO
from threading import Event

import pandas as pd

from draysim.environment.errors import InputError, suggest
from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.execution.cases import Entry, as_cases, check_inputs, check_warmup
from draysim.experiments.execution.inputs import InputPacker
from draysim.experiments.execution.task import Failure, Outcome, Task
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.limits import MAX_RUNS, MAX_SEED, check_count, check_size
from draysim.experiments.runs.results import warmup_within
from draysim.experiments.runs.running import check_days


def compare(
    scenarios: Mapping[str, Entry],
    *,
    days: int = 60,
    replications: int = 10,
    baseline: str | None = None,
    warmup_days: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Comparison:
    """Run each scenario on the seeds from `seed` up, and pair it with the baseline: by default, the first.

    A scenario is a `Scenario`, a preset's name or a file, or a pair of one of those and `Rules`.
    All are measured over the same days: after `warmup_days`, or else after the longest of their warm-ups.
    `progress` is called with the runs ended and the runs in all. Setting `cancel` raises `CancelledError`.
    """
    if not isinstance(scenarios, Mapping) or len(scenarios) < 2:
        raise InputError('a comparison needs two scenarios or more, by name: {"base": base, "new": new}.')
    check_days(days)
    check_count("the seed", seed, 0, MAX_SEED)
    check_size(len(scenarios), check_count("replications", replications, 1, MAX_RUNS))
    pool = WorkerPool(workers, executor, scheduler)
    cases = as_cases(scenarios)
    names = list(cases)
    if baseline is not None and baseline not in cases:
        raise InputError(f"the baseline '{baseline}' is not among the scenarios. {suggest(baseline, names)}")
    if warmup_days is None:
        warmup_days = warmup_within(days, max(case.scenario.warmup_days for case in cases.values()))
    warmup = {"warmup_days": check_warmup(warmup_days, days)}

    packer, packed = InputPacker(), {}
    for name, case in cases.items():
        try:
            packed[name] = packer.pack(case.scenario.replace(warmup), case.rules)
            check_inputs(case.scenario)
        except InputError as mistake:
            raise InputError(f"scenario '{name}': {mistake}") from None
    tasks = [
        Task(cell, replication + 1, packed[name], int(seed) + replication, days, ("daily",))
        for replication in range(replications)
        for cell, name in enumerate(names)
    ]
    summary, daily, notes = _tabulate(names, _perform(names, tasks, pool, progress, cancel))
    ran = {name: inputs.scenario for name, inputs in packed.items()}
    return Comparison(ran, baseline or names[0], days, summary, daily, notes)


def _perform(
    names: list[str], tasks: list[Task], pool: WorkerPool, progress: Progress | None, cancel: Event | None
) -> list[tuple[Task, Outcome]]:
    """The first failure ends it: nothing is stored, so there would be nothing to resume."""
    ended: list[tuple[Task, Outcome]] = []
    if progress:
        progress(0, len(tasks))
    with closing(pool.perform(tasks, cancel)) as results:
        for task, result in results:
            if isinstance(result, Failure):
                message = f"scenario '{names[task.cell]}', seed {task.seed}: {result.error}"
                if result.is_mistake:
                    raise InputError(message)
                raise RuntimeError(f"{message}\n{result.traceback}".strip())
            ended.append((task, result))
            if progress:
                progress(len(ended), len(tasks))
    return sorted(ended, key=lambda pair: (pair[0].cell, pair[0].replication))


def _tabulate(
    names: list[str], ended: list[tuple[Task, Outcome]]
) -> tuple[pd.DataFrame, pd.DataFrame, tuple[str, ...]]:
    rows, days = [], {}
    for task, outcome in ended:
        run = {"scenario": names[task.cell], "replication": task.replication, "seed": task.seed}
        rows.append({**run, **outcome.metrics, "run_seconds": outcome.seconds})
        days[names[task.cell], task.replication] = pd.read_parquet(BytesIO(outcome.tables["daily"]))
    daily = pd.concat(days, names=["scenario", "replication"]).reset_index([0, 1]).reset_index(drop=True)
    notes = dict.fromkeys(note for _, outcome in ended for note in outcome.notes)
    return pd.DataFrame(rows), daily, tuple(notes)

"""Running a sweep, or what is left of one."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp
from threading import Event
from typing import Any
from weakref import finalize

from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.scenario.scenario import DEFAULT_PRESET
from draysim.environment.scenario.values import describe
from draysim.experiments.execution.cases import check_inputs
from draysim.experiments.execution.run_store import Run
from draysim.experiments.execution.scheduling import Schedule, Work, work_in
from draysim.experiments.execution.task import Task
from draysim.experiments.execution.worker_pool import Progress, WorkerPool, raise_if_cancelled
from draysim.experiments.sweeps.design import Bases, Design, Request, design
from draysim.experiments.sweeps.file import read_sweep
from draysim.experiments.sweeps.manifest import Manifest, manifest_of
from draysim.experiments.sweeps.results import Sweep
from draysim.experiments.sweeps.store import Store


def sweep(
    base: Bases = DEFAULT_PRESET,
    vary: Mapping[str, Any] | None = None,
    *,
    out: str | PathLike[str] | None = None,
    days: int | None = None,
    settle_days: int | None = None,
    replications: int | None = None,
    warmup_days: int | None = None,
    seed: int | None = None,
    samples: int | None = None,
    keep: Sequence[str] | None = None,
    rules: Rules | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Sweep:
    """Run every combination of some keys' values, or a Latin hypercube of them, on the same seeds.

    Args:
        base: A scenario, a preset's name or a file; or several, by name or in a list; or a sweep file,
            which the other arguments override.
        vary: For each dotted key, a list of values, or a range such as `"600..1200:200"`. The key `rules`
            takes sets of rules by name, such as `{"built-in": None, "mine": Rules(...)}`.
        out: A folder in which each run is stored as it ends. The same call resumes. Without it nothing lasts.
        days: Calendar days in each run, after any settling. By default 60.
        settle_days: Days for which each seed first runs the base scenario, once. Every combination goes on
            from a copy of that port, as if its keys had changed on the next day. The metrics leave these
            days out. By default none.
        replications: Seeds for each combination. By default 10.
        warmup_days: First days left out of the metrics, after any settling. By default, the scenario's, less
            the settling.
        seed: The first replication's. By default 1.
        samples: The number of points of a Latin hypercube, to run in place of the full grid.
        keep: The tables to store beside the metrics, or `"all"`, or `"none"`. By default, `["daily"]`.
        rules: Decision rules or agent classes of your own. Each run gets a fresh copy. If rules are varied
            too, these run the settling.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends. A seed's
            settling counts as a run.
        cancel: A `threading.Event` that stops the experiment when it is set.

    Returns:
        A `Sweep`. A run that fails gives a warning, and is listed in its `failures`.

    Raises:
        InputError: An argument or an input file has a fault, or `out` cannot be written to, or holds
            another experiment or the runs of another model; or with `settle_days` a varied key cannot
            change in mid-run.
        CancelledError: `cancel` was set.
    """
    pool = WorkerPool(workers, executor, scheduler)
    options = {"days": days, "replications": replications, "warmup_days": warmup_days, "seed": seed}
    options |= {"settle_days": settle_days, "samples": samples}
    planned = plan(base, vary, {}, options | {"keep": keep, "rules": rules})
    store = Store(Path(mkdtemp(prefix="draysim-sweep-") if out is None else out).expanduser())
    if out is None:
        finalize(store, rmtree, store.folder, ignore_errors=True)
    results = run_sweep(planned, store, pool, progress and partial(_count, progress), cancel)
    if failed := len(results.failures):
        runs, first = len(results.cells) * results.replications, results.failures["error"].iloc[0]
        warnings.warn(f"{failed} of {runs} runs failed (see `.failures`). The first: {first}", stacklevel=2)
    return results


def _count(progress: Progress, ended: Work, total: Work) -> None:
    progress(sum(ended), sum(total))


def plan(
    base: Bases, vary: Mapping[str, Any] | None, fixed: Mapping[str, Any], options: Mapping[str, Any]
) -> Design:
    """What is given here prevails over a sweep file. An option that is None is not given."""
    given = {name: value for name, value in options.items() if value is not None}
    filed = read_sweep(base)
    if filed is None:
        return design(Request(base=base, vary={} if vary is None else vary, set=fixed, **given))
    axes = {name: values for name, values in filed.vary.items() if name not in fixed} | dict(vary or {})
    values = {name: value for name, value in filed.set.items() if name not in (vary or {})} | dict(fixed)
    try:
        return design(replace(filed, vary=axes, set=values, **given))
    except InputError as mistake:
        raise InputError(f"{base}: {mistake}") from None


def run_sweep(
    planned: Design,
    store: Store,
    pool: WorkerPool,
    progress: Callable[[Work, Work], object] | None = None,
    cancel: Event | None = None,
) -> Sweep:
    """`progress` is told what has ended, and what there is in all."""
    asked = manifest_of(planned)
    if store.check(asked) is None:
        _check_cells(planned, cancel)
    with store.locked():
        stored = store.check(asked)  # Again, since another sweep may have come and gone meanwhile.
        done = {run for run in store.finished() if store.is_whole(run, asked.keep)}
        store.save_manifest(_continued(stored, asked, done) if stored else asked)
        tasks = _tasks(planned, asked, str(store.new_inbox()))
        total, schedule = work_in(tasks), Schedule([t for t in tasks if (t.cell, t.replication) not in done])
        if progress:
            progress(total.less(schedule.left), total)
        if schedule.left.runs:
            with closing(schedule.carry_out(pool, cancel)) as calls:
                for ended in calls:
                    for task, result in ended:
                        store.save(task, result)
                    if progress:
                        progress(total.less(schedule.left), total)
    return Sweep(store)


def _tasks(planned: Design, asked: Manifest, inbox: str) -> list[Task]:
    """Replication by replication, so that a sweep that is cut short is still balanced."""
    return [
        Task(
            number,
            r,
            cell.inputs,
            asked.seed + r - 1,
            asked.days,
            planned.keep,
            cell.settling,
            cell.new_decisions,
            folder=inbox,
        )
        for r in range(1, asked.replications + 1)
        for number, cell in enumerate(planned.cells)
    ]


def _check_cells(planned: Design, cancel: Event | None) -> None:
    for cell in planned.cells:
        raise_if_cancelled(cancel)
        try:
            check_inputs(cell.inputs.scenario())
        except InputError as mistake:
            raise InputError(f"with {describe(cell.values)}: {mistake}") from None


def _continued(stored: Manifest, asked: Manifest, done: set[Run]) -> Manifest:
    """Asking for fewer replications than are stored hides none of them."""
    upgrades = [
        f"The sweep began with {name} {old} and was resumed with {asked.versions.get(name)}."
        for name, old in stored.versions.items()
        if asked.versions.get(name) != old
    ]
    return asked.model_copy(
        update={
            "replications": max([asked.replications, *(run.replication for run in done)]),
            "versions": stored.versions,
            "notes": list(dict.fromkeys(stored.notes + upgrades)),
        }
    )

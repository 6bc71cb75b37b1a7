"""Running named scenarios on the same seeds."""

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing, contextmanager
from dataclasses import replace
from threading import Event

import pandas as pd

from draysim.environment.errors import InputError, suggest
from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.execution.branches import branch_of, new_decisions
from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.cases import Case, Entry, as_cases, check_inputs, check_warmup
from draysim.experiments.execution.inputs import InputPacker
from draysim.experiments.execution.scheduling import Schedule
from draysim.experiments.execution.task import AGENTS, Outcome, Settling, Task
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.limits import (
    MAX_RUNS,
    MAX_SEED,
    check_count,
    check_days,
    check_settle_days,
    check_size,
)
from draysim.experiments.runs.metrics import agent_column
from draysim.experiments.runs.window import HORIZONS, warmup_left
from draysim.experiments.stats.horizons import gains_by_horizon, horizons_of, overload_warnings
from draysim.experiments.stats.terminals import terminal_differences


def compare(
    scenarios: Mapping[str, Entry],
    *,
    days: int = 60,
    settle_days: int = 0,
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
    """Run some scenarios on the same seeds, and hold each against a baseline, seed by seed.

    Args:
        scenarios: Two or more, by name. Each is a `Scenario`, a preset's name or a file, or a pair of one
            of those and `Rules`.
        days: Calendar days in each run, after any settling.
        settle_days: Days for which each seed first runs the baseline, once. Every scenario goes on from a
            copy of that port, as if its keys had changed on the next day. The metrics leave these days out.
        replications: Seeds for each scenario.
        baseline: The name of the scenario to compare with. By default, the first.
        warmup_days: First days left out of the metrics, after any settling. By default, the longest of the
            scenarios' own, less the settling. As many more are left out as leave whole weeks.
        seed: The first replication's. Each later one has the next.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends. A seed's
            settling counts as a run.
        cancel: A `threading.Event` that stops the experiment when it is set.

    Returns:
        A `Comparison`. Print it for each stakeholder's bottom line.

    Raises:
        InputError: An argument or an input file has a fault, a rule gave an impossible answer, or with
            `settle_days` a scenario differs from the baseline in a key that cannot change in mid-run.
        RuntimeError: A run failed for another reason, such as an error in a rule.
        CancelledError: `cancel` was set.
    """
    if not isinstance(scenarios, Mapping) or len(scenarios) < 2:
        raise InputError('a comparison needs two scenarios or more, by name: {"base": base, "new": new}.')
    check_days(days)
    settle_days = check_settle_days(settle_days, days)
    check_count("the seed", seed, 0, MAX_SEED)
    check_size(len(scenarios), check_count("replications", replications, 1, MAX_RUNS))
    pool = WorkerPool(workers, executor, scheduler)
    cases = as_cases(scenarios)
    names = list(cases)
    if baseline is not None and baseline not in cases:
        raise InputError(f"the baseline '{baseline}' is not among the scenarios. {suggest(baseline, names)}")
    baseline = baseline or names[0]
    if warmup_days is None:
        warmup_days = max(
            warmup_left(days, case.scenario.warmup_days, settle_days) for case in cases.values()
        )
    warmup = {"warmup_days": settle_days + check_warmup(warmup_days, days)}
    cases = {name: Case(case.scenario.replace(warmup), case.rules) for name, case in cases.items()}

    firsts = _first_tasks(cases, baseline, int(seed), days, settle_days)
    tasks = [
        replace(task, replication=task.replication + later, seed=task.seed + later)
        for later in range(replications)
        for task in firsts
    ]
    by_scenario = _outcomes(tasks, names, pool, progress, cancel)
    summary = pd.DataFrame(
        {
            "scenario": names[t.cell],
            "replication": t.replication,
            "seed": t.seed,
            **o.metrics,
            "run_seconds": o.seconds,
        }
        for t, o in by_scenario
    )
    daily, agents = (_joined(table, names, by_scenario) for table in ("daily", AGENTS))
    ran = {names[task.cell]: task.inputs.scenario() for task in firsts}
    found = Comparison(ran, baseline, days, summary, daily, (), agents, settle_days=settle_days)
    horizons = horizons_of(found._block, [(t.replication, t.cell, o.by_horizon) for t, o in by_scenario])
    return replace(
        found,
        notes=(*overload_warnings(found._block, horizons), *_notes(names, by_scenario)),
        agents=agents.drop(columns=list(map(agent_column, HORIZONS)), errors="ignore"),
        gains_by_horizon=gains_by_horizon(found._block, horizons),
        by_terminal=terminal_differences(
            found._block, [(t.replication, t.cell, o.by_terminal) for t, o in by_scenario]
        ),
    )


def _first_tasks(
    cases: Mapping[str, Case], baseline: str, seed: int, days: int, settle_days: int
) -> list[Task]:
    """Each scenario's first replication, with its inputs checked."""
    packer, base, tasks = InputPacker(), cases[baseline], []
    with _blaming(baseline):
        settling = Settling(packer.pack(base.scenario, base.rules), settle_days) if settle_days else None
    for cell, (name, case) in enumerate(cases.items()):
        with _blaming(name):
            scenario = branch_of(base.scenario, case.scenario, settle_days) if settling else case.scenario
            inputs = packer.pack(scenario, case.rules)
            check_inputs(scenario)
        decisions = new_decisions(base.rules, case.rules) if settling else ()
        tasks.append(Task(cell, 1, inputs, seed, days, ("daily",), settling, decisions))
    return tasks


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as mistake:
        raise InputError(f"scenario '{name}': {mistake}") from None


def _outcomes(
    tasks: list[Task], names: list[str], pool: WorkerPool, progress: Progress | None, cancel: Event | None
) -> list[tuple[Task, Outcome]]:
    """By scenario, and then by replication. The first failure ends it."""
    schedule, found = Schedule(tasks), []
    total = sum(schedule.left)
    if progress:
        progress(0, total)
    with closing(schedule.carry_out(pool, cancel)) as calls:
        for ended in calls:
            for task, result in ended:
                if isinstance(result, Failure):
                    raise result.as_error(f"scenario '{names[task.cell]}', seed {task.seed}")
                found.append((task, result))
            if progress:
                progress(total - sum(schedule.left), total)
    return sorted(found, key=lambda pair: (pair[0].cell, pair[0].replication))


def _notes(names: list[str], ended: list[tuple[Task, Outcome]]) -> list[str]:
    """One that does not hold for every scenario names those for which it does."""
    whose: dict[str, dict[str, None]] = {}
    for task, outcome in ended:
        for note in outcome.notes:
            whose.setdefault(note, {})[names[task.cell]] = None
    return [
        note if len(some) == len(names) else f"In {', '.join(some)}: {note}" for note, some in whose.items()
    ]


def _joined(table: str, names: list[str], ended: list[tuple[Task, Outcome]]) -> pd.DataFrame:
    parts = {
        (names[t.cell], t.replication): pd.read_parquet(outcome.tables[table].open()) for t, outcome in ended
    }
    return pd.concat(parts, names=["scenario", "replication"]).reset_index([0, 1]).reset_index(drop=True)

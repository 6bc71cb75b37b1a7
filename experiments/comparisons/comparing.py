"""Running named scenarios on the same seeds."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from threading import Event

import pandas as pd

from draysim.experiments.comparisons.planning import ComparisonPlan, plan_comparison
from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.cases import Entry
from draysim.experiments.execution.fingerprint import fingerprints
from draysim.experiments.execution.scheduling import Schedule, Work
from draysim.experiments.execution.task import AGENTS, Outcome, Task
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.runs.metrics import agent_column
from draysim.experiments.runs.window import HORIZONS
from draysim.experiments.stats.horizons import backlog_warnings, gains_by_horizon, horizons_of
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
    """Run some scenarios on the same seeds, and compare each with a baseline, seed by seed.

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
    pool = WorkerPool(workers, executor, scheduler)
    plan = plan_comparison(
        scenarios,
        days=days,
        settle_days=settle_days,
        replications=replications,
        baseline=baseline,
        warmup_days=warmup_days,
        seed=seed,
    )
    return run_comparison(
        plan, pool, progress and (lambda ended, total: progress(sum(ended), sum(total))), cancel
    )


def run_comparison(
    plan: ComparisonPlan,
    pool: WorkerPool,
    progress: Callable[[Work, Work], object] | None = None,
    cancel: Event | None = None,
) -> Comparison:
    """`progress` is told what has ended, and what there is in all. The first failure ends it."""
    schedule, found = Schedule(plan.tasks()), []
    total = schedule.left
    if progress:
        progress(total.less(schedule.left), total)
    with closing(schedule.carry_out(pool, cancel)) as calls:
        for ended in calls:
            for task, result in ended:
                if isinstance(result, Failure):
                    raise result.as_error(f"scenario '{plan.names[task.cell]}', seed {task.seed}")
                found.append((task, result))
            if progress:
                progress(total.less(schedule.left), total)
    return comparison_of(plan, found)


def comparison_of(plan: ComparisonPlan, ended: Iterable[tuple[Task, Outcome]]) -> Comparison:
    names = list(plan.names)
    by_scenario = sorted(ended, key=lambda pair: (pair[0].cell, pair[0].replication))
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
    ran = {names[task.cell]: task.inputs.scenario() for task in plan.firsts}
    found = Comparison(
        ran, plan.baseline, plan.days, summary, daily, (), agents, settle_days=plan.settle_days
    )
    horizons = horizons_of(found._block, [(t.replication, t.cell, o.by_horizon) for t, o in by_scenario])
    found = replace(
        found,
        notes=(*backlog_warnings(found._block, horizons), *_notes(names, by_scenario)),
        agents=agents.drop(columns=list(map(agent_column, HORIZONS)), errors="ignore"),
        gains_by_horizon=gains_by_horizon(found._block, horizons),
        by_terminal=terminal_differences(
            found._block, [(t.replication, t.cell, o.by_terminal) for t, o in by_scenario]
        ),
    )
    found._horizons.extend(h._replace(block=replace(h.block, daily=None, agents=None)) for h in horizons)
    found._rules.update({names[task.cell]: fingerprints(task.inputs.fresh_rules()) for task in plan.firsts})
    return found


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
    parts = {}
    for task, outcome in ended:
        with outcome.tables[table].open() as file:
            parts[names[task.cell], task.replication] = pd.read_parquet(file)
    return pd.concat(parts, names=["scenario", "replication"]).reset_index([0, 1]).reset_index(drop=True)

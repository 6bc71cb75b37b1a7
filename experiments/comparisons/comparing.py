"""Running named scenarios on the same seeds."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import replace
from io import BytesIO
from threading import Event

import pandas as pd

from draysim.environment.errors import InputError, suggest
from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.execution.cases import Entry, as_cases, check_inputs, check_warmup
from draysim.experiments.execution.inputs import InputPacker
from draysim.experiments.execution.task import AGENTS, Outcome, Task, perform
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.limits import MAX_RUNS, MAX_SEED, check_count, check_days, check_size
from draysim.experiments.stats.terminals import terminal_differences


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
    """Run some scenarios on the same seeds, and hold each against a baseline, seed by seed.

    Args:
        scenarios: Two or more, by name. Each is a `Scenario`, a preset's name or a file, or a pair of one
            of those and `Rules`.
        days: Calendar days in each run.
        replications: Seeds for each scenario.
        baseline: The name of the scenario to compare with. By default, the first.
        warmup_days: First days left out of the metrics. By default, the longest of the scenarios' own.
            As many more are left out as leave whole weeks.
        seed: The first replication's. Each later one has the next.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends.
        cancel: A `threading.Event` that stops the experiment when it is set.

    Returns:
        A `Comparison`. Print it for each stakeholder's bottom line.

    Raises:
        InputError: An argument or an input file has a fault, or a rule gave an impossible answer.
        RuntimeError: A run failed for another reason, such as an error in a rule.
        CancelledError: `cancel` was set.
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
        warmup_days = min(days // 2, max(case.scenario.warmup_days for case in cases.values()))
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
    outcomes = pool.results(
        perform, tasks, lambda t: f"scenario '{names[t.cell]}', seed {t.seed}", progress, cancel
    )
    by_scenario = sorted(zip(tasks, outcomes, strict=True), key=lambda pair: pair[0].cell)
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
    ran = {name: inputs.scenario() for name, inputs in packed.items()}
    found = Comparison(ran, baseline or names[0], days, summary, daily, (), agents)
    return replace(
        found,
        notes=tuple(filter(None, [found._block.overload_warning, *_notes(names, by_scenario)])),
        by_terminal=terminal_differences(
            found._block, [(t.replication, t.cell, o.by_terminal) for t, o in by_scenario]
        ),
    )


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
        (names[t.cell], t.replication): pd.read_parquet(BytesIO(outcome.tables[table]))
        for t, outcome in ended
    }
    return pd.concat(parts, names=["scenario", "replication"]).reset_index([0, 1]).reset_index(drop=True)

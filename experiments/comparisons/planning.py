"""From what the user asks for to the runs of a comparison, every scenario checked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from draysim.environment.errors import InputError, suggest
from draysim.experiments.execution.branches import branch_of, new_decisions
from draysim.experiments.execution.cases import Case, Entry, as_cases, check_inputs, check_warmup
from draysim.experiments.execution.inputs import InputPacker
from draysim.experiments.execution.task import Settling, Task
from draysim.experiments.limits import (
    MAX_RUNS,
    MAX_SEED,
    check_count,
    check_days,
    check_settle_days,
    check_size,
)
from draysim.experiments.runs.window import warmup_left


@dataclass(frozen=True)
class ComparisonPlan:
    names: Sequence[str]
    baseline: str
    days: int
    settle_days: int
    replications: int
    firsts: Sequence[Task]
    """Each scenario's first replication."""
    input_hashes: Mapping[str, str]
    """SHA-256, by path."""

    def tasks(self) -> list[Task]:
        return [
            replace(task, replication=task.replication + later, seed=task.seed + later)
            for later in range(self.replications)
            for task in self.firsts
        ]


def plan_comparison(
    scenarios: Mapping[str, Entry],
    *,
    days: int,
    settle_days: int,
    replications: int,
    baseline: str | None,
    warmup_days: int | None,
    seed: int,
) -> ComparisonPlan:
    if not isinstance(scenarios, Mapping) or len(scenarios) < 2:
        raise InputError('a comparison needs two scenarios or more, by name: {"base": base, "new": new}.')
    check_days(days)
    settle_days = check_settle_days(settle_days, days)
    check_count("the seed", seed, 0, MAX_SEED)
    check_size(len(scenarios), check_count("replications", replications, 1, MAX_RUNS))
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

    packer = InputPacker()
    firsts = _first_tasks(cases, baseline, packer, int(seed), days, settle_days)
    hashes = {str(path): file.sha256 for path, file in packer.files.items()}
    return ComparisonPlan(names, baseline, days, settle_days, replications, firsts, hashes)


def _first_tasks(
    cases: Mapping[str, Case], baseline: str, packer: InputPacker, seed: int, days: int, settle_days: int
) -> list[Task]:
    base, tasks = cases[baseline], []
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

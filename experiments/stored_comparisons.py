"""A comparison whose runs are stored as they end: as a sweep over its scenarios, and so it resumes."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from draysim.experiments.comparisons.comparing import comparison_of
from draysim.experiments.comparisons.planning import ComparisonPlan
from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.execution.cases import Case
from draysim.experiments.execution.run_store import Run
from draysim.experiments.execution.scheduling import Work
from draysim.experiments.execution.sent_files import SentFile
from draysim.experiments.execution.task import AGENTS
from draysim.experiments.execution.worker_pool import WorkerPool
from draysim.experiments.sweeps.axes import SCENARIO
from draysim.experiments.sweeps.design import Cell, Design, Request
from draysim.experiments.sweeps.results import Sweep
from draysim.experiments.sweeps.store import Store
from draysim.experiments.sweeps.sweeping import run_sweep


def store_comparison(
    plan: ComparisonPlan, store: Store, pool: WorkerPool, progress: Callable[[Work, Work], object]
) -> Sweep:
    """The cells are made here, since a sweep would settle each scenario and not the baseline alone."""
    firsts = dict(zip(plan.names, plan.firsts, strict=True))
    bases = {name: Case(task.inputs.scenario(), task.inputs.fresh_rules()) for name, task in firsts.items()}
    cells = [Cell({SCENARIO: name}, t.inputs, t.settling, t.new_decisions) for name, t in firsts.items()]
    request = Request(
        base={name: base.scenario for name, base in bases.items()},
        vary={},
        set={},
        days=plan.days,
        settle_days=plan.settle_days,
        replications=plan.replications,
        seed=plan.firsts[0].seed,
    )
    design = Design(request, bases, {}, cells, plan.firsts[0].keep, plan.input_hashes, baseline=plan.baseline)
    return run_sweep(design, store, pool, progress)


def read_comparison(plan: ComparisonPlan, stored: Sweep) -> Comparison | None:
    """Of the replications that every scenario has, which may be more than were asked for. None if none."""
    store, ended = Store(stored.folder), []
    for task in replace(plan, replications=stored.replications).tasks():
        run = Run(task.cell, task.replication)
        if store.is_whole(run, task.keep) and (outcome := store.outcome(run)):
            tables = {name: SentFile(str(store.table_path(run, name))) for name in (*task.keep, AGENTS)}
            ended.append((task, replace(outcome, tables=tables)))
    runs = Counter(task.replication for task, _ in ended)
    paired = [(task, outcome) for task, outcome in ended if runs[task.replication] == len(plan.names)]
    return comparison_of(plan, paired) if paired else None

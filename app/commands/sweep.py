"""`draysim sweep`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from draysim.commands.console import plain_console
from draysim.commands.options import (
    DEFAULT_SCENARIO,
    Assignments,
    Scheduler,
    SettleDays,
    StudyDays,
    WarmupDays,
    Workers,
)
from draysim.commands.progress import progress_meter
from draysim.environment.errors import blaming

if TYPE_CHECKING:
    from draysim.experiments.study.sweep import Sweep

_FAILURES_SHOWN = 5

Count = int | None


def sweep(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the runs are stored, each as it ends.")],
    source: Annotated[
        str, typer.Argument(metavar="[SCENARIO]", help="A preset's name, a scenario file or a sweep file.")
    ] = DEFAULT_SCENARIO,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="A key and its values, or LOW..HIGH:STEP. May be repeated."),
    ] = None,
    assignments: Assignments = None,
    days: StudyDays = None,
    settle_days: SettleDays = None,
    replications: Annotated[Count, typer.Option(help="Seeds for each cell.", show_default="10")] = None,
    warmup_days: WarmupDays = None,
    seed: Annotated[Count, typer.Option(help="The first replication's seed.", show_default="1")] = None,
    samples: Annotated[Count, typer.Option(help="Draw a Latin hypercube of so many points.")] = None,
    keep: Annotated[
        list[str] | None,
        typer.Option(metavar="TABLE,...", help="Tables to store, or all, or none.", show_default="daily"),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run many scenarios on the same seeds. The same command resumes a sweep that was stopped."""
    from draysim.environment.scenario.scenario import parse_assignments
    from draysim.experiments.execution.store import Store
    from draysim.experiments.execution.worker_pool import WorkerPool
    from draysim.experiments.study.axes import parse_axes
    from draysim.experiments.study.file import plan
    from draysim.experiments.study.study import run_study
    from draysim.experiments.study.sweep import Sweep

    pool = WorkerPool(workers, scheduler=scheduler)
    with blaming("--vary"):
        axes = parse_axes(vary or [])
    with blaming("--set"):
        fixed = parse_assignments(assignments or [])
    tables = None if keep is None else [name.strip() for names in keep for name in names.split(",")]
    options = {"days": days, "replications": replications, "warmup_days": warmup_days, "seed": seed}
    options |= {"settle_days": settle_days, "samples": samples}
    planned = plan(source, axes, fixed, options | {"keep": tables})

    with progress_meter(planned.days, planned.settle_days, out) as meter:
        results = Sweep(run_study(planned, Store(out.expanduser()), pool, meter))
    print(
        f"{results}\n\n{len(results.summary):,} runs are stored in {results.folder}. "
        "`draysim report` reads them."
    )
    list_failures(results)


def list_failures(results: "Sweep") -> None:
    """If there are any, the command ends with status 1."""
    from draysim.environment.scenario.scenario import describe

    failures = results.failures
    if len(failures):
        status = plain_console(stderr=True, soft_wrap=True)
        status.print(f"Failed runs: {len(failures):,}. Their errors are in {results.folder / 'failures'}.")
        for failure in failures.head(_FAILURES_SHOWN).to_dict("records"):
            where = describe({key: failure[key] for key in (*results.cells.columns, "seed")})
            status.print(f"  {where}: {failure['error']}\n    To repeat it: {failure['repeat']}")
        raise typer.Exit(1)

"""`draysim compare`"""

from pathlib import Path
from typing import Annotated

import typer

from draysim.commands.console import plain_console
from draysim.commands.options import Assignments, Scheduler, SettleDays, StudyDays, WarmupDays, Workers
from draysim.commands.progress import progress_meter
from draysim.commands.report import report
from draysim.commands.sweep import list_failures


def compare(
    sources: Annotated[
        list[str] | None,
        typer.Argument(metavar="[SCENARIO]...", help="Presets or TOML files: several, or one to vary."),
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B", help="A key and its values, or LOW..HIGH:STEP. May be repeated."),
    ] = None,
    assignments: Assignments = None,
    baseline: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The scenario to compare with; with --vary, KEY=VALUE.",
            show_default="the first, or the scenario's own values",
        ),
    ] = None,
    days: StudyDays = None,
    settle_days: SettleDays = None,
    replications: Annotated[int, typer.Option(help="Seeds for each scenario.")] = 10,
    warmup_days: WarmupDays = None,
    seed: Annotated[int, typer.Option(help="The first replication's seed.")] = 1,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Store the runs and a report here. The same command resumes."),
    ] = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run a few scenarios on the same seeds, and print who gains and who pays."""
    from draysim.commands.alternatives import read_alternatives
    from draysim.experiments.execution.store import store_in
    from draysim.experiments.execution.worker_pool import WorkerPool
    from draysim.experiments.output.files import free_name
    from draysim.experiments.report.page import is_report
    from draysim.experiments.study.comparison import plan_comparison
    from draysim.experiments.study.study import run_study
    from draysim.experiments.study.sweep import Sweep

    pool = WorkerPool(workers, scheduler=scheduler)
    planned = plan_comparison(
        *read_alternatives(sources or [], vary or [], assignments or [], baseline),
        days=days,
        settle_days=settle_days,
        replications=replications,
        warmup_days=warmup_days,
        seed=seed,
    )
    with store_in(out, "comparison") as store:
        with progress_meter(planned.days, planned.settle_days, out) as meter:
            try:
                found = Sweep(run_study(planned, store, pool, meter, stops_at_failure=not out))
            except RuntimeError as failure:
                status = plain_console(stderr=True, soft_wrap=True)
                status.print(f"draysim: {failure}\nWith --out, the other runs go on, and errors are stored.")
                raise typer.Exit(1) from None
        print(found)
        if out and len(found.summary):
            report(found.folder, free_name(found.folder / "report.html", is_report))
        list_failures(found)

"""`draysim compare`"""

from pathlib import Path
from typing import Annotated

import typer

from draysim.commands.console import plain_console
from draysim.commands.options import Assignments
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
    days: Annotated[int, typer.Option(help="Calendar days in each run, after any settling.")] = 60,
    settle_days: Annotated[
        int, typer.Option(help="First run the baseline for so many days, once a seed, and go on from there.")
    ] = 0,
    replications: Annotated[int, typer.Option(help="Seeds for each scenario.")] = 10,
    warmup_days: Annotated[
        int | None, typer.Option(help="First days after any settling, left out of the metrics.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The first replication's seed.")] = 1,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Store the runs and a report here. The same command resumes."),
    ] = None,
    workers: Annotated[int | None, typer.Option(help="Local processes.", show_default="one a core")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")] = None,
) -> None:
    """Run a few scenarios on the same seeds, and print who gains and who pays."""
    from draysim.commands.alternatives import read_alternatives
    from draysim.experiments.comparisons.comparing import run_comparison
    from draysim.experiments.comparisons.planning import plan_comparison
    from draysim.experiments.execution.worker_pool import WorkerPool
    from draysim.experiments.stored_comparisons import read_comparison, store_comparison
    from draysim.experiments.sweeps.store import Store

    pool = WorkerPool(workers, scheduler=scheduler)
    alternatives = read_alternatives(sources or [], vary or [], assignments or [], baseline)
    with progress_meter(days, settle_days, out) as meter:
        plan = plan_comparison(
            alternatives.scenarios,
            days=days,
            settle_days=settle_days,
            replications=replications,
            baseline=alternatives.baseline,
            warmup_days=warmup_days,
            seed=seed,
        )
        if out:
            stored = store_comparison(plan, Store(out.expanduser()), pool, meter)
            found = read_comparison(plan, stored)
        else:
            try:
                found = run_comparison(plan, pool, meter)
            except RuntimeError as failure:
                status = plain_console(stderr=True, soft_wrap=True)
                status.print(f"draysim: {failure}\nWith --out, the other runs go on, and errors are stored.")
                raise typer.Exit(1) from None
    if found:
        print(found)
    if out:
        if len(stored.summary):
            report(stored.folder)
        list_failures(stored)

"""`draysim compare` and `draysim sweep`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from draysim.commands.console import plain_console, progress_meter
from draysim.commands.options import (
    DEFAULT_SCENARIO,
    Assignments,
    Scheduler,
    SettleDays,
    StudyDays,
    WarmupDays,
    Workers,
)
from draysim.commands.report import report
from draysim.environment.errors import blaming

if TYPE_CHECKING:
    from draysim.experiments.study.sweep import Sweep


_FAILURES_SHOWN = 5

Count = int | None
Replications = Annotated[
    Count,
    typer.Option(
        help="Seeds for each scenario. Unless given, they are added until each difference in total cost is "
        "known to within 1% of that cost. A hypercube or a single scenario gets 10.",
        show_default="4 to 20",
    ),
]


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
    replications: Replications = None,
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
    most_runs = len(planned.cells) * (planned.most_replications or 0)
    with store_in(out, "comparison") as store:
        with progress_meter(planned.days, planned.settle_days, out, most_runs=most_runs) as meter:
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
    replications: Replications = None,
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

    most_runs = len(planned.cells) * (planned.most_replications or 0)
    with progress_meter(planned.days, planned.settle_days, out, most_runs=most_runs) as meter:
        results = Sweep(run_study(planned, Store(out.expanduser()), pool, meter))
    print(
        f"{results}\n\n{len(results.summary):,} runs are stored in {results.folder}. "
        "`draysim report` reads them."
    )
    list_failures(results)


def list_failures(results: "Sweep") -> None:
    """Print the runs that failed. If there are any, end the command with status 1."""
    from draysim.environment.scenario.scenario import describe

    failures = results.failures
    if len(failures):
        status = plain_console(stderr=True, soft_wrap=True)
        status.print(f"Failed runs: {len(failures):,}. Their errors are in {results.folder / 'failures'}.")
        for failure in failures.head(_FAILURES_SHOWN).to_dict("records"):
            where = describe({key: failure[key] for key in (*results.cells.columns, "seed")})
            status.print(f"  {where}: {failure['error']}\n    To repeat it: {failure['repeat']}")
        raise typer.Exit(1)

"""`draysim study`"""

from pathlib import Path
from typing import Annotated

import typer
from rich.progress import MofNCompleteColumn, Progress

from draysim.commands.console import plain_console


def study(
    name: Annotated[str, typer.Argument(help="appointments, chassis, second-tier or uncertainty.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the page, tables and figures here.")],
    quick: Annotated[bool, typer.Option("--quick", help="A few small days and short searches.")] = False,
    seed: Annotated[int, typer.Option(help="The same seed gives the same days and the same plans.")] = 1,
    workers: Annotated[int | None, typer.Option(help="Processes.", show_default="every core")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier study in DIR.")] = False,
    both_sides: Annotated[
        bool,
        typer.Option("--both-sides", help="In uncertainty: guard against reaching the gate early, too."),
    ] = False,
    period_minutes: Annotated[
        float, typer.Option(help="In uncertainty: an appointment period's length.")
    ] = 60,
) -> None:
    """Rerun a study of Shiri (2018), and set our result beside the published one."""
    from draysim.experiments.dissertation.catalogue import run_study
    from draysim.experiments.dissertation.design import Options

    options = Options(quick, seed, both_sides, period_minutes)
    errors = plain_console(stderr=True)
    with Progress(
        *Progress.get_default_columns(), MofNCompleteColumn(), console=errors, transient=True
    ) as bar:
        task = bar.add_task("Starting (the very first run compiles the search)", total=None)

        def show(done: int, total: int) -> None:
            bar.update(task, completed=done, total=total, description="Planning days")
            if not errors.is_terminal and done * 10 // total > (done - 1) * 10 // total:
                errors.print(f"{done} of {total} days planned")

        page = run_study(name, options, out.expanduser(), workers=workers, overwrite=overwrite, progress=show)
    print(f"Wrote {page}, with its tables and figures")

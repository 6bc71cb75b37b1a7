"""`draysim run`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.progress import MofNCompleteColumn, Progress
from rich.table import Table

from draysim.commands.console import plain_console
from draysim.commands.options import DEFAULT_SCENARIO, Assignments, Days, ScenarioName, Seed, read_scenario
from draysim.environment.errors import InputError
from draysim.environment.records.rows import TABLES
from draysim.experiments.output.formatting import format_number

if TYPE_CHECKING:
    from draysim.environment.scenario import Scenario
    from draysim.experiments.runs.results import Results
    from draysim.experiments.runs.spool import Spool

_PLOT = "plot.png"
_MEASURES_ACROSS = 3


def run(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    days: Days = 30,
    seed: Seed = 1,
    assignments: Assignments = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the tables and a plot here.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace earlier results in DIR.")] = False,
) -> None:
    """Simulate a port, and print how each stakeholder fared."""
    port = read_scenario(scenario, assignments)

    from draysim.experiments.limits import check_days, check_seed
    from draysim.experiments.output.new_folders import check_new_folder
    from draysim.experiments.runs.store import MANIFEST

    check_days(days)
    check_seed(seed)
    if out:
        out = out.expanduser()
        check_new_folder(out, MANIFEST, overwrite=overwrite)
    with _spool_for(out) as spool:
        results = _simulate(port, days, seed, spool)
        try:
            if out:
                _save(results, out, overwrite=overwrite)
        finally:  # If the tables cannot be saved, the figures at least are not lost.
            _print(results)
    if out:
        plain_console().print(f"Saved {len(TABLES)} tables and {_PLOT} in {out}", soft_wrap=True)


def _spool_for(out: Path | None) -> "Spool":
    """On the disk of `out`, since the temporary folder may be small, or lie in memory."""
    from draysim.experiments.output.new_files import writing_to
    from draysim.experiments.output.new_folders import nearest_folder
    from draysim.experiments.runs.spool import Spool
    from draysim.experiments.runs.streaming import SPOOLED

    if not out:
        return Spool()
    with writing_to(out):
        return Spool(SPOOLED, nearest_folder(out))


def _simulate(port: "Scenario", days: int, seed: int, spool: "Spool") -> "Results":
    from draysim.agents.rules import Rules
    from draysim.experiments.runs.streaming import StreamedRun
    from draysim.experiments.runs.window import measured_days

    status = plain_console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=status, transient=True) as bar:
        task = bar.add_task("Starting (the very first run compiles the search)", total=days)

        def show(day: int) -> None:
            bar.update(task, completed=day, description="Simulating")
            if not status.is_terminal and (day * 10 // days > (day - 1) * 10 // days):
                status.print(f"day {day} of {days}")

        return StreamedRun(port, seed, Rules(), measured_days(days, port.warmup_days)).finish(spool, show)


def _print(results: "Results") -> None:
    from draysim.experiments.runs.overload import backlog_warning

    console = plain_console()
    if warning := backlog_warning(results.daily):
        console.print(warning, style="bold red", soft_wrap=True)
    console.print(scorecard_table(results), *terminal_tables(results))
    for note in results.notes:
        console.print(f"Note: {note}", soft_wrap=True)


def _save(results: "Results", out: Path, *, overwrite: bool) -> None:
    from draysim.experiments.output.new_files import new_file, writing_to

    results.save(out, overwrite=overwrite)
    try:
        with writing_to(out / _PLOT):
            (out / _PLOT).unlink(missing_ok=True)  # It is of the run that has just been replaced.
        with new_file(out / _PLOT, overwrite=True) as draft:
            results.plot().savefig(draft, dpi=110)
    except InputError as mistake:
        raise InputError(f"{mistake} The tables are saved, and `draysim report` draws them.") from None


def scorecard_table(results: "Results") -> Table:
    title = f"{results.scenario.name}, seed {results.seed}: days {results.warmup_days + 1} to {results.days}"
    table = Table("Stakeholder", "Measure", title=title, box=box.SIMPLE_HEAD)
    table.add_column("Value", justify="right")
    table.add_column("Unit")
    for stakeholder, card in results.scorecards.groupby("stakeholder", sort=False):
        for row, (label, value, unit) in enumerate(
            zip(card["label"], card["value"], card["unit"], strict=True)
        ):
            table.add_row("" if row else str(stakeholder).capitalize(), label, format_number(value), unit)
        table.add_section()
    return table


def terminal_tables(results: "Results") -> list[Table]:
    """A row for each terminal, and a few measures at a time. A lone terminal's figures are the port's."""
    from draysim.experiments.stats.terminals import MEASURES

    if len(results.by_terminal) < 2:
        return []
    metrics, tables = list(MEASURES.values()), []
    for first in range(0, len(metrics), _MEASURES_ACROSS):
        some = metrics[first : first + _MEASURES_ACROSS]
        table = Table(title=None if first else "By terminal", box=box.SIMPLE_HEAD)
        table.add_column("Terminal", overflow="fold")
        for metric in some:
            table.add_column(f"{metric.label}\n{metric.unit}", justify="right", width=14)
        for name, values in results.by_terminal.iterrows():
            table.add_row(str(name), *(format_number(values[metric.name]) for metric in some))
        tables.append(table)
    return tables

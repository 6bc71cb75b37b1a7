"""`draysim run`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from draysim.commands.console import plain_console, progress_bar
from draysim.commands.options import DEFAULT_SCENARIO, Assignments, Days, ScenarioName, Seed, read_scenario
from draysim.environment.errors import InputError
from draysim.environment.records.rows import TABLES

if TYPE_CHECKING:
    from draysim.environment.scenario import Scenario
    from draysim.experiments.runs.results import Results
    from draysim.experiments.runs.spool import Spool

_PLOT = "plot.png"


def run(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    days: Days = 30,
    seed: Seed = 1,
    assignments: Assignments = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save the tables and a plot here.")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace earlier results in DIR.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="Print every measure, and each terminal's.")
    ] = False,
) -> None:
    """Simulate a port, and print how each stakeholder fared."""
    port = read_scenario(scenario, assignments)

    from draysim.experiments.limits import check_days, check_seed
    from draysim.experiments.output.files import check_new_folder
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
            _print(results, everything=everything)
    if out:
        plain_console().print(f"Saved {len(TABLES)} tables and {_PLOT} in {out}", soft_wrap=True)


def _spool_for(out: Path | None) -> "Spool":
    """Return a spool on the disk of `out`, since the temporary folder may be small, or lie in memory."""
    from draysim.experiments.output.files import nearest_folder, writing_to
    from draysim.experiments.runs.spool import Spool
    from draysim.experiments.runs.streaming import SPOOLED

    if not out:
        return Spool()
    with writing_to(out):
        return Spool(SPOOLED, nearest_folder(out))


def _simulate(port: "Scenario", days: int, seed: int, spool: "Spool") -> "Results":
    from draysim.agents.rules import Rules
    from draysim.experiments.report.one_run import spells
    from draysim.experiments.runs.streaming import StreamedRun
    from draysim.experiments.runs.window import measured_days

    measured = measured_days(days, port.warmup_days)
    parts = {str(each): each for each in spells(port, measured) if each != measured}
    with progress_bar("Simulating", "day {done} of {total}", days) as show:
        return StreamedRun(port, seed, Rules(), measured, parts).finish(spool, lambda day: show(day, days))


def _print(results: "Results", *, everything: bool) -> None:
    from draysim.experiments.report.one_run import run_sections
    from draysim.experiments.report.sections import console_text
    from draysim.experiments.runs.overload import backlog_warning

    console = plain_console()
    if warning := backlog_warning(results.daily):
        console.print(warning, style="bold red", soft_wrap=True)
    sections = list(run_sections(results))
    print(
        console_text(sections)
        if everything
        else f"{console_text(sections[:1])}\nWith --all, it prints every measure."
    )
    for note in results.notes:
        console.print(f"Note: {note}", soft_wrap=True)


def _save(results: "Results", out: Path, *, overwrite: bool) -> None:
    from draysim.experiments.output.files import new_file, writing_to

    results.save(out, overwrite=overwrite)
    try:
        with writing_to(out / _PLOT):
            (out / _PLOT).unlink(missing_ok=True)  # It is of the run that has just been replaced.
        with new_file(out / _PLOT, overwrite=True) as draft:
            results.plot().savefig(draft, dpi=110)
    except InputError as mistake:
        raise InputError(f"{mistake} The tables are saved, and `draysim report` draws them.") from None

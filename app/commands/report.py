"""`draysim report`"""

from pathlib import Path
from typing import Annotated

import typer

from draysim.environment.errors import InputError, blaming


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of results.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The page to write.", show_default="DIR/report.html")
    ] = None,
    baseline: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="Compare with this value of a varied key. May be repeated."),
    ] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FOLDER", help="Also write the tables here.")] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace files other than an earlier report.")
    ] = False,
) -> None:
    """Write one HTML page, which opens offline, on a run, a sweep or a study's answer."""
    from draysim.experiments.decisions.answer import Decision, tables_of
    from draysim.experiments.loading import load
    from draysim.experiments.output.files import new_file, writing_to
    from draysim.experiments.output.spreadsheets import write_csv
    from draysim.experiments.report.one_run import run_tables
    from draysim.experiments.report.page import is_report, run_page
    from draysim.experiments.runs.results import Results, ResultsOnDisk
    from draysim.experiments.runs.store import holds_run

    source = ResultsOnDisk.open(folder) if holds_run(folder) and not csv else load(folder)
    chosen = _baseline_values(baseline or [])
    if chosen and isinstance(source, Results):
        raise InputError(f"{folder} holds a single run, which has no baseline. Leave out --baseline.")
    if chosen and isinstance(source, Decision):
        raise InputError(f"{folder} holds no sweep, and its baseline cannot change. Leave out --baseline.")
    page = out or folder / "report.html"
    if page.is_dir():
        raise InputError(f"{page} is a folder. Name a file, such as {page / 'report.html'}.")
    files = {}
    if csv:
        if isinstance(source, Results):
            tables = {**run_tables(source), **source.tables}
        else:
            tables = tables_of(source) if isinstance(source, Decision) else source._tables(chosen)
        files = {csv / f"{name}.csv": table for name, table in tables.items()}
    with writing_to(page):
        taken = [
            path for path in (page, *files) if path.exists() and not (path.is_file() and is_report(path))
        ]
    if taken and not overwrite:
        raise InputError(f"{taken[0]} already exists. Name another place, or replace it with --overwrite.")
    if isinstance(source, Results):
        html = run_page(source)
    else:
        html = source.report() if isinstance(source, Decision) else source.report(chosen)
    for path in (page, *files):
        with writing_to(path):
            path.parent.mkdir(parents=True, exist_ok=True)
        with new_file(path, overwrite=True) as draft:
            if path == page:
                draft.write_text(html, "utf-8")
            else:
                write_csv(files[path], draft)
    print(f"Wrote {page}" + (f", and {len(files)} tables in {csv}" if csv else ""))


def _baseline_values(assignments: list[str]) -> dict[str, object]:
    from draysim.environment.scenario.scenario import parse_assignments
    from draysim.experiments.study.axes import SCENARIO
    from draysim.experiments.study.rule_axes import is_of_rules

    pairs = [[part.strip() for part in assignment.partition("=")] for assignment in assignments]
    named = {name: text for name, _, text in pairs if name == SCENARIO or is_of_rules(name)}
    with blaming("--baseline"):
        return parse_assignments("".join(pair) for pair in pairs if pair[0] not in named) | named

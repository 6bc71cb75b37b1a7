"""`draysim dispatch`"""

from datetime import datetime
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.console import Console
from rich.table import Column, Table

from draysim.commands.console import plain_console
from draysim.commands.options import DEFAULT_SCENARIO, Assignments, read_scenario
from draysim.environment.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from draysim.experiments.dispatching.planning import DayPlan

_MOST_TRUCKS = 100_000


def dispatch(
    orders: Annotated[Path, typer.Argument(metavar="ORDERS", help="The day's jobs: CSV, TSV or xlsx.")],
    scenario: Annotated[
        str, typer.Option(help="The port: a preset's name, or a TOML file.")
    ] = DEFAULT_SCENARIO,
    firm: Annotated[str | None, typer.Option(metavar="NAME", help="The firm, if there are several.")] = None,
    date: Annotated[
        datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The day to plan.")
    ] = None,
    depot: Annotated[
        str | None, typer.Option(metavar="LAT,LON", help="Where the trucks start and end.")
    ] = None,
    trucks: Annotated[int | None, typer.Option(min=0, max=_MOST_TRUCKS, help="The firm's own.")] = None,
    owner_operators: Annotated[
        int | None, typer.Option(min=0, max=_MOST_TRUCKS, help="Those to whom it may subcontract.")
    ] = None,
    gate_wait: Annotated[
        float, typer.Option(metavar="MINUTES", help="To allow on each terminal visit, beyond its handling.")
    ] = 0.0,
    seed: Annotated[int, typer.Option(help="Another seed may find another plan.")] = 1,
    assignments: Assignments = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the plan as .csv or .xlsx, and its chart as .png."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace those files if they exist.")
    ] = False,
) -> None:
    """Plan one firm's day: stops and times, appointments, street turns, and what to subcontract or leave."""
    port = read_scenario(scenario, assignments)
    if not 0 <= gate_wait <= 1440:
        raise InputError(f"--gate-wait is {gate_wait:g}. Give minutes from 0 to 1,440.")

    from draysim.environment.inputs.companions import files_read
    from draysim.experiments.dispatching.planning import plan_day
    from draysim.experiments.dispatching.request import DispatchRequest
    from draysim.experiments.dispatching.sheets import write_plan
    from draysim.experiments.output.files import check_new_file, new_file

    if out:
        if out.suffix.lower() not in (".csv", ".xlsx"):
            raise InputError(f"--out: {out} is neither .csv nor .xlsx. End its name with one.")
        inputs = [orders, *files_read(port).values()]
        if out.resolve() in [path.resolve() for path in inputs]:
            raise InputError(f"--out: {out} is one of the input files. Name another.")
        for path in (out, out.with_suffix(".png")):
            check_new_file(path, overwrite=overwrite)
    day = date.date() if date else None
    request = DispatchRequest(orders, firm, day, _point(depot), trucks, owner_operators, gate_wait, seed)
    with plain_console(stderr=True).status("Planning (the very first run compiles the search)"):
        plan = plan_day(request, port)
    console = plain_console()
    _show(plan, console)
    if out:
        from draysim.experiments.dispatching.gantt import gantt

        with new_file(out, overwrite=overwrite) as draft:
            write_plan(plan, draft)
        with new_file(out.with_suffix(".png"), overwrite=overwrite) as draft:
            gantt(plan).savefig(draft, dpi=110)
        console.print(f"Wrote {out} and {out.with_suffix('.png')}", soft_wrap=True)


def _point(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        latitude, longitude = map(float, text.strip("[]() ").split(","))
        if isfinite(latitude + longitude):
            return latitude, longitude
    except ValueError:
        pass
    raise InputError(f"--depot is '{text}'. Give latitude and longitude in degrees, such as 33.81,-118.22.")


def _show(plan: "DayPlan", console: Console) -> None:
    from draysim.experiments.dispatching.sheets import headline, sheets

    tables = sheets(plan)
    for truck, stops in tables.pop("Stops").groupby("truck", sort=False):
        console.print(_table(str(truck).capitalize(), stops[["arrive", "start", "leave", "place", "work"]]))
    for title, frame in tables.items():
        console.print(_table(title, frame) if len(frame) else f"{title}: none\n")
    for note in plan.notes:
        console.print(f"Note: {note}", soft_wrap=True)
    console.print(headline(plan), soft_wrap=True)


def _table(title: str, frame: "pd.DataFrame") -> Table:
    columns = (Column(name.capitalize(), overflow="fold") for name in frame.columns)
    table = Table(*columns, title=title, title_justify="left", box=box.SIMPLE_HEAD, collapse_padding=True)
    for row in frame.itertuples(index=False):
        table.add_row(*(f"{value:,.2f}" if isinstance(value, float) else str(value) for value in row))
    return table

"""`draysim check`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from rich import box
from rich.table import Column, Table

from draysim.commands.console import plain_console
from draysim.commands.options import DEFAULT_SCENARIO, Assignments, ScenarioName, read_scenario
from draysim.environment.errors import InputError
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.labels import typed

if TYPE_CHECKING:
    from draysim.environment.scenario import Scenario
    from draysim.experiments.capacity import Resource

_STYLES = {"overloaded": "bold red", "tight": "yellow"}
_OUTLOOKS = {
    "overloaded": "Expect work to pile up.",
    "tight": "With peaks and waiting on top, work may pile up.",
}


def check(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    assignments: Assignments = None,
    gate_log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Show how a gate log is read.")
    ] = None,
    targets: Annotated[Path | None, typer.Option(metavar="FILE", help="Show how targets are read.")] = None,
    terminal: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose log and targets they are, of several.")
    ] = None,
) -> None:
    """Check a scenario and its files, and compare its demand with its capacity. Or check data for a fit."""
    port = read_scenario(scenario, assignments)
    if gate_log or targets:
        _check_data(port, gate_log, targets, terminal, assignments or [])
    elif terminal:
        raise InputError("--terminal says whose data they are. Give --gate-log or --targets with it.")
    else:
        _check_capacity(port)


def _check_data(
    port: "Scenario",
    gate_log: Path | None,
    targets: Path | None,
    terminal: str | None,
    assignments: list[str],
) -> None:
    from draysim.environment.scenario.scenario import key_named, parse_assignments
    from draysim.experiments.decisions.calibration.port_data import PortData
    from draysim.experiments.execution.cases import check_inputs

    check_inputs(port)
    known = [key_named(key).name for key in parse_assignments(assignments)]
    tables, notes = PortData.read(port, gate_log, targets, terminal).account(known)
    console = plain_console()
    for title, rows in tables.items():
        rows = rows.loc[:, (rows != "").any()]
        table = Table(*(Column(name, overflow="fold") for name in rows.columns), box=box.SIMPLE_HEAD)
        for row in rows.itertuples(index=False):
            table.add_row(*row)
        console.print(title, style="bold", soft_wrap=True)
        console.print(table)
    for note in notes:
        console.print(f"Note: {note}", soft_wrap=True)
    console.print(
        "Nothing was fitted. `draysim calibrate` reads these files in the same way.", soft_wrap=True
    )


def _check_capacity(port: "Scenario") -> None:
    from draysim.experiments.capacity import preview
    from draysim.experiments.output.sampling import sample_phrase

    found = preview(port)
    figures = (Column(name, justify="right") for name in ("Needed", "Available"))
    title = f"{port.name}: a working day of {found.orders_per_day:,.0f} orders"
    table = Table(
        Column("Resource", no_wrap=True),
        *figures,
        "Unit",
        Column("Load", justify="right"),
        "",
        title=title,
        box=box.SIMPLE_HEAD,
    )
    for resource in found.worth_showing:
        cells = (
            resource.name,
            format_number(resource.needed),
            format_number(resource.available),
            resource.unit,
        )
        table.add_row(*cells, _load(resource), resource.verdict, style=_STYLES.get(resource.verdict))
    console = plain_console()
    console.print(table)
    if len(found.worth_showing) < len(found.resources):
        console.print("Each terminal's other resources have more room than those shown.")
    asked = typed(port.port.sample)
    console.print(
        f"In a run of this port, {sample_phrase(found.sample)} (port.sample is {asked}).", soft_wrap=True
    )
    for note in found.notes:
        console.print(f"Note: {note}", soft_wrap=True)
    worst = found.bottleneck
    if worst.verdict in _OUTLOOKS:
        verdict = f"Bottleneck: {worst.name} ({_load(worst)}). {_OUTLOOKS[worst.verdict]} {worst.remedy}."
    else:
        verdict = f"There is room everywhere. The first bottleneck would be {worst.name} ({_load(worst)})."
    console.print(f"The scenario is valid. {verdict}", soft_wrap=True)


def _load(resource: "Resource") -> str:
    return f"{resource.load:.0%}" if resource.available or not resource.needed else "none to be had"

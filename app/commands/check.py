"""`draysim check`"""

from typing import TYPE_CHECKING

from rich import box
from rich.table import Column, Table

from draysim.commands.console import plain_console
from draysim.commands.options import DEFAULT_SCENARIO, Assignments, ScenarioName, read_scenario
from draysim.experiments.output.formatting import format_number

if TYPE_CHECKING:
    from draysim.experiments.capacity import Resource

_STYLES = {"overloaded": "bold red", "tight": "yellow"}
_OUTLOOKS = {
    "overloaded": "Expect work to pile up.",
    "tight": "With peaks and waiting on top, work may pile up.",
}


def check(scenario: ScenarioName = DEFAULT_SCENARIO, assignments: Assignments = None) -> None:
    """Check a scenario and its files, and compare its demand with its capacity."""
    port = read_scenario(scenario, assignments)

    from draysim.experiments.capacity import preview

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

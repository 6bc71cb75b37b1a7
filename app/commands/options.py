"""Arguments that several commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from draysim.environment.scenario import Scenario

DEFAULT_SCENARIO = "san-pedro-bay"

ScenarioName = Annotated[str, typer.Argument(metavar="[SCENARIO]", help="A preset's name, or a TOML file.")]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a scenario key. May be repeated."),
]
Days = Annotated[int, typer.Option(help="Calendar days to simulate.")]
Seed = Annotated[int, typer.Option(help="The same seed gives the same cargo and the same chance events.")]


def read_scenario(name: str, assignments: list[str] | None) -> "Scenario":
    from draysim.environment.errors import InputError
    from draysim.environment.scenario.scenario import Scenario, parse_assignments

    scenario = Scenario.load(name)
    try:
        return scenario.replace(parse_assignments(assignments or []))
    except InputError as mistake:
        raise InputError(f"--set: {mistake}") from None

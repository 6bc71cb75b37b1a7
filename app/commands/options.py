"""Arguments that several commands share."""

from typing import TYPE_CHECKING, Annotated

import typer

from draysim.environment.errors import blaming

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

StudyDays = Annotated[
    int | None,
    typer.Option(
        help="Calendar days in each run, after any settling. Leave it out to get the long run.",
        show_default=False,
    ),
]
SettleDays = Annotated[
    int | None,
    typer.Option(
        help="First run the baseline for so many days, once a seed, and go on from there.",
        show_default="28, with a quick start, for the long run; none with --days",
    ),
]
WarmupDays = Annotated[
    int | None, typer.Option(help="First days after any settling, left out of the metrics.")
]
Workers = Annotated[int | None, typer.Option(help="Local processes.", show_default="one a core")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on a Dask cluster.")]


def read_scenario(name: str, assignments: list[str] | None) -> "Scenario":
    from draysim.environment.scenario.scenario import Scenario, parse_assignments

    scenario = Scenario.load(name)
    with blaming("--set"):
        return scenario.replace(parse_assignments(assignments or []))

"""`draysim calibrate`, `draysim optimize` and `draysim sensitivity`"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import draysim
from draysim.commands.console import progress_meter
from draysim.commands.options import (
    DEFAULT_SCENARIO,
    Assignments,
    ScenarioName,
    Scheduler,
    SettleDays,
    StudyDays,
    Workers,
    read_scenario,
)
from draysim.environment.errors import InputError, blaming

if TYPE_CHECKING:
    from draysim.experiments.decisions.answer import Decision

Out = Annotated[
    Path, typer.Option(metavar="DIR", help="For the runs and the answer. The same command resumes.")
]
Runs = Annotated[int, typer.Option(help="The whole budget of simulations.")]
FirstSeed = Annotated[int, typer.Option(help="The first seed of the runs, and that of the method.")]
MetricName = Annotated[
    str,
    typer.Option(
        metavar="NAME", help="What policies are judged by. max:NAME or min:NAME sets the direction."
    ),
]
Flags = list[str] | None

_TOTAL_COST = "total_cost_usd_per_order"


def calibrate(
    out: Out,
    scenario: ScenarioName = DEFAULT_SCENARIO,
    gate_log: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A terminal's truck transactions.")
    ] = None,
    targets: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table of metrics and values.")
    ] = None,
    fit: Annotated[
        Flags,
        typer.Option(
            metavar="KEY=LOW..HIGH",
            help="A key to fit. May be repeated.",
            show_default="chosen from the data",
        ),
    ] = None,
    terminal: Annotated[
        str | None, typer.Option(metavar="NAME", help="Whose log and targets they are, of several.")
    ] = None,
    assignments: Assignments = None,
    runs: Runs = 150,
    days: Annotated[int, typer.Option(help="Calendar days in each run, after any settling.")] = 60,
    settle_days: Annotated[int, typer.Option(help="First let the port settle for so many days.")] = 0,
    seed: FirstSeed = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Fit a scenario to a gate log or to published figures. A key given with --set is left as it is."""
    from draysim.environment.scenario.scenario import parse_assignments
    from draysim.experiments.decisions.setup import parse_ranges

    base = read_scenario(scenario, assignments)
    with blaming("--fit"):
        ranges = parse_ranges(fit or [])
    known = list(parse_assignments(assignments or []))
    ask = partial(
        draysim.calibrate, base, gate_log, targets=targets, fit=ranges, known=known, terminal=terminal
    )
    _answer(ask, out, runs, days, settle_days, seed, workers, scheduler)


def optimize(
    out: Out,
    scenario: ScenarioName = DEFAULT_SCENARIO,
    vary: Annotated[
        Flags,
        typer.Option(
            metavar="KEY=A,B|LOW..HIGH",
            help="A key and its values or range. A quota's [LOW..HIGH] is by period. May be repeated.",
        ),
    ] = None,
    metric: MetricName = _TOTAL_COST,
    limit: Annotated[
        Flags,
        typer.Option(metavar="'METRIC<=NUMBER'", help="A bound on a metric, with <= or >=. May be repeated."),
    ] = None,
    no_one_worse_off: Annotated[
        bool, typer.Option("--no-one-worse-off", help="Let no group lose, or else give the side payments.")
    ] = False,
    assignments: Assignments = None,
    runs: Runs = 150,
    days: StudyDays = None,
    settle_days: SettleDays = None,
    seed: FirstSeed = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Search for the best policy, and confirm it on fresh seeds."""
    base, axes = read_scenario(scenario, assignments), _axes("--vary", vary)
    ask = partial(
        draysim.optimize, base, axes, metric=metric, limits=limit or [], no_one_worse_off=no_one_worse_off
    )
    _answer(ask, out, runs, days, settle_days, seed, workers, scheduler)


def sensitivity(
    out: Out,
    scenario: ScenarioName = DEFAULT_SCENARIO,
    other: Annotated[
        str | None, typer.Argument(metavar="[OTHER]", help="A second scenario, in place of --compare.")
    ] = None,
    compare: Annotated[
        Flags, typer.Option(metavar="KEY=A,B", help="A key's value under each policy. May be repeated.")
    ] = None,
    uncertain: Annotated[
        Flags,
        typer.Option(
            metavar="KEY=LOW..HIGH", help="A key to vary. May be repeated.", show_default="every assumption"
        ),
    ] = None,
    metric: MetricName = _TOTAL_COST,
    assignments: Assignments = None,
    runs: Runs = 300,
    days: StudyDays = None,
    settle_days: SettleDays = None,
    seed: FirstSeed = 1,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Find whether one policy still beats another when the assumptions are varied."""
    from draysim.experiments.decisions.setup import parse_ranges

    if other and compare:
        raise InputError("both a second scenario and --compare are given. Leave out one of the two.")
    base = read_scenario(scenario, assignments)
    policies = read_scenario(other, assignments) if other else _axes("--compare", compare)
    with blaming("--uncertain"):
        ranges = parse_ranges(uncertain or [])
    ask = partial(draysim.sensitivity, base, policies, uncertain=ranges, metric=metric)
    _answer(ask, out, runs, days, settle_days, seed, workers, scheduler)


def _axes(flag: str, values: Flags) -> dict[str, Any]:
    from draysim.experiments.study.axes import parse_axes

    with blaming(flag):
        return parse_axes(values or [])


def _answer(
    ask: Callable[..., "Decision"],
    out: Path,
    runs: int,
    days: int | None,
    settle_days: int | None,
    seed: int,
    workers: int | None,
    scheduler: str | None,
) -> None:
    from draysim.experiments.decisions.answer import REPORT, SCENARIO
    from draysim.experiments.decisions.runner import DecisionManifest
    from draysim.experiments.execution.scheduling import Work

    with progress_meter(1, 0, out, is_even=days is not None) as meter:
        found = ask(
            runs=runs,
            out=out,
            days=days,
            settle_days=settle_days,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            progress=lambda ended, total: meter(Work(ended, 0), Work(total, 0)),
        )
    report, scenario = map(DecisionManifest.read(out.expanduser()).file_of, (REPORT, SCENARIO))
    print(
        f"{found}\n\nThe report is "
        f"{out / str(report)}{f', and the scenario is {out / scenario}' if scenario else ''}."
    )

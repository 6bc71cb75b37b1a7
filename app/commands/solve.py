"""`draysim solve`: plan one firm's day from a problem file."""

import json
from collections.abc import Callable
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from draysim.commands.console import plain_console
from draysim.environment.errors import InputError
from draysim.environment.text_files import read_text

if TYPE_CHECKING:
    from draysim.solver import Call, Plan, Problem, Route

Content = TypeVar("Content")

SEARCH_SECONDS = 1.0
EXACT_SECONDS = 60.0


def solve(
    file: Annotated[
        Path, typer.Argument(metavar="PROBLEM.json", help="A problem in draysim-problem/1 or /2.")
    ],
    seconds: Annotated[float | None, typer.Option(help="Time to search: 1, or 60 with --exact.")] = None,
    iterations: Annotated[
        int | None,
        typer.Option(min=0, max=10**12, help="Stop after this many moves: the same plan each time."),
    ] = None,
    seed: Annotated[int, typer.Option(help="Seed of the search.")] = 0,
    start: Annotated[Path | None, typer.Option(help="A plan to start from, as --json prints it.")] = None,
    exact: Annotated[bool, typer.Option("--exact", help="Prove the optimum, or give a lower bound.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print the plan as JSON.")] = False,
) -> None:
    """Plan one firm's day: tours, start times and appointments."""
    if seconds is not None and not 0 <= seconds < inf:
        raise InputError(f"--seconds is {seconds}. Give a number, 0 or more.")
    if exact and iterations is not None:
        raise InputError("--exact stops on the clock alone. Give --seconds in place of --iterations.")

    from draysim import solver

    problem = _read(file, solver.problem_from_dict)
    first = _read(start, solver.plan_from_dict) if start else None
    solver.warm_up(
        lambda: plain_console(stderr=True).print(
            "Compiling the solver, which takes a minute or so.", style="dim"
        ),
        exact=iterations is None,
    )
    if exact:
        plan = solver.solve_exact(
            problem, seconds=EXACT_SECONDS if seconds is None else seconds, seed=seed, start=first
        )
    else:
        seconds = SEARCH_SECONDS if seconds is None and iterations is None else seconds
        plan = solver.solve(problem, seed=seed, iterations=iterations, seconds=seconds, start=first)
    if as_json:
        print(json.dumps(solver.plan_to_dict(plan), indent=1))
    else:
        _show(problem, plan)


def _read(file: Path, convert: Callable[[Any], Content]) -> Content:
    from draysim.solver import ProblemError

    text = read_text(file)
    try:
        return convert(json.loads(text, object_pairs_hook=_without_repeats))
    except json.JSONDecodeError as error:
        place = f"{file}, line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: not valid JSON ({error.msg}). Correct it there.") from None
    except ProblemError as error:
        raise InputError(f"{file}: {error}") from None
    except (RecursionError, ValueError):  # json's own limits
        raise InputError(f"{file}: a number is too long, or lists nest too deeply. Correct it.") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    from draysim.solver import ProblemError

    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise ProblemError(f"the key {key!r:.40} appears twice in one object. Keep one.")
        values[key] = value
    return values


def _printable(name: str) -> str:
    """Return a user's text with nothing in it that a terminal would obey."""
    return name if name.isprintable() else repr(name)


def _itinerary(problem: "Problem", route: "Route") -> str:
    def booking(period: int) -> str:
        gate = problem.periods[period].gate
        return f"[{period} at {_printable(gate)}]" if gate else f"[{period}]"

    def at_gate(calls: "tuple[Call, ...]") -> list[str]:
        return [f"gate {call.minute:.0f} {booking(call.period)}" for call in calls]

    stops = []
    for visit in route.visits:
        period = "" if visit.period is None else f" {booking(visit.period)}"
        stops += [*at_gate(visit.calls), f"{_printable(visit.job)} {visit.start:.0f}{period}"]
    return ", ".join(stops + at_gate(route.calls))


def _show(problem: "Problem", plan: "Plan") -> None:
    from rich import box
    from rich.table import Column, Table

    console = plain_console()
    tours = Table(
        Column("Fleet", overflow="fold"),
        Column("Leaves", justify="right"),
        Column("Returns", justify="right"),
        Column("Jobs: start minute" + " [period]" * bool(problem.periods), overflow="fold"),
        box=box.SIMPLE_HEAD,
    )
    for route in sorted(plan.routes, key=lambda route: (route.fleet, route.leaves)):
        times = f"{route.leaves:.0f}", f"{route.returns:.0f}"
        tours.add_row(_printable(route.fleet), *times, _itinerary(problem, route))
    left = Table(Column("Unserved", overflow="fold"), "Reason", box=box.SIMPLE_HEAD)
    for job, reason in plan.unserved.items():
        left.add_row(_printable(job), reason)
    for table in (tours, left):
        if table.row_count:
            console.print(table)

    served = len(problem.jobs) - len(plan.unserved)
    console.print(
        f"Cost {plan.cost:,.2f}. Jobs served: {served} of {len(problem.jobs)}. "
        f"Trucks: {len(plan.routes)}. Search: {plan.seconds:.2f} s."
    )
    if plan.proven:
        console.print("Proven optimal.")
    elif plan.lower_bound is not None:
        gap = (plan.cost - plan.lower_bound) / max(abs(plan.cost), 1e-9)
        console.print(f"Not proven optimal. Lower bound {plan.lower_bound:,.2f}, a gap of {gap:.2%}.")

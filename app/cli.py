"""The `draysim` command, and its three shortest subcommands. The others are in `commands/`."""

import sys
import webbrowser
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Annotated

import typer

import draysim
from draysim.commands.check import check
from draysim.commands.comparisons import compare, sweep
from draysim.commands.console import progress_bar, safe_output
from draysim.commands.decisions import calibrate, optimize, sensitivity
from draysim.commands.dispatch import dispatch
from draysim.commands.options import DEFAULT_SCENARIO, Assignments, ScenarioName, read_scenario
from draysim.commands.report import report
from draysim.commands.run import run
from draysim.commands.solve import solve
from draysim.environment.errors import InputError


def app(
    scenario: ScenarioName = DEFAULT_SCENARIO,
    assignments: Assignments = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The TCP port; 0 picks a free one.")] = 8765,
    host: Annotated[
        str, typer.Option(help="The address to listen on. Any but loopback gets a token.")
    ] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    token: Annotated[
        str | None, typer.Option(help="A secret without which no browser gets in. Or set DRAYSIM_TOKEN.")
    ] = None,
) -> None:
    """Open the dashboard in a browser."""
    opening = read_scenario(scenario, assignments)

    from draysim.dashboard.server import web_server
    from draysim.dashboard.server.guards import choose_token, with_token

    with web_server.listen(host, port) as listener, suppress(KeyboardInterrupt):
        token = choose_token(token, local=web_server.is_local(listener))

        from draysim.experiments.execution.cases import check_inputs

        check_inputs(opening)  # So that a fault in one of its files is told here and now.
        address = with_token(web_server.address(listener), token)

        def announce() -> None:
            if not web_server.is_local(listener):
                typer.echo(
                    "Warning: the token and all other traffic cross the network unencrypted.", err=True
                )
            typer.echo(f"The dashboard is at {address} (Ctrl+C stops it)")
            if not no_browser:
                Thread(target=webbrowser.open, args=[address], daemon=True).start()

        web_server.serve(opening, listener, announce, token)


def init(
    preset: Annotated[
        str, typer.Argument(metavar="[PRESET]", help="The preset to start from.")
    ] = DEFAULT_SCENARIO,
    assignments: Assignments = None,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Where to write it.")] = Path("scenario.toml"),
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE if it exists.")] = False,
) -> None:
    """Write a scenario file to edit, with a comment on every key."""
    from draysim.environment.errors import InputError, suggest
    from draysim.environment.scenario.scenario import preset_names
    from draysim.environment.scenario.template import commented_toml
    from draysim.experiments.output.files import new_file

    if preset not in preset_names():
        hint = "To name the file, use --out." if "." in preset else suggest(preset, preset_names())
        raise InputError(f"there is no preset '{preset}'. {hint}")
    scenario = read_scenario(preset, assignments)
    if scenario.name == preset:
        scenario = scenario.replace({"name": out.stem[:200]})
    with new_file(out, overwrite=overwrite) as draft:
        draft.write_text(commented_toml(scenario, preset, out.absolute().parent), "utf-8")
    print(f"Wrote {out}. Edit it, and then try `draysim check` and `draysim run` on it.")


def study(
    name: Annotated[str, typer.Argument(help="appointments, chassis, second-tier or uncertainty.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write the page, tables and figures here.")],
    quick: Annotated[bool, typer.Option("--quick", help="A few small days and short searches.")] = False,
    seed: Annotated[int, typer.Option(help="The same seed gives the same days and the same plans.")] = 1,
    workers: Annotated[int | None, typer.Option(help="Processes.", show_default="every core")] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace an earlier study in DIR.")] = False,
    both_sides: Annotated[
        bool,
        typer.Option("--both-sides", help="In uncertainty: guard against reaching the gate early, too."),
    ] = False,
    period_minutes: Annotated[
        float, typer.Option(help="In uncertainty: an appointment period's length.")
    ] = 60,
) -> None:
    """Rerun a study of Shiri (2018), and set our result beside the published one."""
    from draysim.experiments.dissertation.catalogue import run_study
    from draysim.experiments.dissertation.design import Options

    options = Options(quick, seed, both_sides, period_minutes)
    with progress_bar("Planning days", "{done} of {total} days planned") as show:
        page = run_study(name, options, out.expanduser(), workers=workers, overwrite=overwrite, progress=show)
    print(f"Wrote {page}, with its tables and figures")


cli = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
cli.command()(app)
cli.command()(run)
cli.command()(compare)
cli.command()(sweep)
cli.command()(calibrate)
cli.command()(optimize)
cli.command()(sensitivity)
cli.command()(report)
cli.command()(init)
cli.command()(check)
cli.command()(dispatch)
cli.command()(solve)
cli.command()(study)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"draysim {draysim.__version__}")
        raise typer.Exit


@cli.callback()
def _describe(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    """Simulate port drayage under chassis supply models and appointment quotas."""


def main() -> None:
    """Run the command line. A user's mistake is one message and status 2."""
    with safe_output() as check_delivered:
        try:
            try:
                cli()
            except SystemExit:  # Typer always ends so.
                check_delivered()
                raise
        except InputError as mistake:
            print(f"draysim: {mistake}", file=sys.stderr)
            sys.exit(2)

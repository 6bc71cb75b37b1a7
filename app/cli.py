"""The `draysim` command."""

import sys
from typing import Annotated

import typer

import draysim
from draysim.commands.app import app
from draysim.commands.check import check
from draysim.commands.compare import compare
from draysim.commands.console import safe_output
from draysim.commands.decisions import calibrate, optimize, sensitivity
from draysim.commands.dispatch import dispatch
from draysim.commands.init import init
from draysim.commands.report import report
from draysim.commands.run import run
from draysim.commands.solve import solve
from draysim.commands.study import study
from draysim.commands.sweep import sweep
from draysim.environment.errors import InputError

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

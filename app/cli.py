"""The `draysim` command."""

import sys

import typer

from draysim.commands.app import app
from draysim.commands.check import check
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
cli.command()(sweep)
cli.command()(report)
cli.command()(init)
cli.command()(check)
cli.command()(dispatch)
cli.command()(solve)
cli.command()(study)


@cli.callback()
def _describe() -> None:
    """Simulate port drayage under chassis supply models and appointment quotas."""


def main() -> None:
    """Run the command line. A user's mistake is one message and status 2."""
    try:
        cli()
    except InputError as mistake:
        print(f"draysim: {mistake}", file=sys.stderr)
        sys.exit(2)

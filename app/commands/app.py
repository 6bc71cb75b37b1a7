"""`draysim app`"""

import webbrowser
from contextlib import suppress
from threading import Thread
from typing import Annotated

import typer

from draysim.commands.options import DEFAULT_SCENARIO, Assignments, ScenarioName, read_scenario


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

    from draysim.dashboard.server import login, serving

    with serving.listen(host, port) as listener, suppress(KeyboardInterrupt):
        token = login.choose_token(token, local=serving.is_local(listener))

        from draysim.experiments.execution.cases import check_inputs

        check_inputs(opening)  # So that a fault in one of its files is told here and now.
        address = login.with_token(serving.address(listener), token)

        def announce() -> None:
            if not serving.is_local(listener):
                typer.echo(
                    "Warning: the token and all other traffic cross the network unencrypted.", err=True
                )
            typer.echo(f"The dashboard is at {address} (Ctrl+C stops it)")
            if not no_browser:
                Thread(target=webbrowser.open, args=[address], daemon=True).start()

        serving.serve(opening, listener, announce, token)

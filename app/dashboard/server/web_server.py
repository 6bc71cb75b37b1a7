"""Listening on an address, and serving the dashboard there."""

import errno
import os
import socket
import sys
import warnings
from collections.abc import Callable
from ipaddress import ip_address

from draysim.dashboard.server.guards import (
    is_loopback,
    only_for_its_own_pages,
    only_the_pages_messages,
    only_with_token,
)
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario

opening_scenario: Scenario
"""What each new tab opens. Solara finds its page by a module's name, and so cannot be handed it."""

# Solara reads these when it is first imported.
_SOLARA = {
    "SOLARA_APP": "draysim.dashboard.server.solara_page",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_LOADER": "plain",
    "SOLARA_THEME_TITLE": "DraySim",
    "SOLARA_ASSETS_PROXY": "true",
    "SOLARA_ASSETS_FONTAWESOME_ENABLED": "false",
    "SOLARA_ASSETS_EXTRA_LOCATIONS": "draysim.dashboard.assets",
    # A tab that closes says so. One that just goes silent, as on a sleeping laptop, gets this long.
    "SOLARA_KERNEL_CULL_TIMEOUT": "30m",
}
_SWITCH_SECONDS = 0.0005
"""A click waits this long for the interpreter each time that the model has it; Python's own 5 ms add up."""


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"port {port} is in use, perhaps by another dashboard. Stop that one, or choose another "
                "with --port (0 picks a free one)."
            ) from None
        cause = error.strerror or error
        raise InputError(f"cannot listen on {host}, port {port}: {cause}. Check --host and --port.") from None


def address(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    if ip_address(host).is_unspecified:
        host = "::1" if ":" in host else "127.0.0.1"  # An IPv6 listener takes no IPv4.
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def is_local(listener: socket.socket) -> bool:
    """Return whether only this computer can reach the listener."""
    return is_loopback(listener.getsockname()[0])


def serve(scenario: Scenario, listener: socket.socket, ready: Callable[[], None], token: str | None) -> None:
    """Serve the dashboard until interrupted. `ready` is called when all is loaded; an early browser waits."""
    global opening_scenario
    opening_scenario = scenario
    os.environ.update(_SOLARA)
    # Left unset, it is taken from a header of the first request, and says where every page gets its scripts.
    os.environ.setdefault("SOLARA_ROOT_PATH", "")
    sys.setswitchinterval(_SWITCH_SECONDS)
    warnings.filterwarnings("ignore", "Cookies with samesite")

    import uvicorn

    from draysim.dashboard.server.routes import application

    guarded = only_the_pages_messages(application())
    if token is not None:
        guarded = only_with_token(guarded, token)
    guarded = only_for_its_own_pages(guarded, local=is_local(listener))
    config = uvicorn.Config(
        guarded, log_level="warning", timeout_graceful_shutdown=2, ws_per_message_deflate=False
    )
    ready()
    uvicorn.Server(config).run([listener])

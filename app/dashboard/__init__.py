"""The dashboard. In a notebook: `from draysim.dashboard import Dashboard`, then `Dashboard(scenario)`."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from draysim.dashboard.shell import Dashboard

__all__ = ["Dashboard"]


def __getattr__(name: str) -> Any:
    # Solara reads its settings when it is first imported, and the server must make them before that.
    if name != "Dashboard":
        raise AttributeError(f"module 'draysim.dashboard' has no attribute '{name}'")
    from draysim.dashboard.shell import Dashboard

    return Dashboard

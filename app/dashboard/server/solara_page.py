"""The module that Solara's server shows in each tab."""

from typing import Any

import solara

from draysim.dashboard.server import web_server
from draysim.dashboard.shell import Connected

title = "DraySim"
"""The title of the browser's tab. Without it Solara uses the name of this module."""


@solara.component
def Page() -> Any:  # noqa: N802
    return Connected(web_server.opening_scenario, 1, "100vh", owns_address=True)


@solara.component
def Layout(children: list[Any]) -> Any:  # noqa: N802
    """Lay out the page without the bar and margins that Solara's own layout adds."""
    return solara.Div(children=children)

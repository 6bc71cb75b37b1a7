"""The Solara component: one Vue widget, wired to a `Presenter` for as long as it is on show."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import ipyvue
import ipywidgets
import solara
import solara.settings
from IPython.display import display

from draysim.dashboard.presenter import Presenter
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import DEFAULT_PRESET

_WEB = Path(__file__).parent / "web"


@solara.component_vue("web/widget.vue", vuetify=False)
def _Widget(  # noqa: N802
    height: str,
    cdn: str,
    owns_address: bool,
    event_request: Callable[..., None],
    status_json: str = "",
    sidebar_json: str = "",
    view_json: str = "",
    drawn_json: str = "",
    link_json: str = "",
) -> None: ...


def _register_parts() -> None:
    for file in sorted(_WEB.glob("*.vue")):
        if file.stem != "widget":
            ipyvue.register_component_from_string(f"ds-{file.stem}", file.read_text("utf-8"))


def Dashboard(  # noqa: N802
    scenario: Scenario | str | PathLike[str] = DEFAULT_PRESET, *, seed: int = 1, height: str = "720px"
) -> Any:
    """The whole dashboard, with a model of its own, for a notebook or a Solara page.

    Args:
        scenario: The port to open: a `Scenario`, a preset's name or a TOML file.
        seed: Fixes the cargo and every chance event.
        height: A CSS length.

    Returns:
        A Solara element. A notebook shows it at the end of a cell.

    Raises:
        InputError: The scenario cannot be read.
    """
    element = Connected(scenario if isinstance(scenario, Scenario) else Scenario.load(scenario), seed, height)
    # Solara would show it in a notebook inside a frame of its own, which reports each use to its makers.
    element._ipython_display_ = lambda: _show_in_notebook(element)
    return element


def _show_in_notebook(element: Any) -> None:
    box = ipywidgets.VBox(_view_count=0)
    _, rendering = solara.render(element, box)
    box.observe(lambda views: views.new or rendering.close(), "_view_count")
    display(box)


@solara.component
def Connected(scenario: Scenario, seed: int, height: str, *, owns_address: bool = False) -> Any:  # noqa: N802
    """Wire a widget to a new presenter. With `owns_address`, as in no notebook, it keeps a link there."""
    solara.use_memo(_register_parts, [])
    presenter = solara.use_ref(None)

    def connect() -> Callable[[], None]:
        presenter.current = connected = Presenter(scenario, seed, solara.get_widget(widget))
        connected.start(awaits_link=owns_address)
        return connected.close

    solara.use_effect(connect, [scenario, seed])
    assets = solara.settings.assets
    widget = _Widget(
        height=height,
        cdn="" if assets.proxy else assets.cdn,
        owns_address=owns_address,
        event_request=lambda *request: presenter.current.request(*request),
    )
    return solara.Div(children=[solara.Style((_WEB / "dashboard.css").read_text("utf-8")), widget])

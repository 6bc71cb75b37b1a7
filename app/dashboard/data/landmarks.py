"""The coast and towns by which a map is recognised. Only those of San Pedro Bay are known."""

import tomllib
from collections.abc import Mapping
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from draysim.environment.geography.layout import SanPedroBay, choose_layout
from draysim.environment.geography.plane import Floats
from draysim.environment.scenario.places import Point, RoadSettings, SiteSettings


class Landmarks(NamedTuple):
    """In the map's km."""

    shores: list[Floats]
    """The outline of the sea, and then those of its islands."""
    waters: Mapping[str, Floats]
    towns: Mapping[str, Floats]
    """The best known first."""


@lru_cache(maxsize=4)
def landmarks(centre: Point | None) -> Landmarks | None:
    """For the map that has this centre, if the model takes it to be in San Pedro Bay."""
    layout = centre and choose_layout(RoadSettings(network="straight"), SiteSettings(terminal=centre))
    if not isinstance(layout, SanPedroBay):
        return None
    sketch = tomllib.loads(files("draysim.dashboard.data").joinpath("san_pedro_bay.toml").read_text("utf-8"))
    waters, towns = (
        {name: layout.project(degrees)[0] for name, degrees in sketch[kind].items()}
        for kind in ("waters", "towns")
    )
    return Landmarks(
        [layout.project(shore) for shore in (sketch["sea"], *sketch["islands"].values())], waters, towns
    )

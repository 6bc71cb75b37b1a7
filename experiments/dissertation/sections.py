"""A study: its experiments, and the sections that sum their rows up."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from draysim.experiments.dissertation.design import Experiment, Options

Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Chart:
    """Which columns of a section's table go where. With `x` it draws curves; without, a dot to a row."""

    label: str
    panel: str | None = None
    x: str | None = None


@dataclass(frozen=True)
class Section:
    """A section of the study's page, with its table and its figure."""

    name: str
    title: str
    text: str
    table: pd.DataFrame
    chart: Chart | None = None


@dataclass(frozen=True)
class Study:
    title: str
    setting: str
    experiments: Callable[[Options], list[Experiment]]
    sections: Callable[[Tables], list[Section]]
    """From the rows of each experiment, by name."""

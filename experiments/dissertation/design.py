"""A study: its experiments, which try alternatives on classes of days, and the sections that sum them up."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from draysim.environment.random_streams import RandomStreams
from draysim.experiments.dissertation.days import DayDemand, SampleDay
from draysim.experiments.dissertation.layouts import Layout

Row = dict[str, str | float]


@dataclass(frozen=True)
class Options:
    quick: bool = False
    """A few small days and short searches: enough to see the study work, not to trust its figures."""
    seed: int = 1
    both_sides: bool = False
    period_minutes: float = 60.0

    def days(self, full: int) -> int:
        return 2 if self.quick else full

    def sizes(self, *jobs: int) -> tuple[int, ...]:
        """A quick study keeps the smallest third."""
        return jobs[: max(1, len(jobs) // 3)] if self.quick else jobs

    def moves(self, full: int) -> int:
        return full // 5 if self.quick else full


class DayClass(NamedTuple):
    labels: Row
    demand: DayDemand


class Alternative(NamedTuple):
    labels: Row
    layout: Layout


@dataclass(frozen=True)
class Experiment:
    """Every alternative, on the same few days of each class."""

    name: str
    classes: Sequence[DayClass]
    alternatives: Sequence[Alternative]
    days: int
    moves_per_job: int
    """How long each search goes on."""
    examine: Callable[["Experiment", SampleDay, RandomStreams], list[Row]]
    """The rows for one day."""
    period_minutes: float | None = None
    """None: the terminal takes no appointments."""
    exact: bool = False
    """Whether it uses exact mode, which is compiled apart from the search."""


Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Chart:
    """Which columns of a section's table go where. With `x` it draws curves; without, a dot to a row."""

    label: str
    panel: str | None = None
    x: str | None = None


@dataclass(frozen=True)
class StudySection:
    """A section of the study's page, with its table and its figure."""

    name: str
    title: str
    text: str
    table: pd.DataFrame
    chart: Chart | None = None


@dataclass(frozen=True)
class DissertationStudy:
    title: str
    setting: str
    experiments: Callable[[Options], list[Experiment]]
    sections: Callable[[Tables], list[StudySection]]
    """From the rows of each experiment, by name."""

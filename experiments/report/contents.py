"""What goes into the report of a comparison or a sweep, as plain data."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.experiments.report.policies import Policy
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.horizons import Horizon


class FailedRun(NamedTuple):
    where: str
    error: str
    repeat: str


class Start(Enum):
    """Under what the port settled, if it did."""

    BASELINE = auto()
    BASE_SCENARIO = auto()
    """Which is not the baseline."""
    OWN_POLICY = auto()


@dataclass(frozen=True, kw_only=True)
class Part:
    """The cells of one base scenario."""

    block: Block
    policy: Callable[[int], Policy]
    """Of a row of the block."""
    start: Start
    planned_runs: int
    horizons: Sequence[Horizon]
    by_horizon: pd.DataFrame
    """The gains in the short and the long run."""
    by_terminal: pd.DataFrame
    """The differences at each terminal."""


@dataclass(frozen=True, kw_only=True)
class ExperimentContents:
    title: str
    subtitle: str
    parts: Sequence[Part]
    last_day: int
    scenarios: Mapping[str, Scenario]
    record: Mapping[str, str]
    """What someone would need in order to repeat it."""
    tables: Mapping[str, pd.DataFrame]
    """To download, by file name less `.csv`."""
    notes: Sequence[str]
    alerts: Sequence[str] = ()
    """To be read before anything else."""
    varied: Collection[str] = ()
    lone_cell: "pd.Series[float] | None" = None
    """The means of a sweep that has nothing to compare."""
    shortfall: str = ""
    failures: Sequence[FailedRun] = ()


def terminal_tables(by_terminal: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """To download. A lone terminal's figures are the port's, and need no table."""
    return {"by-terminal": by_terminal} if by_terminal["terminal"].nunique() > 1 else {}


def extent(cells: int, kind: str, replications: int, days: int, settle_days: int) -> str:
    seeds = "one seed" if replications == 1 else f"the same {replications:,} seeds"
    settled = f", from a port that has settled for {settle_days:,} days" if settle_days else ""
    return f"{cells:,} {kind}, each run for {days:,} days on {seeds}{settled}"


def list_versions(versions: Mapping[str, str]) -> str:
    return ", ".join(f"{name} {version}" for name, version in versions.items())

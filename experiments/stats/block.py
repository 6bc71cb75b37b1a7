"""Cells that were run on the same seeds and are analysed together: those of one base scenario."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from draysim.environment.scenario.entries import split_key
from draysim.experiments.runs.metric import Metric
from draysim.experiments.runs.metrics import bottom_lines
from draysim.experiments.runs.overload import CONGESTED, CONSEQUENCES, OVERLOADED, RECOVERING
from draysim.experiments.stats.intervals import Floats, estimate
from draysim.experiments.stats.verdicts import OVERLOADED_SHARE, paired, tabulate

_MOST_NAMED = 5


@dataclass(frozen=True, eq=False)
class Block:
    name: str
    cells: pd.DataFrame
    """One row for each cell, and one column for each key that differs among them."""
    values: Floats
    """[replication, cell, metric]; NaN where a run is missing."""
    metrics: Sequence[str]
    baseline: int
    """The row of the cell against which the others are held."""
    is_grid: bool = True
    """Every combination is present, and the last key changes fastest."""
    warmup_days: int = 0
    daily: Callable[[int], pd.DataFrame | None] | None = None
    """Loads the days of one cell's runs, if they were kept."""
    agents: Callable[[int], pd.DataFrame | None] | None = None
    """Loads what each firm and driver netted in each of one cell's runs, if that was recorded."""
    settle_days: int = 0
    """The first of the warm-up's days, which all cells share."""

    @cached_property
    def levels(self) -> Mapping[str, list[Any]]:
        return {key: self.cells[key].unique().tolist() for key in self.cells.columns}

    @cached_property
    def alternatives(self) -> list[int]:
        """The rows of all cells but the baseline."""
        return [cell for cell in range(len(self.cells)) if cell != self.baseline]

    @cached_property
    def labels(self) -> list[str]:
        return [label(row) for row in self.cells.to_dict("records")]

    @cached_property
    def bottom_lines(self) -> Mapping[str, Metric]:
        return bottom_lines(self.metrics)

    def on_bottom_lines(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table["metric"].isin([metric.name for metric in self.bottom_lines.values()])]

    @cached_property
    def backlog_shares(self) -> Mapping[str, Floats]:
        """For each state of the backlog, the share of each cell's runs in which it is the gravest."""
        unmeasured = np.zeros(self.values.shape[:2])
        overloaded, recovering, congested = (
            self.values[:, :, self.metrics.index(state)] if state in self.metrics else unmeasured
            for state in (OVERLOADED, RECOVERING, CONGESTED)
        )
        level = congested * (1 - overloaded) * (1 - recovering)
        runs = {OVERLOADED: overloaded, RECOVERING: recovering, CONGESTED: level}
        return {state: np.nan_to_num(estimate(own).mean) for state, own in runs.items()}

    @property
    def overloaded_share(self) -> Floats:
        """Of each cell's runs."""
        return self.backlog_shares[OVERLOADED]

    @property
    def backlog_warning(self) -> str:
        """Empty if the port kept up in every run."""
        return " ".join(self._warning(state) for state, shares in self.backlog_shares.items() if shares.any())

    def _warning(self, state: str) -> str:
        shares = self.backlog_shares[state]
        cells = np.flatnonzero(shares)
        cells = cells[np.argsort(cells != self.baseline, kind="stable")]
        named = [
            f"{self.labels[cell] or 'the port'} ({shares[cell]:.0%} of its runs)"
            for cell in cells[:_MOST_NAMED]
        ]
        more = f"; and {len(cells) - _MOST_NAMED:,} more" if len(cells) > _MOST_NAMED else ""
        is_baseline = (
            state == OVERLOADED and len(self.cells) > 1 and shares[self.baseline] >= OVERLOADED_SHARE
        )
        baseline = " The baseline is overloaded: choose another." if is_baseline else ""
        return f"{state.title()}: {'; '.join(named)}{more}. {CONSEQUENCES[state]}{baseline}"

    def means(self) -> pd.DataFrame:
        """Each cell's mean and its interval, for every metric."""
        found = estimate(self.values)
        table = self.cells.merge(pd.DataFrame({"metric": self.metrics}), how="cross")
        columns = {"mean": found.mean, "low": found.low, "high": found.high, "replications": found.count}
        return table.assign(**{name: column.ravel() for name, column in columns.items()})

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Each other cell less the baseline."""
        others = self.alternatives
        found, means = paired(self.values[:, others], self.values[:, [self.baseline]])
        return tabulate(self.cells.iloc[others], found, means, self.metrics)


def level_label(key: str, value: Any, *, keyed: bool = True) -> str:
    """Short enough for an axis. A scenario or a chassis model speaks for itself; the rest need their key."""
    if key in ("scenario", "chassis.model"):
        return str(value)
    if key == "rules":
        return f"{value} rules" if keyed else str(value)
    if own := split_key(key):
        as_default = level_label(f"terminal.{own[1]}", value, keyed=keyed).removeprefix("terminal.")
        return f"{own[0]}: {as_default}" if keyed else as_default
    if key == "terminal.quota.policy":
        return "no quota" if value == "none" else f"{value} quota"
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return f"{'.'.join(key.split('.')[-2:])} {text}" if keyed else text


def label(values: Mapping[Any, Any]) -> str:
    return " + ".join(level_label(key, value) for key, value in values.items())

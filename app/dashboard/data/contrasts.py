"""Comparisons and sweeps, shaped for drawing."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from draysim.dashboard.data.folders import folders_with
from draysim.experiments.comparisons.results import Comparison
from draysim.experiments.sweeps.manifest import MANIFEST
from draysim.experiments.sweeps.results import Sweep

Levels = tuple[tuple[str, Any], ...]
"""Some of a sweep's keys, each with a value."""


class Cell(NamedTuple):
    mean: float
    against: Mapping[Any, Any] | None
    """Its row of the sweep's differences. The baseline has none."""


@dataclass(frozen=True, eq=False)
class Matrix:
    """Cells in rows and columns. The last key runs across, unless they are a hypercube's scattered points."""

    rows: list[Levels]
    columns: list[Levels]
    _cells: pd.DataFrame
    _means: pd.DataFrame
    _differences: pd.DataFrame

    @classmethod
    def of(cls, cells: pd.DataFrame, means: pd.DataFrame, differences: pd.DataFrame) -> "Matrix":
        keys = list(cells.columns)
        is_full = len(keys) > 1 and prod(cells[key].nunique() for key in keys) == len(cells)
        down, across = (keys[:-1], keys[-1:]) if is_full else (keys, [])
        rows, columns = (list(dict.fromkeys(_levels(cells, side))) for side in (down, across))
        return cls(rows, columns, cells, means, differences)

    @property
    def metrics(self) -> list[str]:
        return list(self._means["metric"].unique())

    def cells(self, metric: str) -> dict[Levels, Cell]:
        """By a row's levels followed by a column's."""
        keys = list(self._cells.columns)
        means, found = (table[table["metric"] == metric] for table in (self._means, self._differences))
        # A key that has one value only is not among the columns of the differences.
        found = found.assign(**{key: self._cells[key].iloc[0] for key in keys if key not in found})
        against = dict(zip(_levels(found, keys), found.to_dict("records"), strict=True))
        pairs = zip(_levels(means, keys), means["mean"], strict=True)
        return {levels: Cell(mean, against.get(levels)) for levels, mean in pairs}


class Grid(NamedTuple):
    sweep: Sweep
    matrix: Matrix

    @classmethod
    def of(cls, sweep: Sweep) -> "Grid":
        return cls(sweep, Matrix.of(sweep.cells, sweep.means(), sweep.differences()))


def _levels(table: pd.DataFrame, keys: list[str]) -> list[Levels]:
    return [tuple((key, row[key]) for key in keys) for row in table.to_dict("records")]


def saved_sweeps(folder: Path) -> list[str]:
    return list(folders_with(MANIFEST, folder))


def mean_days(comparison: Comparison, column: str) -> pd.DataFrame:
    """A daily figure on each open day, averaged over the seeds: one column for each scenario."""
    daily = comparison.daily[comparison.daily["open"]]
    return daily.pivot_table(column, index="day", columns="scenario", aggfunc="mean", dropna=False)

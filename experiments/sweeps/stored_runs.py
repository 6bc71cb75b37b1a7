"""A sweep's stored runs as tables, and as the blocks in which they are analysed."""

from collections.abc import Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from draysim.environment.errors import InputError
from draysim.experiments.execution.run_store import Run
from draysim.experiments.execution.task import AGENTS, Outcome
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.runs.window import warmup_within
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.horizons import Horizon, backlog_warnings, gains_by_horizon, horizons_of
from draysim.experiments.stats.intervals import Floats
from draysim.experiments.stats.terminals import terminal_differences
from draysim.experiments.sweeps.axes import SCENARIO
from draysim.experiments.sweeps.cells import baseline_cell, matching, table_of_cells
from draysim.experiments.sweeps.manifest import Manifest
from draysim.experiments.sweeps.store import Store

Values = Mapping[str, Any]
"""Some varied keys, each with one of its values."""


class StoredRuns:
    """Those that were in the store when it was opened. Each is read when it is first needed."""

    def __init__(self, store: Store, manifest: Manifest) -> None:
        self._store, self._manifest, self.cells = store, manifest, table_of_cells(manifest.cells)
        self.finished, self.failed = (
            [run for run in runs if 0 <= run.cell < len(manifest.cells) and run.replication > 0]
            for runs in (store.finished(), store.failed())
        )

    @cached_property
    def outcomes(self) -> dict[Run, Outcome]:
        return {run: outcome for run in self.finished if (outcome := self._store.outcome(run))}

    @cached_property
    def measured(self) -> pd.DataFrame:
        rows = [outcome.metrics for outcome in self.outcomes.values()]
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=list(METRICS), dtype=float)

    def named(self, runs: list[Run]) -> pd.DataFrame:
        replications = np.array([run.replication for run in runs], dtype=np.int64)
        table = self.cells.iloc[[run.cell for run in runs]].reset_index(drop=True)
        return table.assign(replication=replications, seed=self._manifest.seed + replications - 1)

    def table_of(self, runs: list[Run], name: str) -> pd.DataFrame:
        frames = [self._read(self._store.table_path(run, name)) for run in runs]
        named = self.named(runs).drop(columns="seed")
        named = named.loc[named.index.repeat([len(frame) for frame in frames])].reset_index(drop=True)
        return pd.concat([named, pd.concat(frames, ignore_index=True)], axis=1)

    @staticmethod
    def _read(path: Path) -> pd.DataFrame:
        try:
            return pd.read_parquet(path)
        except (OSError, pa.ArrowException):
            raise InputError(f"{path} is missing or damaged. Repeat the sweep to mend it.") from None

    @cached_property
    def metrics(self) -> list[str]:
        return [name for name in METRICS if name in self.measured]

    @cached_property
    def values(self) -> Floats:
        """[replication, cell, metric]"""
        cells, replications = np.array(list(self.outcomes), dtype=int).reshape(-1, 2).T
        values = np.full((replications.max(initial=1), len(self.cells), len(self.metrics)), np.nan)
        values[replications - 1, cells] = self.measured[self.metrics].to_numpy(float)
        return values

    def _rows_of(self, table: str, cells: "pd.Index[int]", row: int) -> pd.DataFrame | None:
        runs = [Run(int(cells[row]), replication + 1) for replication in range(len(self.values))]
        runs = [run for run in runs if run in self.outcomes]
        return self.table_of(runs, table) if runs else None

    def _warmup_days(self, asked: int) -> int:
        """Releases that did not measure overload did not round to whole weeks either."""
        return (
            warmup_within(self._manifest.days, asked, self._manifest.settle_days)
            if OVERLOADED in self.metrics
            else min(asked, self._manifest.days // 2)
        )

    def blocks(self, baseline: Values | None = None) -> list[Block]:
        """One for each base scenario. If nothing else was varied, one in which those are the cells."""
        keys = [key for key in self.cells.columns if key != SCENARIO and self.cells[key].nunique() > 1]
        bases, chosen = self._manifest.scenarios, dict(baseline or {})
        matching(self.cells, chosen)
        if keys and SCENARIO in self.cells:
            parts = {name: self.cells[self.cells[SCENARIO] == name] for name in bases}
            chosen.pop(SCENARIO, None)
        elif len(self.cells) > 1:
            parts, keys = {next(iter(bases)): self.cells}, keys or [SCENARIO]
        else:
            return []
        return [
            Block(
                "Scenarios" if keys == [SCENARIO] else name,
                cells[keys],
                self.values[:, cells.index],
                self.metrics,
                list(cells.index).index(
                    baseline_cell(cells, chosen, bases[name].settings | bases[name].own_values)
                ),
                self._manifest.samples is None,
                self._warmup_days(bases[name].settings["warmup_days"]),
                partial(self._rows_of, "daily", cells.index) if "daily" in self._manifest.keep else None,
                partial(self._rows_of, AGENTS, cells.index),
                self._manifest.settle_days,
            )
            for name, cells in parts.items()
        ]

    def _runs_of(self, block: Block) -> list[tuple[int, int, Outcome]]:
        """Each one's replication, row of the block, and outcome."""
        rows = {cell: row for row, cell in enumerate(block.cells.index)}
        return [
            (run.replication, rows[run.cell], outcome)
            for run, outcome in self.outcomes.items()
            if run.cell in rows
        ]

    def by_terminal(self, block: Block) -> pd.DataFrame:
        return terminal_differences(block, [(r, row, o.by_terminal) for r, row, o in self._runs_of(block)])

    def horizons(self, block: Block) -> list[Horizon]:
        return horizons_of(block, [(r, row, o.by_horizon) for r, row, o in self._runs_of(block)])

    def gains_by_horizon(self, block: Block) -> pd.DataFrame:
        return gains_by_horizon(block, self.horizons(block))

    def overloads(self, blocks: list[Block]) -> list[str]:
        blocks = blocks or [Block("", self.cells, self.values, self.metrics, 0)]
        return [
            f"{block.name}. " * (len(blocks) > 1) + warning
            for block in blocks
            for warning in backlog_warnings(block, self.horizons(block))
        ]

"""Who gains and who loses in the first months, and once the port has adapted."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from draysim.experiments.runs.metrics import HORIZON_METRICS, Measured, agent_column
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import HORIZONS, LONG_RUN_NEEDS_DAYS, SHORT_RUN_DAYS
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.gains import gains

ByHorizon = Mapping[str, Measured]
"""One run's metrics, in each horizon for which it was long enough."""

WHOLE_RUN = "whole"
"""In place of a horizon's name, for all the measured days."""

_COLUMNS = {
    "horizon": str,
    "first_day": int,
    "last_day": int,
    "stakeholder": str,
    "gain_usd_per_year": float,
    "low": float,
    "high": float,
    "verdict": str,
    "more_seeds": float,
    "losing_percent": float,
}


class Horizon(NamedTuple):
    name: str
    days: Days
    block: Block
    """With the metrics of those days alone."""


def horizons_of(block: Block, runs: Iterable[tuple[int, int, ByHorizon]]) -> list[Horizon]:
    """Those that were measured. A run is its replication from 1, its row of the block, and its metrics."""
    runs, found = sorted(runs, key=lambda run: run[1] != block.baseline), []
    for name in HORIZONS:
        measured = [(replication, cell, own[name]) for replication, cell, own in runs if name in own]
        if not measured:
            continue
        first = measured[0][2]
        metrics = [metric for metric in HORIZON_METRICS if metric in first.metrics]
        values = np.full((*block.values.shape[:2], len(metrics)), np.nan)
        for replication, cell, own in measured:
            values[replication - 1, cell] = [own.metrics.get(metric, np.nan) for metric in metrics]
        agents = partial(_agents_in, name, block.agents) if block.agents else None
        found.append(Horizon(name, first.days, replace(block, values=values, metrics=metrics, agents=agents)))
    return found


def _agents_in(horizon: str, load: Callable[[int], pd.DataFrame | None], cell: int) -> pd.DataFrame | None:
    """The firms and drivers who were in the trade in that horizon."""
    agents, column = load(cell), agent_column(horizon)
    if agents is None or column not in agents:
        return None
    return agents.assign(net_usd_per_year=agents[column]).dropna(subset=column)


def gains_by_horizon(block: Block, horizons: Sequence[Horizon]) -> pd.DataFrame:
    """For each cell but the baseline, and each of the horizons, a row for each stakeholder."""
    if not horizons:
        columns = {name: pd.Series(dtype=kind) for name, kind in _COLUMNS.items()}
        return block.cells.iloc[:0].reset_index(drop=True).assign(**columns)
    table = pd.concat(
        gains(own).assign(horizon=name, first_day=days.first, last_day=days.last)
        for name, days, own in horizons
    )
    stakeholders = table["stakeholder"].nunique()
    by_cell = table.sort_index(key=lambda row: row // stakeholders, kind="stable", ignore_index=True)
    return by_cell[[*block.cells.columns, *_COLUMNS]]


def backlog_warnings(block: Block, horizons: Iterable[Horizon]) -> list[str]:
    """For the whole run, and for a horizon in which other runs fall behind."""
    own = [
        f"In the {horizon.name} run: {horizon.block.backlog_warning}"
        for horizon in horizons
        if horizon.block.backlog_warning not in ("", block.backlog_warning)
    ]
    return [block.backlog_warning, *own] if block.backlog_warning else own


def too_short(measured_days: int) -> str:
    """Why a horizon is empty, if it is for want of days."""
    have = f"after the warm-up; these runs have {measured_days}."
    if measured_days < SHORT_RUN_DAYS:
        return f"Short-run and long-run gains need {SHORT_RUN_DAYS} and {LONG_RUN_NEEDS_DAYS} days {have}"
    if measured_days < LONG_RUN_NEEDS_DAYS:
        return f"Long-run gains need {LONG_RUN_NEEDS_DAYS} days {have}"
    return ""

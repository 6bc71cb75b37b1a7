"""Cells that are analysed together: those of one base scenario, on the same seeds and over the same days."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from draysim.environment.scenario.keys import split_key
from draysim.environment.scenario.scenario import TIMELINE
from draysim.experiments.output.formatting import NEGLIGIBLE
from draysim.experiments.output.phrases import setting_phrase
from draysim.experiments.output.stakeholders import PORT, STAKEHOLDER_OF
from draysim.experiments.runs.metrics import (
    BOTTOM_LINES,
    TERMINAL_MEASURES,
    YEARLY,
    agent_column,
    bottom_lines,
)
from draysim.experiments.runs.overload import BACKLOG_STATES, CONGESTED, CONSEQUENCES, OVERLOADED, RECOVERING
from draysim.experiments.runs.sums import Days
from draysim.experiments.runs.window import ADAPTING_DAYS, period_in_words, told_as
from draysim.experiments.stats.intervals import Floats, estimate
from draysim.experiments.stats.verdicts import OVERLOADED_SHARE, paired, tabulate

WHOLE_RUN = "whole"
"""In place of a horizon's name, for all the measured days."""

_MOST_NAMED, _FIRST_DAY = 5, Days(1, 1)


def _nothing_kept(table: str, cell: int) -> None:
    return None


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
    horizon: str = WHOLE_RUN
    days: Days = _FIRST_DAY
    policy_day: int = 1
    """The first on which the cells differ."""
    adapting_days: int = ADAPTING_DAYS
    """The days that the port takes, from then, to adapt."""
    one_off: frozenset[int] = frozenset()
    """The cells that differ from the baseline in an event that is felt on these days."""
    has_event: bool = False
    """An event is felt on these days in the baseline."""
    table: Callable[[str, int], pd.DataFrame | None] = field(default=_nothing_kept)
    """Loads a table of one cell's runs, if it was kept."""
    terminals: Mapping[tuple[int, int], Mapping[str, Mapping[str, float]]] = field(default_factory=dict)
    """Each terminal's metrics, by the replication's row and the cell's."""

    @property
    def is_lasting(self) -> bool:
        """Whether prices, pay and fleets have had time to adjust to each policy."""
        return self.days.first - self.policy_day >= self.adapting_days

    @property
    def rate(self) -> tuple[float, str]:
        """The factor for its yearly sums, and the span for which they are told."""
        return told_as(is_lasting=self.is_lasting and not self.has_event)

    @property
    def heading(self) -> str:
        return period_in_words(self.days, is_lasting=self.is_lasting)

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

    @property
    def seeds(self) -> int:
        """Those that the baseline has."""
        return int(np.isfinite(self.values[:, self.baseline]).any(axis=1).sum())

    def of(self, metric: str) -> Floats:
        """[replication, cell]"""
        return self.values[:, :, self.metrics.index(metric)]

    def on_bottom_lines(self, table: pd.DataFrame) -> pd.DataFrame:
        return table[table["metric"].isin([metric.name for metric in bottom_lines(self.metrics).values()])]

    @cached_property
    def backlog_shares(self) -> Mapping[str, Floats]:
        """For each state of the backlog, the share of each cell's runs in which it is the gravest."""
        overloaded, recovering, congested = (
            self.of(state) if state in self.metrics else np.zeros(self.values.shape[:2])
            for state in BACKLOG_STATES
        )
        copes = 1 - overloaded
        runs = {
            OVERLOADED: overloaded,
            RECOVERING: copes * recovering,
            CONGESTED: copes * (1 - recovering) * congested,
        }
        return {state: np.nan_to_num(estimate(own).mean) for state, own in runs.items()}

    def is_overloaded(self, cell: int) -> bool:
        return bool(self.backlog_shares[OVERLOADED][cell] >= OVERLOADED_SHARE)

    @property
    def backlog_warnings(self) -> list[str]:
        """None if the port kept up in every run."""
        return [self._warning(state) for state, shares in self.backlog_shares.items() if shares.any()]

    def _warning(self, state: str) -> str:
        shares = self.backlog_shares[state]
        cells = np.flatnonzero(shares)
        cells = cells[np.argsort(cells != self.baseline, kind="stable")]
        named = [
            f"{self.labels[cell] or 'the port'} ({shares[cell]:.0%} of its runs)"
            for cell in cells[:_MOST_NAMED]
        ]
        more = f"; and {len(cells) - _MOST_NAMED:,} more" if len(cells) > _MOST_NAMED else ""
        is_baseline = state == OVERLOADED and len(self.cells) > 1 and self.is_overloaded(self.baseline)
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
        one_off = [cell in self.one_off for cell in others]
        return tabulate(self.cells.iloc[others], found, means, self.metrics, one_off=one_off)

    def difference(self, cell: int, metric: str) -> Mapping[Any, Any]:
        """One row of `differences`."""
        if metric not in self._rows:
            rows = self.differences[self.differences["metric"] == metric].to_dict("records")
            self._rows[metric] = dict(zip(self.alternatives, rows, strict=True))
        return self._rows[metric][cell]

    @cached_property
    def _rows(self) -> dict[str, dict[int, Mapping[Any, Any]]]:
        return {}

    @property
    def has_gains(self) -> bool:
        """The first release did not measure them."""
        return all(metric.name in self.metrics for metric in YEARLY.values())

    def gain(self, cell: int, stakeholder: str) -> Mapping[Any, Any]:
        """Its row of `differences` for the yearly sum. The port's gain is the fall in its total cost."""
        row, sign = self.difference(cell, YEARLY[stakeholder].name), -1 if stakeholder == PORT else 1
        low, high = (sign * row[end] for end in ("low", "high")[::sign])
        return {**row, "gain_usd_per_year": sign * row["difference"], "low": low, "high": high}

    @cached_property
    def gains(self) -> pd.DataFrame:
        """For each cell but the baseline, a row for each stakeholder."""
        rows = [
            {**self.gain(cell, who), "losing_percent": losing.get(who, np.nan)}
            for cell in self.alternatives * self.has_gains
            for losing in [self.losing_percent(cell)]
            for who in YEARLY
        ]
        figures = ["gain_usd_per_year", "low", "high", "verdict", "caveat", "more_seeds", "losing_percent"]
        return pd.DataFrame(rows, columns=[*self.cells.columns, "stakeholder", *figures])

    def losing_percent(self, cell: int) -> dict[str, float]:
        """Of the baseline's firms and drivers, by stakeholder. One who has left nets nothing."""
        before, after = self._baselines_agents, self._agents(cell)
        if before is None or after is None:
            return {}
        if {*before["weight"]} != {*after["weight"]}:  # Another sample has other firms, though none has left.
            return {}
        pairs = before.merge(after, how="left", on=["replication", "role", "agent"], suffixes=("_before", ""))
        gain = pairs["net"].fillna(0) - pairs["net_before"]
        loses = gain.groupby([pairs["role"], pairs["agent"]]).mean() < -NEGLIGIBLE
        shares = loses.groupby(level="role").mean()
        return {STAKEHOLDER_OF[str(role)]: 100 * share for role, share in shares.items()}

    @cached_property
    def _baselines_agents(self) -> pd.DataFrame | None:
        return self._agents(self.baseline)

    def _agents(self, cell: int) -> pd.DataFrame | None:
        """The firms and drivers who were in the trade on these days."""
        column = "net_usd_per_year" if self.horizon == WHOLE_RUN else agent_column(self.horizon)
        agents = self.table("agents", cell)
        if agents is None or column not in agents:
            return None
        return agents.assign(net=agents[column]).dropna(subset="net")

    @cached_property
    def by_terminal(self) -> pd.DataFrame:
        """As `differences`. A terminal that only one side has gets that side's mean, and no difference."""
        runs = sorted(self.terminals.items(), key=lambda run: (run[0][1] != self.baseline, run[0][1]))
        names = list(dict.fromkeys(name for _, measured in runs for name in measured))
        metrics = list(TERMINAL_MEASURES)
        values = np.full((len(self.values), len(self.cells), len(names), len(metrics)), np.nan)
        exists = np.zeros((len(self.cells), len(names)), dtype=bool)
        for (replication, cell), measured in runs:
            for name, own in measured.items():
                values[replication, cell, names.index(name)] = [own.get(m, np.nan) for m in metrics]
                exists[cell, names.index(name)] = True

        is_other = np.arange(len(self.cells)) != self.baseline
        cells, terminals = np.nonzero((exists | exists[self.baseline]) & is_other[:, None])
        sides = {"value": cells, "baseline": np.full_like(cells, self.baseline)}
        found, means = paired(*(values[:, side, terminals] for side in sides.values()))
        for name, side in sides.items():
            means[name] = np.where(found.count > 0, means[name], estimate(values[:, side, terminals]).mean)
        table = tabulate(
            self.cells.iloc[cells].assign(terminal=[names[terminal] for terminal in terminals]),
            found,
            means,
            metrics,
            money=[BOTTOM_LINES["terminal"].name],
            overloaded={name: self.backlog_shares[OVERLOADED][side] for name, side in sides.items()},
        )
        return table.assign(label=[TERMINAL_MEASURES[name].label for name in table["metric"]])


def level_label(key: str, value: Any, *, keyed: bool = True) -> str:
    """Short enough for an axis. A scenario or a chassis model speaks for itself; the rest need their key."""
    if key in ("scenario", "chassis.model"):
        return str(value)
    if key == "rules":
        return f"{value} rules" if keyed else str(value)
    if key.startswith("rules."):
        return f"{value} {key.removeprefix('rules.').replace('_', ' ')} rule" if keyed else str(value)
    if own := split_key(key):
        as_default = level_label(f"terminal.{own[1]}", value, keyed=keyed).removeprefix("terminal.")
        return f"{own[0]}: {as_default}" if keyed else as_default
    if key == "terminal.quota.policy":
        return "no quota" if value == "none" else f"{value} quota"
    if key in TIMELINE:
        return setting_phrase(key, json.loads(value))
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return f"{'.'.join(key.split('.')[-2:])} {text}" if keyed else text


def label(values: Mapping[Any, Any]) -> str:
    return " + ".join(level_label(key, value) for key, value in values.items())

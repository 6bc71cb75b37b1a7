"""What a comparison leaves behind."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from math import isnan
from textwrap import fill
from typing import TYPE_CHECKING, Any

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.experiments.output.formatting import format_interval, format_number
from draysim.experiments.report.contents import ExperimentContents, Part, Start, extent, terminal_tables
from draysim.experiments.report.horizons import side_by_side
from draysim.experiments.report.policies import Policy, given_name
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.overload import is_backlog_warning
from draysim.experiments.runs.window import warmup_within
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.gains import EXPLANATION, gains
from draysim.experiments.stats.horizons import Horizon, too_short
from draysim.experiments.stats.verdicts import CAUTION

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Named scenarios, run on the same seeds. Print it for each stakeholder's bottom line in plain words.

    Attributes:
        scenarios: What was run, by name. After a settling, each is the baseline with a scheduled change.
        baseline: The name of the one with which the others are compared.
        days: Calendar days in each run, after any settling.
        summary: One row for each run: `scenario`, `replication`, `seed`, the metrics and `run_seconds`.
        daily: Every run's days, any settling included, under `scenario` and `replication`.
        notes: Which scenarios are overloaded or congested, and then what you should know about the inputs.
        agents: What each firm and owner-operator nets in a year, under `scenario` and `replication`.
        by_terminal: As `differences`, for each `terminal` and the metrics of its gate, yard and account.
        settle_days: The days for which the baseline ran before them, once for each seed.
        gains_by_horizon: As `gains`, for each `horizon`, with its `first_day` and `last_day`. The `short` run
            is the first 13 weeks of the measured days. The `long` run is their last half, but none of their
            first 26 weeks. A horizon has no rows if the runs are too short for it.
    """

    scenarios: Mapping[str, Scenario]
    baseline: str
    days: int
    summary: pd.DataFrame
    daily: pd.DataFrame
    notes: tuple[str, ...] = ()
    agents: pd.DataFrame | None = None
    by_terminal: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=["terminal"]))
    settle_days: int = 0
    gains_by_horizon: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def warmup_days(self) -> int:
        """The first days, which the metrics leave out. Any settling is among them."""
        return warmup_within(self.days, self.scenarios[self.baseline].warmup_days, self.settle_days)

    @property
    def replications(self) -> int:
        """The number of seeds."""
        return self.summary["replication"].nunique()

    @cached_property
    def _block(self) -> Block:
        names, metrics = list(self.scenarios), list(METRICS)
        values = self.summary[metrics].to_numpy(float).reshape(len(names), -1, len(metrics)).swapaxes(0, 1)
        return Block(
            "Comparison",
            pd.DataFrame({"scenario": names}),
            values,
            metrics,
            names.index(self.baseline),
            warmup_days=self.warmup_days,
            settle_days=self.settle_days,
            daily=partial(self._rows_of, self.daily),
            agents=None if self.agents is None else partial(self._rows_of, self.agents),
        )

    @cached_property
    def _horizons(self) -> list[Horizon]:
        """Filled in by whoever made the runs, as `_rules` is. Only the report needs them."""
        return []

    @cached_property
    def _rules(self) -> dict[str, Mapping[str, str]]:
        """The fingerprints of each scenario's own."""
        return {}

    def _policy(self, cell: int) -> Policy:
        name, scenario = list(self.scenarios.items())[cell]
        days = self.settle_days + 1, self.settle_days + self.days
        return Policy(scenario, self._rules.get(name, {}), *days, given_name(name))

    @property
    def _warnings(self) -> list[str]:
        """Of a port that does not keep up, in the whole run and then in a horizon."""
        found = [self._block.backlog_warning, *filter(is_backlog_warning, self.notes)]
        return list(dict.fromkeys(filter(None, found)))

    def _rows_of(self, table: pd.DataFrame, cell: int) -> pd.DataFrame:
        return table[table["scenario"] == list(self.scenarios)[cell]]

    @property
    def differences(self) -> pd.DataFrame:
        """Each other scenario less the baseline, for every metric, with its interval and verdict."""
        return self._block.differences

    @property
    def bottom_lines(self) -> pd.DataFrame:
        """The rows of `differences` by which each stakeholder wins or loses."""
        return self._block.on_bottom_lines(self.differences).reset_index(drop=True)

    @cached_property
    def gains(self) -> pd.DataFrame:
        """Each stakeholder's gain in dollars a year, and the share of firms and of drivers who lose."""
        return gains(self._block)

    def plot(self, kind: str = "winners") -> "Figure":
        """Draw one of the report's figures.

        Args:
            kind: `winners`, the bottom lines with their intervals, or `days`, the time series.

        Returns:
            A matplotlib figure.

        Raises:
            InputError: There is no such kind.
        """
        from draysim.experiments.report.figures import plot

        return plot(self._block, kind)

    def report(self) -> str:
        """Make the report.

        Returns:
            The text of one HTML page that opens offline.
        """
        from draysim.experiments.report.page import experiment_page

        seeds, warnings = self.summary["seed"], self._warnings
        part = Part(
            block=self._block,
            policy=self._policy,
            start=Start.BASELINE,
            planned_runs=len(self.summary),
            horizons=self._horizons,
            by_horizon=self.gains_by_horizon,
            by_terminal=self.by_terminal,
        )
        return experiment_page(
            ExperimentContents(
                title="Comparison of scenarios",
                subtitle=extent(
                    len(self.scenarios), "scenarios", self.replications, self.days, self.settle_days
                ),
                parts=[part],
                last_day=self.settle_days + self.days,
                scenarios=self.scenarios,
                record={"Seeds": f"{seeds.min()} to {seeds.max()}"},
                tables={
                    "summary": self.summary,
                    "differences": self.differences,
                    "gains": self.gains,
                    **({"gains-by-horizon": self.gains_by_horizon} if len(self.gains_by_horizon) else {}),
                    **terminal_tables(self.by_terminal),
                },
                notes=[note for note in self.notes if note not in warnings],
                alerts=warnings,
            )
        )

    def __repr__(self) -> str:
        warnings = self._warnings
        lines = [line for warning in warnings for line in (fill(warning, 100), "")]
        horizons = {each.name: each for each in side_by_side(self._block, self.gains_by_horizon)}
        days = f"Days {self.warmup_days + 1} to {self.settle_days + self.days}"
        if self.settle_days:
            days += f", after {self.settle_days} days of settling as {self.baseline}"
        lines.append(f"{days}; replications: {self.replications}.")
        for name, card in self.bottom_lines.groupby("scenario", sort=False):
            lines += ["", f"{name} against {self.baseline}"]
            for who, label, words in zip(card["stakeholder"], card["label"], card["words"], strict=True):
                lines.append(f"  {who.capitalize():<18} {label}. {words}")
            lines += ["", "  Gain in USD a year"]
            lines += map(_gain_line, self.gains[self.gains["scenario"] == name].to_dict("records"))
            if name in horizons:
                lines += ["", *horizons[str(name)].lines()]
        lines += ["", fill(f"{CAUTION} {EXPLANATION}", 100)]
        if reason := too_short(self.settle_days + self.days - self.warmup_days):
            lines.append(reason)
        return "\n".join(lines + [fill(f"Note: {note}", 100) for note in self.notes if note not in warnings])


def _gain_line(row: Mapping[Any, Any]) -> str:
    gain, span = (
        format_number(row["gain_usd_per_year"], signed=True),
        format_interval(row["low"], row["high"]),
    )
    losing = "" if isnan(row["losing_percent"]) else f"; {row['losing_percent']:.0f}% of them lose"
    return f"  {row['stakeholder'].capitalize():<18} {gain:>12} {span:>28}  {row['verdict']}{losing}"

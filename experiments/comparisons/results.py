"""What a comparison leaves behind."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from textwrap import fill
from typing import TYPE_CHECKING

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.experiments.report.contents import ExperimentContents, extent
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.runs.results import warmup_within
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.verdicts import BOTTOM_NAMES, CAUTION

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Named scenarios, run on the same seeds. Print it for each stakeholder's bottom line in plain words.

    Attributes:
        scenarios: What was run, by name.
        baseline: The name of the one with which the others are compared.
        days: Calendar days in each run.
        summary: One row for each run: `scenario`, `replication`, `seed`, the metrics and `run_seconds`.
        daily: Every run's days, under `scenario` and `replication`.
        notes: What you should know about the inputs.
    """

    scenarios: Mapping[str, Scenario]
    baseline: str
    days: int
    summary: pd.DataFrame
    daily: pd.DataFrame
    notes: tuple[str, ...] = ()

    @property
    def warmup_days(self) -> int:
        """The first days, which the metrics leave out."""
        return warmup_within(self.days, self.scenarios[self.baseline].warmup_days)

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
            daily=self._days_of,
        )

    def _days_of(self, cell: int) -> pd.DataFrame:
        return self.daily[self.daily["scenario"] == list(self.scenarios)[cell]]

    @property
    def differences(self) -> pd.DataFrame:
        """Each other scenario less the baseline, for every metric, with its interval and verdict."""
        return self._block.differences

    @property
    def bottom_lines(self) -> pd.DataFrame:
        """The rows of `differences` by which each stakeholder wins or loses."""
        return self.differences[self.differences["metric"].isin(BOTTOM_NAMES)].reset_index(drop=True)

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

        seeds = self.summary["seed"]
        return experiment_page(
            ExperimentContents(
                title="Comparison of scenarios",
                subtitle=extent(len(self.scenarios), "scenarios", self.replications, self.days),
                blocks=[self._block],
                scenarios=self.scenarios,
                record={"Seeds": f"{seeds.min()} to {seeds.max()}"},
                tables={"summary": self.summary, "differences": self.differences},
                notes=self.notes,
            )
        )

    def __repr__(self) -> str:
        lines = [f"Days {self.warmup_days + 1} to {self.days}; replications: {self.replications}."]
        for name, card in self.bottom_lines.groupby("scenario", sort=False):
            lines += ["", f"{name} against {self.baseline}"]
            for who, label, words in zip(card["stakeholder"], card["label"], card["words"], strict=True):
                lines.append(f"  {who.capitalize():<18} {label}. {words}")
        return "\n".join([*lines, "", fill(CAUTION, 100)])

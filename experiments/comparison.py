"""What a comparison leaves behind."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from textwrap import fill

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.experiments.metrics import METRICS
from draysim.experiments.statistics.intervals import Floats
from draysim.experiments.statistics.verdicts import BOTTOM_NAMES, CAUTION, paired, tabulate


def metrics_in(summary: pd.DataFrame) -> list[str]:
    """Results stored by another version may lack some of today's."""
    return [name for name in METRICS if name in summary]


def by_replication(summary: pd.DataFrame, column: str, order: Sequence[object]) -> Floats:
    """The metrics as [replication, value of `column`, metric], with NaN for a run that is missing."""
    replications, metrics = sorted(set(summary["replication"])), metrics_in(summary)
    every = pd.MultiIndex.from_product([replications, list(order)])
    values = summary.set_index(["replication", column])[metrics].reindex(every)
    return values.to_numpy(float).reshape(len(replications), len(order), len(metrics))


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """Named scenarios, run on the same seeds. Print it for each stakeholder's bottom line in plain words."""

    scenarios: Mapping[str, Scenario]
    baseline: str
    days: int
    summary: pd.DataFrame
    """One row for each run: `scenario`, `replication`, `seed`, the metrics and `run_seconds`."""
    daily: pd.DataFrame
    """Every run's days, under `scenario` and `replication`."""
    notes: tuple[str, ...] = ()

    @property
    def warmup_days(self) -> int:
        return min(self.scenarios[self.baseline].warmup_days, self.days // 2)

    @property
    def replications(self) -> int:
        return self.summary["replication"].nunique()

    @cached_property
    def differences(self) -> pd.DataFrame:
        """Each other scenario less the baseline, for every metric, with its interval and verdict."""
        others = [name for name in self.scenarios if name != self.baseline]
        values = by_replication(self.summary, "scenario", [self.baseline, *others])
        found, means = paired(values[:, 1:], values[:, :1])
        return tabulate(pd.DataFrame({"scenario": others}), found, means, metrics_in(self.summary))

    @property
    def bottom_lines(self) -> pd.DataFrame:
        """The rows of `differences` by which each stakeholder wins or loses."""
        return self.differences[self.differences["metric"].isin(BOTTOM_NAMES)].reset_index(drop=True)

    def __repr__(self) -> str:
        lines = [f"Days {self.warmup_days + 1} to {self.days}; replications: {self.replications}."]
        for name, card in self.bottom_lines.groupby("scenario", sort=False):
            lines += ["", f"{name} against {self.baseline}"]
            for who, label, words in zip(card["stakeholder"], card["label"], card["words"], strict=True):
                lines.append(f"  {who.capitalize():<18} {label}. {words}")
        return "\n".join([*lines, "", fill(CAUTION, 100)])

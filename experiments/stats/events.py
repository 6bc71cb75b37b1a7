"""What a cell's events cost, over its replications."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from draysim.experiments.output.phrases import event_phrase, listed
from draysim.experiments.output.stakeholders import STAKEHOLDERS
from draysim.experiments.runs.events import Aftermath, Event, days_of
from draysim.experiments.runs.sums import Days
from draysim.experiments.stats.intervals import Estimate, estimate

COLUMNS = (
    *("event", "first_day", "last_day", "stakeholder", "cost_usd", "low", "high"),
    *("peak_backlog", "days_to_recover", "recovered_percent", "extra_orders"),
)


@dataclass(frozen=True)
class Episode:
    """A cell's events, taken together."""

    events: Sequence[Event]
    runs: Sequence[Aftermath]
    """Empty if none has finished, or if an earlier release stored them."""

    @property
    def words(self) -> str:
        return listed([*map(event_phrase, self.events)])

    @property
    def recovered(self) -> list[int]:
        """The days that it took, in each run that got so far."""
        return [run.days_to_recover for run in self.runs if run.days_to_recover is not None]

    @property
    def is_over(self) -> bool:
        """In every run. A mean of the quickest alone would understate it."""
        return 0 < len(self.recovered) == len(self.runs)

    @property
    def peak_backlog(self) -> float:
        return float(estimate([run.peak_backlog for run in self.runs]).mean)

    @property
    def days_to_recover(self) -> float:
        return float(np.mean(self.recovered)) if self.is_over else np.nan

    @property
    def extra_orders(self) -> float:
        return float(estimate([run.extra_orders for run in self.runs if self.is_over]).mean)

    def cost_usd(self, stakeholder: str) -> Estimate:
        return estimate([run.cost_usd[stakeholder] for run in self.runs if self.is_over])

    def is_felt_on(self, days: Days) -> bool:
        first, last = days_of(self.events)
        return first <= days.last and (not self.is_over or last + max(self.recovered) >= days.first)

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """With the `COLUMNS`, for each stakeholder."""
        share = 100 * len(self.recovered) / len(self.runs) if self.runs else np.nan
        for who in STAKEHOLDERS:
            cost = map(float, self.cost_usd(who)[:3])
            yield (
                self.words,
                *days_of(self.events),
                who,
                *cost,
                self.peak_backlog,
                self.days_to_recover,
                share,
                self.extra_orders,
            )

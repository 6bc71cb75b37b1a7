"""The gains that the brief shows: of the short and the long run, or else of all the measured days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from math import isfinite
from typing import Any

import numpy as np

from draysim.experiments.output.stakeholders import PORT
from draysim.experiments.runs.metrics import YEARLY
from draysim.experiments.runs.sums import Days
from draysim.experiments.stats.block import Block
from draysim.experiments.stats.gains import gains
from draysim.experiments.stats.horizons import WHOLE_RUN, Horizon
from draysim.experiments.stats.intervals import estimate, subtract
from draysim.experiments.stats.verdicts import NO_DATA, OVERLOADED_SHARE, SAME

Gain = Mapping[Any, Any]
"""A row of `gains`."""


class Outcome(Enum):
    """What an alternative does to the port's total cost."""

    LOWERS = auto()
    RAISES = auto()
    LEAVES = auto()
    UNCLEAR = auto()
    OVERLOADS = auto()
    MISSING = auto()


@dataclass(frozen=True)
class Period:
    name: str
    """`short`, `long` or `whole`."""
    days: Days
    block: Block
    whole_run: Block

    @cached_property
    def gains(self) -> dict[int, dict[str, Gain]]:
        """By an alternative's row of the block, and then by stakeholder."""
        rows = gains(replace(self.block, agents=None)).to_dict("records")
        return {
            cell: {row["stakeholder"]: row for row in rows[k * len(YEARLY) : (k + 1) * len(YEARLY)]}
            for k, cell in enumerate(self.block.alternatives)
        }

    def is_overloaded(self, cell: int) -> bool:
        """In this period, or by the end of the run."""
        return any(block.overloaded_share[cell] >= OVERLOADED_SHARE for block in (self.block, self.whole_run))

    def is_sized(self, cell: int) -> bool:
        """Whether its gains have a size that does not depend on the run's length."""
        return not (self.is_overloaded(cell) or self.is_overloaded(self.block.baseline))

    def port_gain(self, cell: int) -> float:
        return float(self.gains[cell][PORT]["gain_usd_per_year"])

    def outcome(self, cell: int) -> Outcome:
        verdict = self.gains[cell][PORT]["verdict"]
        if self.is_overloaded(cell):
            return Outcome.OVERLOADS
        if verdict == NO_DATA or not isfinite(self.port_gain(cell)):
            return Outcome.MISSING
        called = {"better": Outcome.LOWERS, "worse": Outcome.RAISES, SAME: Outcome.LEAVES}
        return called.get(verdict, Outcome.UNCLEAR)

    def figures(self, cell: int) -> tuple[float, ...]:
        return tuple(row["gain_usd_per_year"] for row in self.gains[cell].values())

    def changes_nothing(self, cell: int) -> bool:
        return not any(self.figures(cell))

    def ranked(self) -> list[int]:
        """The alternatives that cope and have runs, the cheapest for the port first."""
        unranked = (Outcome.OVERLOADS, Outcome.MISSING)
        cells = [cell for cell in self.gains if self.outcome(cell) not in unranked]
        return sorted(cells, key=self.port_gain, reverse=True)

    def rivals(self, cell: int) -> int:
        """How many other alternatives cannot be told from it in total cost, seed by seed."""
        costs = self.block.values[:, :, self.block.metrics.index(YEARLY[PORT].name)]
        others = [other for other in self.ranked() if other != cell]
        gaps = estimate(subtract(costs[:, others], costs[:, [cell]]))
        return int(np.sum(~((gaps.low > 0) | (gaps.high < 0))))


def periods_of(block: Block, horizons: Sequence[Horizon], last_day: int) -> list[Period]:
    """None for a sweep of a release that did not measure dollars a year."""
    if any(metric.name not in block.metrics for metric in YEARLY.values()):
        return []
    whole = Period(WHOLE_RUN, Days(block.warmup_days + 1, last_day), block, block)
    return [Period(*horizon, block) for horizon in horizons] or [whole]

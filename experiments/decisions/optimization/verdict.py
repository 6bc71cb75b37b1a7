"""What the fresh seeds say of the finalists: which is the answer, who loses, and who would pay them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from draysim.experiments.decisions.optimization.evidence import BASELINE, Candidate
from draysim.experiments.decisions.optimization.goals import Goal
from draysim.experiments.decisions.optimization.limits import Limit
from draysim.experiments.decisions.optimization.search import Search
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.stats.intervals import Estimate, estimate, half_width

GAIN_CONFIDENCE = 0.9
"""So a group that a policy leaves alone is called a loser on 1 occasion in 20."""


@dataclass(frozen=True)
class Verdict:
    search: Search
    goal: Goal

    @cached_property
    def finalists(self) -> list[Candidate]:
        """The best first."""
        confirmed = self.search.confirmed
        ranked = self.goal.searched[-1].ranked(confirmed.candidates, confirmed)
        return sorted(ranked, key=self.is_overloaded)

    @cached_property
    def admissible(self) -> list[Candidate]:
        return list(filter(self.will_do, self.finalists))

    def will_do(self, finalist: Candidate) -> bool:
        has_value = not np.isnan(self.search.confirmed.mean(finalist, self.goal.objective.metric.name))
        return has_value and not self.is_overloaded(finalist) and not self.broken(finalist)

    @cached_property
    def best(self) -> Candidate | None:
        return next(iter(self.admissible), None)

    @cached_property
    def fair(self) -> Candidate | None:
        """The best that improves on the baseline, and under which no group loses."""
        if self.search.confirmed.is_overloaded(BASELINE):  # Its losses have no fixed size.
            return None
        return next((each for each in self.admissible if self.improves(each) and not self.losers(each)), None)

    @cached_property
    def chosen(self) -> Candidate | None:
        """If no one may lose, and not even side payments can see to that, it is best to change nothing."""
        if not self.goal.no_one_worse_off:
            return self.best
        if self.fair or not self.best or not self.will_do(BASELINE):
            return self.fair or self.best
        return self.best if len(self.side_payments) and self.improves(self.best) else BASELINE

    def improves(self, finalist: Candidate) -> bool:
        return bool(self.lead(finalist).mean > 0)

    def is_overloaded(self, finalist: Candidate) -> bool:
        return self.search.searched.is_overloaded(finalist) or self.search.confirmed.is_overloaded(finalist)

    def broken(self, finalist: Candidate) -> list[Limit]:
        mean = self.search.confirmed.mean
        return [limit for limit in self.goal.limits if limit.excess(mean(finalist, limit.metric.name))]

    def level(self, finalist: Candidate, metric: str) -> Estimate:
        return estimate(self.search.confirmed.values(finalist, metric))

    def lead(self, finalist: Candidate, over: Candidate = BASELINE) -> Estimate:
        """In the objective's unit. Above zero is better."""
        objective = self.goal.objective
        return estimate(
            objective.sign * self.search.confirmed.differences(finalist, objective.metric.name, over)
        )

    def gains(self, finalist: Candidate) -> pd.DataFrame:
        stakeholders = [PORT, *GROUPS]
        found = estimate(np.transpose([self.search.confirmed.gains(finalist, each) for each in stakeholders]))
        half = half_width(found.error, found.freedom, GAIN_CONFIDENCE)
        low, high = found.mean - half, found.mean + half
        verdicts = np.select([low > 0, high < 0, low == high], ["gains", "loses", "same"], "cannot tell")
        if any(map(self.search.confirmed.is_overloaded, (BASELINE, finalist))):
            verdicts[verdicts != "same"] = OVERLOADED
        columns = {"gain_usd_per_year": found.mean, "low": low, "high": high, "verdict": verdicts}
        return pd.DataFrame({"stakeholder": stakeholders, **columns})

    def losers(self, finalist: Candidate) -> list[str]:
        gains = self.gains(finalist)
        return [group for group in gains["stakeholder"][gains["verdict"] == "loses"] if group != PORT]

    @cached_property
    def side_payments(self) -> pd.DataFrame:
        """For the best policy, if a group loses by it and the others gain enough."""
        gains = {}
        if self.best and self.losers(self.best):
            gains = {group: float(self.search.confirmed.gains(self.best, group).mean()) for group in GROUPS}
        return side_payments(gains)


def side_payments(gains: Mapping[str, float]) -> pd.DataFrame:
    """Each loser is made whole, by the winners in proportion to their gains. Empty if those fall short."""
    won, lost = (sum(max(0.0, sign * gain) for gain in gains.values()) for sign in (1, -1))
    rows = [
        (group, gain, -gain * (lost / won if gain > 0 else 1.0))
        for group, gain in gains.items()
        if won > lost > 0
    ]
    table = pd.DataFrame(rows, columns=["stakeholder", "gain_usd_per_year", "payment_usd_per_year"])
    return table.assign(after_usd_per_year=table["gain_usd_per_year"] + table["payment_usd_per_year"])

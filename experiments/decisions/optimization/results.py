"""What a search leaves behind."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.experiments.decisions.answer import Answer
from draysim.experiments.decisions.optimization.evidence import BASELINE, Candidate, gain_column
from draysim.experiments.decisions.optimization.sentences import sentences
from draysim.experiments.decisions.optimization.space import Space
from draysim.experiments.decisions.optimization.verdict import Verdict
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.report.sections import ResultSection
from draysim.experiments.sweeps.cells import as_column


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optimization(Answer):
    """The best policy that a search found. Print it for the answer in plain words.

    Attributes:
        best: The varied keys' values, less any that are idle under the others. None if no policy will do.
        scenario: The base scenario with those values, or None.
        metric: The name of the metric by which policies were judged.
        finalists: The baseline and each finalist on fresh seeds: the `policy`, its `standing`, the mean of
            the metric and of each limited one, and its `lead` over the baseline, from `low` to `high`.
        gains: Each finalist's gain for each stakeholder on those seeds, with a 90% interval and a verdict.
        side_payments: What each group would receive, or pay, for the best policy to leave no one worse off.
            Empty if it has no losers, or if its winners could not make up their loss.
        policies: Every policy tried, with its figures on the search's seeds. Those of the best are too good,
            since they were chosen for them.
        base: The scenario that was varied, which is the baseline.
        sentences: The answer in plain words.
        notes: What you should know about the inputs.
        record: What someone would need in order to repeat it.
    """

    _command = "optimize"
    _title = "The best policy"

    best: Mapping[str, Any] | None
    scenario: Scenario | None
    metric: str
    finalists: pd.DataFrame
    gains: pd.DataFrame
    side_payments: pd.DataFrame
    policies: pd.DataFrame

    def _sections(self) -> list[ResultSection]:
        from draysim.experiments.decisions.optimization.sections import sections

        return sections(self.finalists, self.gains, self.side_payments, self.policies)


def optimization(verdict: Verdict, space: Space, record: Mapping[str, str]) -> Optimization:
    base, chosen = space.setup.base, verdict.chosen
    gains = {each.name: verdict.gains(each) for each in verdict.finalists}
    return Optimization(
        best=chosen.policy if chosen else None,
        scenario=base.replace(chosen.policy) if chosen else None,
        metric=verdict.goal.objective.metric.name,
        finalists=pd.DataFrame(_finalist(verdict, each) for each in (BASELINE, *verdict.finalists)),
        gains=pd.concat(gains, names=["policy"]).reset_index(0).reset_index(drop=True),
        side_payments=verdict.side_payments,
        policies=_policies(verdict, space),
        base=base,
        sentences=sentences(verdict),
        notes=[],
        record=record,
    )


def _metrics(verdict: Verdict) -> list[str]:
    return [verdict.goal.objective.metric.name, *(limit.metric.name for limit in verdict.goal.limits)]


def _finalist(verdict: Verdict, finalist: Candidate) -> dict[str, Any]:
    standings = {
        "overloaded": verdict.is_overloaded(finalist),
        "outside the limits": verdict.broken(finalist),
        "chosen": finalist is verdict.chosen,
        "baseline": finalist is BASELINE,
        "best, but with losers": finalist is verdict.best and verdict.losers(finalist),
        "runner-up": True,
    }
    return {
        "policy": finalist.name,
        "standing": next(standing for standing, holds in standings.items() if holds),
        "seeds": len(verdict.search.confirmed.runs[finalist]),
        **{name: float(verdict.level(finalist, name).mean) for name in _metrics(verdict)},
        **dict(zip(("lead", "low", "high"), map(float, verdict.lead(finalist)[:3]), strict=True)),
    }


def _policies(verdict: Verdict, space: Space) -> pd.DataFrame:
    """The best on the first seed come first."""
    searched, goal = verdict.search.searched, verdict.goal
    tried = goal.searched[-1].ranked(searched.candidates, searched, seeds=1)
    return pd.DataFrame(
        {
            "policy": [each.name for each in tried],
            **{key: as_column([each.policy.get(key) for each in tried]) for key in space.keys},
            "seeds": [len(searched.runs[each]) for each in tried],
            **{name: [searched.mean(each, name) for each in tried] for name in _metrics(verdict)},
            "overloaded": list(map(searched.is_overloaded, tried)),
            "within_limits": [
                not any(limit.excess(searched.mean(each, limit.metric.name)) for limit in goal.limits)
                for each in tried
            ],
            **{
                gain_column(who): [float(searched.gains(each, who).mean()) for each in tried]
                for who in (PORT, *GROUPS)
            },
        }
    )

"""`optimize`, and what it gives."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from threading import Event
from typing import Any

import pandas as pd

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import DEFAULT_PRESET
from draysim.experiments.decisions.answer import Decision, Folder, answer
from draysim.experiments.decisions.objective import Objective
from draysim.experiments.decisions.optimization.evidence import (
    BASELINE,
    Candidate,
    Constraint,
    Goal,
    gain_column,
)
from draysim.experiments.decisions.optimization.search import SearchPlan, search
from draysim.experiments.decisions.optimization.space import Space
from draysim.experiments.decisions.optimization.verdict import Verdict, sentences
from draysim.experiments.decisions.runner import Control, ExperimentRunner
from draysim.experiments.decisions.setup import Setup
from draysim.experiments.execution.cases import Entry
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.report.sections import Section
from draysim.experiments.runs.metrics import TOTAL_COST
from draysim.experiments.study.axes import as_column


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Optimization(Decision):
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
        lasting: Which of `gains` and `policies` are of the long run. The others are told by the week.
        base: The scenario that was varied, which is the baseline.
        sentences: The answer in plain words.
        notes: What you should know about the inputs.
        period: Whether the answer is of the short or the long run, and of which days.
        rule_sources: The code and parameters of each rule of your own, as text.
        record: What someone would need in order to repeat it.
    """

    _command = "optimize"
    _kind = "The best policy"

    best: Mapping[str, Any] | None
    scenario: Scenario | None
    metric: str
    finalists: pd.DataFrame
    gains: pd.DataFrame
    side_payments: pd.DataFrame
    policies: pd.DataFrame
    lasting: Sequence[str] = ()

    def _sections(self) -> list[Section]:
        from draysim.experiments.decisions.optimization.sections import sections

        return sections(self.finalists, self.gains, self.side_payments, self.policies, self.lasting)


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
        lasting=[
            name
            for name, own in zip(("policies", "gains"), verdict.search, strict=True)
            if own.setup.is_lasting
        ],
        period=space.setup.confirming.heading,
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


def optimize(
    base: Entry = DEFAULT_PRESET,
    vary: Mapping[str, Any] | None = None,
    *,
    metric: str = TOTAL_COST,
    limits: Sequence[str] = (),
    no_one_worse_off: bool = False,
    runs: int = 150,
    out: Folder = None,
    days: int | None = None,
    settle_days: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Optimization:
    """Search for the best policy under which the port copes, and confirm the finalists on fresh seeds.

    Args:
        base: The baseline: a scenario, a preset's name or a file, or a pair of one of those and `Rules`.
        vary: For each dotted key, a list of values, or a range such as `"2..5"`. For a `quota.per_period`,
            `"[10..40]"` gives each period a quota of its own, and `"[10..40, 10..40]"` each half of the day.
        metric: What to make best. Put `min:` or `max:` before one that has no better direction.
        limits: Bounds on the means of metrics, such as `"visit_minutes<=60"`.
        no_one_worse_off: Look for the best policy under which no group clearly loses. If there is none, the
            answer is the best policy, with side payments.
        runs: The whole budget of simulations. A seed's settling counts as one.
        out: A folder for the runs, the report and `scenario.toml`. The same call resumes.
        days: Calendar days in each run, after any settling. By default
            the search has runs of 60 days, and the finalists are confirmed in the long run,
            as `compare` would run them.
        settle_days: Days for which each seed first runs the baseline, once. Every policy goes on from there.
        seed: The first seed of the runs, and that of the search.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends.
        cancel: A `threading.Event` that stops the search when it is set.

    Returns:
        An `Optimization`. Print it for the answer.

    Raises:
        InputError: An argument or an input file has a fault, the budget is too small, or `out` holds
            something else.
        RuntimeError: A run failed for another reason, such as an error in a rule.
        CancelledError: `cancel` was set.
    """
    control = Control(WorkerPool(workers, executor, scheduler), progress, cancel, out)
    setup = Setup.checked(base, runs, days, settle_days, seed)
    bounds = tuple(map(Constraint.parse, [limits] if isinstance(limits, str) else limits))
    goal = Goal(Objective.parse(metric), bounds, bool(no_one_worse_off))
    space = Space.checked(setup, vary or {})
    plan = SearchPlan.checked(space, goal)
    question = {
        **{f"The range of {name}": values for name, values in space.described().items()},
        "The metric": str(goal.objective),
        "The list of limits": ", ".join(map(str, bounds)) or "none",
        "No one worse off": "required" if no_one_worse_off else "not required",
    }

    def method(runner: ExperimentRunner) -> Optimization:
        return optimization(Verdict(search(runner, space, goal, plan), goal), space, question)

    return answer(Optimization, method, question, space.setup, control, confirming_runs=plan.confirming)

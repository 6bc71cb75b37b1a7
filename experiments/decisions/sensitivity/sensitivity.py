"""`sensitivity`, and what it gives."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from math import nan
from threading import Event
from typing import Any

import pandas as pd

from draysim.environment.scenario.scenario import DEFAULT_PRESET, describe, key_named
from draysim.experiments.decisions.answer import Decision, Folder, answer
from draysim.experiments.decisions.objective import Objective
from draysim.experiments.decisions.runner import Control, ExperimentRunner
from draysim.experiments.decisions.sensitivity.analysis import Analysis, analyse, conclusion, notes, sentences
from draysim.experiments.decisions.sensitivity.contest import Assumption, Contest, doubts
from draysim.experiments.decisions.sensitivity.plan import SensitivityPlan
from draysim.experiments.decisions.sensitivity.weighing import Response
from draysim.experiments.decisions.setup import Ranges, Setup
from draysim.experiments.execution.cases import Entry
from draysim.experiments.execution.worker_pool import Progress, WorkerPool
from draysim.experiments.report.sections import Section
from draysim.experiments.runs.metrics import METRICS, TOTAL_COST
from draysim.experiments.stats.verdicts import UNCLEAR

CLEAR, NO_EFFECT, SCREENED_OUT, IDLE = "clear", "no effect", "screened out", "idle"

_RANKING = (
    *("key", "finding", "weight", "weight_low", "weight_high", "reverses_at", "stated", "low", "high"),
    *("unit", "lead_at_low", "lead_at_high", "screened_out_in_round"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensitivity(Decision):
    """What a conclusion rests on. Print it for the answer in plain words.

    The lead is by how much the winner beats the other policy, in the metric's unit.

    Attributes:
        conclusion: Which policy beats which under the scenario's own values, in words.
        metric: The name of the metric by which they were judged.
        lead: The mean lead under those values.
        long_run_lead: The same in the long run, if that confirmed an analysis of short runs. Otherwise NaN.
        ranking: Each assumption, by falling weight: its `key`, `stated` value and range from `low` to
            `high`; its `weight`, which is how far the lead moves across that range, with an interval; a
            `finding`; and `reverses_at`, the value at which it turns the conclusion round, if it does.
        responses: The lead, with an interval, at each `value` that was tried for a `key` by itself.
        cases: Each draw of all assumptions at once: the `lead`, whether the conclusion `holds`, whether
            either port is `overloaded`, and the keys' values.
        base: The scenario whose assumptions were varied.
        sentences: The answer in plain words.
        notes: What you should know about the inputs.
        period: Whether the answer is of the short or the long run, and of which days.
        rule_sources: The code and parameters of each rule of your own, as text.
        record: What someone would need in order to repeat it.
    """

    _command = "sensitivity"
    _kind = "What the conclusion rests on"

    conclusion: str
    metric: str
    lead: float
    ranking: pd.DataFrame
    responses: pd.DataFrame
    cases: pd.DataFrame
    long_run_lead: float = nan

    @property
    def share(self) -> float:
        """The share of `cases` in which the conclusion holds, from 0 to 1."""
        return float(self.cases["holds"].mean())

    def _sections(self) -> list[Section]:
        from draysim.experiments.decisions.sensitivity.sections import sections

        return sections(METRICS[self.metric], self.lead, self.ranking, self.responses, self.cases)


def sensitivity_of(analysis: Analysis, record: Mapping[str, str]) -> Sensitivity:
    outcomes = analysis.outcomes
    overloaded = outcomes.favourite_overloaded | outcomes.rival_overloaded
    cases = pd.DataFrame({"lead": outcomes.lead, "holds": outcomes.wins, "overloaded": overloaded})
    return Sensitivity(
        conclusion=conclusion(analysis),
        metric=analysis.contest.objective.metric.name,
        lead=analysis.stated.mean,
        ranking=_ranking(analysis),
        responses=_responses(analysis),
        cases=cases.join(pd.DataFrame(analysis.cases)),
        long_run_lead=analysis.long_run.mean if analysis.long_run else nan,
        period=analysis.contest.setup.confirming.heading + "; and then short runs" * bool(analysis.long_run),
        base=analysis.contest.setup.base,
        sentences=sentences(analysis),
        notes=list(notes(analysis)),
        record=record,
    )


def _ranking(analysis: Analysis) -> pd.DataFrame:
    weighed = [_weighed(analysis, each) for each in analysis.responses]
    rows = [
        *(row for row in weighed if row["finding"] != NO_EFFECT),
        *(
            _row(each.assumption, SCREENED_OUT, screened_out_in_round=each.round)
            for each in analysis.screened_out
        ),
        *(row for row in weighed if row["finding"] == NO_EFFECT),
        *(_row(each, IDLE, weight=0.0) for each in analysis.doubts.idle),
    ]
    return pd.DataFrame(rows, columns=list(_RANKING))


def _row(assumption: Assumption, finding: str, **figures: float) -> dict[str, Any]:
    key, (low, high) = assumption.key, assumption.ends
    stated = nan if assumption.stated is None else assumption.stated
    about = {"key": key, "finding": finding, "unit": key_named(key).unit}
    return {**about, "stated": stated, "low": low, "high": high, **figures}


def _weighed(analysis: Analysis, response: Response) -> dict[str, Any]:
    half = analysis.swing_noise.half_width(response.swings)
    at_low, at_high = (response.tried[end].mean for end in response.assumption.ends)
    return _row(
        response.assumption,
        CLEAR
        if analysis.is_clear(response)
        else UNCLEAR
        if response.swings.any() or not len(response.swings)
        else NO_EFFECT,
        weight=response.weight,
        weight_low=max(0.0, response.weight - half),
        weight_high=response.weight + half,
        reverses_at=response.reversal if analysis.reverses(response) else nan,
        lead_at_low=at_low,
        lead_at_high=at_high,
    )


def _responses(analysis: Analysis) -> pd.DataFrame:
    rows = []
    for response in analysis.responses:
        for value, duels in sorted(response.tried.items()):
            lead, half = duels.mean, analysis.lead_noise.half_width(duels.sized)
            key = response.assumption.key
            rows.append((key, value, lead, lead - half, lead + half, duels.holds, duels.is_overloaded))
    return pd.DataFrame(rows, columns=["key", "value", "lead", "low", "high", "holds", "overloaded"])


def sensitivity(
    base: Entry = DEFAULT_PRESET,
    compare: Mapping[str, Any] | Entry | None = None,
    *,
    uncertain: Ranges | None = None,
    metric: str = TOTAL_COST,
    runs: int = 300,
    out: Folder = None,
    days: int | None = None,
    settle_days: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Sensitivity:
    """Find whether one policy still beats another as the assumptions vary, and which of them decide it.

    Args:
        base: A scenario, a preset's name or a file, or a pair of one of those and `Rules`.
        compare: Two values for each dotted key, as in `{"chassis.model": ["coop", "terminal"]}`. Or another
            scenario, in any form that `base` takes, whose differences from `base` are the second policy.
        uncertain: The only keys to vary, each with a range such as `"40..70"`, or None for its plausible
            one. By default, every key that has a plausible range.
        metric: What the policies are judged by. Put `min:` or `max:` before one that has no better direction.
        runs: The whole budget of simulations. A settling counts as one.
        out: A folder for the runs, the report and `ranking.csv`. The same call resumes.
        days: Calendar days in each run, after any settling. By default
            the assumptions are varied on runs of 60 days, and the conclusion is confirmed in the long run,
            as `compare` would run them.
        settle_days: Days for which `base` first runs under each set of assumptions. Both policies go on
            from there.
        seed: The first seed of the runs, and that of the designs.
        workers: Local processes: by default, one for each core. With `executor`, the runs to have in flight.
        executor: Any `concurrent.futures` executor, to use in place of local processes.
        scheduler: The address of a Dask scheduler, to use in their place.
        progress: Called with the runs ended and the runs in all: at the start, and as each ends.
        cancel: A `threading.Event` that stops the analysis when it is set.

    Returns:
        A `Sensitivity`. Print it for the answer.

    Raises:
        InputError: An argument or an input file has a fault, the budget is too small, or `out` holds
            something else.
        RuntimeError: A run failed for another reason, such as an error in a rule.
        CancelledError: `cancel` was set.
    """
    control = Control(WorkerPool(workers, executor, scheduler), progress, cancel, out)
    setup = Setup.checked(base, runs, days, settle_days, seed)
    contest = Contest.checked(setup, compare, Objective.parse(metric))
    assumptions = doubts(contest, uncertain)
    plan = SensitivityPlan.checked(contest, len(assumptions.varied))
    ranges = {each.key: str(each.span) for each in assumptions.varied}
    question = {
        "The first policy": contest.rival.described(),
        "The second policy": contest.favourite.described(),
        "The metric": str(contest.objective),
        "What is uncertain": describe(ranges) if uncertain else "every key with a plausible range",
    }

    def method(runner: ExperimentRunner) -> Sensitivity:
        return sensitivity_of(analyse(runner, contest, assumptions, plan), question)

    return answer(
        Sensitivity,
        method,
        question,
        contest.setup,
        control,
        confirming_runs=plan.confirming_runs,
        other_rules=[contest.favourite.point.rules],
    )

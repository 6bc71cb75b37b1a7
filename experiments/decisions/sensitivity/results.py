"""What a sensitivity analysis leaves behind."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import nan
from typing import Any

import pandas as pd

from draysim.environment.scenario.scenario import key_named
from draysim.experiments.decisions.answer import Answer
from draysim.experiments.decisions.sensitivity.assumptions import Assumption
from draysim.experiments.decisions.sensitivity.sentences import conclusion, notes, sentences
from draysim.experiments.decisions.sensitivity.stages import Analysis
from draysim.experiments.decisions.sensitivity.weighing import Response
from draysim.experiments.report.sections import ResultSection
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.stats.verdicts import UNCLEAR

CLEAR, NO_EFFECT, SCREENED_OUT, IDLE = "clear", "no effect", "screened out", "idle"

_RANKING = (
    *(
        "key",
        "finding",
        "weight",
        "weight_low",
        "weight_high",
        "reverses_at",
        "stated",
        "low",
        "high",
        "unit",
    ),
    *("lead_at_low", "lead_at_high", "screened_out_in_round"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Sensitivity(Answer):
    """What a conclusion rests on. Print it for the answer in plain words.

    The lead is by how much the winner beats the other policy, in the metric's unit.

    Attributes:
        conclusion: Which policy beats which under the scenario's own values, in words.
        metric: The name of the metric by which they were judged.
        lead: The mean lead under those values.
        ranking: Each assumption, by falling weight: its `key`, `stated` value and range from `low` to
            `high`; its `weight`, which is how far the lead moves across that range, with an interval; a
            `finding`; and `reverses_at`, the value at which it turns the conclusion round, if it does.
        responses: The lead, with an interval, at each `value` that was tried for a `key` by itself.
        cases: Each draw of all assumptions at once: the `lead`, whether the conclusion `holds`, whether
            either port is `overloaded`, and the keys' values.
        base: The scenario whose assumptions were varied.
        sentences: The answer in plain words.
        notes: What you should know about the inputs.
        record: What someone would need in order to repeat it.
    """

    _command = "sensitivity"
    _title = "What the conclusion rests on"

    conclusion: str
    metric: str
    lead: float
    ranking: pd.DataFrame
    responses: pd.DataFrame
    cases: pd.DataFrame

    @property
    def share(self) -> float:
        """The share of `cases` in which the conclusion holds, from 0 to 1."""
        return float(self.cases["holds"].mean())

    def _sections(self) -> list[ResultSection]:
        from draysim.experiments.decisions.sensitivity.sections import sections

        return sections(METRICS[self.metric], self.lead, self.ranking, self.responses, self.cases)


def sensitivity_of(analysis: Analysis, record: Mapping[str, str]) -> Sensitivity:
    outcomes = analysis.outcomes
    overloaded = outcomes.favourite_overloaded | outcomes.rival_overloaded
    cases = pd.DataFrame({"lead": outcomes.lead, "holds": outcomes.wins, "overloaded": overloaded})
    return Sensitivity(
        conclusion=conclusion(analysis),
        metric=analysis.contest.objective.metric.name,
        lead=float(analysis.stated.lead.mean()),
        ranking=_ranking(analysis),
        responses=_responses(analysis),
        cases=cases.join(pd.DataFrame(analysis.cases)),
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
    at_low, at_high = (float(response.tried[end].lead.mean()) for end in response.assumption.ends)
    return _row(
        response.assumption,
        CLEAR if analysis.is_clear(response) else UNCLEAR if response.swings.any() else NO_EFFECT,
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
            lead, half = float(duels.lead.mean()), analysis.lead_noise.half_width(duels.lead)
            rows.append(
                (
                    response.assumption.key,
                    value,
                    lead,
                    lead - half,
                    lead + half,
                    duels.holds,
                    duels.is_overloaded,
                )
            )
    return pd.DataFrame(rows, columns=["key", "value", "lead", "low", "high", "holds", "overloaded"])

"""The analysis in four stages: as stated, screening, one at a time, and all assumptions at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from SALib.sample import latin

from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.decisions.sensitivity.assumptions import Assumption, Doubts
from draysim.experiments.decisions.sensitivity.contest import Contest, Duels, Values
from draysim.experiments.decisions.sensitivity.plan import Plan
from draysim.experiments.decisions.sensitivity.screening import ScreenedOut, screen
from draysim.experiments.decisions.sensitivity.weighing import Noise, Response, weigh


@dataclass(frozen=True)
class Analysis:
    contest: Contest
    """Its favourite is the policy that wins as stated."""
    doubts: Doubts
    plan: Plan
    stated: Duels
    screened_out: Sequence[ScreenedOut]
    responses: Sequence[Response]
    cases: Sequence[Values]
    outcomes: Duels
    """Of the cases."""
    impossible: int
    """Cases that were drawn, and are no valid scenario."""

    @cached_property
    def swing_noise(self) -> Noise:
        """A jammed port is far noisier than one that copes, and is left out.

        Prices that change no one's plans have no noise, and dilute the pool. So it is at least that of two
        unrelated leads, as the seeds of the stated values show it.
        """
        calm = [
            each for each in self.responses if not any(duels.is_overloaded for duels in each.tried.values())
        ]
        pooled = Noise.of(each.swings for each in calm or self.responses)
        variance, freedom = Noise.of([self.stated.lead])
        return pooled if self.stated.is_overloaded else max(pooled, Noise(2 * variance, freedom))

    @cached_property
    def lead_noise(self) -> Noise:
        distinct = {duels.lead.tobytes(): duels for each in self.responses for duels in each.tried.values()}
        return Noise.of(
            [duels.lead for duels in distinct.values() if not duels.is_overloaded] or [self.stated.lead]
        )

    def is_clear(self, response: Response) -> bool:
        """Its weight is more than the seeds' noise."""
        return response.weight > self.swing_noise.half_width(response.swings)

    def clearly_fails(self, response: Response) -> bool:
        """At some value, by more than the seeds' noise."""
        return any(
            duels.favourite_overloaded.all() or duels.lead.mean() + self.lead_noise.half_width(duels.lead) < 0
            for duels in response.tried.values()
            if not duels.holds
        )

    def reverses(self, response: Response) -> bool:
        """The conclusion fails at some value, and the assumption is the cause, not the seeds."""
        fails = not all(duels.holds for duels in response.tried.values())
        return fails and (self.is_clear(response) or self.clearly_fails(response))


def analyse(runner: ExperimentRunner, contest: Contest, doubts: Doubts, plan: Plan) -> Analysis:
    as_stated: list[tuple[Values, int]] = [({}, 1 + later) for later in range(plan.stated_seeds)]
    if not contest.duels(runner, as_stated).holds and contest.turned_round().duels(runner, as_stated).holds:
        contest = contest.turned_round()
    stated = contest.duels(runner, as_stated)
    weighed, screened_out = (
        screen(runner, contest, doubts.varied, plan.screening) if plan.screening else (doubts.varied, [])
    )
    responses = weigh(runner, contest, weighed, stated, plan)
    drawn = _cases(doubts.varied, runner.left // contest.runs_a_duel, contest.setup.seed)
    cases = list(filter(contest.is_possible, drawn))
    outcomes = contest.duels(runner, [(case, len(as_stated) + 1 + k) for k, case in enumerate(cases)])
    return Analysis(
        contest, doubts, plan, stated, screened_out, responses, cases, outcomes, len(drawn) - len(cases)
    )


def _cases(assumptions: Sequence[Assumption], count: int, seed: int) -> list[Values]:
    """A Latin hypercube over them all."""
    problem = {
        "num_vars": len(assumptions),
        "names": [each.key for each in assumptions],
        "bounds": [[0, 1]] * len(assumptions),
    }
    return [
        {each.key: each.at(share) for each, share in zip(assumptions, shares, strict=True)}
        for shares in latin.sample(problem, count, seed=np.random.default_rng(seed)).tolist()
    ]

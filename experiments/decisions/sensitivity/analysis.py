"""The analysis, in figures and in words: as stated, screening, one at a time, and all assumptions at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from SALib.sample import latin
from scipy import stats

from draysim.environment.scenario.scenario import describe, key_named
from draysim.experiments.decisions.objective import amount, spoken
from draysim.experiments.decisions.runner import ExperimentRunner
from draysim.experiments.decisions.sensitivity.contest import (
    MOST_KEYS_NAMED,
    Assumption,
    Contest,
    Doubts,
    Duels,
    Values,
)
from draysim.experiments.decisions.sensitivity.plan import SensitivityPlan
from draysim.experiments.decisions.sensitivity.screening import ScreenedOut, screen
from draysim.experiments.decisions.sensitivity.weighing import Noise, Response, weigh
from draysim.experiments.execution.cases import LASTING_DAYS
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.phrases import listed
from draysim.experiments.runs.window import ADAPTING_DAYS
from draysim.experiments.stats.intervals import estimate


@dataclass(frozen=True)
class Analysis:
    contest: Contest
    """Its favourite is the policy that wins as stated: in the long run, if that can tell."""
    doubts: Doubts
    plan: SensitivityPlan
    stated: Duels
    screened_out: Sequence[ScreenedOut]
    responses: Sequence[Response]
    cases: Sequence[Values]
    outcomes: Duels
    """Of the cases."""
    impossible: int
    """Cases that were drawn, and are no valid scenario."""
    long_run: Duels | None = None
    """As stated, if all the others are short runs."""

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
        variance, freedom = Noise.of([self.stated.sized])
        return pooled if self.stated.is_overloaded else max(pooled, Noise(2 * variance, freedom))

    @cached_property
    def lead_noise(self) -> Noise:
        distinct = {duels.lead.tobytes(): duels for each in self.responses for duels in each.tried.values()}
        return Noise.of(
            [duels.sized for duels in distinct.values() if not duels.is_overloaded] or [self.stated.sized]
        )

    def is_clear(self, response: Response) -> bool:
        """Its weight is more than the seeds' noise."""
        return response.weight > self.swing_noise.half_width(response.swings)

    def clearly_fails(self, response: Response) -> bool:
        """At some value, by more than the seeds' noise."""
        return any(
            duels.favourite_overloaded.all() or duels.mean + self.lead_noise.half_width(duels.sized) < 0
            for duels in response.tried.values()
            if not duels.holds
        )

    def reverses(self, response: Response) -> bool:
        """The conclusion fails at some value, and the assumption is the cause, not the seeds."""
        fails = not all(duels.holds for duels in response.tried.values())
        return fails and (self.is_clear(response) or self.clearly_fails(response))


def analyse(runner: ExperimentRunner, contest: Contest, doubts: Doubts, plan: SensitivityPlan) -> Analysis:
    as_stated: list[tuple[Values, int]] = [({}, 1 + later) for later in range(plan.stated_seeds)]
    if not contest.duels(runner, as_stated).holds and contest.turned_round().duels(runner, as_stated).holds:
        contest = contest.turned_round()
    long_run = None
    if seeds := plan.confirming_runs // (2 + contest.setup.confirming.settlings):
        confirmed: list[tuple[Values, int]] = [({}, 1 + later) for later in range(seeds)]
        if contest.turned_round().duels(runner, confirmed, confirms=True).is_sure:
            contest = contest.turned_round()
        long_run = contest.duels(runner, confirmed, confirms=True)
    stated = contest.duels(runner, as_stated)
    weighed, screened_out = (
        screen(runner, contest, doubts.varied, plan.screening) if plan.screening else (doubts.varied, [])
    )
    responses = weigh(runner, contest, weighed, stated, plan)
    drawn = _cases(doubts.varied, runner.left // contest.runs_a_duel, contest.setup.seed)
    cases = list(filter(contest.is_possible, drawn))
    outcomes = contest.duels(runner, [(case, len(as_stated) + 1 + k) for k, case in enumerate(cases)])
    return Analysis(
        contest,
        doubts,
        plan,
        stated,
        screened_out,
        responses,
        cases,
        outcomes,
        len(drawn) - len(cases),
        long_run,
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


_MOST_NAMED = 4
_WORTH_SAYING = 0.01
_COARSE = 2
"""Groups kept in each round of screening."""


def conclusion(analysis: Analysis) -> str:
    contest = analysis.contest
    return f"{contest.favourite.name} beats {contest.rival.name} on {spoken(contest.objective.metric)}"


def sentences(analysis: Analysis) -> list[str]:
    found = list(_long_run(analysis))
    if not analysis.stated.lead.any():
        return [*found, *_tie(analysis), *_weights(analysis), *_keys(analysis)]
    if analysis.long_run and not analysis.stated.holds:
        return [
            *found,
            "On those the other policy wins, so they cannot show what this conclusion rests on. To vary the "
            f"assumptions in the long run, give --settle-days {ADAPTING_DAYS} --days {LASTING_DAYS}.",
            *_keys(analysis),
        ]
    found += [
        *_as_stated(analysis, analysis.stated, "as stated"),
        *_all_at_once(analysis),
        *_weights(analysis),
        *_reversals(analysis),
    ]
    if analysis.screened_out:
        found.append(
            f"Screening set {len(analysis.screened_out):,} assumptions aside, and can miss one that matters. "
            "Name any that you suspect with --uncertain."
        )
    return [*found, *_keys(analysis)]


def _keys(analysis: Analysis) -> Iterator[str]:
    """What to type. Those of a scenario that differs in many are in the report's record."""
    policies = [side.point.policy for side in reversed(analysis.contest.sides)]
    if 0 < max(map(len, policies)) <= MOST_KEYS_NAMED:
        yield f"The keys compared: {' against '.join(describe(each) or 'the baseline' for each in policies)}."


def notes(analysis: Analysis) -> Iterator[str]:
    screening = analysis.plan.screening
    if screening and screening.groups_kept < _COARSE:
        yield "With so few runs, the screening can be expected to find only the main assumption."
    if analysis.impossible:
        yield f"Cases whose values did not go together were left out: {analysis.impossible:,}."


def _tie(analysis: Analysis) -> Iterator[str]:
    contest, leads = analysis.contest, analysis.outcomes.lead
    yield (
        f"There is no conclusion to test: as stated, {contest.favourite.name} and {contest.rival.name} give "
        f"the same {spoken(contest.objective.metric)}."
    )
    yield f"With the assumptions varied, they differ in {(leads != 0).sum():,} of {len(leads):,} cases."


def _long_run(analysis: Analysis) -> Iterator[str]:
    if not (long_run := analysis.long_run):
        return
    contest, names = analysis.contest, listed([side.name for side in analysis.contest.sides])
    if long_run.lead.any():
        yield from _as_stated(analysis, long_run, "in the long run")
    else:
        yield f"In the long run, {names} give the same {spoken(contest.objective.metric)}."
    unconfirmed = "So the long run confirms no conclusion. " * (not long_run.is_sure)
    yield (
        f"{unconfirmed}All that follows is of short runs, of {contest.setup.days} days, before prices adjust."
    )


def _as_stated(analysis: Analysis, stated: Duels, when: str) -> Iterator[str]:
    contest, (mean, low, high) = analysis.contest, map(float, estimate(stated.lead)[:3])
    size = amount(mean, contest.objective.metric)
    size += f" ({format_number(low)} to {format_number(high)}, on {len(stated.lead)} seeds)"
    if stated.is_sure:
        yield (
            f"{when.capitalize()}, "
            f"{conclusion(analysis)}{f', with a lead of {size}' * (not stated.is_overloaded)}."
        )
    else:
        lead = f": its lead is {size}" * (not stated.is_overloaded)
        yield f"{when.capitalize()}, the seeds cannot tell whether {conclusion(analysis)}{lead}."
    if stated.is_overloaded:
        overloads = zip(contest.sides, (stated.rival_overloaded, stated.favourite_overloaded), strict=True)
        yield (
            f"The port is overloaded under {listed([side.name for side, runs in overloads if runs.any()])}, "
            "so the lead has no fixed size."
        )


def _all_at_once(analysis: Analysis) -> Iterator[str]:
    outcomes, keys = analysis.outcomes, len(analysis.doubts.varied)
    if not (cases := len(outcomes.lead)):
        return
    wins = int(outcomes.wins.sum())
    low, high = stats.binomtest(wins, cases).proportion_ci(method="wilson")
    drawn = (
        "the assumption drawn from its range"
        if keys == 1
        else f"the {keys} assumptions drawn at once from their ranges"
    )
    yield (
        f"With {drawn}, the conclusion holds in {wins:,} of {cases:,} cases: "
        f"{wins / cases:.0%} ({low:.0%} to {high:.0%})."
    )
    if wins < cases and (spread := analysis.lead_noise.variance**0.5):
        by_chance = stats.norm.cdf(-analysis.stated.mean / spread)
        if by_chance >= _WORTH_SAYING:
            yield f"Each case has one seed, and noise alone would make about {by_chance:.0%} of them fail."
    if jammed := int((outcomes.favourite_overloaded | outcomes.rival_overloaded).sum()):
        yield (
            f"In {jammed:,} of the cases the port is overloaded. If only one policy copes, it is the winner."
        )


def _weights(analysis: Analysis) -> Iterator[str]:
    def weight(response: Response) -> str:
        is_sized = not any(duels.is_overloaded for duels in response.tried.values())
        return (
            f"{response.assumption.key} "
            f"({format_number(response.weight) if is_sized else 'it can overload the port'})"
        )

    def weights(responses: Iterable[Response]) -> str:
        return listed([*map(weight, responses)], _MOST_NAMED)

    if analysis.stated.is_overloaded:
        return
    if clear := weights(filter(analysis.is_clear, analysis.responses)):
        yield (
            "The assumptions that clearly move the lead, and by how much across their ranges, in "
            f"{analysis.contest.objective.metric.unit}: {clear}."
        )
    else:
        yield "No assumption that was weighed moves the lead by more than the seeds' noise."
    lead = analysis.stated.mean
    unsure = [each for each in analysis.responses if each.weight > lead > 0 and not analysis.is_clear(each)]
    if unsure:
        yield f"These may move it by more than its size, but the seeds cannot tell: {weights(unsure)}."


def _reversals(analysis: Analysis) -> Iterator[str]:
    failing = [each for each in analysis.responses if not all(duels.holds for duels in each.tried.values())]
    named = list(filter(analysis.reverses, failing))
    for response in named[:_MOST_NAMED]:
        doubt = (
            "" if analysis.clearly_fails(response) else " Beyond that, the seeds cannot tell the two apart."
        )
        yield _reversal(response) + doubt
    if named and not analysis.stated.is_sure:
        yield "As the lead itself is within the noise, take any such value as a rough one."
    if failing and not named:
        yield "Where one assumption seems to turn the conclusion round, that is within the seeds' noise."
    if not failing:
        which = (
            f"None of the {len(analysis.responses)} that were weighed"
            if analysis.screened_out
            else "No assumption"
        )
        yield f"{which} turns the conclusion round by itself, at either end of its range."


def _reversal(response: Response) -> str:
    assumption, bracket = response.assumption, response.bracket
    if not bracket:
        return f"The conclusion fails across the whole range of {assumption.key}."
    stated = "" if assumption.stated is None else f", from the stated {assumption.stated:,.6g}"
    value = f"{response.reversal:,.6g} {key_named(assumption.key).unit}".strip()
    way = "rises" if bracket.fails > bracket.holds else "falls"
    return f"The conclusion turns round when {assumption.key} {way} to about {value}{stated}."

"""The answer of a sensitivity analysis in a few plain sentences."""

from collections.abc import Iterable, Iterator

from scipy import stats

from draysim.environment.scenario.scenario import key_named
from draysim.environment.scenario.values import describe
from draysim.experiments.decisions.sensitivity.contest import MOST_KEYS_NAMED
from draysim.experiments.decisions.sensitivity.stages import Analysis
from draysim.experiments.decisions.sensitivity.weighing import Response
from draysim.experiments.decisions.wording import amount, spoken
from draysim.experiments.output.formatting import format_number
from draysim.experiments.output.phrases import listed
from draysim.experiments.stats.intervals import estimate

_MOST_NAMED = 4
_WORTH_SAYING = 0.01
_COARSE = 2
"""Groups kept in each round of screening."""


def conclusion(analysis: Analysis) -> str:
    contest = analysis.contest
    return f"{contest.favourite.name} beats {contest.rival.name} on {spoken(contest.objective.metric)}"


def sentences(analysis: Analysis) -> list[str]:
    if not analysis.stated.lead.any():
        return [*_tie(analysis), *_weights(analysis), *_keys(analysis)]
    found = [*_as_stated(analysis), *_all_at_once(analysis), *_weights(analysis), *_reversals(analysis)]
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


def _is_sure(analysis: Analysis) -> bool:
    """Of the conclusion as stated."""
    return bool(estimate(analysis.stated.lead).low > 0) or analysis.stated.is_overloaded


def _as_stated(analysis: Analysis) -> Iterator[str]:
    contest, stated = analysis.contest, analysis.stated
    metric, seeds = contest.objective.metric, len(stated.lead)
    mean, low, high = map(float, estimate(stated.lead)[:3])
    size = f"{amount(mean, metric)} ({format_number(low)} to {format_number(high)}, on {seeds} seeds)"
    if _is_sure(analysis):
        yield f"As stated, {conclusion(analysis)}, with a lead of {size}."
    else:
        yield f"Even as stated, the seeds cannot tell whether {conclusion(analysis)}: its lead is {size}."
    if stated.is_overloaded:
        overloads = zip(contest.sides, (stated.rival_overloaded, stated.favourite_overloaded), strict=True)
        yield (
            f"The port is overloaded under {listed([side.name for side, runs in overloads if runs.any()])}, "
            "so the size of the lead depends on the run's length."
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
        by_chance = stats.norm.cdf(-analysis.stated.lead.mean() / spread)
        if by_chance >= _WORTH_SAYING:
            yield f"Each case has one seed, and noise alone would make about {by_chance:.0%} of them fail."
    if jammed := int((outcomes.favourite_overloaded | outcomes.rival_overloaded).sum()):
        yield (
            f"In {jammed:,} of the cases the port is overloaded. If only one policy copes, it is the winner."
        )


def _weights(analysis: Analysis) -> Iterator[str]:
    def weights(responses: Iterable[Response]) -> str:
        return listed(
            [f"{each.assumption.key} ({format_number(each.weight)})" for each in responses], _MOST_NAMED
        )

    if clear := weights(filter(analysis.is_clear, analysis.responses)):
        yield (
            "The assumptions that clearly move the lead, and by how much across their ranges, in "
            f"{analysis.contest.objective.metric.unit}: {clear}."
        )
    else:
        yield "No assumption that was weighed moves the lead by more than the seeds' noise."
    lead = float(analysis.stated.lead.mean())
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
    if named and not _is_sure(analysis):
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

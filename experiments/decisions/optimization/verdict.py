"""What the fresh seeds say of the finalists, in figures and in words: which is the answer, and who loses."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import isnan

import numpy as np
import pandas as pd

from draysim.experiments.decisions.objective import amount, quoted_policy, spoken
from draysim.experiments.decisions.optimization.evidence import BASELINE, Candidate, Constraint, Goal
from draysim.experiments.decisions.optimization.search import Search
from draysim.experiments.output.formatting import format_number, format_rounded
from draysim.experiments.output.phrases import listed
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.runs.overload import OVERLOADED
from draysim.experiments.runs.window import told_as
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
        unchanged_first = sorted(
            confirmed.candidates, key=lambda each: not each.is_baseline
        )  # It wins a tie.
        ranked = self.goal.searched[-1].ranked(unchanged_first, confirmed)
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

    def broken(self, finalist: Candidate) -> list[Constraint]:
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


def sentences(verdict: Verdict) -> list[str]:
    searched = verdict.search.searched
    tried, overloaded = len(searched.candidates), sum(map(searched.is_overloaded, searched.candidates))
    found = list(_answer(verdict, verdict.chosen, tried) if verdict.chosen else _no_answer(verdict, tried))
    if searched.setup.long_run:
        found.append(
            f"The search itself had short runs, of {searched.setup.days} days, "
            "so it may have missed a policy that pays only later."
        )
    if 0 < overloaded < tried:
        found.append(f"Of the policies tried, {overloaded:,} overloaded the port, which rules a policy out.")
    if (chosen := verdict.chosen) and not chosen.is_baseline:
        found.append(f"The keys of the chosen policy: {chosen.name}.")
    return found


def _no_answer(verdict: Verdict, tried: int) -> Iterator[str]:
    closest = verdict.finalists[0]
    if verdict.is_overloaded(closest):
        runs = np.concatenate([each.values(closest, OVERLOADED) for each in verdict.search])
        yield (
            f"There is no answer: even the best of the {tried:,} policies tried overloads the port, in "
            f"{runs.sum():.0f} of its {len(runs)} runs. `draysim check` looks for the bottleneck."
        )
        return
    if not verdict.broken(closest):
        yield (
            f"There is no answer: under these policies, {spoken(verdict.goal.objective.metric)} has no value."
        )
        return
    mean = verdict.search.confirmed.mean
    misses = [
        f"{spoken(limit.metric)} is {amount(mean(closest, limit.metric.name), limit.metric)}, "
        f"against a limit of {format_number(limit.bound)}"
        for limit in verdict.broken(closest)
    ]
    yield f"There is no answer: of {tried:,} policies tried, even the finalists break a limit on fresh seeds."
    yield f"The closest is {closest.words}, under which {'; '.join(misses)}."


def _answer(verdict: Verdict, chosen: Candidate, tried: int) -> Iterator[str]:
    is_fair = verdict.goal.no_one_worse_off and chosen is verdict.fair
    yield _headline(verdict, chosen, tried, is_fair=is_fair)
    if chosen is BASELINE:
        assert verdict.best
        yield f"The best of them is {verdict.best.words}."
        chosen = verdict.best
    yield _against_baseline(verdict, chosen)
    yield from _limits(verdict, chosen)
    rivals = [
        each for each in verdict.admissible if each is not chosen and not (is_fair and verdict.losers(each))
    ]
    if ties := [_beside(each, chosen) for each in rivals if verdict.lead(chosen, each).low <= 0]:
        yield f"On those seeds, about as good: {'; '.join(ties)}."
    if verdict.search.confirmed.is_overloaded(BASELINE):
        yield "To learn who gains and who loses, start from a baseline that copes."
        return
    if not chosen.is_baseline:
        yield from _who_gains(verdict, chosen, is_fair=is_fair)
    if verdict.goal.no_one_worse_off:
        yield from _fairness(verdict)


def _beside(rival: Candidate, chosen: Candidate) -> str:
    """By what differs, if that is not everything."""
    changed = {key: value for key, value in rival.policy.items() if chosen.policy.get(key) != value}
    return f"the same with {quoted_policy(changed)}" if 0 < len(changed) < len(rival.policy) else rival.words


def _headline(verdict: Verdict, chosen: Candidate, tried: int, *, is_fair: bool) -> str:
    policies = f"the {tried:,} policies tried"
    if chosen is BASELINE:
        return f"Keep the baseline: none of {policies} was found to improve on it with no group worse off."
    if is_fair:
        return f"Of {policies}, the best under which no group clearly loses is {chosen.words}."
    if chosen.is_baseline:
        return f"Keep the baseline: it is the best of {policies}."
    if verdict.lead(chosen).mean <= 0 and verdict.will_do(BASELINE):
        return f"None of {policies} improves on the baseline. If it must change, the best is {chosen.words}."
    return f"The best of {policies} is {chosen.words}."


def _against_baseline(verdict: Verdict, chosen: Candidate) -> str:
    metric, seeds = verdict.goal.objective.metric, len(verdict.search.confirmed.runs[BASELINE])
    own, baseline = (float(verdict.level(each, metric.name).mean) for each in (chosen, BASELINE))
    opening = f"On {seeds} fresh seeds, {spoken(metric)} is {amount(own, metric)}"
    if chosen.is_baseline:
        return f"{opening}."
    if isnan(baseline):
        return f"{opening}. The baseline has no value for it."
    opening += f", against the baseline's {format_number(baseline)}"
    if verdict.search.confirmed.is_overloaded(BASELINE):
        return (
            f"{opening}. The baseline is overloaded, so the size of every gain depends on the run's length."
        )
    mean, low, high = (float(value) for value in verdict.lead(chosen)[:3])
    if low == high == 0:
        return f"{opening}: the same on every seed."
    if low <= 0 <= high:
        return (
            f"{opening}: anything from {format_number(-low)} worse to {format_number(high)} better, "
            "so the two may be equally good."
        )
    least, most = sorted((abs(low), abs(high)))
    return (
        f"{opening}: {'better' if mean > 0 else 'worse'} by {format_number(abs(mean))} "
        f"({format_number(least)} to {format_number(most)})."
    )


def _limits(verdict: Verdict, chosen: Candidate) -> Iterator[str]:
    for limit in verdict.goal.limits:
        mean, low, high = (float(value) for value in verdict.level(chosen, limit.metric.name)[:3])
        doubt = ", though by less than the seeds' noise" if limit.excess(low) or limit.excess(high) else ""
        yield (
            f"It keeps within the limit of {format_number(limit.bound)} on {spoken(limit.metric)}, "
            f"at {amount(mean, limit.metric)}{doubt}."
        )


def _who_gains(verdict: Verdict, chosen: Candidate, *, is_fair: bool) -> Iterator[str]:
    gains = verdict.gains(chosen)
    groups = gains[gains["stakeholder"] != PORT]

    def named(outcome: str, column: str, words: str = "") -> str:
        rows = groups[groups["verdict"] == outcome]
        sums = zip(rows["stakeholder"], rows[column], strict=True)
        return listed([f"{group} ({words}{_usd(usd, verdict)})" for group, usd in sums])

    winners, losers = (named(outcome, "gain_usd_per_year") or "none" for outcome in ("gains", "loses"))
    yield f"Clear winners, in USD {_rate(verdict)[1]}: {winners}. Clear losers: {losers}."
    if is_fair and (unclear := named("cannot tell", "low", "up to ")):
        yield f"A loss cannot be ruled out for {unclear}. More runs would narrow that."


def _fairness(verdict: Verdict) -> Iterator[str]:
    best, fair, payments = verdict.best, verdict.fair, verdict.side_payments
    assert best
    if fair and fair is not best:
        lead = amount(float(verdict.lead(best, fair).mean), verdict.goal.objective.metric)
        yield f"With losers allowed, {best.words} does better by {lead}."
    elif not fair and verdict.chosen is best:
        yield "No policy was found that improves on the baseline and leaves no group worse off."
    if len(payments):
        paid = list(zip(payments["stakeholder"], payments["payment_usd_per_year"], strict=True))
        payers, payees = (
            listed([f"{group} ({_usd(usd, verdict)})" for group, usd in paid if sign * usd > 0])
            for sign in (-1, 1)
        )
        yield (
            "Under that policy, these side payments would leave no group worse off, in USD "
            f"{_rate(verdict)[1]}: from {payers}; to {payees}."
        )
        if verdict.gains(best).set_index("stakeholder")["verdict"][PORT] != "gains":
            yield "The port's gain is within the seeds' noise, so the winners may have too little for that."
    elif verdict.losers(best):
        yield "Its winners gain less than its losers lose, so no side payments could make up for that."


def _rate(verdict: Verdict) -> tuple[float, str]:
    return told_as(is_lasting=verdict.search.confirmed.setup.is_lasting)


def _usd(usd_per_year: float, verdict: Verdict) -> str:
    return format_rounded(abs(usd_per_year) * _rate(verdict)[0], signed=False)

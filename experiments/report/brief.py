"""The page that opens a report, for a port's board: plain text for the template to escape."""

from collections.abc import Iterator
from math import isfinite
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from draysim.experiments.output.formatting import format_dollars
from draysim.experiments.output.phrases import capitalised, counted, listed
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.report.conclusion import conclusion, when
from draysim.experiments.report.contents import Part, Start
from draysim.experiments.report.periods import Gain, Period
from draysim.experiments.report.policies import Policy
from draysim.experiments.report.sections import Cell
from draysim.experiments.report.shortlist import MOST_SHOWN, Shortlist, clipped, quoted
from draysim.experiments.runs.metrics import YEARLY
from draysim.experiments.runs.overload import CONGESTED, OVERLOADED, RECOVERING
from draysim.experiments.runs.window import LONG_RUN, LONG_RUN_NEEDS_DAYS, SHORT_RUN, SHORT_RUN_DAYS
from draysim.experiments.stats.horizons import WHOLE_RUN
from draysim.experiments.stats.intervals import CONFIDENCE, estimate
from draysim.experiments.stats.verdicts import NO_DATA, OVERLOADED_SHARE, SAME

_MOST_NAMED, _FEW_SEEDS, _LONGEST_NAME = 2, 5, 60
_SETTLING_DAYS = 180
_LINE, _FULL_PAGE = 85, 2150
"""In characters."""
_MEANINGS = {SHORT_RUN: "the first 13 weeks measured", LONG_RUN: "after half a year or more to adapt"}
_MARKS = {"better": "\N{BLACK UP-POINTING TRIANGLE}", "worse": "\N{BLACK DOWN-POINTING TRIANGLE}"}


class Brief(NamedTuple):
    conclusion: str
    policies: list[tuple[str, str]]
    """The heading and the description of the baseline, and of each alternative in the table."""
    design: str
    coping: str
    periods: list[str]
    """The headings under each alternative. None if there is no table."""
    gains: dict[str, list[Cell]]
    """Each stakeholder's row: by alternative, and then by period."""
    on_periods: str
    certainty: str

    @property
    def is_long(self) -> bool:
        """Whether it needs smaller print to fit its page."""
        texts = (self.conclusion, self.design, self.coping, self.on_periods, self.certainty)
        return sum(map(len, texts)) + sum(max(len(words), _LINE) for _, words in self.policies) > _FULL_PAGE

    @property
    def has_overload(self) -> bool:
        return any(cell.below == OVERLOADED for cells in self.gains.values() for cell in cells)


def brief_of(part: Part, last_day: int) -> Brief:
    shortlist = Shortlist(part, last_day)
    periods = shortlist.periods if any(shortlist.seeds.values()) else []
    names = {name: group.words for name, group in GROUPS.items()} | {PORT: "the port as a whole"}
    return Brief(
        conclusion(shortlist),
        list(_policies(shortlist)),
        " ".join(_design(shortlist)),
        " ".join(_coping(shortlist)),
        [f"{period.name.capitalize()} run" * (period.name != WHOLE_RUN) for period in periods],
        {
            capitalised(name): [
                _figure(period.gains[cell][group], is_sized=period.is_sized(cell))
                for cell in shortlist.shown
                for period in periods
            ]
            for group, name in names.items()
        },
        " ".join(_on_periods(shortlist)) if periods else "",
        " ".join(_certainty(shortlist)),
    )


def _policies(shortlist: Shortlist) -> Iterator[tuple[str, str]]:
    def named(policy: Policy, description: str) -> str:
        is_telling = policy.name.casefold() not in ("", "base", "baseline")
        return f"{quoted(clipped(policy.name, _LONGEST_NAME))}: {description}" if is_telling else description

    yield "Baseline", capitalised(named(shortlist.baseline, shortlist.baseline_description))
    for cell, policy in shortlist.policies.items():
        description = shortlist.description(policy)
        yield (
            shortlist.heading(cell),
            capitalised(description if shortlist.has_names else named(policy, description)),
        )


def _design(shortlist: Shortlist) -> Iterator[str]:
    block, count = shortlist.part.block, len(shortlist.alternatives)
    if (port := shortlist.baseline.scenario.name) not in ("", shortlist.baseline.name):
        yield f"The baseline's port is that of the scenario {quoted(clipped(port, _LONGEST_NAME))}."
    yield "An alternative is described by how it differs from the baseline."
    if not block.is_grid:
        yield "All of them, the baseline too, are points drawn at random from the ranges given."
    if shortlist.ranked:
        yield (
            f"Of {count:,} alternatives, these are the {MOST_SHOWN - 1} that look best for the port "
            f"{when(shortlist.periods[-1])} and, last, the one that looks worst."
        )
        if len(shortlist.ranked) < count:
            yield "Any that overloads it, has no figures or only repeats another's is passed over."
    elif count > MOST_SHOWN:
        yield f"These are {MOST_SHOWN} of the {count:,} alternatives. The detail has the others."
    days, begun = counted(block.settle_days, "day"), f"on day {block.settle_days + 1}"
    if not block.settle_days:
        yield "Each run began from an empty port, with its policy already in place."
    elif shortlist.part.start is Start.BASELINE:
        yield f"The port first ran for {days} under the baseline, and each alternative took over {begun}."
    elif shortlist.part.start is Start.BASE_SCENARIO:
        yield f"The port first ran for {days} under the base scenario. The baseline too took over {begun}."
    else:
        yield f"Each port first ran for {days} with its policy already in place."
    if 0 < block.settle_days < _SETTLING_DAYS:
        yield "Prices take longer than that to settle: about half a year."


def _coping(shortlist: Shortlist) -> Iterator[str]:
    block = shortlist.part.block
    if OVERLOADED not in block.metrics:
        yield "Not known: the release that stored these runs did not test for overload."
        return
    shares, ran = block.overloaded_share, np.asarray(shortlist.ran.any(axis=0))
    if not ran.any():
        yield "Not known: no run has finished."
        return
    failing = shares >= OVERLOADED_SHARE
    shaky = (shares > 0) & ~failing
    troubled = sum(block.backlog_shares.values(), np.zeros(len(shares))) > 0
    if not troubled.any():
        yield f"Yes. No {'' if ran.all() else 'finished '}run ended with work piling up."
    if failing.any():
        under = "under any policy" if failing.all() else f"under {_some(shortlist, failing)}"
        yield f"Not {under}: work piles up without end, in half of the runs or more."
    if shaky.any():
        opening = "It also piles up" if failing.any() else "Not always. Work piles up"
        yield f"{opening} in some runs under {_some(shortlist, shaky)}."
    for state, words in (
        (RECOVERING, "the port is still recovering: a large backlog is falling"),
        (CONGESTED, "the port is congested: over a working day's orders stay waiting"),
    ):
        if (some := block.backlog_shares[state] > 0).any():
            yield f"Under {_some(shortlist, some)}, at least one run ends while {words}."
    if troubled.any() and (coping := ran & ~troubled).any():
        yield f"The port copes in every run under {_some(shortlist, coping, 1)}."
    for period in shortlist.periods:
        if (passing := (period.block.overloaded_share > 0) & (shares == 0)).any():
            yield f"But {when(period)}, work piled up at least once under {_some(shortlist, passing, 1)}."
    if not ran.all():
        yield f"For {_some(shortlist, ~ran, 1)}, no run has finished."
    if shortlist.last_day < SHORT_RUN_DAYS and not failing.all():
        yield "Runs as short as these can miss a slow pile-up."


def _some(shortlist: Shortlist, chosen: NDArray[np.bool_], most: int = _MOST_NAMED) -> str:
    """Those in the table by their headings, up to `most` others in words, and the rest by their number."""
    baseline = shortlist.part.block.baseline
    known = [cell for cell in (baseline, *shortlist.shown) if chosen[cell]]
    others = [cell for cell in shortlist.alternatives if chosen[cell] and cell not in known]
    if len(others) <= most:
        return listed([shortlist.called(cell) for cell in known + others])
    counts = (
        f"{len(others) + len(set(known) - {baseline}):,} of the {len(shortlist.alternatives):,} alternatives"
    )
    return listed(["the baseline"] * (baseline in known) + [counts])


def _figure(row: Gain, *, is_sized: bool) -> Cell:
    verdict, usd = row["verdict"], row["gain_usd_per_year"]
    if verdict == SAME:
        return Cell("no change")
    if not is_sized and verdict in _MARKS:
        return Cell(f"{_MARKS[verdict]} {'gains' if verdict == 'better' else 'loses'}", OVERLOADED, verdict)
    if verdict == NO_DATA or not isfinite(usd):
        return Cell("no figure")
    if not is_sized or verdict == OVERLOADED:
        return Cell("", OVERLOADED)
    sign = "+" if usd > 0 else "\N{MINUS SIGN}" if usd < 0 else ""
    half_width = (row["high"] - row["low"]) / 2
    return Cell(
        f"{_MARKS.get(verdict, '')} {sign}{format_dollars(usd, short=True)}".strip(),
        f"\N{PLUS-MINUS SIGN} {format_dollars(half_width, short=True)}" if isfinite(half_width) else "",
        verdict if verdict in _MARKS else "",
    )


def _on_periods(shortlist: Shortlist) -> Iterator[str]:
    block, names = shortlist.part.block, [period.name for period in shortlist.periods]
    measured = shortlist.last_day - block.warmup_days

    def days(period: Period) -> str:
        return f"days {period.days.first} to {period.days.last}"

    if WHOLE_RUN in names:
        yield f"The figures are for {days(shortlist.periods[0])}, scaled to a year."
        if measured < SHORT_RUN_DAYS:
            yield (
                f"The runs were too short to show the short run or the long run, which need {SHORT_RUN_DAYS} "
                f"and {LONG_RUN_NEEDS_DAYS} measured days."
            )
        else:
            yield "These runs were stored without figures for the short and the long run."
    else:
        for period in shortlist.periods:
            yield f"The {period.name} run is {days(period)}, {_MEANINGS[period.name]}."
        yield f"{'Each' if len(names) > 1 else 'It'} is scaled to a year."
        if LONG_RUN not in names:
            yield (
                "The runs were too short to show the long run, when prices, pay and fleets have adapted: "
                f"that needs {LONG_RUN_NEEDS_DAYS} measured days."
            )
    early = "the short run shows" if SHORT_RUN in names else "the figures show"
    if not block.settle_days:
        yield f"As the port began empty, {early} a port that is starting up, not one that changes policy."
    elif shortlist.part.start is Start.OWN_POLICY:
        yield f"As each port had its policy from the start, {early} no change-over."
    cost = float(estimate(block.values[:, block.baseline, block.metrics.index(YEARLY[PORT].name)]).mean)
    if isfinite(cost) and block.overloaded_share[block.baseline] < OVERLOADED_SHARE:
        yield f"For scale, the baseline's total cost is about {format_dollars(cost)} a year."


def _certainty(shortlist: Shortlist) -> Iterator[str]:
    counts = shortlist.seeds.values()
    least, most = min(filter(None, counts), default=0), max(counts)
    if most:
        seeds = counted(most, "seed") if least == most else f"{least:,} to {most:,} seeds"
        yield (
            f"Each alternative{'' if all(counts) else ' that has figures'} was compared with the baseline on "
            f"{seeds}. A seed is one draw of cargo and chance events, the same for both."
        )
    if missing := shortlist.part.planned_runs - int(shortlist.ran.sum()):
        yield f"Runs that are missing: {missing:,} of the {shortlist.part.planned_runs:,} planned."
    if most == 1:
        yield "One seed gives no interval, so no gain or loss can be called clear."
    elif most:
        yield (
            f"A difference is called clear if its interval, of {CONFIDENCE:.0%} or wider, leaves out zero. "
            f"Otherwise these runs cannot tell, which does not mean that there is no difference."
        )
        if least == 1:
            yield "A figure from one seed has no interval."
        if most < _FEW_SEEDS:
            yield "With so few seeds the intervals are wide: more would narrow them."
        if len(shortlist.alternatives) > MOST_SHOWN:
            yield "The best-looking of many owes part of its lead to chance."
    yield (
        "These are a model's results under its assumptions, not a forecast. The intervals allow for chance "
        "alone, and not for a wrong assumption."
    )

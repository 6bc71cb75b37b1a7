"""The sentences that open the brief: what happens to the port's total cost, and who gains and loses."""

from collections import Counter
from collections.abc import Iterator

from draysim.experiments.output.formatting import format_dollars
from draysim.experiments.output.phrases import capitalised, listed
from draysim.experiments.output.stakeholders import GROUPS, PORT
from draysim.experiments.report.periods import Outcome, Period
from draysim.experiments.report.shortlist import Shortlist
from draysim.experiments.runs.window import LONG_RUN, SHORT_RUN
from draysim.experiments.stats.verdicts import SAME

_COST = "the port's total cost"
_OTHERWISE = {
    Outcome.RAISES: ("clearly raises it", "clearly raise it"),
    Outcome.LEAVES: ("leaves it as it is", "leave it as it is"),
    Outcome.OVERLOADS: ("overloads the port", "overload the port"),
    Outcome.UNCLEAR: ("cannot be told from the baseline",) * 2,
    Outcome.MISSING: ("has no figure", "have no figure"),
}
_ONE_SEED = "one seed cannot tell a policy's effect from chance, so the figures below are only a first look."


def conclusion(shortlist: Shortlist) -> str:
    return " ".join(map(capitalised, _sentences(shortlist)))


def when(period: Period) -> str:
    horizons = {SHORT_RUN: "in the short run", LONG_RUN: "in the long run"}
    return horizons.get(period.name, f"over days {period.days.first} to {period.days.last}")


def _sentences(shortlist: Shortlist) -> Iterator[str]:
    if not (seeds := max(shortlist.seeds.values())):
        yield "nothing can be compared yet: no seed has finished under both the baseline and an alternative."
        return
    if not shortlist.periods:
        yield "an earlier release stored these runs, and did not measure gains in dollars a year."
        yield "the detail has each group's own measure. For dollars, repeat the sweep in a new folder."
        return
    judged = shortlist.periods[-1]
    if judged.is_overloaded(judged.block.baseline):
        yield "the port does not cope under the baseline, so no gain against it has a fixed size."
        yield "to learn who gains and who loses, start from a baseline that copes."
    elif len(shortlist.alternatives) == 1:
        yield from _of_one(shortlist, judged, shortlist.shown[0])
    elif seeds == 1:
        yield _ONE_SEED
    else:
        yield from _of_several(shortlist, judged)


def _of_one(shortlist: Shortlist, judged: Period, cell: int) -> Iterator[str]:
    name, size = shortlist.called(cell), format_dollars(judged.port_gain(cell))
    match judged.outcome(cell):
        case Outcome.OVERLOADS:
            yield f"{name} overloads the port, so its gains and losses have no fixed size."
            return
        case Outcome.MISSING:
            yield f"these runs have no figure for {_COST} {when(judged)}."
            return
        case _ if shortlist.seeds[cell] == 1:
            yield _ONE_SEED
            return
        case Outcome.LEAVES:
            yield f"{when(judged)}, {name} leaves {_COST} as it is."
        case Outcome.UNCLEAR:
            yield f"these runs cannot tell whether {name} lowers or raises {_COST} {when(judged)}."
        case outcome:
            yield f"{when(judged)}, {name} {outcome.name.lower()} {_COST} by about {size} a year."
    for period in filter(lambda each: each.is_sized(cell), shortlist.periods):
        opening = f"{when(period)} it" if len(shortlist.periods) > 1 else "it"
        yield f"{opening} {_who(period, cell)}."


def _who(period: Period, cell: int) -> str:
    verdicts = {GROUPS[who].words: gain["verdict"] for who, gain in period.gains[cell].items() if who != PORT}
    if set(verdicts.values()) == {SAME}:
        return "changes no group's result"
    winners, losers = (
        listed([name for name, verdict in verdicts.items() if verdict == side])
        for side in ("better", "worse")
    )
    if winners and losers:
        return f"is clearly better for {winners}, and clearly worse for {losers}"
    if winners:
        return f"is clearly better for {winners}, and has no clear loser"
    return (
        f"is clearly worse for {losers}, and has no clear winner"
        if losers
        else "has no clear winner or loser"
    )


def _of_several(shortlist: Shortlist, judged: Period) -> Iterator[str]:
    counts = Counter(map(judged.outcome, shortlist.alternatives))
    total, lowering = len(shortlist.alternatives), counts[Outcome.LOWERS]
    if counts[Outcome.UNCLEAR] == total:
        yield (
            f"these runs cannot tell whether any of the {total:,} alternatives lowers or raises {_COST} "
            f"{when(judged)}."
        )
    else:
        lowers = f"{lowering:,}" if lowering else "none"
        verb = "lower" if lowering > 1 else "lowers"
        yield f"{when(judged)}, {lowers} of the {total:,} alternatives clearly {verb} {_COST}."
        others = ((counts[kind], verbs) for kind, verbs in _OTHERWISE.items())
        if rest := [f"{count:,} {verbs[count > 1]}" for count, verbs in others if count]:
            yield f"of {'the others' if lowering else 'them'}, {listed(rest)}."
    if savers := [cell for cell in shortlist.shown if judged.outcome(cell) is Outcome.LOWERS]:
        yield _saving(shortlist, judged, max(savers, key=judged.port_gain))
    yield from _extremes(shortlist, judged)


def _saving(shortlist: Shortlist, judged: Period, cell: int) -> str:
    saves = f"{shortlist.called(cell)} saves about {format_dollars(judged.port_gain(cell))} a year"
    if rivals := judged.rivals(cell):
        return f"{saves}, but cannot be told from {'1 other' if rivals == 1 else f'{rivals:,} others'}."
    return f"{saves}{', clearly the most' * (judged.ranked()[0] == cell and len(judged.ranked()) > 1)}."


def _extremes(shortlist: Shortlist, judged: Period) -> Iterator[str]:
    """Among the alternatives in the table."""
    rows = [
        (row["gain_usd_per_year"], group, cell)
        for cell in filter(judged.is_sized, shortlist.shown)
        for group, row in judged.gains[cell].items()
        if group != PORT and row["verdict"] in ("better", "worse")
    ]
    clauses = []
    for sign, what in ((1, "gain"), (-1, "loss")):
        if own := [row for row in rows if sign * row[0] > 0]:
            usd, group, cell = max(own, key=lambda row: abs(row[0]))
            clauses.append(
                f"the largest clear {what} is {format_dollars(usd)} a year, "
                f"for {GROUPS[group].words} under {shortlist.called(cell)}"
            )
    if clauses:
        among = "among the groups" if shortlist.shown == shortlist.alternatives else "in the table below"
        if not all(map(judged.is_sized, shortlist.shown)):
            among += ", and where the port copes"
        yield f"{among}, {'; '.join(clauses)}."

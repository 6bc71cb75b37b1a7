"""What an answer says of events."""

from collections.abc import Iterator, Mapping

from draysim.experiments.output.formatting import NEGLIGIBLE, format_dollars, format_gain, format_margin
from draysim.experiments.output.phrases import counted, listed, quoted
from draysim.experiments.output.stakeholders import PORT
from draysim.experiments.report.sections import MARKS, WHO, Cell, Section, number
from draysim.experiments.stats.events import Episode
from draysim.experiments.stats.verdicts import FEW_SEEDS, LEAST_SEEDS


def _changes_cargo(episode: Episode) -> bool:
    return abs(episode.extra_orders) >= 1


def cargo_alerts(episodes: Mapping[str, Episode]) -> Iterator[str]:
    """The episodes are by the name of their policy."""
    if sizes := [
        (
            f"{abs(own.extra_orders):,.0f} {'more' if own.extra_orders > 0 else 'fewer'} orders "
            f"under {quoted(name)}"
        )
        for name, own in episodes.items()
        if _changes_cargo(own)
    ]:
        yield (
            f"The event changes the cargo: {listed(sizes)}. Its cost is only what the orders that came cost "
            "beyond the usual, and does not show who is better off."
        )


def event_in_words(name: str, episode: Episode, last_day: int, *, is_overloaded: bool) -> str:
    under = f"under {quoted(name)}"
    if not episode.runs:
        return f"{under}, there is no figure for the event."
    peak = f"the backlog peaks at {episode.peak_backlog:,.0f} jobs"
    if not episode.is_over:
        runs = f" in {len(episode.runs) - len(episode.recovered)} of {len(episode.runs)} runs"
        return (
            f"{under}, {peak}, and the port has not recovered by day {last_day}"
            f"{runs * bool(episode.recovered)}, so the event's cost is not yet known."
        )
    if is_overloaded:
        return f"{under}, the port does not cope apart from the event, so its cost has no fixed size."
    mean, low, high = map(float, episode.cost_usd(PORT)[:3])
    if len(episode.runs) < LEAST_SEEDS or low <= 0 <= high:
        cost = "these runs cannot tell what the event costs"
    elif _changes_cargo(episode):
        cost = (
            f"the orders cost about {format_dollars(mean)} {'more' if mean > 0 else 'less'} than usual, once"
        )
    else:
        cost = f"the event {'costs' if mean > 0 else 'saves'} the port about {format_dollars(mean)}, once"
    recovery = counted(round(episode.days_to_recover), "day")
    return f"{under}, {cost}: {peak}, and has been worked off {recovery} after the event ends."


def event_sections(episodes: Mapping[str, Episode]) -> Iterator[Section]:
    """Of those from which the port recovered."""
    if episodes := {name: own for name, own in episodes.items() if own.is_over}:
        yield Section(
            "Gains and losses by the event, once",
            "Each is against the same policy with no event, "
            "from its start until two weeks after the port has "
            f"recovered. {MARKS['worse']} is a significant loss, and {MARKS['better']} a significant gain.",
            [
                {"": label} | {name: _gain(own, who) for name, own in episodes.items()}
                for who, label in WHO.items()
            ],
        )


def _gain(episode: Episode, stakeholder: str) -> Cell:
    mean, low, high = map(float, episode.cost_usd(stakeholder)[:3])
    if len(episode.runs) < LEAST_SEEDS:
        return number("", FEW_SEEDS)
    if max(abs(low), abs(high)) < NEGLIGIBLE:
        return number("no change")
    verdict = "" if _changes_cargo(episode) else "worse" if low > 0 else "better" if high < 0 else ""
    return number(
        f"{MARKS.get(verdict, '')} {format_gain(-mean)}".strip(), format_margin((high - low) / 2), verdict
    )

"""Tiles of weekly means, which say what days they cover and whether the port was still filling."""

from collections.abc import Iterable
from math import isfinite

from draysim.dashboard.snapshot import WEEK, Snapshot
from draysim.dashboard.views.cards import Card, Json, tiles
from draysim.experiments.output.formatting import format_number


def week_to(last_day: int) -> range:
    """Seven days, or as many as there have been."""
    return range(max(1, last_day - WEEK + 1), last_day + 1)


def is_filling(snapshot: Snapshot, days: range) -> bool:
    """Whether any of these days is in the warm-up."""
    return days.start <= snapshot.scenario.warmup_days


def week_before(snapshot: Snapshot) -> range | None:
    """The one with which the last week is compared: a whole week, after the warm-up."""
    days = week_to(snapshot.day - WEEK)
    return days if len(days) == WEEK and not is_filling(snapshot, days) else None


def span(days: range) -> str:
    return f"days {days[0]} to {days[-1]}" if len(days) > 1 else f"day {days[0]}"


def weekly_means(snapshot: Snapshot, figures: Iterable[Json], title: str = "Weekly means") -> Card:
    if not (days := week_to(snapshot.day)):
        return tiles(figures, title, "No day has been run yet")
    note = span(days).capitalize()
    if is_filling(snapshot, days):
        warmup = snapshot.scenario.warmup_days
        verb = "is" if snapshot.day <= warmup else "was"
        note += f". The port {verb} still filling until day {warmup}"
    elif before := week_before(snapshot):
        note += f", against {span(before)}"
    return tiles(figures, title, note)


def trend_words(snapshot: Snapshot, change: float) -> str:
    """A tile's last line."""
    if not (days := week_to(snapshot.day)):
        return "no days yet"
    if is_filling(snapshot, days):
        return "port still filling"
    return f"{format_number(change, signed=True)} on last week" if isfinite(change) else span(days)

"""Tiles of weekly means, which say what days they cover and whether the port was still filling."""

from collections.abc import Iterable
from math import isfinite

from draysim.dashboard.snapshot import WEEK, Snapshot
from draysim.dashboard.views.cards import Card, Json, tiles
from draysim.experiments.output.formatting import format_number


def week_to(last_day: int) -> range:
    """Return the seven days that end with `last_day`, or as many as there have been."""
    return range(max(1, last_day - WEEK + 1), last_day + 1)


def is_in_warmup(snapshot: Snapshot, days: range) -> bool:
    """Whether any of these days is in the warm-up."""
    return days.start <= snapshot.scenario.warmup_days


def week_before(snapshot: Snapshot) -> range | None:
    """Return the week with which the last is compared, or None unless it is whole and after the warm-up."""
    days = week_to(snapshot.day - WEEK)
    return days if len(days) == WEEK and not is_in_warmup(snapshot, days) else None


def days_words(days: range) -> str:
    return f"days {days[0]} to {days[-1]}" if len(days) > 1 else f"day {days[0]}"


def weekly_means(snapshot: Snapshot, figures: Iterable[Json], title: str = "Weekly means") -> Card:
    if not (days := week_to(snapshot.day)):
        return tiles(figures, title, "No day has been run yet")
    note = days_words(days).capitalize()
    if is_in_warmup(snapshot, days):
        warmup = snapshot.scenario.warmup_days
        verb = "is" if snapshot.day <= warmup else "was"
        note += f". The port {verb} still filling until day {warmup}"
    elif before := week_before(snapshot):
        note += f", against {days_words(before)}"
    return tiles(figures, title, note)


def trend_words(snapshot: Snapshot, change: float) -> str:
    """Word a tile's last line: the change on last week, or why there is none."""
    if not (days := week_to(snapshot.day)):
        return "no days yet"
    if is_in_warmup(snapshot, days):
        return "port still filling"
    return f"{format_number(change, signed=True)} on last week" if isfinite(change) else days_words(days)

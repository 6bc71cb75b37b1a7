"""What a tab shows, as JSON for `web/`: the run's status, and the view that is open."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from math import isfinite
from typing import Any
from weakref import WeakKeyDictionary

from draysim.dashboard.data.snapshot import Snapshot
from draysim.dashboard.opening import warm_day
from draysim.dashboard.pages.baseline_lines import Lines, has_days, lines_by_day, with_baseline
from draysim.dashboard.pages.cards import Card, Choices, Json, View
from draysim.dashboard.pages.compare import compare
from draysim.dashboard.pages.decisions import decisions
from draysim.dashboard.pages.live import LIVE_VIEWS
from draysim.dashboard.pages.notices import customer_cards, news_cards, warmup_cards
from draysim.dashboard.session import search_is_ready
from draysim.dashboard.tab import Tab
from draysim.dashboard.wording import day_name

_baseline_lines: "WeakKeyDictionary[Snapshot, tuple[Any, Lines]]" = WeakKeyDictionary()


def _live(name: str, tab: Tab) -> View:
    session, choices = tab.session, tab.choices
    seed, snapshot = session.seed, session.snapshot
    drawn = LIVE_VIEWS[name](snapshot, choices)
    if has_days(drawn) and (baseline := tab.baseline_beside(snapshot, seed)):
        drawn = with_baseline(drawn, _lines(name, baseline, choices), tab.lineup.baseline)
    notices = warmup_cards(snapshot, warm_day(snapshot.scenario), session.last_day)
    if tab.news.lines:
        notices = customer_cards(tab.lineup) + notices
    return drawn._replace(cards=[*notices, *drawn.cards])


def _lines(name: str, baseline: Snapshot, choices: Choices) -> Lines:
    """Remembered, since the view is drawn again at each touch of the time of day."""
    asked = name, choices | {"minute": None}
    known = _baseline_lines.get(baseline)
    if known is None or known[0] != asked:
        known = _baseline_lines[baseline] = asked, lines_by_day(LIVE_VIEWS[name](baseline, choices))
    return known[1]


VIEWS: Mapping[str, Callable[[Tab], View]] = {
    **{name: partial(_live, name) for name in LIVE_VIEWS},
    "Compare": lambda tab: compare(tab.runner, tab.saved, tab.lineup, tab.choices, tab.link_note),
    "Decisions": lambda tab: decisions(tab.choices),
}


def status(tab: Tab) -> Json:
    session = tab.session
    day, (done, asked) = session.snapshot.day, session.progress
    return {
        "views": list(VIEWS),
        "dayName": day_name(day) if day else "Day 0",
        "running": session.is_running,
        "playing": session.playing,
        "progress": done / asked if session.is_running and not session.playing and asked else None,
        "compiling": session.is_running and not search_is_ready.is_set(),
        "experimenting": tab.runner.job is not None,
        "failure": tab.uploads.without_paths(session.failure or tab.runner.failure),
    }


def view(tab: Tab) -> Json:
    name = tab.choices.among("view", VIEWS)
    drawn, news = VIEWS[name](tab), tab.news
    lines = [*news.lines, tab.link_note] if news.is_of_tables and tab.link_note else news.lines
    cards = [_card(card, tab) for card in (*news_cards(news.title, lines), *drawn.cards)]
    return drawn._asdict() | {"name": name, "cards": cards}


def _card(card: Card, tab: Tab) -> Json:
    kind, content = card.drawing
    if kind in ("table", "text"):  # Where notes on files are shown.
        content = _mapped(content, str, tab.uploads.without_paths)
    # A drawing is text within the text, so that the browser can tell at once which ones have changed.
    return card._asdict() | {"kind": kind, "drawing": to_json(content)}


def to_json(value: Any) -> str:
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False)
    except ValueError:
        # A mean over nothing is a gap.
        return to_json(_mapped(value, float, lambda number: number if isfinite(number) else None))


def _mapped(value: Any, kind: type, change: Callable[[Any], Any]) -> Any:
    """With each leaf of that kind changed."""
    if isinstance(value, dict):
        return {name: _mapped(inner, kind, change) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_mapped(inner, kind, change) for inner in value]
    return change(value) if isinstance(value, kind) else value

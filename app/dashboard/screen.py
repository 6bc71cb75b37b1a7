"""What a tab shows, as JSON for `web/`: the run's status, and the view that is open."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from math import isfinite
from typing import Any

from draysim.dashboard.pages.cards import Json, View
from draysim.dashboard.pages.compare import compare
from draysim.dashboard.pages.decisions import decisions
from draysim.dashboard.pages.live import LIVE_VIEWS
from draysim.dashboard.session import search_is_ready
from draysim.dashboard.tab import Tab
from draysim.dashboard.wording import day_name


def _live(name: str, tab: Tab) -> View:
    return LIVE_VIEWS[name](tab.session.snapshot, tab.choices)


VIEWS: Mapping[str, Callable[[Tab], View]] = {
    **{name: partial(_live, name) for name in LIVE_VIEWS},
    "Compare": lambda tab: compare(tab.runner, tab.baseline, tab.session.draft.policy, tab.choices),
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
        "failure": tab.uploads.without_folder(session.failure or tab.runner.failure),
    }


def view(tab: Tab) -> Json:
    name = tab.choices.among("view", VIEWS)
    drawn = VIEWS[name](tab)
    # A drawing is text within the text, so that the browser can tell at once which ones have changed.
    cards = [
        card._asdict() | {"kind": card.drawing.kind, "drawing": to_json(card.drawing.content)}
        for card in drawn.cards
    ]
    return drawn._asdict() | {"name": name, "cards": cards}


def to_json(value: Any) -> str:
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False)
    except ValueError:
        return json.dumps(_finite(value), separators=(",", ":"))


def _finite(value: Any) -> Any:
    """A mean over nothing is a gap."""
    if isinstance(value, dict):
        return {name: _finite(inner) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(inner) for inner in value]
    return None if isinstance(value, float) and not isfinite(value) else value

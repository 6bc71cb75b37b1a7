"""What a tab shows, as JSON for `web/`: the run's status, the sidebar, and the view that is open."""

import json
from collections.abc import Callable, Mapping
from math import isfinite
from typing import Any

from draysim.dashboard import controls
from draysim.dashboard.limits import UPLOAD_MB
from draysim.dashboard.pages.cards import Json, View
from draysim.dashboard.pages.compare import compare
from draysim.dashboard.pages.dispatch import dispatch
from draysim.dashboard.pages.gate import gate
from draysim.dashboard.pages.port import port
from draysim.dashboard.pages.stakeholders import stakeholders
from draysim.dashboard.session import search_is_ready
from draysim.dashboard.tab import Tab
from draysim.dashboard.wording import GLOSSARY, day_name

VIEWS: Mapping[str, Callable[[Tab], View]] = {
    "Port": lambda tab: port(tab.session.snapshot, tab.choices),
    "Gate": lambda tab: gate(tab.session.snapshot, tab.choices),
    "Dispatch": lambda tab: dispatch(tab.session.snapshot, tab.choices),
    "Stakeholders": lambda tab: stakeholders(tab.session.snapshot, tab.choices),
    "Compare": lambda tab: compare(tab.runner, tab.baseline, tab.session.draft.policy, tab.choices),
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


def sidebar(tab: Tab) -> Json:
    session = tab.session
    draft, tomorrow = session.draft, session.tomorrow
    roads = session.snapshot.geography.roads.names
    settings = draft.settings(tomorrow)
    terminals = controls.named_terminals(settings)
    terminal = tab.choices.among("settings of", terminals or [""])
    sheet = controls.Sheet(
        settings, tab.refusals, frozenset(draft.waiting), roads, terminals.get(terminal, "")
    )
    return {
        "levers": controls.main_levers(sheet),
        "terminals": list(terminals),
        "terminal": terminal,
        "terminalLevers": controls.terminal_levers(sheet),
        "groups": controls.groups(sheet),
        "waiting": len(draft.waiting),
        "begun": tomorrow > 1,
        "ports": tab.port_names,
        "port": tab.port_name,
        "seed": str(session.seed),
        "uploadMb": UPLOAD_MB,
        "glossary": list(GLOSSARY.items()),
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

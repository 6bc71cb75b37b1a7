"""What a tab shows, as JSON for `web/`: the run's status, the view that is open, and the sidebar."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from math import isfinite
from typing import Any
from weakref import WeakKeyDictionary

from draysim.dashboard import controls
from draysim.dashboard.session import first_typical_day, search_is_ready
from draysim.dashboard.size_limits import UPLOAD_MB
from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.tab import Tab
from draysim.dashboard.views.cards import Card, Choices, Json, View, button, line_cards, text
from draysim.dashboard.views.charts import Lines, has_chart_by_day, lines_by_day, with_baseline
from draysim.dashboard.views.compare_view import compare, customer_cards
from draysim.dashboard.views.decisions_view import decisions
from draysim.dashboard.views.dispatch_view import dispatch
from draysim.dashboard.views.gate_view import gate
from draysim.dashboard.views.markets_view import markets
from draysim.dashboard.views.port_view import port
from draysim.dashboard.views.stakeholders_view import stakeholders
from draysim.dashboard.wording import GLOSSARY, day_name

LIVE_VIEWS: Mapping[str, Callable[[Snapshot, Choices], View]] = {
    "Port": port,
    "Gate": gate,
    "Dispatch": dispatch,
    "Stakeholders": stakeholders,
    "Markets": markets,
}
"""The views of the running port. Each is drawn from a snapshot alone."""


_baseline_lines: "WeakKeyDictionary[Snapshot, tuple[Any, Lines]]" = WeakKeyDictionary()


def _live(name: str, tab: Tab) -> View:
    session, choices = tab.session, tab.choices
    seed, snapshot = session.seed, session.snapshot
    drawn = LIVE_VIEWS[name](snapshot, choices)
    if has_chart_by_day(drawn) and (baseline := tab.baseline_beside(snapshot, seed)):
        drawn = with_baseline(drawn, _lines_of_baseline(name, baseline, choices), tab.lineup.baseline)
    notices = _warmup_cards(snapshot, session.last_day)
    if tab.notice.lines:
        notices = customer_cards(tab.lineup) + notices
    return drawn._replace(cards=[*notices, *drawn.cards])


def _lines_of_baseline(name: str, baseline: Snapshot, choices: Choices) -> Lines:
    """Return the baseline's lines for a view. They are cached, since each move of the clock redraws it."""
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
    drawn, notice = VIEWS[name](tab), tab.notice
    lines = [*notice.lines, tab.link_note] if notice.is_of_tables and tab.link_note else notice.lines
    notices = line_cards(notice.title, lines, [button("close", "Close")])
    cards = [_card(card, tab) for card in (*notices, *drawn.cards)]
    return drawn._asdict() | {"name": name, "cards": cards}


def _card(card: Card, tab: Tab) -> Json:
    kind, content = card.drawing
    if kind in ("table", "text"):  # Where notes on files are shown.
        content = _map_leaves(content, str, tab.uploads.without_paths)
    # A drawing is text within the text, so that the browser can tell at once which ones have changed.
    return card._asdict() | {"kind": kind, "drawing": to_json(content)}


def to_json(value: Any) -> str:
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False)
    except ValueError:
        # A mean over nothing is a gap.
        return to_json(_map_leaves(value, float, lambda number: number if isfinite(number) else None))


def _map_leaves(value: Any, kind: type, change: Callable[[Any], Any]) -> Any:
    """Apply `change` to each value of that type within nested dictionaries and lists."""
    if isinstance(value, dict):
        return {name: _map_leaves(inner, kind, change) for name, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_map_leaves(inner, kind, change) for inner in value]
    return change(value) if isinstance(value, kind) else value


def _warmup_cards(snapshot: Snapshot, last_day: int) -> list[Card]:
    """Warn that weekly figures are not yet typical. `last_day` is the day that the run is at or bound for."""
    typical_day = first_typical_day(snapshot.scenario)
    if snapshot.day >= typical_day or not last_day:
        return []
    note = f"The port starts empty, so its weekly figures are not typical before day {typical_day}."
    if last_day >= typical_day:
        return [Card("Warming up", text(""), f"{note} It is running there now.", 12, "auto")]
    onward = button("warm up", f"Run to day {typical_day}")
    return [Card("Still in the warm-up", text(""), note, 12, "auto", [onward])]


def sidebar(tab: Tab) -> Json:
    """Return the sidebar as JSON: the port's levers and settings."""
    session = tab.session
    draft, tomorrow = session.draft, session.tomorrow
    roads = session.snapshot.geography.roads.names
    settings = draft.settings(tomorrow)
    terminals = controls.named_terminals(settings)
    terminal = tab.choices.among("settings of", terminals or [""])
    state = controls.ControlState(
        settings, tab.refusals, frozenset(draft.waiting), roads, terminals.get(terminal, "")
    )
    levers, terminal_levers = controls.main_levers(state), controls.terminal_levers(state)
    return {
        "levers": levers,
        "terminals": list(terminals),
        "terminal": terminal,
        "terminalLevers": terminal_levers,
        "groups": controls.groups(state, {lever["name"] for lever in (*levers, *terminal_levers)}),
        "waiting": len(draft.waiting),
        "begun": tomorrow > 1,
        "ports": tab.port_names,
        "port": tab.port_name,
        "seed": str(session.seed),
        "uploadMb": UPLOAD_MB,
        "glossary": list(GLOSSARY.items()),
    }

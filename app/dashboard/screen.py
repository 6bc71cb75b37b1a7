"""What a tab shows, as JSON for `web/`: the run's status, the view that is open, and the sidebar."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from math import isfinite
from typing import Any
from weakref import WeakKeyDictionary

from draysim.dashboard import controls
from draysim.dashboard.session import search_is_ready, warm_day
from draysim.dashboard.size_limits import UPLOAD_MB
from draysim.dashboard.snapshot import Snapshot
from draysim.dashboard.tab import Tab
from draysim.dashboard.views.cards import Card, Choices, Json, View, button, table, text
from draysim.dashboard.views.charts import Lines, has_days, lines_by_day, with_baseline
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


def news_cards(title: str, lines: Sequence[str]) -> list[Card]:
    rows = table([], [[line] for line in lines])
    return [Card(title, rows, "", 12, "auto", [button("close", "Close")])] if lines else []


def warmup_cards(snapshot: Snapshot, warm_day: int, last_day: int) -> list[Card]:
    """`last_day` is the one that the run is at, or is hurrying to."""
    if snapshot.day >= warm_day or not last_day:
        return []
    note = f"The port starts empty, so its weekly figures are not typical before day {warm_day}."
    if last_day >= warm_day:
        return [Card("Warming up", text(""), f"{note} It is running there now.", 12, "auto")]
    onward = button("warm up", f"Run to day {warm_day}")
    return [Card("Still in the warm-up", text(""), note, 12, "auto", [onward])]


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
    levers, terminal_levers = controls.main_levers(sheet), controls.terminal_levers(sheet)
    return {
        "levers": levers,
        "terminals": list(terminals),
        "terminal": terminal,
        "terminalLevers": terminal_levers,
        "groups": controls.groups(sheet, {lever["name"] for lever in (*levers, *terminal_levers)}),
        "waiting": len(draft.waiting),
        "begun": tomorrow > 1,
        "ports": tab.port_names,
        "port": tab.port_name,
        "seed": str(session.seed),
        "uploadMb": UPLOAD_MB,
        "glossary": list(GLOSSARY.items()),
    }

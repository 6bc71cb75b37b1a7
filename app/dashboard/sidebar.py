"""The sidebar, as JSON for `web/`: the port's levers and settings."""

from draysim.dashboard import controls
from draysim.dashboard.limits import UPLOAD_MB
from draysim.dashboard.pages.cards import Json
from draysim.dashboard.tab import Tab
from draysim.dashboard.wording import GLOSSARY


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

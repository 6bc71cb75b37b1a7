"""Each terminal's settings in force: the defaults of [terminal], then its row of a table, then its entry."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from functools import lru_cache
from math import isclose
from operator import attrgetter
from pathlib import Path
from typing import Any

from draysim.environment.errors import InputError
from draysim.environment.geography import terminal_degrees
from draysim.environment.inputs.companions import contents
from draysim.environment.inputs.locations import NO_SITES, Sites
from draysim.environment.inputs.names import Names
from draysim.environment.inputs.terminals import TerminalTable, read_terminals
from draysim.environment.parties import TERMINAL
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import own_key, split_key, terminal_key
from draysim.environment.scenario.named_terminals import (
    Entry,
    NamedTerminal,
    check_known,
    check_names,
    check_sites_and_shares,
    resolve_terminal,
)
from draysim.environment.scenario.places import Point, SiteSettings, TableSettings
from draysim.environment.scenario.scenario import value_of
from draysim.environment.scenario.terminal import HOLDABLE, TerminalSettings


def terminal_table(scenario: Scenario) -> TerminalTable:
    """The scenario's table of terminals. It has no rows if the scenario names none."""
    if (path := scenario.port.terminals_file) is None:
        return TerminalTable(NO_SITES, (), ())
    roads, sites = scenario.roads, scenario.sites
    could_be_anywhere = roads.network == "straight" or bool(roads.file)
    near = terminal_degrees(roads, sites)
    is_known = sites.terminal is not None or not could_be_anywhere
    return _read(path, scenario.tables, near, is_known, contents("port.terminals_file", path))


@lru_cache(maxsize=2)
def _read(
    path: Path, settings: TableSettings, near: Point | None, is_known: bool, digest: bytes
) -> TerminalTable:
    return read_terminals(path, settings, near, is_known=is_known)


def terminal_entries(scenario: Scenario, table: TerminalTable) -> dict[str, list[Entry]]:
    """What each terminal sets for itself: in its row, and then in its entry."""
    rows = table.sites.names
    entries = {name: [row] for name, row in zip(rows, table.entries, strict=True)}
    for name, entry in scenario.terminals.items():
        entries.setdefault(terminal_named(name, rows) or name, []).append(entry)
    return entries or {TERMINAL: []}


def terminal_settings(scenario: Scenario, table: TerminalTable | None = None) -> dict[str, NamedTerminal]:
    """Each terminal's settings, by name. A `table` that has been read already is not read again."""
    table = table or terminal_table(scenario)
    entries = json.dumps(terminal_entries(scenario, table))
    return dict(_resolve_all(scenario.terminal, entries, table.sites))


@lru_cache(maxsize=16)
def _resolve_all(defaults: TerminalSettings, as_json: str, rows: Sites) -> dict[str, NamedTerminal]:
    entries, faults = json.loads(as_json), rows.faults()
    check_names(entries)
    terminals = {}
    for row, (name, given) in enumerate(entries.items()):
        try:
            terminals[name] = resolve_terminal(name, defaults, *given)
        except InputError as mistake:
            if row >= len(rows):
                raise
            faults.add(row, "", str(mistake))
    faults.check()
    check_sites_and_shares(terminals)
    return terminals


def terminal_named(name: str, terminals: Collection[str]) -> str | None:
    """The terminal that a key names, if any. A table's name may have a dot, which a key cannot spell."""
    found = Names(names := list(terminals), "").matches(name)
    return names[found[0]] if found else None


def values_in_force(scenario: Scenario, keys: Iterable[str]) -> dict[str, Any]:
    """The value of each key, with any table of terminals read. Keys of an unknown terminal are left out."""
    parts = {key: split_key(key) for key in keys}
    terminals = terminal_settings(scenario) if any(parts.values()) else {}
    values = {}
    for key, own in parts.items():
        if not own:
            values[key] = value_of(scenario, key)
        elif name := terminal_named(own[0], terminals):
            values[key] = attrgetter(own[1])(terminals[name])
    return values


def held_keys(settings: Scenario, day: int, names: Collection[str]) -> dict[str, set[str]]:
    """By terminal, the keys that it may not change on a day: those named as held, or set by a change."""
    scheduled = (key for change in settings.changes if change.holds_on(day) for key in change.set)
    held: dict[str, set[str]] = {name: set() for name in names}
    for key in (*(settings.adaptation.held_keys or ()), *scheduled):
        whose = names
        if own := split_key(key):
            check_known(name := terminal_named(own[0], names) or own[0], names)
            whose = [name]
        for name in whose:
            held[name] |= {*HOLDABLE} & {own_key(key)}
    return held


def table_keys(scenario: Scenario) -> list[str]:
    """The keys that the cells of the scenario's table of terminals set."""
    table = terminal_table(scenario)
    rows = zip(table.sites.names, table.entries, strict=True)
    return [terminal_key(name, key) for name, entry in rows for key in entry]


def centred_sites(scenario: Scenario, terminals: Mapping[str, NamedTerminal]) -> SiteSettings:
    """The sites, with the first terminal's as the middle of the map, against which all places are checked."""
    first = next(iter(terminals.values()))
    return scenario.sites.model_copy(update={"terminal": first.site or scenario.sites.terminal})


def port_degrees(scenario: Scenario) -> Point | None:
    """The latitude and longitude of the first terminal; None on the square."""
    terminals = terminal_settings(scenario)
    name, first = next(iter(terminals.items()))
    setting = terminal_key(name, "site") if first.site else "sites.terminal"
    return terminal_degrees(scenario.roads, centred_sites(scenario, terminals), setting)


def terminal_notes(terminals: Mapping[str, NamedTerminal], table: TerminalTable) -> Iterator[str]:
    """What the user should know about the table of terminals, and about their shares of the cargo."""
    yield from table.notes
    if table.sites and (others := [name for name in terminals if name not in table.sites.names]):
        yield (
            f"Beside those of {table.sites.place}, the scenario or its preset has the terminals "
            f"{', '.join(others)}. Setting terminals.{others[0]} to none takes that one away."
        )
    shares = [terminal.share for terminal in terminals.values() if terminal.share is not None]
    if len(shares) == len(terminals) and not isclose(sum(shares), 1, abs_tol=0.005):
        yield f"The terminals' shares add up to {sum(shares):g}, and are scaled to add up to 1."

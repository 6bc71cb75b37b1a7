"""The entries under [terminals]: their keys, laying one over the defaults, and checking them."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from draysim.environment.errors import InputError, suggest
from draysim.environment.parties import is_reserved
from draysim.environment.scenario.keys import Key, flatten, is_none, put
from draysim.environment.scenario.mistakes import explain
from draysim.environment.scenario.terminal import TerminalSettings
from draysim.environment.scenario.terminals import (
    MAX_TERMINALS,
    OWN_KEYS,
    TERMINAL_KEYS,
    NamedTerminal,
    cargo_shares,
)

Entry = Mapping[str, Any]
"""The keys that a terminal sets for itself, as nested tables."""


def split_key(name: str) -> tuple[str, str] | None:
    """'terminals.north.quota.policy' as ('north', 'quota.policy'). None for a key of any other table."""
    table, _, rest = name.partition(".")
    terminal, _, key = rest.partition(".")
    return (terminal, key) if table == "terminals" and rest else None


def keys_at(terminal: str) -> dict[str, Key]:
    keys = (Key(f"terminals.{terminal}.{name}", key.field) for name, key in TERMINAL_KEYS.items())
    return {key.name: key for key in keys}


def names_terminals(name: str) -> bool:
    """The table of one terminal, or of all."""
    return name.split(".")[0] == "terminals" and name.count(".") < 2


def with_entries_named(values: Mapping[str, Any]) -> Mapping[str, Any]:
    """An entry with no keys still names a terminal. A dot in its name would be read as a table's end."""
    entries = values.get("terminals")
    if not isinstance(entries, Mapping):
        return values
    if dotted := [name for name, entry in entries.items() if "." in name and isinstance(entry, Mapping)]:
        raise InputError(
            f"terminal '{dotted[0]}' has a dot in its name, which keys cannot have. Leave it out."
        )
    return {**values, "terminals": {name: {"site": None} if e == {} else e for name, e in entries.items()}}


def removes_terminals(tables: dict[str, Any], name: str, value: Any) -> bool:
    """Take one terminal, or all, out of the `tables` if the assignment sets it to none."""
    if not (names_terminals(name) and is_none(value)):
        return False
    terminal = name.partition(".")[2]
    if terminal and terminal not in tables["terminals"]:
        hint = suggest(terminal, tables["terminals"]) if tables["terminals"] else "Remove the line."
        hint = "A table's terminal goes with its row." if tables["port"]["terminals_file"] else hint
        raise InputError(f"there is no entry for terminal '{terminal}' to take away. {hint}")
    tables["terminals"] = {
        other: e for other, e in tables["terminals"].items() if terminal not in ("", other)
    }
    return True


def resolve(name: str, defaults: TerminalSettings, *entries: Entry) -> NamedTerminal:
    """A terminal's settings. Each entry overrides what comes before it."""
    tables = defaults.model_dump()
    for key, value in (pair for entry in entries for pair in flatten(entry)):
        if value is not None or key not in OWN_KEYS:
            put(tables, key, value)
    try:
        return NamedTerminal.model_validate(tables)
    except ValidationError as error:
        raise InputError(explain(error, keys_at(name), within=("terminals", name))) from None


def checked(
    defaults: TerminalSettings,
    entries: Mapping[str, Entry],
    *,
    complete: bool,
) -> Mapping[str, Entry]:
    """The entries with their values in one spelling. They are `complete` unless a table has more to say."""
    check_names(entries)
    terminals = {name: resolve(name, defaults, entry) for name, entry in entries.items()}
    if complete:
        check_port(terminals)
    plain: dict[str, dict[str, Any]] = {}
    for name, entry in entries.items():
        values, given = dict(flatten(terminals[name].model_dump(mode="json"))), dict(flatten(entry))
        plain[name] = {}
        for key in (*OWN_KEYS, *TERMINAL_KEYS):
            if key in given and (values[key] is not None or key not in OWN_KEYS):
                put(plain[name], key, values[key])
    return plain


def check_names(names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if not name.strip() or not name.isprintable() or len(name) > 60:
            raise InputError(
                f"a terminal is called {name[:70]!r}. Give it a name of 1 to 60 plain characters."
            )
        if is_reserved(name, but="terminal"):
            raise InputError(f"terminal '{name}' has the model's name for another party or place. Rename it.")
        if (first := seen.setdefault(" ".join(name.casefold().split()), name)) != name:
            raise InputError(
                f"terminal '{first}' is named twice, the second time as '{name}'. "
                "Spell it one way, or give each terminal its own name."
            )
    if len(seen) > MAX_TERMINALS:
        raise InputError(f"there are {len(seen):,} terminals, and the limit is {MAX_TERMINALS}. Merge some.")


def check_known(name: str, terminals: Collection[str]) -> None:
    if name not in terminals:
        raise InputError(f"the port has no terminal '{name}'. {suggest(name, terminals)}")


def check_port(terminals: Mapping[str, NamedTerminal]) -> None:
    """What must hold of all the terminals together."""
    placed = [name for name, terminal in terminals.items() if terminal.site]
    for name in terminals:
        if name not in placed and len(terminals) > 1:
            hint = suggest(name, placed)
            give = f"{hint} If not, give" if hint.startswith("Did") else "Give"
            raise InputError(
                f"terminal '{name}' has no site. {give} terminals.{name}.site as [latitude, longitude]."
            )
    if terminals and all(terminal.closed for terminal in terminals.values()):
        raise InputError("every terminal is closed, so the carriers have nowhere to call. Keep one open.")
    shares = cargo_shares(terminals)
    if unshared := [
        name for name, terminal in terminals.items() if terminal.share is None and not shares[name]
    ]:
        raise InputError(
            f"the other terminals' shares leave no cargo for '{unshared[0]}'. "
            f"Give terminals.{unshared[0]}.share."
        )
    if terminals and not any(shares.values()):
        raise InputError("every terminal's share is 0. Give at least one a share above 0.")

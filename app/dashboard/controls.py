"""The sidebar's controls, made from the scenario model: its types, ranges, units, help and sources."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from draysim.dashboard.limits import LARGEST
from draysim.dashboard.wording import MEANINGS, default_key, key_label, typed, value_label, words
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import Key
from draysim.environment.scenario.scenario import KEYS, key_named
from draysim.environment.scenario.terminals import OWN_KEYS, TERMINAL_KEYS
from draysim.environment.setup.idle_keys import idle_because
from draysim.environment.setup.terminals import terminal_meant, terminal_settings, values_in_force

MAIN_LEVERS = ("chassis.model", "terminal.quota.policy")
_BESIDE_THEM = ("chassis.fleet", "terminal.quota.per_period")
_TERMINAL_LEVERS = ("quota.policy", "quota.per_period")
_TIMELINE = ("changes", "shocks")
_TITLES = {
    "": "Name and warm-up",
    "chassis.shares": "Chassis: mixed model",
    "chassis.inspected": "Chassis: inspections",
    "terminal.quota": "Terminal: appointments",
    "port": "Between terminals",
    "conditions": "Disruptions",
    "tables": "Reading tables",
    "waiting": "Cost of waiting",
}
_BOUNDS = {"ge": "from", "gt": "above", "le": "to", "lt": "to below"}


class Refusal(NamedTuple):
    """What the user typed, and why it was not taken."""

    value: Any
    message: str


class Sheet(NamedTuple):
    """All that decides what the controls show."""

    settings: Scenario
    refusals: Mapping[str, Refusal]
    waiting: frozenset[str]
    roads: Sequence[str]
    terminal: str
    """The one whose own keys are on show, as they spell it. Empty in a port that names none."""


def named_terminals(settings: Scenario) -> dict[str, str]:
    """Each with its name in keys. An entry may spell a table's row another way, and must omit its dots."""
    if not (settings.terminals or settings.port.terminals_file):
        return {}
    names = list(terminal_settings(settings))
    entries = {terminal_meant(entry, names): entry for entry in settings.terminals}
    return {name: entries.get(name, name.replace(".", "")) for name in names}


def main_levers(sheet: Sheet) -> list[dict[str, Any]]:
    return _controls([KEYS[name] for name in (*MAIN_LEVERS, *_BESIDE_THEM)], sheet)


def terminal_levers(sheet: Sheet) -> list[dict[str, Any]]:
    names = _TERMINAL_LEVERS if sheet.terminal else ()
    return _controls([key_named(f"terminals.{sheet.terminal}.{name}") for name in names], sheet)


def groups(sheet: Sheet) -> list[dict[str, Any]]:
    """Every other key, by its table. Those of the terminal on show come first."""
    own: dict[str, list[Key]] = {}
    for name in dict.fromkeys((*OWN_KEYS, *TERMINAL_KEYS)) if sheet.terminal else ():
        if name not in _TERMINAL_LEVERS:
            title = _title(f"terminal.{name}").replace("Terminal", f"Terminal {sheet.terminal}", 1)
            own.setdefault(title, []).append(key_named(f"terminals.{sheet.terminal}.{name}"))
    shared: dict[str, list[Key]] = {}
    for name, key in KEYS.items():
        if name not in (*MAIN_LEVERS, *_BESIDE_THEM, *_TIMELINE):
            title = _title(name).replace("Terminal", "Terminals' defaults") if own else _title(name)
            shared.setdefault(title, []).append(key)
    tables = [*sorted(own.items()), *sorted(shared.items())]
    return [{"title": title, "controls": _controls(keys, sheet)} for title, keys in tables]


def _title(key: str) -> str:
    table = key.rpartition(".")[0]
    return _TITLES.get(table) or words(table.replace(".", ": ")).capitalize()


def _controls(keys: Sequence[Key], sheet: Sheet) -> list[dict[str, Any]]:
    values = values_in_force(sheet.settings, [key.name for key in keys])
    return [_control(key, values[key.name], sheet) for key in keys]


def _control(key: Key, value: Any, sheet: Sheet) -> dict[str, Any]:
    annotation = key.field.annotation
    refusal = sheet.refusals.get(key.name)
    kind, options = "text", []
    if annotation is bool:
        kind = "switch"
    elif key.choices:
        kind, options = "choice", [[choice, value_label(key.name, choice)] for choice in key.choices]
    elif key.name == "conditions.closed_road":
        kind, options = "choice", [["", "none"], *([road, road] for road in sheet.roads)]
    idle = idle_because(key.name, sheet.settings)
    if any(name.startswith(key.name.rpartition(".")[0]) for name in sheet.refusals):
        idle = ""  # Its value may be the reason for the refusal.
    if key.is_file:
        kind, by_itself = "file", key.name == "customers.file"
        idle = "Upload one under Files." if by_itself else "Upload it with a scenario that names it."
    return {
        "name": key.name,
        "label": key_label(key.name),
        "kind": kind,
        "value": refusal.value if refusal else value if kind == "switch" else typed(value),
        "options": options,
        "unit": "" if key.unit.lower() in key_label(key.name).lower().split() else key.unit,
        "help": key.help.rstrip(".") + ".",
        "meaning": MEANINGS.get(default_key(key.name), {}).get(value, ""),
        "range": _range(key),
        "source": key.source,
        "idle": idle,
        "restart": key.restart,
        "waiting": key.name in sheet.waiting,
        "error": refusal.message if refusal else "",
    }


def _range(key: Key) -> str:
    bounds = {b: getattr(rule, b) for rule in key.field.metadata for b in _BOUNDS if hasattr(rule, b)}
    bounds = bounds or ({"ge": 0} if key.name in LARGEST else {})
    if largest := LARGEST.get(default_key(key.name)):
        bounds["le"] = min(bounds.get("le", largest), largest)
    text = " ".join(f"{word} {bounds[bound]:,.10g}" for bound, word in _BOUNDS.items() if bound in bounds)
    return text and f"{text.capitalize()}."

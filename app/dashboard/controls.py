"""The sidebar's controls, made from the scenario model: its types, ranges, units, help and sources."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from draysim.dashboard.limits import LARGEST
from draysim.environment.no_effect import no_effect_reason
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import Key, flatten, split_key
from draysim.environment.scenario.named_terminals import OWN_KEYS, TERMINAL_KEYS
from draysim.environment.scenario.scenario import KEYS, TIMELINE, key_named
from draysim.environment.terminal.settings import (
    terminal_entries,
    terminal_named,
    terminal_settings,
    terminal_table,
    values_in_force,
)
from draysim.experiments.output.labels import MEANINGS, default_key, key_label, typed, value_label, words

MAIN_LEVERS = ("chassis.model", "terminal.quota.policy")
_TIGHTENING: Mapping[str, tuple[str, ...]] = {
    "fixed": ("quota.per_period",),
    "capacity": ("quota.utilisation",),
    "adaptive": ("quota.utilisation", "quota.target_wait_minutes"),
}
"""For each quota policy, the keys of a terminal that give fewer slots when they are lowered."""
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
    entries = {terminal_named(entry, names): entry for entry in settings.terminals}
    return {name: entries.get(name, name.replace(".", "")) for name in names}


def main_levers(sheet: Sheet) -> list[dict[str, Any]]:
    tightening = _levers(_port_quota_keys(sheet.settings), sheet)
    for control in tightening:
        if own := split_key(control["name"]):
            control["label"] += f" at {own[0]}"
    model, policy, fleet = _controls([KEYS[name] for name in (*MAIN_LEVERS, "chassis.fleet")], sheet)
    return [model, policy, *tightening, fleet]


def _port_quota_keys(settings: Scenario) -> list[str]:
    """Those that are read under the port's quota policy: its defaults, and the values that override them."""
    policy, spelt = settings.terminal.quota.policy, named_terminals(settings)
    entries = terminal_entries(settings, terminal_table(settings))
    under_it = [name for name, own in terminal_settings(settings).items() if own.quota.policy == policy]
    keys = []
    for key in _TIGHTENING.get(policy, ()):
        overriding = [name for name in under_it if any(key in dict(flatten(e)) for e in entries[name])]
        if overriding != under_it:
            keys.append(f"terminal.{key}")
        keys += [f"terminals.{spelt[name]}.{key}" for name in overriding]
    return keys


def terminal_levers(sheet: Sheet) -> list[dict[str, Any]]:
    if not sheet.terminal:
        return []
    (policy,) = _controls([key_named(key := f"terminals.{sheet.terminal}.quota.policy")], sheet)
    tightening = _TIGHTENING.get(values_in_force(sheet.settings, [key])[key], ())
    return [policy, *_levers([f"terminals.{sheet.terminal}.{name}" for name in tightening], sheet)]


def _levers(names: Sequence[str], sheet: Sheet) -> list[dict[str, Any]]:
    levers = _controls([key_named(name) for name in names], sheet)
    if levers:
        levers[-1]["meaning"] = f"Lower {'these' if levers[1:] else 'it'} to tighten the quota."
    return levers


def groups(sheet: Sheet, levers: Collection[str]) -> list[dict[str, Any]]:
    """Every key but the `levers`, by its table. Those of the terminal on show come first."""
    own: dict[str, list[Key]] = {}
    for name in dict.fromkeys((*OWN_KEYS, *TERMINAL_KEYS)) if sheet.terminal else ():
        if f"terminals.{sheet.terminal}.{name}" not in levers:
            title = _title(f"terminal.{name}").replace("Terminal", f"Terminal {sheet.terminal}", 1)
            own.setdefault(title, []).append(key_named(f"terminals.{sheet.terminal}.{name}"))
    shared: dict[str, list[Key]] = {}
    for name, key in KEYS.items():
        if name not in (*levers, *TIMELINE):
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
    idle = no_effect_reason(key.name, sheet.settings)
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

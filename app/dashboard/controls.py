"""The sidebar's controls, made from the scenario model, and the numbers that a user types into them."""

import re
from collections.abc import Collection, Mapping, Sequence
from math import inf
from typing import Any, NamedTuple, get_args, get_origin

from draysim.dashboard.size_limits import LARGEST, largest
from draysim.environment.errors import InputError
from draysim.environment.no_effect import no_effect_reason
from draysim.environment.sample import Sample
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import Key, flatten, parse_value, split_key, terminal_key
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
from draysim.experiments.output.sampling import sample_in

MAIN_LEVERS = ("chassis.model", "terminal.quota.policy")
_TIGHTENING: Mapping[str, tuple[str, ...]] = {
    "fixed": ("quota.per_period",),
    "capacity": ("quota.utilisation",),
    "adaptive": ("quota.utilisation", "quota.target_wait_minutes"),
}
"""For each quota policy, the keys of a terminal that give fewer slots when they are lowered."""
_TITLES = {
    "": "Name, sample and warm-up",
    "chassis.shares": "Chassis: mixed model",
    "chassis.inspected": "Chassis: inspections",
    "terminal.quota": "Terminal: appointments",
    "port": "Between terminals",
    "conditions": "Disruptions",
    "tables": "Reading tables",
    "waiting": "Cost of waiting",
}
_BOUNDS = {"ge": "from", "gt": "above", "le": "to", "lt": "to below"}

_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([,\s])[0-9]{3}(\1[0-9]{3})*(\.[0-9]*)?")
_GROUPED_BY_POINTS = re.compile(r"[1-9][0-9]{0,2}(\.[0-9]{3})+")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9.]*,[0-9]+")


class Refusal(NamedTuple):
    """What the user typed, and why it was not taken."""

    value: Any
    message: str


class ControlState(NamedTuple):
    """All that decides what the controls show."""

    settings: Scenario
    refusals: Mapping[str, Refusal]
    waiting: frozenset[str]
    roads: Sequence[str]
    terminal: str
    """The terminal whose own keys are on show, as keys spell it. Empty in a port that names none."""


def named_terminals(settings: Scenario) -> dict[str, str]:
    """Map each terminal's name to its spelling in keys, which has no dots and may differ from a table's."""
    if not (settings.terminals or settings.port.terminals_file):
        return {}
    names = list(terminal_settings(settings))
    entries = {terminal_named(entry, names): entry for entry in settings.terminals}
    return {name: entries.get(name, name.replace(".", "")) for name in names}


def main_levers(state: ControlState) -> list[dict[str, Any]]:
    tightening = _levers(_port_quota_keys(state.settings), state)
    for control in tightening:
        if own := split_key(control["name"]):
            control["label"] += f" at {own[0]}"
    model, policy, fleet = _controls([KEYS[name] for name in (*MAIN_LEVERS, "chassis.fleet")], state)
    return [model, policy, *tightening, fleet]


def _port_quota_keys(settings: Scenario) -> list[str]:
    """List the keys that tighten the port's quota policy: the defaults, and those that override them."""
    policy, spelt = settings.terminal.quota.policy, named_terminals(settings)
    entries = terminal_entries(settings, terminal_table(settings))
    under_it = [name for name, own in terminal_settings(settings).items() if own.quota.policy == policy]
    keys = []
    for key in _TIGHTENING.get(policy, ()):
        overriding = [name for name in under_it if any(key in dict(flatten(e)) for e in entries[name])]
        if overriding != under_it:
            keys.append(f"terminal.{key}")
        keys += [terminal_key(spelt[name], key) for name in overriding]
    return keys


def terminal_levers(state: ControlState) -> list[dict[str, Any]]:
    if not state.terminal:
        return []
    (policy,) = _controls([key_named(key := terminal_key(state.terminal, "quota.policy"))], state)
    tightening = _TIGHTENING.get(values_in_force(state.settings, [key])[key], ())
    return [policy, *_levers([terminal_key(state.terminal, name) for name in tightening], state)]


def _levers(names: Sequence[str], state: ControlState) -> list[dict[str, Any]]:
    levers = _controls([key_named(name) for name in names], state)
    if levers:
        levers[-1]["meaning"] = f"Lower {'these' if levers[1:] else 'it'} to tighten the quota."
    return levers


def groups(state: ControlState, levers: Collection[str]) -> list[dict[str, Any]]:
    """Group the controls of every key but the `levers` by table. The terminal on show comes first."""
    own: dict[str, list[Key]] = {}
    for name in dict.fromkeys((*OWN_KEYS, *TERMINAL_KEYS)) if state.terminal else ():
        if terminal_key(state.terminal, name) not in levers:
            title = _title(f"terminal.{name}").replace("Terminal", f"Terminal {state.terminal}", 1)
            own.setdefault(title, []).append(key_named(terminal_key(state.terminal, name)))
    shared: dict[str, list[Key]] = {}
    for name, key in KEYS.items():
        if name not in (*levers, *TIMELINE):
            title = _title(name).replace("Terminal", "Terminals' defaults") if own else _title(name)
            shared.setdefault(title, []).append(key)
    tables = [*sorted(own.items()), *sorted(shared.items())]
    return [{"title": title, "controls": _controls(keys, state)} for title, keys in tables]


def _title(key: str) -> str:
    table = "" if key == "port.sample" else key.rpartition(".")[0]
    return _TITLES.get(table) or words(table.replace(".", ": ")).capitalize()


def _controls(keys: Sequence[Key], state: ControlState) -> list[dict[str, Any]]:
    values = values_in_force(state.settings, [key.name for key in keys])
    sample = sample_in(state.settings)
    return [_control(key, values[key.name], state) | {"range": _range(key, sample)} for key in keys]


def _control(key: Key, value: Any, state: ControlState) -> dict[str, Any]:
    annotation = key.field.annotation
    refusal = state.refusals.get(key.name)
    kind, options = "text", []
    if annotation is bool:
        kind = "switch"
    elif key.choices:
        kind, options = "choice", [[choice, value_label(key.name, choice)] for choice in key.choices]
    elif key.name == "conditions.closed_road":
        kind, options = "choice", [["", "none"], *([road, road] for road in state.roads)]
    idle = no_effect_reason(key.name, state.settings)
    if any(name.startswith(key.name.rpartition(".")[0]) for name in state.refusals):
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
        "source": key.source,
        "idle": idle,
        "restart": key.restart,
        "waiting": key.name in state.waiting,
        "error": refusal.message if refusal else "",
    }


def _range(key: Key, sample: Sample) -> str:
    bounds = {b: getattr(rule, b) for rule in key.field.metadata for b in _BOUNDS if hasattr(rule, b)}
    bounds = bounds or ({"ge": 0} if key.name in LARGEST else {})
    if (name := default_key(key.name)) in LARGEST:
        bounds["le"] = min(bounds.get("le", inf), largest(name, sample))
    text = " ".join(f"{word} {bounds[bound]:,.10g}" for bound, word in _BOUNDS.items() if bound in bounds)
    return text and f"{text.capitalize()}."


def whole_number(typed: Any, what: str, least: int, most: int) -> int:
    text = _ungrouped(str(typed).strip())
    if not (text.isdecimal() and len(text) < 20 and least <= int(text) <= most):
        raise InputError(f"{what} is '{str(typed)[:40]}'. Give a whole number from {least} to {most:,}.")
    return int(text)


def typed_value(text: str, key: Key) -> Any:
    """Parse a value as a command line does, except that "1,200" is one number wherever one will do."""
    kinds = _kinds(key.field.annotation)
    if not kinds & {int, float}:
        return parse_value(text, key)
    text = text.strip()
    if tuple in kinds and text.count(",") > 1:
        return parse_value(text, key)
    number = _ungrouped(text)
    if _DECIMAL_COMMA.fullmatch(number):
        remedy = "Write thousands as 1,200"
        remedy += ", and decimals with a point, as 1.5" * (float in kinds)
        remedy += ", and a list with spaces, as 10, 20" * (tuple in kinds)
        raise InputError(f"{key.name} is '{text[:40]}', in which the comma is unclear. {remedy}.")
    if float not in kinds and _GROUPED_BY_POINTS.fullmatch(number):
        raise InputError(f"{key.name} is '{text[:40]}', but takes a whole number. Write thousands as 1,200.")
    return parse_value(number, key)


def _ungrouped(text: str) -> str:
    return text.replace(grouped[1], "") if (grouped := _GROUPED.fullmatch(text)) else text


def _kinds(annotation: Any) -> set[type]:
    """Return which of `int`, `float` and `tuple` a value of this type may be."""
    if get_origin(annotation) is tuple:
        return {tuple}
    if annotation is int or annotation is float:
        return {annotation}
    return {kind for option in get_args(annotation) for kind in _kinds(option)}

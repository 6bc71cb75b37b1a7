"""The sidebar's controls, made from the scenario model: its types, ranges, units, help and sources."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from draysim.dashboard.limits import LARGEST
from draysim.dashboard.wording import MEANINGS, key_label, typed, value_label, words
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import Key
from draysim.environment.scenario.scenario import KEYS, value_of
from draysim.environment.setup.idle_keys import idle_because

MAIN_LEVERS = ("chassis.model", "terminal.quota.policy")
_BESIDE_THEM = ("chassis.fleet", "terminal.quota.per_period")
_TIMELINE = ("changes", "shocks")
_TITLES = {
    "": "Name and warm-up",
    "chassis.shares": "Chassis: mixed model",
    "chassis.inspected": "Chassis: inspections",
    "terminal.quota": "Terminal: appointments",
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


def main_levers(sheet: Sheet) -> list[dict[str, Any]]:
    return [_control(KEYS[name], sheet) for name in (*MAIN_LEVERS, *_BESIDE_THEM)]


def groups(sheet: Sheet) -> list[dict[str, Any]]:
    """Every other key, by its table."""
    tables: dict[str, list[dict[str, Any]]] = {}
    for name, key in KEYS.items():
        if name not in (*MAIN_LEVERS, *_BESIDE_THEM, *_TIMELINE):
            table = name.rpartition(".")[0]
            title = _TITLES.get(table) or words(table.replace(".", ": ")).capitalize()
            tables.setdefault(title, []).append(_control(key, sheet))
    return [{"title": title, "controls": controls} for title, controls in sorted(tables.items())]


def _control(key: Key, sheet: Sheet) -> dict[str, Any]:
    value, annotation = value_of(sheet.settings, key.name), key.field.annotation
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
        "meaning": MEANINGS.get(key.name, {}).get(value, ""),
        "range": _range(key),
        "source": key.source,
        "idle": idle,
        "restart": key.restart,
        "waiting": key.name in sheet.waiting,
        "error": refusal.message if refusal else "",
    }


def _range(key: Key) -> str:
    bounds = {b: getattr(rule, b) for rule in key.field.metadata for b in _BOUNDS if hasattr(rule, b)}
    if key.name in LARGEST:
        bounds["le"] = min(bounds.get("le", LARGEST[key.name]), LARGEST[key.name])
    text = " ".join(f"{word} {bounds[bound]:,.10g}" for bound, word in _BOUNDS.items() if bound in bounds)
    return text and f"{text.capitalize()}."

"""Keys and their values as a planner reads them: alike in reports and the dashboard."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from draysim.environment.chassis.models import SUPPLY_MODELS
from draysim.environment.scenario.keys import split_key

_UNIT_ENDING = re.compile(r"_(usd(_per_\w+)?|minutes|hours?|km|kmh)$")

_LABELS = {
    "chassis.model": "Chassis supply",
    "chassis.fleet": "Chassis fleet",
    "terminal.quota.policy": "Appointment quota",
    "terminal.quota.per_period": "Slots in a period",
    "terminal.quota.slots_per_waiting_container": "More slots for each waiting container",
    "terminal.quota.utilisation": "Share of capacity offered",
    "customers.file": "Customer table",
    "customers.weight": "Weight column",
    "port.terminals_file": "Table of terminals",
    "port.sample": "Share of firms simulated",
    "warmup_days": "Warm-up",
}
_CHOICES: Mapping[str, Mapping[Any, str]] = {
    "chassis.model": {name: model.label for name, model in SUPPLY_MODELS.items()},
    "terminal.quota.policy": {
        "none": "No appointments",
        "fixed": "Fixed",
        "capacity": "By capacity",
        "adaptive": "Adaptive",
    },
}
MEANINGS: Mapping[str, Mapping[Any, str]] = {
    "chassis.model": {name: model.meaning for name, model in SUPPLY_MODELS.items()},
    "terminal.quota.policy": {
        "none": "Trucks come when they like.",
        "fixed": "A set number of slots in each period.",
        "capacity": "As many slots as lanes and cranes can serve.",
        "adaptive": "By capacity, then adjusted to recent queues.",
    },
}


def words(name: str) -> str:
    return name.replace("_", " ").replace("-", " ").replace("owner operator", "owner-operator")


def default_key(key: str) -> str:
    """For a terminal's own key, its namesake in [terminal]. Any other key stays as it is."""
    return f"terminal.{own[1]}" if (own := split_key(key)) else key


def key_label(key: str) -> str:
    """Within its own table, and without its unit."""
    last = key.rpartition(".")[2]
    cost = " cost" if re.match(r"(truck|lane|crane|running|repair|reposition|capital)_usd", last) else ""
    return _LABELS.get(default_key(key)) or words(_UNIT_ENDING.sub("", last)).capitalize() + cost


def full_label(key: str) -> str:
    if own := split_key(key):
        within = full_label(default_key(key)).removeprefix("Terminal").lstrip(": ")
        return f"At {own[0]}, {within.lower()}"
    table = key.rpartition(".")[0]
    if key in _LABELS or not table:
        return key_label(key)
    return f"{words(table.replace('.', ' ')).capitalize()}: {key_label(key).lower()}"


def typed(value: Any) -> str:
    """A value as it would be typed in its control."""
    if isinstance(value, tuple | list):
        return ", ".join(f"[{typed(v)}]" if isinstance(v, tuple | list) else typed(v) for v in value)
    if isinstance(value, float):
        return f"{value:.12g}"
    return value.name if isinstance(value, Path) else "" if value is None else str(value)


def is_worded(key: str) -> bool:
    """Whether its values speak for themselves."""
    return key in _CHOICES or key == "scenario"


def value_label(key: str, value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if key in ("changes", "shocks"):
        return f"{len(value)} scheduled"
    return _CHOICES.get(default_key(key), {}).get(str(value)) or typed(value) or "not set"


def change_label(values: Mapping[str, Any]) -> str:
    return "; ".join(
        f"{full_label(key)} \N{RIGHTWARDS ARROW} {value_label(key, v)}" for key, v in values.items()
    )

"""Figures, keys and trade terms as a planner reads them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from draysim.environment.chassis.models import SUPPLY_MODELS
from draysim.environment.scenario.entries import split_key
from draysim.experiments.output.formatting import NEGLIGIBLE
from draysim.experiments.runs.metric import Metric

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_UNIT_ENDING = re.compile(r"_(usd(_per_\w+)?|minutes|hours?|km|kmh)$")

_LABELS = {
    "chassis.model": "Chassis supply",
    "chassis.fleet": "Chassis fleet",
    "terminal.quota.policy": "Appointment quota",
    "terminal.quota.per_period": "Slots in a period",
    "terminal.quota.utilisation": "Share of capacity offered",
    "customers.file": "Customer table",
    "customers.weight": "Weight column",
    "port.terminals_file": "Table of terminals",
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

LOADS = {"loaded": "Loaded", "empty": "Empty container", "chassis": "Bare chassis", "bobtail": "Bobtail"}
CHASSIS_STATES = {"in_use": "In use", "available": "Available", "in_repair": "In repair"}
REASONS = {
    "no-chassis": "No chassis",
    "no-slot": "No appointment",
    "no-empty-return": "Terminal takes no more empties",
    "no-truck": "No truck free",
    "customer-shut": "Customer shut",
    "out-of-reach": "Too far for a shift",
    "yard-closed": "Yard closed",
    "refused": "Driver refused the tour",
    "too-late": "Too late for the customer",
    "called-off": "Customer called it off",
    "out-of-hours": "Driver out of hours",
}

GLOSSARY: Mapping[str, str] = {
    "Appointment, slot": "A booking to move one container through the terminal's gate in a given period.",
    "Backlog": "Jobs that are ready and not done by nightfall, and cargo that waits on or for a vessel.",
    "Bobtail": "A truck with neither chassis nor container.",
    "Chassis": "The wheeled frame on which a container rides. A dropped container usually keeps it.",
    "Chassis split": "A visit made for a chassis alone, because its container belongs somewhere else.",
    "Co-op pool": "Chassis that ocean carriers share, dividing the cost by use.",
    "Demurrage": "A daily fee on an import that stays in the terminal past its free days.",
    "Detention": "A daily fee on an empty container that is returned late.",
    "Drayage": "Trucking containers between a port and the warehouses around it.",
    "Dual transaction": "A visit to the terminal on which a truck drops one container and picks another.",
    "Dwell": "Days for which a container stays in the terminal, or out on the street.",
    "Interval": "Where the true difference lies, with 95% confidence or more, if the model is right.",
    "Live job": "The driver waits while the container is packed or unpacked. Otherwise it is dropped.",
    "Order": "One loaded container, from its vessel or booking until it or its empty is back.",
    "Overloaded": "Work piles up without bound, so that averages depend on how long the port has run.",
    "Owner-operator": "A driver with their own truck, paid by the move and so not for waiting.",
    "Quota": "The number of slots that the terminal offers in a period.",
    "Repositioning": "A pool's own truck takes bare chassis from where they gather to where they run short.",
    "Roll": "An export that misses its vessel and waits for the next.",
    "Seed": "Fixes the cargo and the chance events. Two policies under one seed meet the same of both.",
    "Street turn": "Reusing an import's empty for an export, without a trip to the terminal.",
    "Tour": "One truck's day, from leaving its base to returning.",
    "Turn time": "A truck's time at the terminal, from joining the queue to leaving.",
    "Warm-up": "The first days, while the empty port fills. Scorecards and comparisons leave them out.",
}


def verdict(metric: Metric, change: float) -> str:
    """`better` or `worse` for the metric's stakeholder, or empty."""
    if metric.better == "neither" or not abs(change) > NEGLIGIBLE:
        return ""
    return "better" if (change > 0) == (metric.better == "higher") else "worse"


def clock(minute: float) -> str:
    hours, minutes = divmod(round(minute), 60)
    return f"{hours % 24:02}:{minutes:02}"


def day_name(day: int) -> str:
    return f"Day {day}, {_WEEKDAYS[(day - 1) % 7]}"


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

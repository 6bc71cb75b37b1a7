"""The value that a run would use for a key. A terminal's may come from its entry, a table or [terminal]."""

from collections.abc import Iterable
from functools import reduce
from typing import Any

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import value_of
from draysim.environment.scenario.terminals import split_key
from draysim.environment.setup.terminals import terminal_settings
from draysim.environment.tables.words import Names


def values_in_force(scenario: Scenario, keys: Iterable[str]) -> dict[str, Any]:
    """The keys of a terminal that the port lacks are left out."""
    parts = {key: split_key(key) for key in keys}
    terminals = terminal_settings(scenario) if any(parts.values()) else {}
    names, settings = Names(list(terminals), ""), list(terminals.values())
    values = {}
    for key, own in parts.items():
        if not own:
            values[key] = value_of(scenario, key)
        elif found := names.matches(own[0]):
            values[key] = reduce(getattr, own[1].split("."), settings[found[0]])
    return values

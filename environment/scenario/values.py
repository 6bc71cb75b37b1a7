"""Keys' values as JSON holds them, and as a user would type them."""

import json
from collections.abc import Mapping
from typing import Any

from pydantic_core import to_jsonable_python

from draysim.environment.scenario.scenario import Scenario, keys_set, value_of


def as_text(value: Any) -> str:
    """A key's value as the user would type it."""
    return "none" if value is None else value if isinstance(value, str) else json.dumps(value)


def describe(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={as_text(value)}" for name, value in values.items())


def plain_value(scenario: Scenario, key: str) -> Any:
    return to_jsonable_python(value_of(scenario, key))


def plain_values(scenario: Scenario) -> dict[str, Any]:
    """Of every key, so that `Scenario().replace` makes it again."""
    return {key: plain_value(scenario, key) for key in keys_set(scenario)}

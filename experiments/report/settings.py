"""The scenario as the report lists it: each key's value, and where that came from."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from draysim.environment.parties import TERMINAL
from draysim.environment.scenario.entries import split_key
from draysim.environment.scenario.keys import Key, flatten
from draysim.environment.scenario.scenario import Scenario, keys_set, value_of
from draysim.environment.scenario.section import ASSUMPTION
from draysim.environment.scenario.values import as_text, plain_value


@dataclass(frozen=True)
class Setting:
    key: Key
    values: list[str]
    """One for each scenario."""
    is_default: bool

    @property
    def is_assumed(self) -> bool:
        return self.key.source.startswith(ASSUMPTION)


def settings_of(scenarios: Mapping[str, Scenario], varied: Collection[str] = ()) -> list[Setting]:
    defaults = Scenario()
    keys = {name: key for scenario in scenarios.values() for name, key in keys_set(scenario).items()}
    return [
        Setting(
            key,
            [_shown(scenario, name) for scenario in scenarios.values()],
            all(value_of(scenario, name) == value_of(defaults, name) for scenario in scenarios.values()),
        )
        for name, key in keys.items()
        if name != "name" and name not in varied
    ]


def _shown(scenario: Scenario, key: str) -> str:
    """A table of terminals is not read, since it may have changed or gone since the run."""
    if (own := split_key(key)) and own[1] not in dict(flatten(scenario.terminals.get(own[0], {}))):
        if scenario.port.terminals_file:
            return "as in the table of terminals, or else the default"
        if own[0] not in (scenario.terminals or [TERMINAL]):
            return "no such terminal"
    return as_text(plain_value(scenario, key))

"""The keys in which two scenarios differ."""

from typing import Any, NamedTuple

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import split_key
from draysim.environment.scenario.scenario import keys_set, preset_names, value_of
from draysim.environment.terminal.settings import values_in_force


class Difference(NamedTuple):
    key: str
    before: Any
    after: Any


def differences(before: Scenario, after: Scenario) -> list[Difference]:
    """Their names apart. Of a terminal that one lacks, its site."""
    set_before, set_after = keys_set(before), keys_set(after)
    keys = [key for key in set_before | set_after if key != "name"]
    old, new = values_in_force(before, keys), values_in_force(after, keys)

    def differs(key: str) -> bool:
        if not (own := split_key(key)):
            return bool(old[key] != new[key])
        if key not in old or key not in new:
            return own[1] == "site"
        # A terminal that keeps its value while the default moves would otherwise seem to follow it.
        default = f"terminal.{own[1]}"
        stays = (key in set_before) != (key in set_after) and old.get(default) != new.get(default)
        return bool(stays or old[key] != new[key])

    return [Difference(key, old.get(key), new.get(key)) for key in keys if differs(key)]


def as_begun(preset: Scenario, *, like: Scenario) -> Scenario:
    """With the other's warm-up, start and held keys, which studies set and which make it no other port."""
    keys = "warmup_days", "adaptation.quick_start", "adaptation.held_keys"
    return preset.replace({key: value_of(like, key) for key in keys})


def port_name(scenario: Scenario) -> str:
    """A preset that has been changed is no longer the port that its name stands for."""
    if scenario.name not in preset_names():
        return scenario.name
    preset = Scenario.load(scenario.name)
    is_changed = as_begun(preset, like=scenario) != scenario
    return f"{scenario.name}, changed" if is_changed else scenario.name

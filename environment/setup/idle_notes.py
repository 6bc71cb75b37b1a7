"""Notes on the keys that a user has set, and that can have no effect."""

from collections import defaultdict
from functools import cache
from math import inf

from draysim.environment.scenario.scenario import (
    Scenario,
    keys_set,
    on_day,
    preset_names,
    turning_days,
    value_of,
)
from draysim.environment.setup.idle_keys import unmet_need
from draysim.environment.setup.terminals import table_keys


def idle_notes(scenario: Scenario, days: float = inf) -> list[str]:
    """A key gets a note if it is idle on every day of the run on which it has the user's value."""
    settings = {day: on_day(scenario, day) for day in sorted({1, *turning_days(scenario)}) if day <= days}
    changes = [*scenario.changes, *(shock.as_change() for shock in scenario.shocks)]
    preset = min(_presets(), key=lambda preset: len(_differing(scenario, preset)))
    spells = [(key, list(settings)) for key in (*_differing(scenario, preset), *table_keys(scenario))]
    spells += [(key, list(filter(change.holds_on, settings))) for change in changes for key in change.set]

    by_need: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for key, first_days in spells:
        needs = [unmet_need(key, settings[day], days) for day in first_days]
        if needs and all(needs):
            by_need[needs[0]][key] = None
    notes = [_note(list(keys), need) for need, keys in by_need.items()]
    if late := [change.day for change in changes if change.day > days]:
        notes.append(f"Changes and shocks from day {min(late)} on have no effect: the run ends before them.")
    return notes


@cache
def _presets() -> list[Scenario]:
    return [Scenario.load(name) for name in preset_names()]


def _differing(scenario: Scenario, preset: Scenario) -> list[str]:
    return [key for key in keys_set(scenario) if value_of(scenario, key) != value_of(preset, key)]


def _note(keys: list[str], need: str) -> str:
    has, applies = ("has", "it applies") if len(keys) == 1 else ("have", "they apply")
    return f"{', '.join(keys)} {has} no effect under the other settings: {applies} only with {need}."

"""Scenarios side by side: the settings in which they differ, and which of those have no effect."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from draysim.dashboard.controls import MAIN_LEVERS
from draysim.dashboard.lineup import Lineup
from draysim.dashboard.pages.cards import Drawing, Json, table
from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.scenario import days_of_change, on_day
from draysim.environment.scenario.timeline import Change, Shock
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.output.labels import change_label, full_label, value_label
from draysim.experiments.runs.differences import differences

_ENTRIES_SPELT_OUT = 3


def settings_table(lineup: Lineup) -> Drawing:
    baseline = lineup.scenarios[lineup.baseline]
    changed = {name: [d.key for d in differences(baseline, s)] for name, s in lineup.scenarios.items()}
    keys = list(dict.fromkeys(key for own in changed.values() for key in own))
    keys.sort(key=lambda key: key not in MAIN_LEVERS)
    values = {name: values_in_force(scenario, keys) for name, scenario in lineup.scenarios.items()}
    idle = {name: {key: _lacks(key, s) for key in keys} for name, s in lineup.scenarios.items()}

    def cell(name: str, key: str) -> Json:
        words = _words(key, values[name].get(key), values[lineup.baseline].get(key))
        if need := idle[name][key]:
            return {"text": words, "tone": "inert", "aside": f"no effect: applies only with {need}"}
        return {"text": words, "tone": "clear" if key in changed[name] else ""}

    def cautions() -> Iterator[str]:
        for name in lineup.alternatives:
            if not changed[name]:
                yield f"{name} has the same settings as the baseline."
            elif all(idle[name][key] and idle[lineup.baseline][key] for key in changed[name]):
                yield f"{name} differs from the baseline only in settings that have no effect."

    rows = [[full_label(key), *(cell(name, key) for name in lineup.scenarios)] for key in keys]
    headings = [f"{name} (baseline)" if name == lineup.baseline else name for name in lineup.scenarios]
    drawing = table(["Setting", *headings], rows, words=1 + len(headings))
    drawing.content.update(wide=True, lead=" ".join(cautions()))
    return drawing


def _lacks(key: str, scenario: Scenario) -> str:
    """What it would need in order to have an effect, if it has none on any day."""
    needs = [unmet_need(key, on_day(scenario, day)) for day in {1, *days_of_change(scenario)}]
    return needs[0] if all(needs) else ""


def _words(key: str, value: Any, baseline: Any) -> str:
    if key in ("changes", "shocks"):
        more = [f"And {len(rest)} more"] if (rest := value[_ENTRIES_SPELT_OUT:]) else []
        return ". ".join([*map(_entry, value[:_ENTRIES_SPELT_OUT]), *more]) or "none"
    if isinstance(value, Path) and isinstance(baseline, Path) and value != baseline:
        return value.name + " (another file of that name)" * (value.name == baseline.name)
    return value_label(key, value)


def _entry(entry: Change | Shock) -> str:
    change = entry.as_change()
    days = f"Days {change.day} to {change.until_day}" if change.until_day else f"From day {change.day}"
    return f"{days}: {change_label(change.set)}"

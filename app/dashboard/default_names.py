"""Names for scenarios that the user has not named, made from what sets each apart."""

from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from draysim.dashboard.controls import MAIN_LEVERS
from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario import Scenario
from draysim.environment.terminal.settings import values_in_force
from draysim.experiments.output.labels import value_label
from draysim.experiments.output.phrases import (
    CHASSIS_MODEL,
    QUOTA_POLICY,
    capitalised,
    counted,
    setting_phrase,
)
from draysim.experiments.runs.differences import differences

_KEYS_IN_A_NAME = 2
_QUOTAS = {"none": "no appointments", "capacity": "quota by capacity"}


def default_names(entries: Sequence[tuple[str, Scenario]], baseline: int, longest: int) -> list[str]:
    """A name for each entry: its own, or else one that no other has."""
    scenarios = [scenario for _, scenario in entries]
    scenarios.insert(0, scenarios.pop(baseline))
    names = [name for name, _ in entries]
    for k, (name, scenario) in enumerate(entries):
        if not name:
            words, taken = _describe(scenario, scenarios), {other.casefold() for other in names}
            spellings = (_cut(words, f" ({n})" if n > 1 else "", longest) for n in count(1))
            names[k] = next(spelling for spelling in spellings if spelling.casefold() not in taken)
    return names


def _describe(scenario: Scenario, among: Sequence[Scenario]) -> str:
    """The first scenario of a port is told by all that the others change, and they by what they change."""
    first, *others = same_port = [other for other in among if other.name == scenario.name]
    changed = (
        d.key for other in (others if scenario is first else [scenario]) for d in differences(first, other)
    )
    keys = sorted(dict.fromkeys(changed), key=lambda key: key not in MAIN_LEVERS)
    keys = [key for key in keys if not unmet_need(key, scenario)] or keys or list(MAIN_LEVERS)
    words = ", ".join(_phrases(scenario, keys[:_KEYS_IN_A_NAME], same_port))
    if scenario is not first and (more := len(keys[_KEYS_IN_A_NAME:])):
        words += f" and {more} more"
    words = capitalised(words)
    return words if len(same_port) == len(among) else f"{scenario.name}: {words}"


def _phrases(scenario: Scenario, keys: Sequence[str], among: Sequence[Scenario]) -> Iterator[str]:
    values = values_in_force(scenario, keys)
    for key in keys:
        if all(values_in_force(other, [key]) for other in among):
            yield _phrase(key, values[key])
        else:  # Of a terminal that some lack.
            yield f"{'with' if key in values else 'without'} terminal {key.split('.')[1]}"


def _phrase(key: str, value: Any) -> str:
    """The two main levers are put more briefly than in a report, since a name heads a column."""
    if key == CHASSIS_MODEL:
        return value_label(key, value)
    if key == QUOTA_POLICY:
        return _QUOTAS.get(value, f"{value} quota")
    if key in ("changes", "shocks"):
        return counted(len(value), f"scheduled {key.removesuffix('s')}") if value else f"no scheduled {key}"
    # A name goes into links, which tell of no file.
    return setting_phrase(key, "a table" if isinstance(value, Path) else value)


def _cut(words: str, ending: str, longest: int) -> str:
    words, room = " ".join("".join(filter(str.isprintable, words)).split()), longest - len(ending)
    return (words if len(words) <= room else f"{words[: room - 1]}\N{HORIZONTAL ELLIPSIS}") + ending

"""A tab's scenarios: the one being edited, those that are saved, which is the baseline, and their names."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple, Self

from draysim.dashboard.controls import MAIN_LEVERS
from draysim.environment.errors import InputError
from draysim.environment.no_effect import unmet_need
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import split_key
from draysim.environment.scenario.scenario import days_of_change, key_named, on_day
from draysim.environment.scenario.timeline import Change
from draysim.environment.terminal.settings import terminal_settings, values_in_force
from draysim.experiments.output.labels import default_key, value_label
from draysim.experiments.output.phrases import (
    CHASSIS_MODEL,
    QUOTA_POLICY,
    capitalised,
    counted,
    setting_phrase,
)
from draysim.experiments.runs.differences import differences

MOST_SAVED = 6
LONGEST_NAME = 60
UNNAMED = ""
"""Stands for the name of a baseline that was opened or pinned, and has not been given one."""

_KEYS_IN_A_NAME = 2
_QUOTAS = {"none": "no appointments", "capacity": "quota by capacity"}


@dataclass(frozen=True, eq=False)
class ScenarioDraft:
    """The scenario as its user has edited it so far."""

    start: Scenario
    """The scenario with which the run began."""
    moves: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """The levers moved since the run began, by the day on which they take effect."""
    waiting: Mapping[str, Any] = field(default_factory=dict)
    """New values of keys that need a restart."""

    @cached_property
    def scenario(self) -> Scenario:
        """The scenario that this run follows, with each move as a scheduled change. It repeats the run."""
        moved = [Change(day=day, set=dict(values)) for day, values in self.moves.items()]
        return self.start.replace({"changes": [*self.start.changes, *moved]}) if moved else self.start

    @cached_property
    def policy(self) -> Scenario:
        """The scenario with every control as it now stands from day 1, for a restart or a comparison."""
        values = {key: value for moved in self.moves.values() for key, value in moved.items()}
        last_moved = {key: day for day, moved in self.moves.items() for key in moved}
        changes = []
        for change in self.start.changes:
            # A scheduled change that the user has since overruled must not come back.
            kept = {key: value for key, value in change.set.items() if last_moved.get(key, 0) < change.day}
            if kept:
                changes.append(Change(day=change.day, until_day=change.until_day, set=kept))
        return self.start.replace({**values, **self.waiting, "changes": changes})

    def settings(self, day: int) -> Scenario:
        """Return what the controls show: that day's settings, and the values that wait for a restart."""
        settings = on_day(self.scenario, day)
        return settings.replace(self.waiting) if self.waiting else settings

    def edited(self, values: Mapping[str, Any], day: int) -> Self:
        """Return a draft with new values from `day`, or from the next restart.

        Bad ones raise `InputError`.
        """
        checked = self.settings(day).replace({**values, "changes": [], "shocks": []})
        earlier = {moved_on: moved for moved_on, moved in self.moves.items() if moved_on != day}
        unmoved = on_day(replace(self, moves=earlier).scenario, day)
        wanted = {**self.moves.get(day, {}), **self.waiting} | values_in_force(checked, values)
        before = values_in_force(unmoved, wanted)
        changed = {key for key, value in wanted.items() if value != before[key]}
        # A terminal's own value must hold against a default that moves, even if it is the old one.
        held = {
            key for key in wanted if split_key(key) and (key not in values or default_key(key) in changed)
        }
        new = {key: value for key, value in wanted.items() if key in changed | held}
        moved = {key: value for key, value in new.items() if not key_named(key).restart}
        waiting = {key: value for key, value in new.items() if key_named(key).restart}
        draft = replace(self, moves=earlier | ({day: moved} if moved else {}), waiting=waiting)
        # Either may clash with a change that the scenario schedules, or with a row of its table of terminals.
        for scenario in (draft.scenario, draft.policy):
            for turning_day in (1, *days_of_change(scenario)) if scenario.port.terminals_file else ():
                terminal_settings(on_day(scenario, turning_day))
        return draft


class Lineup(NamedTuple):
    """What a comparison runs: the saved scenarios in their order, then the current settings if unsaved."""

    scenarios: Mapping[str, Scenario]
    baseline: str
    current: str

    @property
    def alternatives(self) -> list[str]:
        return [name for name in self.scenarios if name != self.baseline]

    def has_same_scenarios(self, other: "Lineup") -> bool:
        """Return whether the two lineups differ in nothing but names."""
        return self._without_names() == other._without_names()

    def _without_names(self) -> tuple[list[Scenario], int]:
        return list(self.scenarios.values()), list(self.scenarios).index(self.baseline)


@dataclass(frozen=True)
class SavedScenarios:
    """The scenarios that a tab keeps by name, and which of them is the baseline.

    It never changes, so that it can be drawn on another thread. A bad request raises `InputError`.
    """

    by_name: Mapping[str, Scenario]
    baseline_name: str = UNNAMED
    is_pinned: bool = False
    """Until the user saves, names or pins a scenario, the baseline is whichever port was last opened."""

    @classmethod
    def of(cls, port: Scenario) -> Self:
        return cls({UNNAMED: port})

    @property
    def baseline(self) -> Scenario:
        return self.by_name[self.baseline_name]

    def named(self, name: str) -> Scenario:
        if name not in self.by_name:
            raise InputError(
                f"There is no scenario called '{name[:LONGEST_NAME]}'. Choose one from the list."
            )
        return self.by_name[name]

    def name_of(self, scenario: Scenario) -> str | None:
        """Return the name under which these settings are saved, or None."""
        names = (self.baseline_name, *self.by_name)
        return next((name for name in names if not differences(self.by_name[name], scenario)), None)

    def lineup(self, current: Scenario) -> Lineup:
        """Line up the saved and current scenarios. Any without a name gets one that sets it apart."""
        entries, saved_as = list(self.by_name.items()), self.name_of(current)
        if saved_as is None:
            entries.append((UNNAMED, current))
        order = list(self.by_name)
        names = default_names(entries, order.index(self.baseline_name), LONGEST_NAME)
        return Lineup(
            {name: scenario for name, (_, scenario) in zip(names, entries, strict=True)},
            names[order.index(self.baseline_name)],
            names[-1 if saved_as is None else order.index(saved_as)],
        )

    def save(self, name: str, current: Scenario) -> Self:
        """Save the current settings under this name, or under their default name if it is blank."""
        name = name.strip() or self.lineup(current).current
        if (saved_as := self.name_of(current)) is not None:
            return self.rename(saved_as, name)
        return self._adding(self._free(name), current)

    def rename(self, old: str, new: str) -> Self:
        self.named(old)
        if (new := " ".join(new.split())) == old:
            return self
        new = self._free(new, but=old)
        by_name = {new if name == old else name: scenario for name, scenario in self.by_name.items()}
        baseline = new if old == self.baseline_name else self.baseline_name
        return replace(self, by_name=by_name, baseline_name=baseline, is_pinned=True)

    def remove(self, name: str) -> Self:
        self.named(name)
        if name == self.baseline_name:
            raise InputError("The baseline cannot be removed. Choose another baseline first.")
        return replace(self, by_name={other: s for other, s in self.by_name.items() if other != name})

    def with_baseline(self, name: str, current: Scenario) -> Self:
        """Make a saved scenario the baseline.

        The old one stays on the list, under the name it was shown by.
        """
        self.named(name)
        if self.baseline_name == UNNAMED != name:
            return replace(self.rename(UNNAMED, self.lineup(current).baseline), baseline_name=name)
        return replace(self, baseline_name=name, is_pinned=True)

    def pin(self, current: Scenario) -> Self:
        """Make the current settings the baseline. An old baseline without a name is dropped."""
        if (saved_as := self.name_of(current)) is not None:
            return self.with_baseline(saved_as, current)
        return replace(self._adding(UNNAMED, current), baseline_name=UNNAMED)

    def with_customers_of(self, current: Scenario) -> Self:
        table = {"customers.file": current.customers.file, "customers.weight": current.customers.weight}
        return replace(self, by_name={name: s.replace(table) for name, s in self.by_name.items()})

    def _adding(self, name: str, scenario: Scenario) -> Self:
        by_name = {**self.by_name, name: scenario}
        if len(by_name) > MOST_SAVED:
            raise InputError(
                f"The dashboard keeps at most {MOST_SAVED} scenarios. Remove one, or use `draysim compare`."
            )
        return replace(self, by_name=by_name, is_pinned=True)

    def _free(self, name: str, *, but: str | None = None) -> str:
        name = checked_name(name)
        if any(other.casefold() == name.casefold() for other in self.by_name if other != but):
            raise InputError(f"There is already a scenario called '{name}'. Choose another name.")
        return name


def checked_name(typed: str) -> str:
    name = " ".join(typed.split())
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise InputError(f"A scenario's name must have 1 to {LONGEST_NAME} plain characters.")
    return name


def default_names(entries: Sequence[tuple[str, Scenario]], baseline: int, longest: int) -> list[str]:
    """Return a name for each entry: its own, or else one made from what sets it apart."""
    scenarios = [scenario for _, scenario in entries]
    scenarios.insert(0, scenarios.pop(baseline))
    names = [name for name, _ in entries]
    for k, (name, scenario) in enumerate(entries):
        if not name:
            words, taken = _describe(scenario, scenarios), {other.casefold() for other in names}
            spellings = (_shortened(words, f" ({n})" if n > 1 else "", longest) for n in count(1))
            names[k] = next(spelling for spelling in spellings if spelling.casefold() not in taken)
    return names


def _describe(scenario: Scenario, among: Sequence[Scenario]) -> str:
    """Describe a scenario by the keys that it changes; a port's first, by those that the others change."""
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
    """Word one setting. The two main levers are briefer than in a report, since a name heads a column."""
    if key == CHASSIS_MODEL:
        return value_label(key, value)
    if key == QUOTA_POLICY:
        return _QUOTAS.get(value, f"{value} quota")
    if key in ("changes", "shocks"):
        return counted(len(value), f"scheduled {key.removesuffix('s')}") if value else f"no scheduled {key}"
    # A name goes into links, which tell of no file.
    return setting_phrase(key, "a table" if isinstance(value, Path) else value)


def _shortened(words: str, ending: str, longest: int) -> str:
    words, room = " ".join("".join(filter(str.isprintable, words)).split()), longest - len(ending)
    return (words if len(words) <= room else f"{words[: room - 1]}\N{HORIZONTAL ELLIPSIS}") + ending

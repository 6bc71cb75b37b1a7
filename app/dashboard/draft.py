"""The scenario as its user has edited it so far."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import split_key
from draysim.environment.scenario.scenario import days_of_change, key_named, on_day
from draysim.environment.scenario.timeline import Change
from draysim.environment.terminal.settings import terminal_settings, values_in_force
from draysim.experiments.output.labels import default_key


@dataclass(frozen=True, eq=False)
class Draft:
    start: Scenario
    """With which the run began."""
    moves: Mapping[int, Mapping[str, Any]] = field(default_factory=dict)
    """The levers moved since, by the day on which they take effect."""
    waiting: Mapping[str, Any] = field(default_factory=dict)
    """New values of keys that need a restart."""

    @cached_property
    def scenario(self) -> Scenario:
        """What this run follows, and what repeats it."""
        moved = [Change(day=day, set=dict(values)) for day, values in self.moves.items()]
        return self.start.replace({"changes": [*self.start.changes, *moved]}) if moved else self.start

    @cached_property
    def policy(self) -> Scenario:
        """Every control as it now stands, from day 1: what a restart runs, and what is compared."""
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
        """What the controls show: that day's settings, and the values that wait for a restart."""
        settings = on_day(self.scenario, day)
        return settings.replace(self.waiting) if self.waiting else settings

    def edited(self, values: Mapping[str, Any], day: int) -> Self:
        """With new values from `day`, or from the next restart. Raises `InputError` if they will not do."""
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

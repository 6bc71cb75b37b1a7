"""The scenarios that a tab keeps by name, and which of them is the baseline."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from draysim.dashboard.default_names import default_names
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.experiments.runs.differences import differences

MOST_SAVED = 6
LONGEST_NAME = 60
UNNAMED = ""
"""Stands for the name of a baseline that was opened or pinned, and has not been given one."""


class Lineup(NamedTuple):
    """What a comparison runs: the saved scenarios in their order, then the current settings if unsaved."""

    scenarios: Mapping[str, Scenario]
    baseline: str
    current: str

    @property
    def alternatives(self) -> list[str]:
        return [name for name in self.scenarios if name != self.baseline]

    def runs_as(self, other: "Lineup") -> bool:
        """Whether the two differ in nothing but names."""
        return self._without_names() == other._without_names()

    def _without_names(self) -> tuple[list[Scenario], int]:
        return list(self.scenarios.values()), list(self.scenarios).index(self.baseline)


@dataclass(frozen=True)
class SavedScenarios:
    """It never changes, so that it can be drawn on another thread. A bad request raises `InputError`."""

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
        """Under which these settings are saved, if they are."""
        names = (self.baseline_name, *self.by_name)
        return next((name for name in names if not differences(self.by_name[name], scenario)), None)

    def lineup(self, current: Scenario) -> Lineup:
        """Whatever has no name gets one that tells it from the others."""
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
        """Under its default name, if none is typed."""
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
        """The old baseline stays on the list, under the name that it is shown by."""
        self.named(name)
        if self.baseline_name == UNNAMED != name:
            return replace(self.rename(UNNAMED, self.lineup(current).baseline), baseline_name=name)
        return replace(self, baseline_name=name, is_pinned=True)

    def pin(self, current: Scenario) -> Self:
        """The current settings become the baseline. One without a name gives up its place to them."""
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

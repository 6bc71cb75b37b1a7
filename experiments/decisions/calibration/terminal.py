"""The terminal that the data are of, and the names of its keys."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from draysim.environment.errors import InputError, suggest
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import key_at
from draysim.environment.scenario.terminals import NamedTerminal, cargo_shares
from draysim.environment.setup.terminals import terminal_meant, terminal_settings

ORDERS = "demand.orders_per_day"


@dataclass(frozen=True)
class ObservedTerminal:
    scenario: Scenario
    name: str | None
    """None for the port as a whole, whose keys are the defaults of all its terminals."""

    @classmethod
    def checked(cls, scenario: Scenario, terminal: str | None, *, has_log: bool) -> Self:
        """With one terminal in the scenario, `terminal` only picks the log's rows."""
        names = list(terminal_settings(scenario))
        if len(names) == 1:
            return cls(scenario, names[0] if scenario.terminals or scenario.port.terminals_file else None)
        if terminal is None and has_log:
            raise InputError(f"a gate log is one terminal's. Name it with --terminal: {', '.join(names)}.")
        if terminal is not None and not (terminal := terminal_meant(asked := terminal, names)):
            raise InputError(f"the scenario has no terminal '{asked}'. {suggest(asked, names)}")
        return cls(scenario, terminal)

    @cached_property
    def _terminals(self) -> dict[str, NamedTerminal]:
        return terminal_settings(self.scenario)

    @property
    def settings(self) -> NamedTerminal:
        return self._terminals[self.name or next(iter(self._terminals))]

    @property
    def days_per_week(self) -> int:
        return self.settings.days_per_week or self.scenario.demand.working_days_per_week

    @property
    def share(self) -> float:
        """Of the port's cargo."""
        return (cargo_shares(self._terminals)[self.name] if self.name else 0.0) or 1.0

    def key(self, own_key: str) -> str:
        return key_at(self.name, own_key) if self.name else f"terminal.{own_key}"

    def with_neighbours(self) -> list["ObservedTerminal"]:
        return (
            [ObservedTerminal(self.scenario, name) for name in self._terminals]
            if len(self._terminals) > 1
            else [self]
        )

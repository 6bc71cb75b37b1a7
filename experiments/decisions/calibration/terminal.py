"""The terminal that the data are of, and the names of its keys."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from draysim.environment.errors import InputError, blaming, suggest
from draysim.environment.inputs.cells import key
from draysim.environment.inputs.targets import Target
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.keys import terminal_key
from draysim.environment.scenario.named_terminals import NamedTerminal, cargo_shares
from draysim.environment.terminal.settings import terminal_named, terminal_settings
from draysim.experiments.decisions.calibration.observations import in_unit_of
from draysim.experiments.decisions.objective import metric_named
from draysim.experiments.runs.metrics import TERMINAL_METRICS

ORDERS = "demand.orders_per_day"
_WHOLE_PORT = {key(name) for name in ("", "port", "whole port", "all", "all terminals")}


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
        if terminal is not None and not (terminal := terminal_named(asked := terminal, names)):
            raise InputError(f"the scenario has no terminal '{asked}'. {suggest(asked, names)}")
        return cls(scenario, terminal)

    def of(self, target: Target) -> "ObservedTerminal":
        """The one whose keys bear on a target that has been `placed`."""
        return self if len(self._terminals) == 1 else ObservedTerminal(self.scenario, target.terminal or None)

    def placed(self, targets: Sequence[Target], asked: str | None) -> tuple[list[Target], list[str]]:
        """Each under the scenario's name for its terminal, or under none if it is the port's; and notes."""
        names, found, notes = list(self._terminals), dict[tuple[str, str], Target](), []
        named = {
            key(each.terminal): each.terminal for each in targets if key(each.terminal) not in _WHOLE_PORT
        }
        for target in targets:
            with blaming(target.where):
                metric, own = (
                    metric_named(target.metric),
                    target.terminal and terminal_named(target.terminal, names),
                )
                is_named = bool(own) or key(target.terminal) in named
                if len(names) == 1:
                    if is_named and (asked or len(named) > 1) and not self._is_meant(target, named, asked):
                        continue
                    own = None
                elif is_named and not own:
                    raise InputError(
                        f"the scenario has no terminal '{target.terminal}'. {suggest(target.terminal, names)}"
                    )
                elif not any(each.terminal for each in targets) and self.name:
                    own = self.name if metric.name in TERMINAL_METRICS else None
                    notes += [f"{target.where}: {metric.name} is measured only for the whole port."] * (
                        not own
                    )
                if own and metric.name not in TERMINAL_METRICS:
                    raise InputError(
                        f"{metric.name} is measured only for the whole port. Leave its terminal blank, or "
                        f"choose from: {', '.join(TERMINAL_METRICS)}."
                    )
                if (place := (metric.name, own or "")) in found:
                    raise InputError(f"it repeats {found[place].where}. Remove one.")
                target, doubts = in_unit_of(metric, target)
            found[place] = replace(target, terminal=own or "")
            notes += doubts
        return list(found.values()), notes

    def _is_meant(self, target: Target, named: Mapping[str, str], asked: str | None) -> bool:
        """Whether a row is of the scenario's only terminal."""
        if not (meant := terminal_named(asked or next(iter(self._terminals)), list(named.values()))):
            raise InputError(
                "the scenario has one terminal. Say which it is with --terminal: "
                f"{', '.join(named.values())}."
            )
        return key(meant) == key(target.terminal)

    @cached_property
    def _terminals(self) -> dict[str, NamedTerminal]:
        return terminal_settings(self.scenario)

    @property
    def settings(self) -> NamedTerminal:
        return self._terminals[self.name or next(iter(self._terminals))]

    @property
    def days_per_week(self) -> int:
        return self.settings.gate_days(self.scenario.demand.working_days_per_week)

    @property
    def share(self) -> float:
        """Of the port's cargo."""
        return (cargo_shares(self._terminals)[self.name] if self.name else 0.0) or 1.0

    def key(self, own_key: str) -> str:
        return terminal_key(self.name, own_key) if self.name else f"terminal.{own_key}"

    def with_neighbours(self) -> list["ObservedTerminal"]:
        return (
            [ObservedTerminal(self.scenario, name) for name in self._terminals]
            if len(self._terminals) > 1
            else [self]
        )

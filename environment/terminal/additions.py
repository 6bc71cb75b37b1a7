"""What a terminal's operator has added to its settings: hours, lanes, cranes, yard and its charge."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from draysim.environment.scenario import Scenario
from draysim.environment.scenario.named_terminals import NamedTerminal
from draysim.environment.scenario.terminal import HOUR_KEYS

LAST_HOUR = 28
"""No gate closes later: 4 a.m."""


class ExtraHours(NamedTuple):
    """The time for which a terminal opens its gate beyond what its keys say.

    Attributes:
        before: Hours before its opening, which the day shift works as overtime.
        after: Hours after its closing, which are a night shift or lengthen the one that it has.
        days: Further days of the week, such as 1 for Saturday after a week of five.
    """

    before: float = 0
    after: float = 0
    days: int = 0

    def added_to(self, given: NamedTerminal, port: Scenario) -> NamedTerminal:
        """Give a terminal's settings these hours, as far as the day and the week go.

        Args:
            given: The terminal's settings without them.
            port: The port's settings.

        Returns:
            The terminal's settings with them.
        """
        values: dict[str, Any] = {"opens_hour": max(0.0, given.opens_hour - self.before)}
        closes = min(LAST_HOUR, given.gate_minutes[1] / 60 + self.after)
        if closes > given.gate_minutes[1] / 60:
            values |= {"night_shift": True, "night_closes_hour": closes}
        if self.days:
            values["days_per_week"] = min(7, given.gate_days(port.demand.working_days_per_week) + self.days)
        return given.model_copy(update=values)


@dataclass
class Additions:
    """Those of one terminal. Sizes go by the name of their key, such as `lanes`."""

    hours: ExtraHours = field(default_factory=ExtraHours)
    built: Counter[str] = field(default_factory=Counter)
    on_order: list[tuple[int, str, int]] = field(default_factory=list)
    """The day on which each order is ready, its key and its size."""
    handling_usd: float | None = None
    """The charge that it has set, if any."""
    held: frozenset[str] = frozenset()
    """The keys that it may not change."""

    def hold(self, keys: Collection[str]) -> None:
        """From now on those keys, and no others, are as the scenario says."""
        self.held = frozenset(keys)
        self.hours = self.allowed(self.hours)
        self.handling_usd = None if "fees.handling_usd" in keys else self.handling_usd

    @property
    def in_use(self) -> Counter[str]:
        """What it has built is set aside while its key is held."""
        return Counter({key: size for key, size in self.built.items() if key not in self.held})

    def allowed(self, hours: ExtraHours) -> ExtraHours:
        """Those of the hours that are not held. Any one key of the day's hours holds them all."""
        if not self.held.isdisjoint(HOUR_KEYS):
            hours = ExtraHours(days=hours.days)
        return hours._replace(days=0) if "days_per_week" in self.held else hours

    def ordered(self, key: str) -> int:
        return sum(size for _, of, size in self.on_order if of == key)

    def deliver(self, day: int) -> None:
        for ready, key, size in self.on_order:
            self.built[key] += size * (ready <= day)
        self.on_order = [order for order in self.on_order if order[0] > day]

    def applied_to(self, given: NamedTerminal, port: Scenario) -> NamedTerminal:
        values: dict[str, Any] = {key: getattr(given, key) + size for key, size in self.in_use.items()}
        if self.handling_usd is not None:
            values["fees"] = given.fees.model_copy(update={"handling_usd": self.handling_usd})
        return self.hours.added_to(given, port).model_copy(update=values)

"""Changes of policy from a given day, and shocks that last a while."""

from typing import Any, Literal, Self

from pydantic import field_validator, model_validator
from pydantic_core import to_jsonable_python

from draysim.environment.scenario.keys import flatten, terminal_key
from draysim.environment.scenario.section import CONDITION, Hour, Section, setting


class Conditions(Section):
    """Departures from a normal day. Shocks set these for a time."""

    import_factor: float = setting(
        1.0, "Multiplies the imports on each vessel", ge=0, le=10, plausible=CONDITION
    )
    hold_factor: float = setting(
        1.0, "Multiplies the time for which customers hold containers", ge=0, le=20, plausible=CONDITION
    )
    vessels_held: bool = setting(False, "Vessels wait offshore, and all berth together when this ends")
    gate_closed: bool = setting(False, "Every terminal is shut to trucks")
    closed_road: str | None = setting(
        None, "The name of a road that closes each day without warning", needs="mapped roads"
    )
    road_closes_hour: Hour = setting(
        10.0, "When the closed road closes", unit="hour", plausible=CONDITION, needs="a closed road"
    )


def _plain(value: Any) -> Any:
    """A numpy number or array as Python's own. Anything else is left for validation to refuse."""
    return value.tolist() if hasattr(value, "tolist") else repr(value)


class Change(Section):
    """New values for some keys, from the morning of a day."""

    day: int = setting(..., "The first day with the new values", ge=1)
    until_day: int | None = setting(None, "The last day with them; leave out to keep them", ge=1)
    set: dict[str, Any] = setting(..., "Scenario keys and their new values")

    @field_validator("set")
    @classmethod
    def _in_one_spelling(cls, values: dict[str, Any]) -> dict[str, Any]:
        """Use dotted keys and plain values, so that a change equals itself after a trip through a file."""
        plain = to_jsonable_python(dict(flatten(values)), fallback=_plain)
        return {name: "none" if value is None else value for name, value in plain.items()}

    def as_change(self) -> Self:
        return self

    def holds_on(self, day: int) -> bool:
        return self.day <= day and (self.until_day is None or day <= self.until_day)

    @model_validator(mode="after")
    def _ends_after_it_starts(self) -> Self:
        if self.until_day is not None and self.until_day < self.day:
            raise ValueError("until_day must not be earlier than day")
        return self


class Shock(Section):
    """A named disruption: shorthand for a change of `conditions`."""

    kind: Literal["demand-surge", "vessel-bunching", "closed-gate", "slow-warehouses", "closed-road"] = (
        setting(..., "What happens")
    )
    day: int = setting(..., "Its first day", ge=1)
    days: int = setting(1, "How long it lasts", unit="days", ge=1)
    factor: float | None = setting(None, "For a surge or slow warehouses: how many times the normal", ge=0)
    road: str | None = setting(None, "For a closed road: its name")
    terminal: str | None = setting(None, "For a closed gate: whose; leave out for all")

    def as_change(self) -> Change:
        key, value = {
            "demand-surge": ("import_factor", self.factor),
            "slow-warehouses": ("hold_factor", self.factor),
            "vessel-bunching": ("vessels_held", True),
            "closed-gate": ("gate_closed", True),
            "closed-road": ("closed_road", self.road),
        }[self.kind]
        key = f"conditions.{key}" if self.terminal is None else terminal_key(self.terminal, key)
        return Change(day=self.day, until_day=self.day + self.days - 1, set={key: value})

    @model_validator(mode="after")
    def _has_what_its_kind_needs(self) -> Self:
        for name, kinds in (("factor", ("demand-surge", "slow-warehouses")), ("road", ("closed-road",))):
            if (getattr(self, name) is None) == (self.kind in kinds):
                remedy = f"needs a {name}. Add one" if self.kind in kinds else f"takes no {name}. Remove it"
                raise ValueError(f"a {self.kind} shock {remedy}")
        if self.terminal is not None and self.kind != "closed-gate":
            raise ValueError(f"a {self.kind} shock takes no terminal. Remove it")
        return self

"""How a key is declared, once: its default, limits, unit, meaning, source and plausible range."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field


@dataclass(frozen=True)
class Range:
    """A rule that gives the plausible values around any value. Make one with `times`, `plus` or `between`."""

    kind: Literal["times", "plus", "between"]
    low: float
    high: float

    def around(self, value: float) -> tuple[float, float]:
        """The least and the most, which always take in the value."""
        match self.kind:
            case "times":
                ends = value * self.low, value * self.high
            case "plus":
                ends = value + self.low, value + self.high
            case "between":
                ends = self.low, self.high
        return min(value, *ends), max(value, *ends)

    def __str__(self) -> str:
        match self.kind:
            case "times":
                return f"{self.low - 1:+.0%} to {self.high - 1:+.0%}"
            case "plus":
                return f"{self.low:+g} to {self.high:+g}"
            case "between":
                return f"{self.low:g} to {self.high:g}"


def times(low: float, high: float) -> Range:
    """Factors of the value. A value of 0, which switches a thing off, stays 0."""
    return Range("times", low, high)


def plus(low: float, high: float) -> Range:
    """Steps from the value: for hours of the day, small counts, and shares that differ from port to port."""
    return Range("plus", low, high)


def between(low: float, high: float) -> Range:
    """The same ends for any port, unless its value lies outside them."""
    return Range("between", low, high)


class Known(StrEnum):
    """Why a number has no range."""

    LEVER = "lever"
    """A policy that the planner chooses."""
    FACT = "fact"
    """Something that a planner knows of the port."""
    CONDITION = "condition"
    """A departure from a normal day, which shocks set."""
    METHOD = "method"
    """A setting of the simulation, and not of the port."""


LEVER, FACT, CONDITION, METHOD = Known.LEVER, Known.FACT, Known.CONDITION, Known.METHOD

Plausible = Range | Known

Share = Annotated[float, Field(ge=0, le=1)]
Hour = Annotated[float, Field(ge=0, le=28)]
"""An hour of the working day, which a night shift carries past 24."""

ASSUMPTION = "assumption"

InputFile = Path | None
"""A setting that names a user's file. Loading a scenario makes it absolute."""


class Section(BaseModel):
    """A table of a scenario file."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def setting(
    default: Any,
    help: str,
    *,
    unit: str = "",
    source: str = ASSUMPTION,
    restart: bool = False,
    plausible: Plausible | None = None,
    **constraints: Any,
) -> Any:
    """A scenario key. `restart` marks one that shapes the port at the start and cannot change in mid-run.

    `plausible` is the range in which the true value may lie. An assumed number must have one, or else the
    reason why it needs none.
    """
    about = {"unit": unit, "source": source, "restart": restart, "plausible": plausible}
    return Field(default, description=help, json_schema_extra=about, **constraints)  # type: ignore[arg-type]

"""How a key is declared, once: its default, limits, unit, meaning, source and plausible range."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field


@dataclass(frozen=True)
class PlausibleRange:
    """A rule that gives the plausible values around any value. Make one with `times`, `plus` or `between`.

    Each range is an assumption, meant to hold the true value about nine times in ten.
    """

    kind: Literal["times", "plus", "between"]
    low: float
    high: float

    def around(self, value: float) -> tuple[float, float]:
        """The least and the most plausible value. The given one always lies between them."""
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


def times(low: float, high: float) -> PlausibleRange:
    """A range given as factors of the value. A value of 0, which switches a thing off, stays 0."""
    return PlausibleRange("times", low, high)


def plus(low: float, high: float) -> PlausibleRange:
    """A range given as steps from the value: for hours, small counts, and shares that vary by port."""
    return PlausibleRange("plus", low, high)


def between(low: float, high: float) -> PlausibleRange:
    """A range with the same ends for any port, unless its value lies outside them."""
    return PlausibleRange("between", low, high)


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

Plausible = PlausibleRange | Known

Share = Annotated[float, Field(ge=0, le=1)]
Hour = Annotated[float, Field(ge=0, le=28)]
"""An hour of the working day, which a night shift carries past 24."""

ASSUMPTION = "assumption"

InputFile = Path | None
"""A setting that names a user's file. Loading a scenario makes it absolute."""

Need = tuple[str, ...]
"""Conditions, of which one must hold for a key to have an effect."""
Needs = str | Need | list[str | Need]
"""One condition, one `any_of` several, or a list of these, which must all hold."""

REVIEWS = "a run longer than adaptation.memory_days"
"""The condition of a key that acts only at agents' reviews, of which none is held sooner."""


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
    needs: Needs | None = None,
    **constraints: Any,
) -> Any:
    """Declare a scenario key.

    Args:
        default: Its value if no preset or file sets it.
        help: What it means, for users.
        unit: The unit of its value.
        source: Where the default comes from.
        restart: It shapes the port at the start, and cannot change in mid-run.
        plausible: The range in which the true value may lie. An assumed number must have one, or else the
            reason why it needs none.
        needs: The conditions without which it has no effect, as `no_effect.py` words them. A user who sets
            the key is told of the first that does not hold.
        **constraints: Pydantic's limits, such as `ge` and `le`.
    """
    about = {
        "unit": unit,
        "source": source,
        "restart": restart,
        "plausible": plausible,
        "needs": _listed(needs),
    }
    return Field(default, description=help, json_schema_extra=about, **constraints)  # type: ignore[arg-type]


def subsection(default: Section, needs: Needs | None = None, **needs_by_key: Needs) -> Any:
    """Declare a table inside another, with what all its keys need there, and then what single keys need."""
    about = {"needs": _listed(needs), "needs_by_key": {key: _listed(n) for key, n in needs_by_key.items()}}
    return Field(default, json_schema_extra=about)  # type: ignore[arg-type]


def any_of(*conditions: str) -> Need:
    """A need that any one of these conditions meets. A note names only the first."""
    return conditions


def _listed(needs: Needs | None) -> tuple[Need, ...]:
    listed = needs if isinstance(needs, list) else [needs] if needs else []
    return tuple(any_of(need) if isinstance(need, str) else need for need in listed)

"""How far the true value of a key may lie from a scenario's, or why that is not in question.

Each range is an assumption, meant to hold the true value about nine times in ten.
"""

from dataclasses import dataclass
from enum import StrEnum
from typing import Literal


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

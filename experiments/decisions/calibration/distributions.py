"""The distributions by which a gate log and a simulated gate are compared. Both are measured alike."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from draysim.experiments.stats.intervals import Floats


@dataclass(frozen=True)
class Measure:
    label: str
    kind: Literal["duration", "time", "count"]
    unit: str


MEASURES: Mapping[str, Measure] = {
    "turn": Measure("Turn time", "duration", "minutes"),
    "queue": Measure("Gate queue", "duration", "minutes"),
    "inside": Measure("Time inside the gate", "duration", "minutes"),
    "arrivals": Measure("Arrivals by hour", "time", "hour"),
    "entries": Measure("Entries by hour", "time", "hour"),
    "truck_moves": Measure("Moves by a truck in a day", "count", "moves"),
    "visit_moves": Measure("Moves in a visit", "count", "moves"),
    "day_moves": Measure("Moves in a day", "count", "moves"),
}

_STEPS_AN_HOUR = 6


def tally(visits: pd.DataFrame) -> pd.DataFrame:
    """How often each `measure` had each `value` on each `day`, among the visits that moved a container.

    It is all that is kept of a log or a run, and tells nothing of any one truck.
    """
    visits = visits[visits["moves"] > 0].set_index("day")
    arrived, entered, left, moves = (visits[name] for name in ("arrived", "entered", "left", "moves"))
    values = {
        "turn": (left - arrived).round(),
        "queue": (entered - arrived).round(),
        "inside": (left - entered).round(),
        "arrivals": _hours(arrived),
        "entries": _hours(entered),
        "truck_moves": visits.groupby(["day", "truck"])["moves"].sum().droplevel("truck"),
        "visit_moves": moves,
        "day_moves": moves.groupby("day").sum(),
    }
    long = pd.concat({name: each.astype(float) for name, each in values.items()}, names=["measure", "day"])
    return long.rename("value").dropna().reset_index().value_counts(sort=False).reset_index()


def _hours(minutes: "pd.Series[float]") -> "pd.Series[float]":
    return (minutes // (60 / _STEPS_AN_HOUR) + 0.5) / _STEPS_AN_HOUR


@dataclass(frozen=True)
class Distribution:
    values: Floats
    """Rising."""
    shares: Floats

    @classmethod
    def of(cls, tallied: pd.DataFrame, measure: str) -> Self:
        counts = tallied[tallied["measure"] == measure].groupby("value")["count"].sum()
        return cls(counts.index.to_numpy(float), counts.to_numpy(float) / max(1, counts.sum()))

    @property
    def mean(self) -> float:
        return float(self.values @ self.shares) if len(self.values) else np.nan

    def quantiles(self, shares: ArrayLike) -> Floats:
        """Interpolated, so that they move smoothly although the values are rounded."""
        if not len(self.values):
            return np.full(np.shape(shares), np.nan)
        return np.asarray(np.interp(np.asarray(shares), self.shares.cumsum() - self.shares / 2, self.values))

    def share_up_to(self, values: Floats) -> Floats:
        return np.asarray(np.append(0.0, self.shares.cumsum())[np.searchsorted(self.values, values, "right")])

    def distance(self, other: "Distribution") -> float:
        """Kolmogorov and Smirnov's: the widest gap between the two cumulative shares."""
        values = np.union1d(self.values, other.values)
        return float(np.abs(self.share_up_to(values) - other.share_up_to(values)).max(initial=0))

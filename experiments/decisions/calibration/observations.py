"""What is known of the real port, as distributions and numbers that are measured alike in a run."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from draysim.environment.errors import InputError
from draysim.environment.inputs.cells import key
from draysim.environment.inputs.gate_log.times import USUAL_MINUTES
from draysim.environment.inputs.gate_log.visits import GateLog
from draysim.environment.inputs.quantities import LENGTH, TIME, Unit, Units
from draysim.environment.inputs.targets import Target
from draysim.experiments.decisions.runner import Metrics, at_terminal
from draysim.experiments.runs.metrics import Metric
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

    It is all that is kept of a log or a run, and tells nothing of any one truck. A run's visits have a
    `weight`, by which a day's moves are the whole port's. The other measures are of one visit or one truck.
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
        "day_moves": (moves * visits.get("weight", 1)).groupby("day").sum().round(),
    }
    counts = {
        name: each.astype(float).rename("value").dropna().reset_index().value_counts(sort=False)
        for name, each in values.items()
    }
    return pd.concat(counts, names=["measure"]).reset_index()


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


LOADED, EMPTY = ["imports", "exports", "loads"], ["empties_out", "empties_in", "empties"]

MOVES_AN_ORDER = 1.4
"""A first guess, where the data do not tell loaded containers from empty ones: an assumption."""
_HELD_BACK = 0.25
_STRAY_DAY = 0.2
"""A day with less than this share of the median day's visits is not one on which the gate was open."""
_LEAST_VISITS = 50
_MOSTLY = 0.5
"""A column is used if so many of the visits have it."""

_TOLERANCES = {"duration": 0.03, "time": 0.15, "count": 0.02}
"""Misses that do not matter, all assumed: a share of a duration or a count, and hours of a time of day."""
_SHORT_MINUTES = 5.0
"""Added to a duration before its logarithm is taken, so that 1 minute against 2 is no large miss."""
_TARGET_TOLERANCE = 0.05
"""Of a target that is given as one number: an assumption."""
_USUAL = {
    "queue_minutes": USUAL_MINUTES["queue"],
    "visit_minutes": (5, USUAL_MINUTES["visit"][1]),
    "visit_p90_minutes": (5, 2 * USUAL_MINUTES["visit"][1]),
    "gate_moves_per_truck": (0, 20),
    "days": (0, 30),
    "%": (-100, 100),
}
"""By metric or by unit, what lies within a real port's figures: all assumed."""
_SHARES = Units((Unit("%", 1, "percent, per cent, pct"), Unit("fraction", 100, "share, ratio, proportion")))
_MONEY = Units((Unit("usd", 1, "$, dollars, us$, eur, \u20ac, gbp, \u00a3"),))
"""A scenario may be in any one currency."""


def with_moves(log: GateLog) -> pd.DataFrame:
    """A log's visits that moved a container, with the columns that `tally` needs."""
    visits = log.visits.assign(
        day=(log.visits["date"] - log.visits["date"].min()).dt.days,
        moves=log.visits[[*LOADED, *EMPTY, "unknown"]].sum(axis="columns"),
        truck=log.visits["truck"].where(log.visits["truck"] >= 0),
    )
    return visits[visits["moves"] > 0]


@dataclass(frozen=True)
class SplitLog:
    """A gate log in two parts: the first days are fitted, and the last are held back."""

    fitted: pd.DataFrame
    held_back: pd.DataFrame
    """Empty if the log has one day."""
    notes: Sequence[str]

    @classmethod
    def of(cls, log: GateLog, place: str) -> Self:
        visits = with_moves(log)
        counts = visits.groupby("day").size()
        days = counts.index[counts >= _STRAY_DAY * counts.median()]
        notes = []
        if stray := len(counts) - len(days):
            notes.append(f"{place}: days with hardly any visits are left out: {stray:,}.")
        kept = len(days) - (max(1, round(_HELD_BACK * len(days))) if len(days) > 1 else 0)
        fitted, held_back = (visits[visits["day"].isin(part)] for part in (days[:kept], days[kept:]))
        if len(fitted) < _LEAST_VISITS:
            raise InputError(
                f"{place} has {len(fitted):,} visits with a container on the days to be fitted, and a "
                f"distribution needs {_LEAST_VISITS}. Export more days, or give targets."
            )
        found = cls(fitted, held_back, notes)
        if not found.tells_empties:
            notes.append(
                f"{place} does not tell full containers from empty ones, so an order is first taken to be "
                f"{MOVES_AN_ORDER} of its moves. If a column says 'full' and 'empty', set tables.columns to "
                "'visits.full/empty=HEADER'."
            )
        if not {"turn", "queue", "inside"} & set(found.measures):
            raise InputError(
                f"{place} has no usable times: most visits have only one, which gives neither a turn time "
                "nor a queue. Export the times of both entry and exit or, if it has them, set tables.columns "
                "to 'visits.entered=HEADER; visits.left=HEADER'."
            )
        return found

    @cached_property
    def has_types(self) -> bool:
        return bool(self.fitted["unknown"].sum() < _MOSTLY * self.fitted["moves"].sum())

    @property
    def tells_empties(self) -> bool:
        """Every gate has empties. A log with none has them among its imports and exports."""
        return self.has_types and bool(self.fitted[EMPTY].any(axis=None))

    @cached_property
    def measures(self) -> list[str]:
        def has(*columns: str) -> bool:
            return bool(self.fitted[list(columns)].notna().all(axis="columns").mean() >= _MOSTLY)

        known = {
            "turn": has("arrived", "left"),
            "queue": has("arrived", "entered"),
            "inside": has("entered", "left"),
            "arrivals": has("arrived"),
            "entries": not has("arrived"),
            "truck_moves": has("truck"),
            "visit_moves": self.has_types or self.fitted["moves"].max() > 1,
            "day_moves": True,
        }
        return [measure for measure in MEASURES if known[measure]]


class Ran(NamedTuple):
    metrics: Metrics
    tallied: pd.DataFrame | None


def name_of(target: Target) -> str:
    """Among a run's metrics."""
    return at_terminal(target.metric, target.terminal)


def in_unit_of(metric: Metric, target: Target) -> tuple[Target, list[str]]:
    """The target in its metric's unit, and notes. A figure that no port has is refused if it has no unit."""
    factor = _factor(target.unit, metric.unit) if target.unit else 1.0
    low, high = round(target.low * factor, 9), round(target.high * factor, 9)
    notes = [f"{target.where}: {target.unit} are converted to {metric.unit}."] * (factor != 1)
    least, most = _USUAL.get(metric.name) or _USUAL.get(metric.unit) or (-np.inf, np.inf)
    is_fraction = metric.unit == "%" and 0 < high < 1
    if is_fraction or not least <= (low + high) / 2 <= most:
        doubt = f"{metric.name} would be {(low + high) / 2:,g} {metric.unit}"
        doubt += (
            ", which may be meant as a fraction"
            if is_fraction
            else f", and a real port's is {least} to {most}"
        )
        if not target.unit:
            raise InputError(f"{doubt}. Correct it or, if it is right, give its unit in a column 'unit'.")
        notes.append(f"{target.where}: {doubt}. It is used, since its unit is given.")
    return replace(target, low=low, high=high, unit=metric.unit), notes


def _factor(written: str, wanted: str) -> float:
    """What brings a figure from one unit to another. What it is for, as in 'per day', may be left out."""
    (given, *each), (unit, *own) = (
        re.split(r"/| per ", re.sub("^calendar | of .*", "", text.lower()), maxsplit=1)
        for text in (written, wanted)
    )
    if all(key(per) in key("".join(own)) for per in each):
        for measure in (TIME, LENGTH, _SHARES, _MONEY):
            if (source := measure.named(given)) and (result := measure.named(unit)):
                return source.factor / result.factor
        if key(given).rstrip("s") in (key(unit).rstrip("s"), "count", "number"):
            return 1.0
    raise InputError(f"its unit is '{written}', and the metric's is {wanted}. Give the figure in that.")


def target_band(target: Target) -> tuple[float, float]:
    spare = _TARGET_TOLERANCE * (abs(target.low) or 1.0) * (target.low == target.high)
    return target.low - spare, target.high + spare


@dataclass(frozen=True)
class Observations:
    """Each is a statistic of one of the log's distributions, or a target."""

    log: SplitLog | None
    targets: Sequence[Target]

    @property
    def measures(self) -> list[str]:
        return self.log.measures if self.log else []

    @property
    def names(self) -> set[str]:
        return {*self.measures, *(target.metric for target in self.targets)}

    @cached_property
    def observed(self) -> Floats:
        middles = {name_of(target): (target.low + target.high) / 2 for target in self.targets}
        return self.of(Ran(middles, tally(self.log.fitted) if self.log else None))

    @cached_property
    def tolerances(self) -> Floats:
        """As standard deviations. A target's band is four of them wide."""
        kinds = [MEASURES[measure].kind for measure in self.measures]
        of_log = [
            _TOLERANCES[kind]
            for kind in kinds
            for _ in _statistics(kind, Distribution(np.ones(1), np.ones(1)))
        ]
        return np.array([*of_log, *(np.ptp(target_band(target)) / 4 for target in self.targets)])

    def noise_shares(self, ran: Ran) -> Floats:
        """The variance of each observation, as a share of that of a run's. A target is taken to have none."""
        shares = np.zeros(len(self.observed))
        if self.log and ran.tallied is not None:
            shares[: len(shares) - len(self.targets)] = (
                ran.tallied["day"].nunique() / self.log.fitted["day"].nunique()
            )
        return shares

    def of(self, ran: Ran) -> Floats:
        of_log = (
            _statistics(MEASURES[measure].kind, Distribution.of(ran.tallied, measure))
            for measure in self.measures
            if ran.tallied is not None
        )
        return np.concatenate([*of_log, [ran.metrics[name_of(target)] for target in self.targets]])


def _statistics(kind: str, distribution: Distribution) -> Floats:
    if kind == "time":
        return distribution.quantiles([0.1, 0.3, 0.5, 0.7, 0.9])
    if kind == "count":
        return np.log([distribution.mean])
    minutes = [*distribution.quantiles([0.1, 0.5, 0.9, 0.97]), distribution.mean]
    return np.log([_SHORT_MINUTES + each for each in minutes])

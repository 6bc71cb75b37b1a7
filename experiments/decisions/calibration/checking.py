"""Whether the fitted port matches the days held back, on new seeds, in figures and in words."""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from draysim.environment.inputs.targets import Target
from draysim.environment.scenario.scenario import describe
from draysim.experiments.decisions.calibration.fitting import FittedKey
from draysim.experiments.decisions.calibration.observations import (
    MEASURES,
    Distribution,
    Ran,
    SplitLog,
    name_of,
    tally,
    target_band,
)
from draysim.experiments.decisions.calibration.read_off import READ_OFF, SCALED, Reading
from draysim.experiments.decisions.runner import at_terminal
from draysim.experiments.output.formatting import clock, format_number
from draysim.experiments.output.phrases import in_sentence, listed
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.stats.intervals import estimate

_TOLERANCE = 0.05
"""A distance that does not matter, beyond what chance gives: an assumption."""
_BY_CHANCE = 0.95
LEAST_DAYS, _WIDEST_MATCH = 5, 0.25
"""Fewer days than a working week can show a miss, but no match. Nor is a wider distance ever a match."""
FITS, MISSES, CANNOT_CHECK = "fits", "does not fit", "cannot check"
_MOST_WINDOWS = 6
"""From each run."""

COLUMNS = [
    *("measure", "label", "unit", "observed", "simulated", "before", "observed_p90", "simulated_p90"),
    *("distance", "distance_before", "distance_allowed", "low", "high", "fits", "verdict", "terminal"),
]


def _pooled(runs: Sequence[Ran]) -> pd.DataFrame:
    return pd.concat([ran.tallied for ran in runs if ran.tallied is not None])


def _checked_days(log: SplitLog) -> pd.DataFrame:
    return tally(log.held_back if len(log.held_back) else log.fitted)


def _distributions(
    log: SplitLog, fitted: Sequence[Ran], before: Sequence[Ran]
) -> dict[str, dict[str, Distribution]]:
    sources = {"observed": _checked_days(log), "simulated": _pooled(fitted), "before": _pooled(before)}
    return {
        measure: {source: Distribution.of(tallied, measure) for source, tallied in sources.items()}
        for measure in log.measures
    }


def check_log(log: SplitLog, fitted: Sequence[Ran], before: Sequence[Ran]) -> Iterator[dict[str, Any]]:
    days = _checked_days(log)["day"].nunique()
    for measure, sources in _distributions(log, fitted, before).items():
        observed = sources["observed"]
        distance = _distance(measure, observed, sources["simulated"])
        allowed = _TOLERANCE + _distance_by_chance(fitted, measure, days)
        can_match = days >= LEAST_DAYS and distance <= _WIDEST_MATCH
        verdict = MISSES if distance > allowed else FITS if can_match else CANNOT_CHECK
        yield {
            "measure": measure,
            "label": MEASURES[measure].label,
            "unit": MEASURES[measure].unit,
            **{source: each.mean for source, each in sources.items()},
            **{
                f"{source}_p90": float(sources[source].quantiles(0.9)) for source in ("observed", "simulated")
            },
            "distance": distance,
            "distance_before": _distance(measure, observed, sources["before"]),
            "distance_allowed": allowed,
            "fits": verdict == FITS,
            "verdict": verdict,
        }


def _distance(measure: str, some: Distribution, many: Distribution) -> float:
    """A few days' volumes make no distribution, so those are compared by their means."""
    if measure == "day_moves":
        return abs(some.mean - many.mean) / max(some.mean, many.mean)
    return some.distance(many)


def _distance_by_chance(runs: Sequence[Ran], measure: str, days: int) -> float:
    """How far so many days of the fitted port itself may lie from its other runs."""
    distances = []
    for place, ran in enumerate(runs):
        others = Distribution.of(_pooled([*runs[:place], *runs[place + 1 :]]), measure)
        own = _pooled([ran])
        open_days = np.unique(own["day"])
        for first in np.unique(np.linspace(0, max(0, len(open_days) - days), _MOST_WINDOWS).astype(int)):
            window = own[own["day"].isin(open_days[first : first + days])]
            distances.append(_distance(measure, Distribution.of(window, measure), others))
    return float(np.quantile(distances, _BY_CHANCE))


def check_target(target: Target, fitted: Sequence[Ran], before: Sequence[Ran]) -> dict[str, Any]:
    metric, (low, high) = METRICS[target.metric], target_band(target)
    found, earlier = (estimate([ran.metrics[name_of(target)] for ran in runs]) for runs in (fitted, before))
    return {
        "measure": metric.name,
        "label": at_terminal(metric.label, target.terminal),
        "terminal": target.terminal or None,
        "unit": metric.unit,
        "observed": (low + high) / 2,
        "simulated": float(found.mean),
        "before": float(earlier.mean),
        "low": low,
        "high": high,
        "fits": (fits := bool(low <= found.mean <= high)),
        "verdict": FITS if fits else MISSES,
    }


def shares(log: SplitLog | None, fitted: Sequence[Ran], before: Sequence[Ran]) -> pd.DataFrame:
    """The distributions themselves."""
    rows = [
        (measure, source, value, share)
        for measure, sources in (_distributions(log, fitted, before) if log else {}).items()
        for source, each in sources.items()
        for value, share in zip(each.values, each.shares, strict=True)
    ]
    return pd.DataFrame(rows, columns=["measure", "source", "value", "share"])


def sentences(
    log: SplitLog | None,
    checks: pd.DataFrame,
    readings: Sequence[Reading],
    estimates: Sequence[FittedKey],
    *,
    overloaded: bool,
) -> list[str]:
    return [*_verdict(log, checks, overloaded), *_readings(readings), *_estimates(estimates)]


def _verdict(log: SplitLog | None, checks: pd.DataFrame, overloaded: bool) -> Iterator[str]:
    rows = checks.to_dict("records")
    passed, failed, unchecked = (
        [row for row in rows if row["verdict"] == v] for v in (FITS, MISSES, CANNOT_CHECK)
    )
    data = _data(log, has_targets=bool(checks["distance"].isna().any()))
    if overloaded:
        yield "Nothing fits: the port that comes closest to the data is overloaded. Base no decision on it."
    elif unchecked and not failed:
        yield f"Cannot check the fit against {data}: that is too little to tell a match from a miss."
    elif not failed:
        yield f"The fitted port matches {data}."
    else:
        yield (
            f"Nothing fits in full: the closest port fails {len(failed)} of {len(rows)} checks against "
            f"{data}."
        )
    if failed:
        yield f"It misses {listed([*map(_compared, failed)])}."
    if passed:
        yield f"It matches {listed([*map(_compared, passed)])}."
    if unchecked:
        yield (
            f"There are too few days to check {listed([*map(_compared, unchecked)])}. The last quarter of a "
            f"log is held back, and a check needs {LEAST_DAYS} days or more: export a longer one."
        )
    elif not failed and (checks["distance_before"] <= checks["distance_allowed"]).all():
        yield "The port before the fit would have passed too. More days in the log make a stricter test."
    if failed or overloaded:
        yield (
            "Set what you know of the port, such as its lanes, cranes, appointments and customers. Each "
            "run starts empty, so try more days or a settling too, and other keys or ranges. If the miss "
            "remains, the model lacks something that this port has."
        )


def _data(log: SplitLog | None, *, has_targets: bool) -> str:
    if not log:
        return "the targets"
    days = log.held_back["day"].nunique()
    which = f"the log's last {days} days" if days > 1 else "the log's last day"
    of_log = f"{which}, which the fit did not see" if days else "the log's one day, which it was fitted to"
    return f"the targets and {of_log}" if has_targets else of_log


def _compared(row: Mapping[Any, Any]) -> str:
    label, unit = in_sentence(row["label"]), row["unit"]
    if isnan(row["distance"]):
        band = f"{format_number(row['low'])} to {format_number(row['high'])}"
        return f"{label} ({format_number(row['simulated'])} {unit}, for a target of {band})"
    simulated, observed = (shown(row[source], unit) for source in ("simulated", "observed"))
    shape = ", in the distribution's shape" * (
        row["verdict"] == MISSES and abs(row["simulated"] / (row["observed"] or 1) - 1) < 0.05
    )
    minutes = " minutes" * (unit == "minutes")
    return f"{label} (mean {simulated}{minutes}, against {observed} in the log{shape})"


def shown(value: float, unit: str) -> str:
    return clock(60 * value) if unit == "hour" and not isnan(value) else format_number(value)


def _readings(readings: Sequence[Reading]) -> Iterator[str]:
    taken, scaled = (
        {key: value for key, value, source in readings if source == kind} for kind in (READ_OFF, SCALED)
    )
    if taken:
        yield f"Read off the data: {describe(taken)}."
    if scaled:
        yield f"Scaled with the volume, which is only a guess: {describe(scaled)}. Set any that you know."


def _estimates(estimates: Sequence[FittedKey]) -> Iterator[str]:
    settled = [
        f"{each.parameter.key}={each.value:g} ({each.low:g} to {each.high:g})"
        for each in estimates
        if each.is_settled
    ]
    if settled:
        yield f"Fitted, each with its 90% range: {listed(settled, most=20)}."
    if unsettled := [each for each in estimates if not each.is_settled]:
        moved = [
            f"{each.parameter.key}={each.value:g}" for each in unsettled if each.value != each.parameter.start
        ]
        yield f"The data cannot settle {listed([each.parameter.key for each in unsettled], most=20)}."
        if moved:
            yield f"Of those, the fit changed only {listed(moved, most=20)}."
    if cornered := [each.parameter.key for each in estimates if each.is_cornered]:
        yield f"A wider range may fit better for {listed(cornered)}: the fit is near its end."

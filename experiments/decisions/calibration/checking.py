"""Whether the fitted port matches what the fit never saw: the days held back, on new seeds."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from draysim.environment.tables.targets import Target
from draysim.experiments.decisions.calibration.distributions import MEASURES, Distribution, tally
from draysim.experiments.decisions.calibration.observations import Log, Ran, target_band
from draysim.experiments.runs.metrics import METRICS
from draysim.experiments.stats.intervals import estimate

_TOLERANCE = 0.05
"""A distance that does not matter, beyond what chance gives: an assumption."""
_BY_CHANCE = 0.95
_MOST_WINDOWS = 6
"""From each run."""

COLUMNS = [
    *("measure", "label", "unit", "observed", "simulated", "before", "observed_p90", "simulated_p90"),
    *("distance", "distance_before", "distance_allowed", "low", "high", "fits"),
]


def _pooled(runs: Sequence[Ran]) -> pd.DataFrame:
    return pd.concat([ran.tallied for ran in runs if ran.tallied is not None])


def _checked_days(log: Log) -> pd.DataFrame:
    return tally(log.held_back if len(log.held_back) else log.fitted)


def _distributions(
    log: Log, fitted: Sequence[Ran], before: Sequence[Ran]
) -> dict[str, dict[str, Distribution]]:
    sources = {"observed": _checked_days(log), "simulated": _pooled(fitted), "before": _pooled(before)}
    return {
        measure: {source: Distribution.of(tallied, measure) for source, tallied in sources.items()}
        for measure in log.measures
    }


def check_log(log: Log, fitted: Sequence[Ran], before: Sequence[Ran]) -> Iterator[dict[str, Any]]:
    days = _checked_days(log)["day"].nunique()
    for measure, sources in _distributions(log, fitted, before).items():
        observed = sources["observed"]
        distance = _distance(measure, observed, sources["simulated"])
        allowed = _TOLERANCE + _distance_by_chance(fitted, measure, days)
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
            "fits": distance <= allowed,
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
    found, earlier = (estimate([ran.metrics[metric.name] for ran in runs]) for runs in (fitted, before))
    return {
        "measure": metric.name,
        "label": metric.label,
        "unit": metric.unit,
        "observed": (low + high) / 2,
        "simulated": float(found.mean),
        "before": float(earlier.mean),
        "low": low,
        "high": high,
        "fits": bool(low <= found.mean <= high),
    }


def shares(log: Log | None, fitted: Sequence[Ran], before: Sequence[Ran]) -> pd.DataFrame:
    """The distributions themselves."""
    rows = [
        (measure, source, value, share)
        for measure, sources in (_distributions(log, fitted, before) if log else {}).items()
        for source, each in sources.items()
        for value, share in zip(each.values, each.shares, strict=True)
    ]
    return pd.DataFrame(rows, columns=["measure", "source", "value", "share"])

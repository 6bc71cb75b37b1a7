"""A calibration's answer in a few plain sentences."""

from collections.abc import Iterator, Mapping, Sequence
from math import isnan
from typing import Any

import pandas as pd

from draysim.environment.scenario.values import describe
from draysim.experiments.decisions.calibration.fitting import Estimate
from draysim.experiments.decisions.calibration.observations import Log
from draysim.experiments.decisions.calibration.read_off import READ_OFF, SCALED, Reading
from draysim.experiments.output.formatting import clock, format_number
from draysim.experiments.output.phrases import listed


def sentences(
    log: Log | None,
    checks: pd.DataFrame,
    readings: Sequence[Reading],
    estimates: Sequence[Estimate],
    *,
    overloaded: bool,
) -> list[str]:
    return [*_verdict(log, checks, overloaded), *_readings(readings), *_estimates(estimates)]


def _verdict(log: Log | None, checks: pd.DataFrame, overloaded: bool) -> Iterator[str]:
    rows = checks.to_dict("records")
    passed, failed = ([row for row in rows if row["fits"] == outcome] for outcome in (True, False))
    data = _data(log, has_targets=bool(checks["distance"].isna().any()))
    if overloaded:
        yield "Nothing fits: the port that comes closest to the data is overloaded. Base no decision on it."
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
    if not failed and (checks["distance_before"] <= checks["distance_allowed"]).all():
        yield "The port before the fit would have passed too. More days in the log make a stricter test."
    if failed or overloaded:
        yield (
            "Set what you know of the port, such as its lanes, cranes, appointments and customers. Each "
            "run starts empty, so try more days or a settling too, and other keys or ranges. If the miss "
            "remains, the model lacks something that this port has."
        )


def _data(log: Log | None, *, has_targets: bool) -> str:
    if not log:
        return "the targets"
    days = log.held_back["day"].nunique()
    which = f"the log's last {days} days" if days > 1 else "the log's last day"
    of_log = f"{which}, which the fit did not see" if days else "the log's one day, which it was fitted to"
    return f"the targets and {of_log}" if has_targets else of_log


def _compared(row: Mapping[Any, Any]) -> str:
    label, unit = row["label"][0].lower() + row["label"][1:], row["unit"]
    if isnan(row["distance"]):
        band = f"{format_number(row['low'])} to {format_number(row['high'])}"
        return f"{label} ({format_number(row['simulated'])} {unit}, for a target of {band})"
    simulated, observed = (shown(row[source], unit) for source in ("simulated", "observed"))
    shape = ", in the distribution's shape" * (
        not row["fits"] and abs(row["simulated"] / (row["observed"] or 1) - 1) < 0.05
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


def _estimates(estimates: Sequence[Estimate]) -> Iterator[str]:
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

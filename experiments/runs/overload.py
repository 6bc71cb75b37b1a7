"""Whether a port keeps up with its cargo."""

from collections.abc import Mapping
from math import sqrt
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import linregress, median_abs_deviation

OVERLOADED, RECOVERING, CONGESTED = BACKLOG_STATES = "overloaded", "recovering", "congested"
"""The metrics that say how a run ends: 1 or 0."""

CONSEQUENCES: Mapping[str, str] = {
    OVERLOADED: "Work piles up without bound, so averages depend on the run's length.",
    RECOVERING: "A backlog is being worked off, so averages depend on the run's length.",
    CONGESTED: "Over a working day's orders stay waiting, though that backlog is not clearly growing.",
}
"""By the name of each state's metric, the gravest first."""


class BacklogState(NamedTuple):
    """How a run ends."""

    overloaded: bool
    """The backlog is growing."""
    recovering: bool
    """It is congested, and the backlog is falling."""
    congested: bool
    """More than a working day's orders stay waiting, growing or not."""


def backlog_state(daily: pd.DataFrame) -> BacklogState:
    """Each week is judged by its lowest backlog, since a port that copes works off each vessel's peak."""
    if not (span := min(7, len(daily) // 2)):
        return BacklogState(False, False, False)
    lows = daily["backlog"].to_numpy(float)[len(daily) % span :].reshape(-1, span).min(axis=1)
    a_working_day = 7 / 5 * float(daily["orders_arrived"].mean())
    congested, falling = bool(lows[-1] > a_working_day), _has_fallen(lows)
    is_sizeable = congested or lows[-2:].min() > a_working_day / 2
    return BacklogState(
        bool(is_sizeable and not falling and _is_rising(lows)), congested and falling, congested
    )


def _has_fallen(lows: NDArray[np.float64]) -> bool:
    """Whether it has fallen from its peak by more than its noise: steadily over weeks, or at once."""
    since = lows[lows.argmax() :]
    if len(since) > 4 and linregress(range(len(since)), since, alternative="less").pvalue < 0.05:
        return True
    # Second differences leave out any trend, and their median leaves out a shock.
    noise = median_abs_deviation(np.diff(lows, 2), scale="normal") / sqrt(2) if len(lows) > 2 else 0.0
    return bool(since[0] - since[-1] > 2 * noise * sqrt(len(since) - 1))


def _is_rising(lows: NDArray[np.float64]) -> bool:
    """Whether the second half's trend is significant at 5%, and still points upward in the last quarter."""
    half, quarter = lows[-max(4, len(lows) // 2) :], lows[-max(3, len(lows) // 4) :]
    trend, lately = (linregress(range(len(part)), part, alternative="greater") for part in (half, quarter))
    return bool(trend.pvalue < 0.05 and lately.slope > 0)


def backlog_warning(daily: pd.DataFrame) -> str:
    """Empty if the port keeps up."""
    state, backlog = backlog_state(daily), daily["backlog"]
    if not any(state):
        return ""
    halfway, last = backlog.iloc[len(daily) // 2 - 1], backlog.iloc[-1]
    advice = "`draysim check` looks for the bottleneck."
    if state.overloaded:
        grew = f"the backlog grew from {halfway:,} to {last:,} jobs in the second half of the run"
        return f"Overloaded: {grew}. {CONSEQUENCES[OVERLOADED]} {advice}"
    if state.recovering:
        fell = f"the backlog has fallen from a peak of {backlog.max():,} jobs to {last:,}"
        return f"Recovering: {fell}. {CONSEQUENCES[RECOVERING]}"
    return f"Congested: the run ends with a backlog of {last:,} jobs. {CONSEQUENCES[CONGESTED]} {advice}"


def is_backlog_warning(note: str) -> bool:
    return any(words in note for words in CONSEQUENCES.values())

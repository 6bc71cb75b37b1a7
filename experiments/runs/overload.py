"""Whether a port keeps up with its cargo."""

import pandas as pd

_LEAST_GROWTH = 0.02
"""Of the orders that arrived meanwhile: an assumption."""

_LEAST_BACKLOG_DAYS = 7 / 5
"""Calendar days of orders, so a working day's. A port that copes can be left that much by a bad week."""

_CLEARING = 0.9
"""A backlog that has fallen to this share of the week before's is being worked off: an assumption."""

CONSEQUENCE = "Work piles up without bound, so averages depend on the run's length."


def is_overloaded(daily: pd.DataFrame) -> bool:
    """The backlog is large, has grown over the second half of the run, and is not falling at its end.

    Each week is judged by its least backlog, since a port that copes works off each vessel's peak.
    """
    backlog, arrived, half = daily["backlog"], daily["orders_arrived"], len(daily) // 2
    if not (span := min(7, half)):
        return False
    last, before, halfway = (
        backlog.iloc[end - span : end].min() for end in (len(daily), len(daily) - span, half)
    )
    return bool(
        last > _LEAST_BACKLOG_DAYS * arrived.mean()
        and last - halfway > _LEAST_GROWTH * arrived.iloc[half:].sum()
        and last > _CLEARING * before
    )


def overload_warning(daily: pd.DataFrame) -> str:
    """Empty if the port keeps up."""
    if not is_overloaded(daily):
        return ""
    backlog = daily["backlog"]
    halfway, last = backlog.iloc[len(daily) // 2 - 1], backlog.iloc[-1]
    return (
        f"Overloaded: the backlog grew from {halfway:,} to {last:,} jobs in the second half of the run. "
        f"{CONSEQUENCE} `draysim check` looks for the bottleneck."
    )

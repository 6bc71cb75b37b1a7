"""Where one working day ends and the next begins."""

import numpy as np

from draysim.environment.tables.quantities import Floats
from draysim.environment.week import MINUTES_A_DAY

_LATEST_MINUTE = 6 * 60
_QUIET_MINUTES = 60


def day_boundary(arrivals: Floats) -> float:
    """The minute after midnight at which the gate is quietest, or 0 if it is shut at midnight."""
    clocks = np.sort(arrivals[~np.isnan(arrivals)] % MINUTES_A_DAY)
    if not len(clocks) or clocks[0] >= _LATEST_MINUTE:
        return 0.0
    # The lulls that begin before the morning. The first is the one that holds midnight.
    edges = np.concatenate([[clocks[-1] - MINUTES_A_DAY], clocks])
    lulls = np.diff(edges)[edges[:-1] < _LATEST_MINUTE]
    if lulls[longest := int(lulls.argmax())] >= _QUIET_MINUTES:
        return 0.0 if longest == 0 else float(min((edges[longest] + edges[longest + 1]) // 2, _LATEST_MINUTE))
    middles = np.arange(0, _LATEST_MINUTE + 1, 30)
    counts = [
        ((clocks - middle + _QUIET_MINUTES / 2) % MINUTES_A_DAY < _QUIET_MINUTES).sum() for middle in middles
    ]
    return float(middles[np.argmin(counts)])

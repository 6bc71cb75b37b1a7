"""What a firm has learned about the gate, from its own trucks alone."""

from collections import defaultdict
from collections.abc import Sequence
from statistics import fmean

from draysim.environment.records.rows import Visit
from draysim.environment.terminal.appointments import Outcome

_FULL_WEIGHT_VISITS = 4
"""Fewer visits than this in an hour teach less, in proportion: an assumption."""


class GateEstimates:
    def __init__(self) -> None:
        self.delay_minutes = 0.0
        """On a terminal visit, beyond its handling."""
        self._extra_minutes: defaultdict[int, float] = defaultdict(float)
        """And how much more than that, by hour of arrival."""
        self.late_share = 0.0
        self.scarcity = 0.0

    def extra_minutes(self, start: float, end: float) -> float:
        return self._extra_minutes[int((start + end) / 2 // 60)]

    def learn_waits(self, visits: Sequence[Visit], rate: float) -> None:
        if not visits:
            return
        today = fmean(visit.delay_minutes for visit in visits)
        self.delay_minutes = max(0.0, self.delay_minutes + rate * (today - self.delay_minutes))
        by_hour = defaultdict(list)
        for visit in visits:
            by_hour[int(visit.arrived // 60)].append(visit.delay_minutes - today)
        for hour in sorted(by_hour.keys() | self._extra_minutes.keys()):
            # The memory of an hour that it avoids fades, so that it tries that hour again.
            extras = by_hour.get(hour, [0.0])
            weight = rate * min(1.0, len(extras) / _FULL_WEIGHT_VISITS)
            self._extra_minutes[hour] += weight * (fmean(extras) - self._extra_minutes[hour])

    def learn_slots(self, outcomes: Sequence[Outcome], full_share: float, rate: float) -> None:
        if kept := [outcome.kept for outcome in outcomes if outcome.move]:
            self.late_share += rate * (1 - fmean(kept) - self.late_share)
        self.scarcity += rate * (full_share - self.scarcity)

"""What a firm has learned about the gates and the chassis stocks, from its own trucks alone."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from draysim.environment.records.rows import VisitRow
from draysim.environment.routing.facilities import Facility
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.behaviour import AdaptationSettings
from draysim.environment.terminal.appointments import Arrival, SlotOutcome

_ARRIVALS_REMEMBERED = 300


def lost_trip_usd(settings: Scenario) -> float:
    return settings.planning.lost_trip_hours * settings.firms.truck_usd_per_hour


StockKey = tuple[str, Facility, str]
"""The pool's owner, the place, and the kind of chassis."""


class GateEstimates:
    """Of one terminal."""

    def __init__(self) -> None:
        self.delay_minutes = 0.0
        """On a terminal visit, beyond its handling."""
        self._extra_minutes: defaultdict[int, float] = defaultdict(float)
        """And how much more than that, by hour of arrival."""
        self.late_share = 0.0
        self.scarcity = 0.0
        self.arrivals = np.zeros((0, len(Arrival._fields)))
        """The latest, as rows."""
        self.usual_slots: defaultdict[float, float] = defaultdict(float)
        """That its plans use, by the start of their period."""

    def extra_minutes(self, hours: int) -> NDArray[np.float64]:
        """For a truck that comes in each of the day's first hours."""
        return np.array([self._extra_minutes.get(hour, 0.0) for hour in range(hours)])

    def learn_waits(self, visits: Sequence[VisitRow], adaptation: AdaptationSettings) -> None:
        if not visits:
            return
        rate, today = adaptation.learning_rate, fmean(visit.delay_minutes for visit in visits)
        self.delay_minutes = max(0.0, self.delay_minutes + rate * (today - self.delay_minutes))
        by_hour = defaultdict(list)
        for visit in visits:
            by_hour[int(visit.arrived // 60)].append(visit.delay_minutes - today)
        for hour in sorted(by_hour.keys() | self._extra_minutes.keys()):
            # The memory of an hour that it avoids fades, so that it tries that hour again.
            extras = by_hour.get(hour, [0.0])
            weight = rate * min(1.0, len(extras) / adaptation.full_weight_visits)
            self._extra_minutes[hour] += weight * (fmean(extras) - self._extra_minutes[hour])

    def learn_lateness(self, arrivals: Sequence[Arrival]) -> None:
        if arrivals:
            self.arrivals = np.append(self.arrivals, arrivals, axis=0)[-_ARRIVALS_REMEMBERED:]

    def learn_slots(self, outcomes: Sequence[SlotOutcome], full_share: float, rate: float) -> None:
        if kept := [outcome.kept for outcome in outcomes if outcome.move]:
            self.late_share += rate * (1 - fmean(kept) - self.late_share)
        self.scarcity += rate * (full_share - self.scarcity)

    def learn_needs(self, slots: Mapping[float, int], rate: float) -> None:
        for start in slots.keys() | self.usual_slots.keys():
            self.usual_slots[start] += rate * (slots.get(start, 0) - self.usual_slots[start])


class Experience:
    """Of the whole port."""

    def __init__(self) -> None:
        self.gates: defaultdict[Facility, GateEstimates] = defaultdict(GateEstimates)
        self.blocked_share = 0.0
        """Of its jobs: left undone for want of a slot, a chassis or an empty return."""
        self.no_chassis_share = 0.0
        """Of its trucks that came for a chassis."""
        self.waiting_pay_usd_per_hour = 0.0
        """Over all the hours of its owner-operators' tours."""
        self.no_chassis_share_at: defaultdict[StockKey, float] = defaultdict(float)

    def learn_shortages(
        self, found: Mapping[StockKey, Sequence[bool]], adaptation: AdaptationSettings
    ) -> None:
        """`found` says whether each truck got a chassis. The memory of a stock that it avoids fades."""
        rate = adaptation.learning_rate
        everywhere = [got for tries in found.values() for got in tries] or [True]
        self.no_chassis_share += rate * (1 - fmean(everywhere) - self.no_chassis_share)
        for stock in found.keys() | self.no_chassis_share_at.keys():
            tries = found.get(stock, [True])
            weight = rate * min(1.0, len(tries) / adaptation.full_weight_visits)
            self.no_chassis_share_at[stock] += weight * (1 - fmean(tries) - self.no_chassis_share_at[stock])

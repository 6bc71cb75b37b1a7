"""Driving times through one day."""

from collections.abc import Sequence
from math import inf

from draysim.environment.geography import Roads
from draysim.environment.port import Port
from draysim.environment.random_streams import RandomStreams
from draysim.environment.scenario import Scenario


def usual_pace(port: Port) -> float:
    """Minutes of driving for each free-flow minute, over the gates' hours by day: what firms plan with."""
    scenario = port.settings_today
    (opens, closes), dusk = port.gate_minutes, scenario.night.from_hour * 60
    closes = min(closes, dusk) if opens < dusk else closes
    hours = range(int(opens // 60), int(-(-closes // 60)))
    return len(hours) / sum(scenario.roads.speed_by_hour[hour % 24] for hour in hours)


class Traffic:
    """All trucks meet the same speed in the same hour, so that leaving later never means arriving sooner."""

    def __init__(self, roads: Roads, settings: Scenario, streams: RandomStreams, day: int) -> None:
        self._speeds: Sequence[float] = [
            speed / streams.factor(settings.roads.traffic_spread, "traffic", day, hour)
            for hour, speed in enumerate(settings.roads.speed_by_hour)
        ]
        self._slowest_pace = 1 / min(self._speeds)
        closed = settings.conditions.closed_road
        self._open_roads = roads
        self._detours = roads if closed is None else roads.without(closed)
        self.closure_minute = inf if closed is None else settings.conditions.road_closes_hour * 60

    def roads_at(self, minute: float) -> Roads:
        return self._detours if minute >= self.closure_minute else self._open_roads

    def drive(self, origin: int, destination: int, minute: float) -> tuple[float, float]:
        """Minutes and km for a truck that sets off at `minute`."""
        to_go, km = self.roads_at(minute).legs[origin, destination]
        now = minute
        while True:
            hour = int(now // 60)
            speed, hour_ends = self._speeds[hour % 24], (hour + 1) * 60
            if to_go <= (hour_ends - now) * speed:
                return now + to_go / speed - minute, km
            to_go -= (hour_ends - now) * speed
            now = hour_ends

    def longest_minutes(self, origin: int, destination: int) -> float:
        """What the drive could take at worst today."""
        minutes = self._open_roads.legs[origin, destination][0]
        if self._detours is not self._open_roads:
            minutes = max(minutes, self._detours.legs[origin, destination][0])
        return minutes * self._slowest_pace

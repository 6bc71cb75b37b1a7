"""The gates' periods as a firm plans with them."""

from collections.abc import Mapping, Sequence
from functools import cache

from draysim.agents.firm.planning.punctuality import Lead
from draysim.environment.day.world import Day
from draysim.environment.routing.facilities import Facility
from draysim.solver import Period


def periods_by_gate(day: Day, firm: str, leads: Mapping[Facility, Sequence[Lead]]) -> dict[str, list[Period]]:
    """The mean delay is in the arcs. What a period adds to it, its fees and its night pay are costs."""
    night, usd_per_hour = day.settings.night, day.settings.firms.truck_usd_per_hour

    @cache
    def night_usd(start: float, end: float) -> float:
        """For the trip that a call is the middle of. On a day off it is in every truck's weight."""
        middle, half = (start + end) / 2, day.settings.planning.lost_trip_hours * 30
        minutes = 0.0 if day.port.is_day_off else night.minutes_within(middle - half, middle + half)
        return minutes / 60 * night.wage_usd_per_hour

    periods = {}
    for site, gate in day.gates.items():
        name, own = gate.terminal.name, leads[site]
        least = min([lead.extra_minutes for lead in own], default=0.0)
        free = gate.book.open_to(firm) or ()
        slots = [None if offered is None else free[k] for k, offered in enumerate(gate.book.offered)]
        periods[name] = [
            Period(
                start, end, quota, move_usd, (extra - least) * usd_per_hour / 60 + night_usd(start, end), name
            )
            for (_, start, end, extra, move_usd, _), quota in zip(own, slots, strict=True)
        ]
    return periods

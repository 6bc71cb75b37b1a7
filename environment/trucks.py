"""Trucks, and what each type of truck costs its owner."""

from collections.abc import Callable
from dataclasses import dataclass
from math import floor, inf
from typing import NamedTuple

from draysim.environment.parties import Role
from draysim.environment.scenario import Scenario
from draysim.environment.scenario.trucking import FirmSettings


class TruckCosts(NamedTuple):
    """What a truck costs its owner."""

    usd_per_day: float
    """The cost of owning it, on each working day."""
    usd_per_hour: float
    """The cost of running it, with the driver's wage if the driver is an employee."""
    usd_per_km: float


class TruckType(NamedTuple):
    """A kind of truck, from which both the planner and the ledger take its costs."""

    name: str
    costs: Callable[[Scenario, Role], TruckCosts]
    """Gives its costs under some settings, for one kind of owner."""


def _diesel_costs(settings: Scenario, owner: Role) -> TruckCosts:
    if owner is Role.OWNER_OPERATOR:
        terms = settings.owner_operators
        return TruckCosts(terms.truck_usd_per_day, 0.0, terms.running_usd_per_km)
    return TruckCosts(settings.firms.truck_usd_per_day, settings.firms.truck_usd_per_hour, 0.0)


DIESEL = TruckType("diesel", _diesel_costs)


@dataclass(eq=False, slots=True)
class Truck:
    """A truck with one driver, from day to day."""

    name: str
    home: int
    owner: str
    """Who pays for running it: a firm, an owner-operator, a terminal, or a chassis provider."""
    role: Role
    rested_at: float = 0.0
    """When its driver may next start, in minutes from midnight before day 1."""
    hours: tuple[float, float] = (0.0, inf)
    """The earliest start and the latest return that its driver will plan today, in minutes from midnight."""
    shift: int = 1
    partner: "Truck | None" = None
    """The same company truck under its other driver."""
    type: TruckType = DIESEL
    worked: tuple[tuple[int, float], ...] = ()
    """The day and the minutes of each tour that its driver has made in the last week."""

    def note_tour(self, day: int, minutes: float) -> None:
        self.worked = (*(tour for tour in self.worked if tour[0] > day - 7), (day, minutes))

    def duty_minutes(self, day: int, firms: FirmSettings) -> float:
        """The longest that its driver may be out on a day, by the daily and the weekly limit."""
        worked = sum(minutes for on, minutes in self.worked if on > day - 7)
        return min(firms.duty_hours * 60, firms.weekly_hours * 60 - worked)

    def shift_minutes(self, day: int, firms: FirmSettings) -> float:
        """The longest tour to plan. Near the weekly limit it is whole hours, with time to spare."""
        left = self.duty_minutes(day, firms) / (firms.duty_hours * 60)
        return 60 * (firms.shift_hours if left >= 1 else floor(left * firms.shift_hours))

    def costs(self, settings: Scenario) -> TruckCosts:
        return self.type.costs(settings, self.role)

"""Trucks, and what each type of truck costs its owner."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from draysim.environment.parties import Role
from draysim.environment.scenario import Scenario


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

    def costs(self, settings: Scenario) -> TruckCosts:
        return self.type.costs(settings, self.role)

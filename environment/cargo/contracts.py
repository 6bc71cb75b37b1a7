"""Customers' contracts for haulage: who carries an order, and for how much. They do not shape the cargo."""

from dataclasses import dataclass
from typing import NamedTuple, Self

from draysim.environment.scenario.cargo import TariffSettings

LEGS = 2
"""An order's container goes to its customer, and comes back."""


class Rate(NamedTuple):
    """A price, or a cost, for one container leg."""

    usd: float
    usd_per_km: float

    @classmethod
    def of(cls, tariffs: TariffSettings) -> Self:
        return cls(tariffs.haul_usd, tariffs.haul_usd_per_km)

    def leg_usd(self, km: float) -> float:
        return self.usd + self.usd_per_km * km

    def order_usd(self, km: float) -> float:
        return LEGS * self.leg_usd(km)


@dataclass(eq=False, slots=True)
class Contract:
    """For a customer's cargo or, if that is much of the port's, for an equal part of it."""

    number: int
    customer: int
    share: float
    """Of the port's orders."""
    km: float
    """From the terminals, on average."""
    turn: float
    """When in a term it comes up, from 0 to 1."""
    first_firm: str
    firm: str
    rate: Rate | None = None
    """None until it has come up: the tariff holds."""
    orders: int = 0
    waiting_usd: float = 0.0
    """What the customer lost while these orders waited for their firm. Both since it last came up."""


class Subcontract(NamedTuple):
    """Of an order that was handed to another firm."""

    contractor: str
    """The firm that the shipper still pays."""
    usd: float
    """What that firm pays for the whole order."""

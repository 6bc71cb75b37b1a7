"""An order: one loaded container, the contract under which it is hauled, and the time to pack it."""

from dataclasses import dataclass, field
from enum import StrEnum
from functools import cache
from math import sqrt
from typing import TYPE_CHECKING, NamedTuple, Self

from scipy.special import gammaincinv

from draysim.environment.random_streams import lognormal_factor, normal_quantile
from draysim.environment.routing.facilities import Facility
from draysim.environment.routing.itinerary import JobType
from draysim.environment.scenario.cargo import Distribution
from draysim.environment.scenario.prices import TariffSettings

if TYPE_CHECKING:
    from draysim.environment.chassis.pools import Chassis


LEGS = 2
"""The legs of an order: its container goes to its customer, and comes back."""

# By whether the order is an import, is live, and has been delivered.
_NEXT_JOB = {
    (True, True, False): JobType.LIVE_IMPORT,
    (True, False, False): JobType.DELIVER_LOADED,
    (False, True, False): JobType.LIVE_EXPORT,
    (False, False, False): JobType.DELIVER_EMPTY,
    **{(True, live, True): JobType.PICK_UP_EMPTY for live in (True, False)},
    **{(False, live, True): JobType.PICK_UP_LOADED for live in (True, False)},
}

_LONG_PACKING_SHARE = 0.1
"""How often the two-point distribution takes its long value."""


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
    """A firm's contract to haul a customer's cargo or, if that is much of the port's, an equal part of it."""

    number: int
    customer: int
    share: float
    """Its share of the port's orders."""
    km: float
    """The mean distance from the terminals to the customer."""
    renewal_phase: float
    """When it comes up for renewal, as a share of the contract's term."""
    first_firm: str
    firm: str
    rate: Rate | None = None
    """The agreed price. It is None until the first renewal, and the tariff then holds."""
    orders: int = 0
    """The orders placed under it since it was last renewed."""
    waiting_usd: float = 0.0
    """What the customer has lost, since the last renewal, while orders waited for their firm."""


class Subcontract(NamedTuple):
    """The terms on which an order was handed to another firm."""

    contractor: str
    """The firm that the shipper still pays."""
    usd: float
    """What the contractor pays the other firm for the whole order."""


class Status(StrEnum):
    """Where an order's container is."""

    ON_VESSEL = "on-vessel"
    BOOKED = "booked"
    """An export that has no container yet."""
    AT_TERMINAL = "at-terminal"
    AT_DROP_YARD = "at-drop-yard"
    ON_TRUCK = "on-truck"
    AT_CUSTOMER = "at-customer"
    AT_FIRM_YARD = "at-firm-yard"
    RETURNED = "returned"
    STREET_TURNED = "street-turned"
    SHIPPED = "shipped"
    """An export that has passed the terminal gate."""


_ON_THE_WAY = frozenset({Status.ON_VESSEL, Status.ON_TRUCK})


@cache
def chassis_kind(size_ft: int, reefer: bool) -> str:
    """The kind of chassis that a container needs. A 45 ft one rides a 40 ft chassis that extends.

    A reefer needs one with a generator.
    """
    return f"{min(size_ft, 40)}{'-reefer' if reefer else ''}"


@dataclass(eq=False, slots=True)
class Order:
    """One loaded container, from its booking until it is off the street."""

    container: str
    is_import: bool
    customer: int
    firm: str
    """The firm that hauls it."""
    carrier: str
    terminal: Facility
    """Where its vessel berths."""
    size_ft: int
    reefer: bool
    live: bool
    """The driver waits while it is packed or unpacked."""
    ordered_day: int
    status: Status
    ashore_day: int = 0
    """For an import: when it is due off its vessel, and then when it came off."""
    release_days: int = 0
    """Working days from an import's discharge, or an export's booking, until it may move."""
    ready_day: int = 0
    """When its next job may be done."""
    due_day: int = 0
    """Its last free day, export cut-off or empty-return date."""
    heard_minute: float = 0.0
    """When the firm hears of its first job, on the day that this becomes ready."""
    empty_site: Facility | None = None
    """Where its empty comes from or goes to. None: a terminal, which the carrier chooses."""
    reusable: bool = False
    """Its carrier allows its empty to take part in a street turn."""
    free_days: int | None = None
    """Calendar days from an import's discharge to its last free day, if not the tariff's."""
    window: tuple[float, float] | None = None
    """The earliest and latest start of its first job, if the user's table gives them."""
    service_minutes: float | None = None
    """The time that its first job takes at the customer, if the user's table gives it."""
    delivered_day: int | None = None
    """When the customer got the container."""
    out_day: int | None = None
    """When the container left the terminal, or the empty its depot."""
    done_day: int | None = None
    chassis: "Chassis | None" = None
    """The chassis on which it is parked."""
    returned_to: Facility | None = None
    """Where an import's empty was handed in."""
    out_of_reach: bool = False
    """When its job was last planned, no truck could do it within a shift."""
    blocked: bool = False
    """When its job was last left, the port was choked, or it lacked a slot, chassis or empty return."""
    waived_days: int = 0
    """Days on which it was `blocked` since `due_day` was set. They do not count toward delay fees."""
    names_firm: bool = False
    """The user's table says who hauls it."""
    ocean_draw: float = 0.5
    """Decides the terms of its ocean contract. The lower it is, the more the carrier provides."""
    carrier_haulage: bool = False
    """Its carrier hires the truck and pays for the chassis. Otherwise it is merchant haulage."""
    named_pool: str | None = None
    """The owner from whom its chassis must come, under its carrier's box rules."""
    contract: Contract | None = None
    haul_usd: float = 0.0
    """What the shipper has agreed to pay for the whole of it."""
    subcontract: Subcontract | None = None
    kind: str = field(init=False)
    """The kind of chassis that it needs. It follows from the size and `reefer`, which never change."""

    def __post_init__(self) -> None:
        self.kind = chassis_kind(self.size_ft, self.reefer)

    @property
    def contractor(self) -> str:
        """The firm that the shipper pays."""
        return self.subcontract.contractor if self.subcontract else self.firm

    @property
    def teu(self) -> float:
        return self.size_ft / 20

    @property
    def delivered(self) -> bool:
        return self.delivered_day is not None

    @property
    def loaded(self) -> bool:
        """Whether the container is full when it next travels."""
        return self.is_import == (self.delivered_day is None)

    @property
    def job(self) -> JobType:
        """What a truck must do for it next."""
        return _NEXT_JOB[self.is_import, self.live, self.delivered_day is not None]

    def is_offshore(self, day: int) -> bool:
        """Whether it is due ashore by that day, and still on its vessel."""
        return self.status is Status.ON_VESSEL and self.ashore_day <= day

    def is_waiting(self, day: int) -> bool:
        """Whether it stands still at the end of that day, though its customer is ready for it to move."""
        if self.status is Status.ON_VESSEL:
            return self.is_offshore(day)
        # A container that was parked on its way is not ready until the morning, but waits all the same.
        return self.ready_day <= day or self.status is Status.AT_FIRM_YARD

    def holds_up_cargo(self, day: int) -> bool:
        """Whether it is waiting on that day, and more than an import's empty is left of it."""
        return self.is_waiting(day) and not (self.is_import and self.delivered)

    def awaits_firm(self, day: int) -> bool:
        """Whether its firm could do its next job on that day."""
        if self.ready_day > day or self.status in _ON_THE_WAY or self.done_day is not None:
            return False
        return self.is_import or self.status is not Status.AT_DROP_YARD


def packing_minutes(distribution: Distribution, mean: float, deviation: float, quantile: float) -> float:
    """The time at `quantile` of a distribution with this mean and standard deviation, cut off at zero."""
    if not (mean and deviation):
        return mean
    match distribution:
        case "lognormal":
            return mean * lognormal_factor(deviation / mean, quantile)
        case "gamma":
            shape = (mean / deviation) ** 2
            return float(gammaincinv(shape, quantile)) * mean / shape
        case "normal":
            deviations = normal_quantile(quantile)
        case "uniform":
            deviations = sqrt(3) * (2 * quantile - 1)
        case "two-point":
            deviations = (
                sqrt((1 - _LONG_PACKING_SHARE) / _LONG_PACKING_SHARE)
                if quantile > 1 - _LONG_PACKING_SHARE
                else -sqrt(_LONG_PACKING_SHARE / (1 - _LONG_PACKING_SHARE))
            )
    return max(0.0, mean + deviation * deviations)

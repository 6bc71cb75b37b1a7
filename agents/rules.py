"""Each decision as a small `Protocol`: a function from what an agent can see to what it does."""

import pickle
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import cloudpickle

from draysim.agents.own_rules.copies import copy_rules
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class GateView:
    """What the terminal operator knows on the morning of an open day. Each tuple is by period."""

    day: int
    scenario: Scenario
    """The settings in force today."""
    periods: tuple[tuple[float, float], ...]
    """Start and end, in minutes from midnight."""
    capacity: tuple[float, ...]
    """Slots that lanes and cranes could serve, allowing for no-shows and for moves that need no slot."""
    yard_fill: float
    last_quotas: tuple[int, ...] | None
    """Of the last open day. None if it had no appointments, or other periods."""
    last_booked: tuple[int, ...]
    last_wait_minutes: tuple[float, ...]
    """Mean wait for a lane and a crane."""


class QuotaPolicy(Protocol):
    def __call__(self, gate: GateView, /) -> Sequence[int] | None:
        """Slots for each period, or None for a day without appointments."""


@dataclass(frozen=True)
class BookingView:
    """What a firm knows once it has booked its plan. Each tuple is by period."""

    day: int
    scenario: Scenario
    firm: str
    periods: tuple[tuple[float, float], ...]
    booked: tuple[int, ...]
    free: tuple[int, ...]
    """What it may still book."""
    late_share: float
    """How many of its appointments it has lately missed."""
    scarcity: float
    """How often it has lately found a period full."""


class BookingRule(Protocol):
    def __call__(self, booking: BookingView, /) -> Sequence[int]:
        """Spare slots to hold in each period. No more are booked than are free."""


@dataclass(frozen=True)
class PoolView:
    """What a pool that charges rent knows at a review, from its recent days."""

    day: int
    scenario: Scenario
    ownership: str
    """`rental` or `terminal`."""
    rate_usd: float
    cost_usd_per_hire_day: float
    utilisation: float
    """Chassis-days hired out, over chassis-days owned."""
    short_share: float
    """Working days on which it refused a request."""


class PricingRule(Protocol):
    def __call__(self, pool: PoolView, /) -> float:
        """The rent for a day, until the next review."""


@dataclass(frozen=True)
class StockView:
    """What a chassis provider knows of one kind of chassis at a review."""

    day: int
    scenario: Scenario
    ownership: str
    kind: str
    fleet: int
    """Owned and on order."""
    demand: tuple[int, ...]
    """On each recent working day: the most out at once, and the requests refused."""
    in_repair: float
    rate_usd: float
    cost_usd_per_day: float
    """Of owning one."""


class ChassisFleetRule(Protocol):
    def __call__(self, stock: StockView, /) -> int:
        """The fleet wanted. More are ordered with a lead time; fewer are retired when idle."""


@dataclass(frozen=True)
class TruckView:
    """What a firm knows of its trucks at a review, from its recent open days."""

    day: int
    scenario: Scenario
    firm: str
    trucks: int
    """Its own."""
    hired_trucks: float
    """Owner-operators who offered to work, on a usual day."""
    idle_trucks: float
    """Of both sorts, for which it had no work."""
    jobs_left: float
    """Put off on a usual day for want of a truck."""


class TruckFleetRule(Protocol):
    def __call__(self, trucks: TruckView, /) -> int:
        """The company trucks wanted, from tomorrow."""


@dataclass(frozen=True)
class DriverView:
    """What an owner-operator knows on the morning of an open day. Earnings are after running costs."""

    day: int
    scenario: Scenario
    expected_usd_per_hour: float
    floor_usd_per_hour: float


class WorkRule(Protocol):
    def __call__(self, driver: DriverView, /) -> bool:
        """Whether to offer to work today."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Your own decision rules. Each takes the place of the built-in one, even if that is switched off."""

    quota: QuotaPolicy | None = None
    booking: BookingRule | None = None
    pricing: PricingRule | None = None
    chassis_fleet: ChassisFleetRule | None = None
    truck_fleet: TruckFleetRule | None = None
    work: WorkRule | None = None

    def __post_init__(self) -> None:
        for name, rule in vars(self).items():
            if rule is not None and not callable(rule):
                raise InputError(
                    f"Rules({name}=...) is {rule!r}. Give a function, or an object that can be called."
                )

    def __deepcopy__(self, memo: dict[int, Any]) -> "Rules":
        return Rules(**copy_rules(vars(self), memo))

    def __reduce__(self) -> tuple[Any, ...]:
        try:
            pickled = pickle.dumps(vars(self))
        except (pickle.PicklingError, AttributeError):  # A lambda, or a function inside another.
            pickled = cloudpickle.dumps(vars(self))
        return _unpickled, (pickled,)


def _unpickled(pickled: bytes) -> Rules:
    return Rules(**pickle.loads(pickled))

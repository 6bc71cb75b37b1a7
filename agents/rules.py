"""Each decision as a small `Protocol`: a function from what an agent can see to what it does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import isfinite
from numbers import Real
from typing import Any, Protocol

import numpy as np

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


_MOST = 1_000_000


def _refuse(rule: Callable[..., Any], day: int, answer: object, wanted: str) -> InputError:
    name = getattr(rule, "__name__", type(rule).__name__)
    return InputError(f"on day {day} the rule '{name}' answered {answer!r}. It must answer {wanted}.")


def _is_amount(answer: Any) -> bool:
    return isinstance(answer, Real) and isfinite(answer) and 0 <= float(answer) <= _MOST


def as_price(rule: Callable[..., Any], day: int, answer: Any) -> float:
    if not _is_amount(answer):
        raise _refuse(rule, day, answer, f"a price from 0 to {_MOST:,}")
    return float(answer)


def as_count(rule: Callable[..., Any], day: int, answer: Any) -> int:
    if not _is_amount(answer) or answer != int(answer):
        raise _refuse(rule, day, answer, f"a whole number from 0 to {_MOST:,}")
    return int(answer)


def as_choice(rule: Callable[..., Any], day: int, answer: Any) -> bool:
    if not isinstance(answer, bool | np.bool_):
        raise _refuse(rule, day, answer, "True or False")
    return bool(answer)


def as_slots(rule: Callable[..., Any], day: int, answer: Any, periods: int) -> tuple[int, ...]:
    try:
        slots = tuple(as_count(rule, day, number) for number in answer)
    except (TypeError, InputError):
        slots = ()
    if len(slots) != periods:
        raise _refuse(rule, day, answer, f"{periods} whole numbers, one for each period, none negative")
    return slots

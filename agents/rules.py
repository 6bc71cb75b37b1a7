"""Each decision as a small `Protocol`: a function from what an agent can see to what it does."""

import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import FunctionType
from typing import Any, Protocol

import cloudpickle

from draysim.agents.own_rules.copies import copy_rules
from draysim.environment.errors import InputError
from draysim.environment.parties import TERMINAL
from draysim.environment.scenario import Scenario


@dataclass(frozen=True)
class GateView:
    """What a terminal operator knows on the morning of an open day. Each tuple is by period.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today, with this terminal's own in `scenario.terminal`.
        periods: Start and end, in minutes from midnight.
        capacity: Slots that lanes and cranes could serve, allowing for no-shows and moves that need no slot.
        yard_fill: The share of the yard's room that is taken.
        last_quotas: Of the last open day. None if it had no appointments, or other periods.
        last_booked: Slots booked on that day.
        last_wait_minutes: That day's mean wait for a lane and a crane.
        terminal: Its name. The rule is asked for each terminal that is open.
    """

    day: int
    scenario: Scenario
    periods: tuple[tuple[float, float], ...]
    capacity: tuple[float, ...]
    yard_fill: float
    last_quotas: tuple[int, ...] | None
    last_booked: tuple[int, ...]
    last_wait_minutes: tuple[float, ...]
    terminal: str = TERMINAL


class QuotaPolicy(Protocol):
    def __call__(self, gate: GateView, /) -> Sequence[int] | None:
        """Slots for each period, or None for a day without appointments."""


@dataclass(frozen=True)
class BookingView:
    """What a firm knows of one terminal once it has booked its plan. Each tuple is by period.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today, with this terminal's own in `scenario.terminal`.
        firm: Its name.
        periods: Start and end, in minutes from midnight.
        booked: The slots that its plan uses.
        free: The slots that it may still book.
        late_share: The share of its appointments that it has lately missed.
        scarcity: The share of periods that it has lately found full.
        no_chassis_share: The share of its trucks that have lately come for a chassis and found none.
        terminal: Its name. The rule is asked for each terminal that has appointments.
    """

    day: int
    scenario: Scenario
    firm: str
    periods: tuple[tuple[float, float], ...]
    booked: tuple[int, ...]
    free: tuple[int, ...]
    late_share: float
    scarcity: float
    no_chassis_share: float = 0.0
    terminal: str = TERMINAL


class BookingRule(Protocol):
    def __call__(self, booking: BookingView, /) -> Sequence[int]:
        """Spare slots to hold in each period. No more are booked than are free."""


@dataclass(frozen=True)
class PoolView:
    """What a pool that charges rent knows at a review, from its recent days.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        ownership: `rental` or `terminal`.
        rate_usd: Its present rent for a day.
        cost_usd_per_hire_day: Its costs, over the chassis-days that it hired out.
        utilisation: Chassis-days hired out, over chassis-days owned.
        short_share: The share of open days on which it refused a request.
    """

    day: int
    scenario: Scenario
    ownership: str
    rate_usd: float
    cost_usd_per_hire_day: float
    utilisation: float
    short_share: float


class PricingRule(Protocol):
    def __call__(self, pool: PoolView, /) -> float:
        """The rent for a day, until the next review."""


@dataclass(frozen=True)
class StockView:
    """What a chassis provider knows of one kind of chassis at a review.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        ownership: `ocean-carrier`, `coop`, `rental`, `terminal` or `motor-carrier`.
        kind: The length in feet, and whether it is for reefers: `20`, `40` or `40-reefer`.
        fleet: Owned and on order.
        demand: On each recent open day: the most out at once, plus the requests refused.
        in_repair: In the shop on a usual day.
        rate_usd: The rent for a day, or 0 if the pool charges none.
        cost_usd_per_day: Of owning one.
    """

    day: int
    scenario: Scenario
    ownership: str
    kind: str
    fleet: int
    demand: tuple[int, ...]
    in_repair: float
    rate_usd: float
    cost_usd_per_day: float


class ChassisFleetRule(Protocol):
    def __call__(self, stock: StockView, /) -> int:
        """The fleet wanted. More are ordered with a lead time; fewer are retired when idle."""


@dataclass(frozen=True)
class RepositionView:
    """What a chassis provider knows in the morning of one kind of chassis. Each mapping is by place.

    The places are those of the pool that are open today: terminals by name, and perhaps `empty depot`.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        owner: The name of the pool's owner.
        kind: The length in feet, and whether it is for reefers: `20`, `40` or `40-reefer`.
        available: Standing there now, and not in repair.
        shares: The part of the pool's cargo that starts there.
        requests: Trucks that have lately come there for one, in a day.
        km: The drive between two places, by (origin, destination).
    """

    day: int
    scenario: Scenario
    owner: str
    kind: str
    available: Mapping[str, int]
    shares: Mapping[str, float]
    requests: Mapping[str, float]
    km: Mapping[tuple[str, str], float]


class RepositionRule(Protocol):
    def __call__(self, stocks: RepositionView, /) -> Mapping[tuple[str, str], int]:
        """The chassis to truck today, by (origin, destination). No more leave a place than are available."""


@dataclass(frozen=True)
class TruckView:
    """What a firm knows of its trucks at a review, from its recent open days.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        firm: Its name.
        trucks: Its own.
        hired_trucks: Owner-operators who offered to work, on a usual day.
        idle_trucks: Trucks of both sorts for which it had no work.
        jobs_left: Jobs put off on a usual day for want of a truck.
    """

    day: int
    scenario: Scenario
    firm: str
    trucks: int
    hired_trucks: float
    idle_trucks: float
    jobs_left: float


class TruckFleetRule(Protocol):
    def __call__(self, trucks: TruckView, /) -> int:
        """The company trucks wanted, from tomorrow."""


@dataclass(frozen=True)
class DriverView:
    """What an owner-operator knows on the morning of an open day. Earnings are after running costs.

    Attributes:
        day: Today's number. Day 1 is a Monday.
        scenario: The settings in force today.
        expected_usd_per_hour: What it expects to earn today.
        floor_usd_per_hour: The least for which it thinks the work worth doing.
    """

    day: int
    scenario: Scenario
    expected_usd_per_hour: float
    floor_usd_per_hour: float


class WorkRule(Protocol):
    def __call__(self, driver: DriverView, /) -> bool:
        """Whether to offer to work today."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Your own decision rules. Each takes the place of the built-in one, even if that is switched off.

    A rule is a function, or any object that can be called, of one of the views in `draysim.agents.rules`.

    Attributes:
        quota: From a `GateView` to the slots for each period, or None for a day without appointments.
        booking: From a `BookingView` to the spare slots to hold in each period.
        pricing: From a `PoolView` to the rent for a day.
        chassis_fleet: From a `StockView` to the number of chassis wanted.
        truck_fleet: From a `TruckView` to the number of company trucks wanted.
        work: From a `DriverView` to whether the owner-operator offers to work today.
        reposition: From a `RepositionView` to the chassis to move, as `{(origin, destination): count}`.

    Raises:
        InputError: A rule cannot be called.
    """

    quota: QuotaPolicy | None = None
    booking: BookingRule | None = None
    pricing: PricingRule | None = None
    chassis_fleet: ChassisFleetRule | None = None
    truck_fleet: TruckFleetRule | None = None
    work: WorkRule | None = None
    reposition: RepositionRule | None = None

    def __post_init__(self) -> None:
        for name, rule in vars(self).items():
            if rule is not None and not callable(rule):
                raise InputError(
                    f"Rules({name}=...) is {rule!r}. Give a function, or an object that can be called."
                )

    def __deepcopy__(self, memo: dict[int, Any]) -> "Rules":
        return Rules(**copy_rules(vars(self), memo))

    def __getstate__(self) -> tuple[dict[str, Any], bytes]:
        """Pickle stores a function by its name, which a lambda or an inner function lacks."""
        nameless = {key: rule for key, rule in vars(self).items() if _is_nameless(rule)}
        named = {key: rule for key, rule in vars(self).items() if key not in nameless}
        return named, cloudpickle.dumps(nameless)

    def __setstate__(self, state: tuple[dict[str, Any], bytes]) -> None:
        named, nameless = state
        self.__dict__.update(named | pickle.loads(nameless))


def _is_nameless(rule: object) -> bool:
    return isinstance(rule, FunctionType) and "<" in rule.__qualname__

"""A user's own decision rules and agent classes.

A rule is a function from a view of what an agent knows to what it does. Users import the views from here.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from draysim.agents.chassis_provider.agent import ChassisProvider
from draysim.agents.chassis_provider.fleet import StockView
from draysim.agents.chassis_provider.pricing import PoolView
from draysim.agents.chassis_provider.repositioning import RepositionView
from draysim.agents.copies import ByValue
from draysim.agents.firm.agent import DayOffView, DrayageFirm, ExitView, SpotView
from draysim.agents.firm.fleet import TruckView
from draysim.agents.firm.planning.spares import BookingView
from draysim.agents.firm.pricing import PayView, QuoteView
from draysim.agents.haulier import PeakWaitView, SlotWaitView
from draysim.agents.markets.tenders import TenderView
from draysim.agents.markets.trade import EntryView
from draysim.agents.ocean_carrier import FreightView, LessorView, OceanCarrier
from draysim.agents.owner_operator import DriverEntryView, DriverView, EmployerView, OwnerOperator, TourView
from draysim.agents.shipper import HoldView, PortView, Shipper
from draysim.agents.stakeholder import DECIDE, Stakeholder
from draysim.agents.terminal_operator.agent import ChargeView, TerminalOperator
from draysim.agents.terminal_operator.expansion import BuildingView, HoursView
from draysim.agents.terminal_operator.manning import ManningView
from draysim.agents.terminal_operator.quotas import GateView
from draysim.environment.errors import InputError, suggest
from draysim.environment.terminal.additions import ExtraHours

KINDS: Mapping[str, type[Stakeholder]] = {
    built_in._kind: built_in
    for built_in in (DrayageFirm, OwnerOperator, TerminalOperator, ChassisProvider, Shipper, OceanCarrier)
}
"""The built-in agents, by the field of `Rules` that takes a subclass."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Your own decision rules. Each takes the place of the built-in one, even if that is switched off.

    A rule is a function, or any object that can be called, of one of the views in `draysim.agents.rules`.
    The last six arguments take your subclass of a class in `draysim.agents`. Every agent of that kind is
    then of your class, and its `decide_` methods override the rules. Each run works on its own copy of the
    rules, so give a rule a `Log` to see what it saw.

    Attributes:
        quota: From a `GateView` to the slots for each period, or None for a day without appointments.
        booking: From a `BookingView` to the spare slots to hold in each period.
        pricing: From a `PoolView` to the rent for a day.
        chassis_fleet: From a `StockView` to the number of chassis wanted.
        truck_fleet: From a `TruckView` to the number of company trucks wanted.
        work: From a `DriverView` to whether the owner-operator offers to work today.
        tour_pay: From a `TourView` to the least pay for which the owner-operator drives that tour.
        employer: From an `EmployerView` to the firm that the owner-operator hauls for, or None to leave.
        driver_entry: From a `DriverEntryView` to whether that person becomes an owner-operator.
        slot_wait: From a `SlotWaitView` to the most minutes for which a truck with no slot waits for one.
        peak_wait: From a `PeakWaitView` to whether a truck stays outside until the peak fee ends.
        reposition: From a `RepositionView` to the chassis to move, as `{(origin, destination): count}`.
        manning: From a `ManningView` to the lanes or cranes to man on a shift.
        hours: From a `HoursView` to the `ExtraHours` of the gate, or three such numbers.
        building: From a `BuildingView` to the lanes, cranes or room in the yard to order.
        charge: From a `ChargeView` to the terminal's charge for a loaded move.
        diversion: From a `PortView` to the share of the cargo that goes to other ports.
        hold: From a `HoldView` to the working days for which a customer keeps a container.
        freight: From a `FreightView` to the part of a carrier's freight that pays for this port.
        lessor: From a `LessorView` to the lessor that a carrier names, or None for the firm's choice.
        hire: From a `StockView` to the chassis to have on hire from outside the port.
        reserve: From a `StockView` to the reserve for surges, as a share of the usual need.
        day_off: From a `DayOffView` to whether the firm works on a day off.
        quote: From a `QuoteView` to the price of an order. This rule and the next five need
            competitive prices.
        tender: From a `TenderView` to the name of the firm that gets the contract.
        spot: From a `SpotView` to the number of jobs that the firm would do today.
        pay: From a `PayView` to owner-operators' pay, as a share of the tariff.
        exit: From an `ExitView` to whether the firm leaves the trade.
        entry: From an `EntryView` to whether a new firm starts.
        firm: A subclass of `DrayageFirm`.
        owner_operator: A subclass of `OwnerOperator`.
        terminal_operator: A subclass of `TerminalOperator`.
        chassis_provider: A subclass of `ChassisProvider`.
        shipper: A subclass of `Shipper`.
        ocean_carrier: A subclass of `OceanCarrier`.

    Raises:
        InputError: A rule cannot be called, or a class is no such subclass or has an unknown decision.
    """

    quota: Callable[[GateView], Sequence[int] | None] | None = None
    booking: Callable[[BookingView], Sequence[int]] | None = None
    pricing: Callable[[PoolView], float] | None = None
    chassis_fleet: Callable[[StockView], int] | None = None
    truck_fleet: Callable[[TruckView], int] | None = None
    work: Callable[[DriverView], bool] | None = None
    tour_pay: Callable[[TourView], float] | None = None
    employer: Callable[[EmployerView], str | None] | None = None
    driver_entry: Callable[[DriverEntryView], bool] | None = None
    slot_wait: Callable[[SlotWaitView], float] | None = None
    peak_wait: Callable[[PeakWaitView], bool] | None = None
    reposition: Callable[[RepositionView], Mapping[tuple[str, str], int]] | None = None
    manning: Callable[[ManningView], int] | None = None
    hours: Callable[[HoursView], ExtraHours | tuple[float, float, int]] | None = None
    building: Callable[[BuildingView], int] | None = None
    charge: Callable[[ChargeView], float] | None = None
    diversion: Callable[[PortView], float] | None = None
    hold: Callable[[HoldView], float] | None = None
    freight: Callable[[FreightView], float] | None = None
    lessor: Callable[[LessorView], str | None] | None = None
    hire: Callable[[StockView], int] | None = None
    reserve: Callable[[StockView], float] | None = None
    day_off: Callable[[DayOffView], bool] | None = None
    quote: Callable[[QuoteView], float] | None = None
    tender: Callable[[TenderView], str] | None = None
    spot: Callable[[SpotView], int] | None = None
    pay: Callable[[PayView], float] | None = None
    exit: Callable[[ExitView], bool] | None = None
    entry: Callable[[EntryView], bool] | None = None
    firm: type[DrayageFirm] | None = None
    owner_operator: type[OwnerOperator] | None = None
    terminal_operator: type[TerminalOperator] | None = None
    chassis_provider: type[ChassisProvider] | None = None
    shipper: type[Shipper] | None = None
    ocean_carrier: type[OceanCarrier] | None = None

    def __post_init__(self) -> None:
        for name, rule in vars(self).items():
            if rule is not None and (name in KINDS or _is_agent_class(rule)):
                _check_class(name, rule)
            elif rule is not None and not callable(rule):
                raise InputError(
                    f"Rules({name}=...) is {rule!r}. Give a function, or an object that can be called."
                )

    def __getstate__(self) -> ByValue:
        return ByValue(vars(self))


def own_classes(rules: Rules) -> dict[str, type[Stakeholder]]:
    """By kind."""
    return {kind: own for kind in KINDS if (own := getattr(rules, kind))}


def _is_agent_class(thing: object) -> bool:
    return isinstance(thing, type) and issubclass(thing, Stakeholder) and hasattr(thing, "_kind")


def _check_class(field: str, given: Any) -> None:
    """Of any field of `Rules` that takes a class, or was given one."""
    if _is_agent_class(given) and given._kind != field:
        raise InputError(
            f"Rules({field}=...) is {given.__name__}, a subclass of {given._built_in.__name__}. "
            f"Give it as Rules({given._kind}={given.__name__})."
        )
    if not _is_agent_class(given):
        raise InputError(
            f"Rules({field}=...) is {given!r:.80}. Give a subclass of draysim.agents."
            f"{KINDS[field].__name__}: the class itself, since the model makes the agents."
        )
    known = [name for name in dir(given._built_in) if name.startswith(DECIDE)]
    for name in dir(given):
        if name.startswith(DECIDE) and name not in known:
            raise InputError(
                f"{given.__name__}.{name} would never be called, since {KINDS[field].__name__} has no such "
                f"decision. {suggest(name, known)}"
            )


def check_takes_over(kind: str, before: type[Stakeholder] | None, after: type[Stakeholder] | None) -> None:
    """The agents of a settled port are not made again. They only change class."""
    if after and after.__init__ is not after._built_in.__init__:
        raise InputError(
            f"{after.__name__} has an __init__ of its own, and so cannot take over the agents of a settled "
            f"port. Move that code to setup(), or give the base scenario Rules({kind}={after.__name__}) too."
        )
    for own in filter(None, (before, after)):
        if any(vars(base).get("__slots__") for base in own.__mro__):
            raise InputError(
                f"{own.__name__} has __slots__, and so its agents cannot change class after the settling. "
                "Leave them out."
            )

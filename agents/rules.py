"""Each decision as a small `Protocol`: a function from what an agent can see to what it does."""

import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import cloudpickle

from draysim.agents.chassis_provider.fleet import StockView
from draysim.agents.chassis_provider.pricing import PoolView
from draysim.agents.chassis_provider.repositioning import RepositionView
from draysim.agents.firm.agent import ExitView, SpotView
from draysim.agents.firm.fleet import TruckView
from draysim.agents.firm.planning.spares import BookingView
from draysim.agents.firm.pricing import PayView, QuoteView
from draysim.agents.markets.tenders import TenderView
from draysim.agents.markets.trade import EntryView
from draysim.agents.own_rules.classes import KINDS, check_class, is_agent_class
from draysim.agents.own_rules.copies import copy_rules, is_nameless
from draysim.agents.owner_operator import DriverView
from draysim.agents.stakeholder import Stakeholder
from draysim.agents.terminal_operator.manning import ManningView
from draysim.agents.terminal_operator.quotas import GateView
from draysim.environment.errors import InputError


class QuotaPolicy(Protocol):
    def __call__(self, gate: GateView, /) -> Sequence[int] | None:
        """Slots for each period, or None for a day without appointments."""


class ManningRule(Protocol):
    def __call__(self, shift: ManningView, /) -> int:
        """The lanes or cranes to man on that shift, from one to all, until the next review."""


class BookingRule(Protocol):
    def __call__(self, booking: BookingView, /) -> Sequence[int]:
        """Spare slots to hold in each period. No more are booked than are free."""


class PricingRule(Protocol):
    def __call__(self, pool: PoolView, /) -> float:
        """The rent for a day, until the next review."""


class ChassisFleetRule(Protocol):
    def __call__(self, stock: StockView, /) -> int:
        """The fleet wanted. More are ordered with a lead time; fewer are retired when idle."""


class RepositionRule(Protocol):
    def __call__(self, stocks: RepositionView, /) -> Mapping[tuple[str, str], int]:
        """The chassis to truck today, by (origin, destination). No more leave a place than are available."""


class TruckFleetRule(Protocol):
    def __call__(self, trucks: TruckView, /) -> int:
        """The company trucks wanted, from tomorrow."""


class WorkRule(Protocol):
    def __call__(self, driver: DriverView, /) -> bool:
        """Whether to offer to work today."""


class QuoteRule(Protocol):
    def __call__(self, firm: QuoteView, /) -> float:
        """The price of an order of the mean distance, until the next review. Others follow its costs."""


class TenderRule(Protocol):
    def __call__(self, tender: TenderView, /) -> str:
        """The firm, among those that quoted, that gets the contract."""


class SpotRule(Protocol):
    def __call__(self, morning: SpotView, /) -> int:
        """The jobs that it would do today. It offers any more to other firms, and takes theirs up to that."""


class PayRule(Protocol):
    def __call__(self, firm: PayView, /) -> float:
        """Its owner-operators' pay from tomorrow, as a share of the tariff."""


class ExitRule(Protocol):
    def __call__(self, firm: ExitView, /) -> bool:
        """Whether to leave the trade. The last firm stays."""


class EntryRule(Protocol):
    def __call__(self, trade: EntryView, /) -> bool:
        """Whether to start a firm."""


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Your own decision rules. Each takes the place of the built-in one, even if that is switched off.

    A rule is a function, or any object that can be called, of one of the views in `draysim.agents.rules`.
    The last four arguments take your subclass of a class in `draysim.agents`. Every agent of that kind is
    then of your class, and its `decide_` methods override the rules.

    Attributes:
        quota: From a `GateView` to the slots for each period, or None for a day without appointments.
        booking: From a `BookingView` to the spare slots to hold in each period.
        pricing: From a `PoolView` to the rent for a day.
        chassis_fleet: From a `StockView` to the number of chassis wanted.
        truck_fleet: From a `TruckView` to the number of company trucks wanted.
        work: From a `DriverView` to whether the owner-operator offers to work today.
        reposition: From a `RepositionView` to the chassis to move, as `{(origin, destination): count}`.
        manning: From a `ManningView` to the lanes or cranes to man on a shift.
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

    Raises:
        InputError: A rule cannot be called, or a class is no such subclass or has an unknown decision.
    """

    quota: QuotaPolicy | None = None
    booking: BookingRule | None = None
    pricing: PricingRule | None = None
    chassis_fleet: ChassisFleetRule | None = None
    truck_fleet: TruckFleetRule | None = None
    work: WorkRule | None = None
    reposition: RepositionRule | None = None
    manning: ManningRule | None = None
    quote: QuoteRule | None = None
    tender: TenderRule | None = None
    spot: SpotRule | None = None
    pay: PayRule | None = None
    exit: ExitRule | None = None
    entry: EntryRule | None = None
    firm: type[Stakeholder] | None = None
    owner_operator: type[Stakeholder] | None = None
    terminal_operator: type[Stakeholder] | None = None
    chassis_provider: type[Stakeholder] | None = None

    def __post_init__(self) -> None:
        for name, rule in vars(self).items():
            if rule is not None and (name in KINDS or is_agent_class(rule)):
                check_class(name, rule)
            elif rule is not None and not callable(rule):
                raise InputError(
                    f"Rules({name}=...) is {rule!r}. Give a function, or an object that can be called."
                )

    def __deepcopy__(self, memo: dict[int, Any]) -> "Rules":
        return Rules(**copy_rules(vars(self), memo))

    def __getstate__(self) -> tuple[dict[str, Any], bytes]:
        nameless = {key: rule for key, rule in vars(self).items() if is_nameless(rule)}
        named = {key: rule for key, rule in vars(self).items() if key not in nameless}
        return named, cloudpickle.dumps(nameless)

    def __setstate__(self, state: tuple[dict[str, Any], bytes]) -> None:
        named, nameless = state
        self.__dict__.update(named | pickle.loads(nameless))

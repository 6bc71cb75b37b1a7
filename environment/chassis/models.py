"""The chassis supply models, in one table. Nothing else tells them apart."""

from collections.abc import Mapping
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from draysim.environment.parties import Role
from draysim.environment.routing.facilities import Kind
from draysim.environment.scenario.chassis import ChassisModel, ChassisSettings


class Ownership(StrEnum):
    """The kinds of owner that a pool may have."""

    OCEAN_CARRIER = "ocean-carrier"
    COOP = "coop"
    RENTAL = "rental"
    TERMINAL = "terminal"
    MOTOR_CARRIER = "motor-carrier"


class Users(Enum):
    """Who may use a pool."""

    ANYONE = auto()
    ITS_CARRIER = auto()
    """Each ocean carrier has a pool, for its own containers, at the terminals at which it calls."""
    ITS_TERMINAL = auto()
    """Each terminal has a pool, for its own containers, which must come back to it."""
    ITS_FIRM = auto()
    """Each drayage firm has a pool, for its own orders."""


class Payer(Enum):
    """Who bears a pool's costs."""

    OWNER = auto()
    CARRIERS_BY_USE = auto()
    FIRMS_BY_RENT = auto()


class PoolTerms(NamedTuple):
    """A kind of pool: who owns it, where it stands, who may use it, and who pays."""

    ownership: Ownership
    owner_role: Role
    site: Kind
    users: Users
    payer: Payer

    @property
    def is_paid_by_carriers(self) -> bool:
        return self.owner_role is Role.CARRIER or self.payer is Payer.CARRIERS_BY_USE


_CARRIERS = PoolTerms(Ownership.OCEAN_CARRIER, Role.CARRIER, Kind.TERMINAL, Users.ITS_CARRIER, Payer.OWNER)
_COOP = PoolTerms(Ownership.COOP, Role.PROVIDER, Kind.TERMINAL, Users.ANYONE, Payer.CARRIERS_BY_USE)
_RENTAL_ON = PoolTerms(Ownership.RENTAL, Role.PROVIDER, Kind.TERMINAL, Users.ANYONE, Payer.FIRMS_BY_RENT)
_RENTAL_OFF = PoolTerms(Ownership.RENTAL, Role.PROVIDER, Kind.CHASSIS_YARD, Users.ANYONE, Payer.FIRMS_BY_RENT)
_TERMINAL = PoolTerms(
    Ownership.TERMINAL, Role.TERMINAL, Kind.TERMINAL, Users.ITS_TERMINAL, Payer.FIRMS_BY_RENT
)
_FIRMS = PoolTerms(Ownership.MOTOR_CARRIER, Role.FIRM, Kind.FIRM_YARD, Users.ITS_FIRM, Payer.OWNER)


class SupplyModel(NamedTuple):
    """A chassis model: the kinds of pool that it has, and how it is described to users."""

    pools: tuple[PoolTerms, ...]
    label: str
    meaning: str


SUPPLY_MODELS: Mapping[ChassisModel, SupplyModel] = {
    "ocean-carrier": SupplyModel(
        (_CARRIERS,), "Ocean carriers' fleets", "Each shipping line has chassis for its own containers only."
    ),
    "coop": SupplyModel(
        (_COOP,), "Co-op pool", "Shipping lines share the cost of one pool at all terminals."
    ),
    "rental-on-terminal": SupplyModel(
        (_RENTAL_ON,), "Rental, on terminal", "Firms rent by the day, inside any terminal."
    ),
    "rental-off-terminal": SupplyModel(
        (_RENTAL_OFF,), "Rental, off terminal", "Firms rent by the day, from a yard outside."
    ),
    "terminal": SupplyModel((_TERMINAL,), "Terminal's pool", "Each terminal rents out chassis of its own."),
    "motor-carrier": SupplyModel((_FIRMS,), "Firms' own", "Each trucking firm keeps its own chassis."),
    "mixed": SupplyModel(
        (_CARRIERS, _COOP, _RENTAL_OFF, _TERMINAL, _FIRMS), "Mixed", "All five kinds of owner, side by side."
    ),
}

PREFERENCE = (
    Ownership.MOTOR_CARRIER,
    Ownership.OCEAN_CARRIER,
    Ownership.COOP,
    Ownership.TERMINAL,
    Ownership.RENTAL,
)
"""The order in which a firm looks at the pools that are open to it."""


class OwnerSettings(NamedTuple):
    """The values of the scenario's keys for one kind of owner."""

    market_share: float
    inspected_share: float
    opening_rate_usd: float = 0.0


def owner_settings(chassis: ChassisSettings) -> dict[Ownership, OwnerSettings]:
    """The scenario's keys for each kind of owner."""
    shares, inspected = chassis.shares, chassis.inspected
    return {
        Ownership.OCEAN_CARRIER: OwnerSettings(shares.ocean_carrier, inspected.ocean_carrier),
        Ownership.COOP: OwnerSettings(shares.coop, inspected.pool),
        Ownership.RENTAL: OwnerSettings(shares.rental, inspected.pool, chassis.rental_usd_per_day),
        Ownership.TERMINAL: OwnerSettings(shares.terminal, inspected.pool, chassis.terminal_usd_per_day),
        Ownership.MOTOR_CARRIER: OwnerSettings(shares.motor_carrier, inspected.motor_carrier),
    }


def fleet_shares(chassis: ChassisSettings) -> dict[PoolTerms, float]:
    """The kinds of pool that a port has under these settings, each with its share of the chassis."""
    kinds, owners = SUPPLY_MODELS[chassis.model].pools, owner_settings(chassis)
    if len(kinds) == 1:
        return {kinds[0]: 1.0}
    return {kind: share for kind in kinds if (share := owners[kind.ownership].market_share)}


def lessors_of(chassis: ChassisSettings) -> tuple[str, ...]:
    """The names of those who would run a rental pool under these settings."""
    return Ownership.RENTAL.value, *(f"{Ownership.RENTAL}-{k + 1}" for k in range(1, chassis.lessors))

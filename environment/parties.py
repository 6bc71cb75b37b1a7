"""Who is who: the names under which stakeholders appear in the ledger, and their trucks."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf


class Role(StrEnum):
    FIRM = "firm"
    OWNER_OPERATOR = "owner-operator"
    TERMINAL = "terminal"
    PROVIDER = "chassis-provider"
    CARRIER = "ocean-carrier"
    SHIPPER = "shipper"


TERMINAL = "terminal"
SHIPPERS = "shippers"
SUPPLIERS = "suppliers"
"""Everyone outside the model who is paid: employees, fuel sellers, mechanics and lenders."""


@dataclass(frozen=True)
class Firm:
    """A drayage firm, as the rest of the port knows it."""

    name: str
    yard: int
    share: float
    """Of the port's orders."""
    trucks: int = 0
    owner_operators: int = 0
    """Both at the start."""


@dataclass(eq=False, slots=True)
class Truck:
    name: str
    home: int
    owner: str
    """Who pays for running it: a firm, an owner-operator, or the terminal."""
    role: Role
    rested_at: float = 0.0
    """When its driver may next start, in minutes from midnight before day 1."""
    hours: tuple[float, float] = (0.0, inf)
    """Between which its driver will plan to be out today, in minutes from midnight."""
    shift: int = 1
    partner: "Truck | None" = None
    """The same company truck under its other driver."""

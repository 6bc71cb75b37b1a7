"""Who is who: the names under which stakeholders appear in the ledger."""

import re
from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    FIRM = "firm"
    OWNER_OPERATOR = "owner-operator"
    TERMINAL = "terminal"
    PROVIDER = "chassis-provider"
    CARRIER = "ocean-carrier"
    SHIPPER = "shipper"


HAULIERS = (Role.FIRM, Role.OWNER_OPERATOR)
"""Their trucks serve customers, and need appointments. Others are shuttles, or reposition chassis."""

TERMINAL = "terminal"
"""The name of a lone terminal that has been given none."""
SHIPPERS = "shippers"
SUPPLIERS = "suppliers"
"""Everyone outside the model who is paid: employees, fuel sellers, mechanics and lenders."""

_RESERVED = re.compile(
    r"(terminal)|shippers|suppliers|coop|rental|(?:chassis|drop) yard|empty depot"
    r"|(driver|shuttle|firm|carrier|rental)-[-\d]+"
)


def is_reserved(name: str, *, but: str) -> bool:
    """Whether the model has this name for a party or place of another role. Records go by name alone."""
    return bool((reserved := _RESERVED.fullmatch(name)) and but not in reserved.groups())


@dataclass(frozen=True)
class Firm:
    """A drayage firm, as the rest of the port knows it."""

    name: str
    yard: int
    share: float
    """Of the port's orders, lately."""
    trucks: int = 0
    owner_operators: int = 0
    """Both at the start. An entrant has the figures of the firm that it takes after."""
    overhead_usd_per_order: float | None = None
    """If it is not the scenario's."""

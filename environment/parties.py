"""Who is who: the names under which stakeholders appear in the ledger."""

import re
from dataclasses import dataclass
from enum import StrEnum


class Role(StrEnum):
    """The kinds of stakeholder."""

    FIRM = "firm"
    OWNER_OPERATOR = "owner-operator"
    TERMINAL = "terminal"
    PROVIDER = "chassis-provider"
    CARRIER = "ocean-carrier"
    SHIPPER = "shipper"


HAULIERS = (Role.FIRM, Role.OWNER_OPERATOR)
"""The roles whose trucks serve customers, and so need appointments."""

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
    """Its recent share of the port's orders."""
    trucks: int = 0
    """The company trucks with which it starts. An entrant has the figure of the firm that it copies."""
    owner_operators: int = 0
    """The owner-operators with whom it starts. An entrant has the figure of the firm that it copies."""
    overhead_usd_per_order: float | None = None
    """Its own overhead, or None if it has the scenario's."""

"""Those who decide: firms, owner-operators, terminal operators, chassis providers, shippers and carriers.

The classes in `__all__` may be subclassed, and a subclass given to `draysim.Rules`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from draysim.agents.chassis_provider.agent import ChassisProvider
    from draysim.agents.firm.agent import DrayageFirm
    from draysim.agents.ocean_carrier import OceanCarrier
    from draysim.agents.owner_operator import OwnerOperator
    from draysim.agents.shipper import Shipper
    from draysim.agents.terminal_operator.agent import TerminalOperator

# Imported on first use, so that a script that needs only a view does not wait for the planner.
_HOMES = {
    "ChassisProvider": "chassis_provider.agent",
    "DrayageFirm": "firm.agent",
    "OceanCarrier": "ocean_carrier",
    "OwnerOperator": "owner_operator",
    "Shipper": "shipper",
    "TerminalOperator": "terminal_operator.agent",
}

__all__ = ["ChassisProvider", "DrayageFirm", "OceanCarrier", "OwnerOperator", "Shipper", "TerminalOperator"]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'draysim.agents' has no attribute '{name}'")
    return getattr(import_module(f"draysim.agents.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

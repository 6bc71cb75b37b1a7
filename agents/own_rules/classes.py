"""Users' subclasses of the agents, checked before any run."""

from collections.abc import Mapping
from typing import Any

from draysim.agents.stakeholder import DECIDE, Stakeholder
from draysim.environment.errors import InputError, suggest

KINDS = {
    "firm": "DrayageFirm",
    "owner_operator": "OwnerOperator",
    "terminal_operator": "TerminalOperator",
    "chassis_provider": "ChassisProvider",
}
"""The fields of `Rules` that take a class, each with the name of the built-in one."""


def own_classes(rules: Mapping[str, Any]) -> dict[str, type[Stakeholder]]:
    """By kind."""
    return {kind: rules[kind] for kind in KINDS if rules[kind] is not None}


def is_agent_class(thing: object) -> bool:
    return isinstance(thing, type) and issubclass(thing, Stakeholder) and hasattr(thing, "_kind")


def check_class(field: str, given: Any) -> None:
    """Of any field of `Rules` that takes a class, or was given one."""
    if is_agent_class(given) and given._kind != field:
        raise InputError(
            f"Rules({field}=...) is {given.__name__}, a subclass of {KINDS[given._kind]}. "
            f"Give it as Rules({given._kind}={given.__name__})."
        )
    if not is_agent_class(given):
        raise InputError(
            f"Rules({field}=...) is {given!r:.80}. Give a subclass of draysim.agents.{KINDS[field]}: "
            "the class itself, since the model makes the agents."
        )
    known = [name for name in dir(given._built_in) if name.startswith(DECIDE)]
    for name in dir(given):
        if name.startswith(DECIDE) and name not in known:
            raise InputError(
                f"{given.__name__}.{name} would never be called, since {KINDS[field]} has no such decision. "
                f"{suggest(name, known)}"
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

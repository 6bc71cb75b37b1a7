"""Copies of rules that share no memory with the originals.

`copy.deepcopy` alone would share every function, and with it the variables in which a function remembers.
"""

from copy import deepcopy
from functools import partial
from types import CellType, FunctionType, MethodType, ModuleType
from typing import Any, TypeVar

from draysim.agents.own_rules.contents import (
    CONTAINERS,
    PLAIN,
    HeldResourceError,
    closure_of,
    globals_of,
    is_fixed,
    is_from_library,
    parts_of,
)

Copied = TypeVar("Copied")


class Inventory:
    """All that some rules refer to, however indirectly."""

    def __init__(self) -> None:
        self.things: dict[int, Any] = {}
        self.shared: dict[int, Any] = {}
        """What cannot be copied: modules, open files and locks, and libraries' objects that hold one."""

    def add(self, thing: Any) -> bool:
        """Returns whether it holds a resource."""
        if type(thing) in PLAIN or id(thing) in self.things:
            return id(thing) in self.shared and not isinstance(thing, ModuleType)
        self.things[id(thing)] = thing
        try:
            holds_resource = sum(map(self.add, parts_of(thing))) > 0
        except HeldResourceError:
            holds_resource = True
        if isinstance(thing, type | FunctionType):
            return False
        is_opaque = type(thing) not in (*CONTAINERS, MethodType, partial) and is_from_library(type(thing))
        if isinstance(thing, ModuleType) or (holds_resource and is_opaque):
            self.shared[id(thing)] = thing
        return holds_resource

    @property
    def functions(self) -> list[FunctionType]:
        return [thing for thing in self.things.values() if isinstance(thing, FunctionType)]


def copy_rules(rules: Copied, memo: dict[int, Any]) -> Copied:
    """`memo` is that of `deepcopy`: what is entered there as its own copy stays shared."""
    inventory = Inventory()
    inventory.add(rules)
    memo |= inventory.shared
    memo[id(inventory)] = inventory  # The memo goes by addresses, which must not be used again meanwhile.
    remembering = [f for f in inventory.functions if id(f) not in memo and not is_fixed(f)]
    # Functions may refer to each other, so all are made before any is filled.
    memo |= {id(function): _unfilled(function, memo) for function in remembering}
    for function in remembering:
        _fill(memo[id(function)], function, memo)
    return deepcopy(rules, memo)


def _unfilled(function: FunctionType, memo: dict[int, Any]) -> FunctionType:
    """Functions that shared a variable still do."""
    namespace = memo.setdefault(id(function.__globals__), dict(function.__globals__))
    cells = tuple(memo.setdefault(id(cell), CellType()) for cell in function.__closure__ or ())
    return FunctionType(function.__code__, namespace, function.__name__, None, cells)


def _fill(copy: FunctionType, original: FunctionType, memo: dict[int, Any]) -> None:
    copy.__globals__.update(deepcopy(globals_of(original), memo))
    cells = dict(zip(copy.__code__.co_freevars, copy.__closure__ or (), strict=True))
    for name, value in deepcopy(closure_of(original), memo).items():
        cells[name].cell_contents = value
    for name in ("__defaults__", "__kwdefaults__", "__dict__", "__module__", "__qualname__"):
        setattr(copy, name, deepcopy(getattr(original, name), memo))

"""Copies of rules, for a copy of their model.

`copy.deepcopy` alone would share every function, and with it the variables in which a function remembers.
"""

from copy import deepcopy
from types import BuiltinMethodType, CellType, FunctionType, ModuleType
from typing import Any

from draysim.agents.own_rules.contents import Contents, cells_of, closure_of, globals_of


def copy_rules(rules: dict[str, Any], memo: dict[int, Any]) -> dict[str, Any]:
    """`memo` is that of `deepcopy`. Modules, open files, locks and bare `object()` marks stay shared."""
    contents = Contents(rules, is_closed=lambda thing: id(thing) in memo)
    things = [thing for thing in contents.things.values() if id(thing) not in memo]
    memo[id(contents)] = contents  # The memo goes by addresses, which must not be used again meanwhile.
    memo |= contents.resources
    memo |= {id(thing): thing for thing in things if type(thing) in (ModuleType, object)}

    # Functions may refer to each other, so all are made before any is filled.
    functions = [function for function in contents.functions if id(function) not in memo]
    memo |= {id(function): _unfilled(function, memo) for function in functions}
    for thing in things:
        if isinstance(thing, BuiltinMethodType) and not isinstance(thing.__self__, ModuleType | type | None):
            memo[id(thing)] = getattr(deepcopy(thing.__self__, memo), thing.__name__)
    for function in functions:
        _fill(memo[id(function)], function, memo)
    return deepcopy(rules, memo)


def is_nameless(rule: object) -> bool:
    """Pickle stores a function by its name, which a lambda or an inner function lacks."""
    return isinstance(rule, FunctionType) and "<" in rule.__qualname__


def _unfilled(function: FunctionType, memo: dict[int, Any]) -> FunctionType:
    """Functions that shared a variable still do."""
    namespace = memo.setdefault(id(function.__globals__), dict(function.__globals__))
    cells = tuple(memo.setdefault(id(cell), CellType()) for cell in function.__closure__ or ())
    return FunctionType(function.__code__, namespace, function.__name__, None, cells)


def _fill(copy: FunctionType, original: FunctionType, memo: dict[int, Any]) -> None:
    copy.__globals__.update(deepcopy(globals_of(original), memo))
    cells = cells_of(copy)
    for name, value in deepcopy(closure_of(original), memo).items():
        cells[name].cell_contents = value
    for name in ("__defaults__", "__kwdefaults__", "__dict__", "__module__", "__qualname__"):
        setattr(copy, name, deepcopy(getattr(original, name), memo))

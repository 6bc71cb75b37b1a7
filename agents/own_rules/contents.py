"""What a rule is made of: its code, its state, and the variables and functions that it refers to."""

import dis
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

PLAIN = (type(None), bool, int, float, complex, str, bytes)
CONTAINERS = (list, tuple, set, frozenset, dict)


class HeldResourceError(Exception):
    """An object stands for something outside Python, such as an open file or a lock."""


def is_from_library(thing: type | FunctionType | ModuleType) -> bool:
    """Whether it is installed code, which a user's script does not change."""
    name = (thing.__name__ if isinstance(thing, ModuleType) else thing.__module__) or "__main__"
    if name.partition(".")[0] in {"draysim", *sys.stdlib_module_names}:
        return True
    folders = Path(getattr(sys.modules.get(name), "__file__", None) or "").parts
    return name != "__main__" and bool({"site-packages", "dist-packages"} & set(folders))


def is_fixed(function: FunctionType) -> bool:
    """Whether it is a library's own, and so keeps none of the user's state."""
    return is_from_library(function) and "<locals>" not in function.__qualname__


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


def closure_of(function: FunctionType) -> dict[str, Any]:
    variables = {}
    if not is_fixed(function):
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # It has no value yet.
                variables[name] = cell.cell_contents
    return variables


def globals_of(function: FunctionType) -> dict[str, Any]:
    """Those that it names."""
    if is_from_library(function):
        return {}
    steps = (step for code in codes_in(function.__code__) for step in dis.get_instructions(code))
    names = (step.argval for step in steps if step.opname == "LOAD_GLOBAL")
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def parts_of(thing: Any) -> list[Any]:
    """What it refers to directly. For most objects, that is what pickle would store."""
    match thing:
        case _ if type(thing) in PLAIN or isinstance(thing, ModuleType | CodeType):
            return []
        case _ if type(thing) in CONTAINERS:
            return [part for pair in thing.items() for part in pair] if type(thing) is dict else list(thing)
        case FunctionType():
            return [
                thing.__code__,
                thing.__defaults__,
                thing.__kwdefaults__,
                closure_of(thing),
                globals_of(thing),
            ]
        case MethodType():
            return [thing.__func__, thing.__self__]
        case staticmethod() | classmethod():
            return [thing.__func__]
        case property():
            return [thing.fget]
        case type():
            return [] if is_from_library(thing) else [thing.__bases__, _members(thing)]
    if callable(thing) and hasattr(thing, "__wrapped__"):  # Cached, or compiled.
        return [thing.__wrapped__]
    try:
        recipe = thing.__reduce_ex__(4)
    except Exception as error:
        raise HeldResourceError from error
    if isinstance(recipe, str):
        return [recipe]
    return [type(thing), *recipe[:3], *(list(items or ()) for items in recipe[3:5])]


def _members(kind: type) -> dict[str, Any]:
    """Less Python's own notes on the class, such as the line on which it starts."""
    return {
        name: member
        for name, member in vars(kind).items()
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
    }

"""What a rule is made of: its code, its state, and the variables and functions that it refers to."""

import dis
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import CellType, CodeType, FunctionType, MemberDescriptorType, MethodType, ModuleType
from typing import Any

PLAIN = (type(None), bool, int, float, complex, str, bytes)


def is_from_library(thing: type | FunctionType | ModuleType) -> bool:
    """Whether it is installed code, which a user's script does not change."""
    name = (thing.__name__ if isinstance(thing, ModuleType) else thing.__module__) or "__main__"
    if name.partition(".")[0] in {"draysim", *sys.stdlib_module_names}:
        return True
    if name == "__main__" or name not in sys.modules:
        return False
    if (file := getattr(sys.modules[name], "__file__", None)) is None:
        # Compiled code makes such modules. So does a folder of the user's with no `__init__.py`.
        return not hasattr(sys.modules[name], "__path__")
    return bool({"site-packages", "dist-packages"} & set(Path(file).parts))


def is_fixed(function: FunctionType) -> bool:
    """Whether it is a library's own, and so keeps none of the user's state."""
    return is_from_library(function) and "<locals>" not in function.__qualname__


def codes_in(code: CodeType) -> Iterator[CodeType]:
    """A function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes_in(constant)


def names_in(function: FunctionType, operation: str) -> list[str]:
    """What its code does that to, such as `STORE_GLOBAL`."""
    steps = (step for code in codes_in(function.__code__) for step in dis.get_instructions(code))
    return [step.argval for step in steps if step.opname == operation]


def cells_of(function: FunctionType) -> dict[str, CellType]:
    """Where it keeps the variables of the functions around it, by name."""
    return dict(zip(function.__code__.co_freevars, function.__closure__ or (), strict=True))


def closure_of(function: FunctionType) -> dict[str, Any]:
    variables = {}
    if not is_fixed(function):
        for name, cell in cells_of(function).items():
            with suppress(ValueError):  # It has no value yet.
                variables[name] = cell.cell_contents
    return variables


def globals_of(function: FunctionType) -> dict[str, Any]:
    """Those that it names."""
    if is_from_library(function):
        return {}
    names = names_in(function, "LOAD_GLOBAL")
    return {name: function.__globals__[name] for name in names if name in function.__globals__}


def variables_of(thing: Any) -> dict[str, Any]:
    """A function's variables, or any other thing's attributes."""
    if isinstance(thing, FunctionType):
        return globals_of(thing) | closure_of(thing) | vars(thing)
    if isinstance(thing, type):
        return _members(thing)
    slots = (
        slot
        for kind in type(thing).__mro__
        for slot in vars(kind).values()
        if type(slot) is MemberDescriptorType
    )
    filled = {slot.__name__: getattr(thing, slot.__name__) for slot in slots if hasattr(thing, slot.__name__)}
    return filled | getattr(thing, "__dict__", {})


class Contents:
    """All that some rules refer to, however indirectly, but for the insides of whatever `is_closed`."""

    def __init__(self, rules: Any, is_closed: Callable[[Any], bool] = lambda _: False) -> None:
        self.things: dict[int, Any] = {}
        """By address."""
        self.resources: dict[int, Any] = {}
        """Those that stand for something outside Python, such as an open file or a lock."""
        self.names: set[str] = set()
        """Every attribute and variable that their code names."""
        waiting = [rules]
        while waiting:
            thing = waiting.pop()
            if type(thing) not in PLAIN and id(thing) not in self.things:
                self.things[id(thing)] = thing
                waiting += [] if is_closed(thing) else self.parts(thing)
            if not waiting:  # More names may have been met since a module was.
                modules = [module for module in self.things.values() if isinstance(module, ModuleType)]
                parts = (part for module in modules for part in self.parts(module))
                waiting += [part for part in parts if type(part) not in PLAIN and id(part) not in self.things]

    @property
    def functions(self) -> list[FunctionType]:
        """The user's own."""
        return [f for f in self.things.values() if isinstance(f, FunctionType) and not is_fixed(f)]

    def parts(self, thing: Any) -> list[Any]:
        """What it refers to directly. For a library's object, that is what pickle would store."""
        match thing:
            case CodeType():
                self.names.update(name for code in codes_in(thing) for name in code.co_names)
                return []
            case FunctionType():
                defaults = [thing.__defaults__, thing.__kwdefaults__]
                return [thing.__code__, *defaults, *_imports(thing), *_flat(variables_of(thing))]
            case MethodType():
                return [thing.__func__, thing.__self__]
            case staticmethod() | classmethod() | property():
                return [thing.fget if isinstance(thing, property) else thing.__func__]
            case ModuleType() | type() if is_from_library(thing):
                return []
            case ModuleType():
                return _flat({name: value for name, value in vars(thing).items() if name in self.names})
            case type():
                return [thing.__bases__, *_flat(_members(thing))]
            case dict() if type(thing) is dict:
                return _flat(thing)
            case list() | tuple() | set() | frozenset() if is_from_library(type(thing)):
                return list(thing)
        return self._pickled_parts(thing)

    def _pickled_parts(self, thing: Any) -> list[Any]:
        if callable(thing) and hasattr(thing, "__wrapped__") and is_from_library(type(thing)):
            return [thing.__wrapped__]  # It is cached, or compiled.
        try:
            recipe = thing.__reduce_ex__(4)
        except Exception:
            self.resources[id(thing)] = thing
            return []
        if isinstance(recipe, str):
            return [recipe]
        return [type(thing), *recipe[:3], *(list(items or ()) for items in recipe[3:5])]


def _flat(named: dict[Any, Any]) -> list[Any]:
    return [part for pair in named.items() for part in pair]


def _imports(function: FunctionType) -> list[ModuleType]:
    """The modules that it imports when it is called."""
    modules = []
    for name in () if is_from_library(function) else names_in(function, "IMPORT_NAME"):
        with suppress(Exception):  # The rule will meet that error for itself.
            modules.append(import_module(name))
    return modules


def _members(kind: type) -> dict[str, Any]:
    """Less Python's own notes on the class, such as the line on which it starts."""
    return {
        name: member
        for name, member in vars(kind).items()
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
    }

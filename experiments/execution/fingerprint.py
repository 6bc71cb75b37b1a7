"""A digest of a user's rule, by which to tell that it has changed, or differs from another."""

from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pickle import PicklingError
from types import CodeType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle
import pandas as pd

from draysim.agents.copies import Log, is_global_generator, is_users
from draysim.agents.rules import Rules

_PLAIN = (type(None), bool, int, float, complex, str)


def fingerprints(rules: Rules | None) -> dict[str, str]:
    """By decision: the rule's name, and a digest of its code and of all that it refers to.

    A pickle's bytes would not do, since they differ from one process to the next.
    """
    return {
        decision: f"{getattr(rule, '__name__', type(rule).__name__)} ({_digest(rule, {})[:10]})"
        for decision, rule in vars(rules or Rules()).items()
        if rule is not None
    }


def _digest(thing: Any, known: dict[int, tuple[Any, str]]) -> str:
    """`known` is by address. Each thing is kept in it, so that its address is not used again."""
    if type(thing) in _PLAIN:
        return ascii(thing)
    if type(thing) is bytes:
        return sha256(thing).hexdigest()
    if id(thing) not in known:
        known[id(thing)] = thing, "itself"  # For as long as its parts refer back to it.
        parts = [_digest(part, known) for part in _parts(thing)]
        if isinstance(thing, set | frozenset):  # Their order differs from one process to the next.
            parts.sort()
        known[id(thing)] = thing, sha256(f"{type(thing).__name__}{parts}".encode()).hexdigest()
    return known[id(thing)][1]


def _parts(thing: Any) -> list[Any]:
    """What it is made of. For most objects, that is what pickle would store."""
    match thing:
        case _ if isinstance(thing, Log | WeakKeyDictionary) or is_global_generator(thing):
            return []
        case CodeType():
            return [thing.co_code, thing.co_names, thing.co_consts]
        case FunctionType():
            return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, vars(thing), *_variables(thing)]
        case type() if is_users(thing):
            members = vars(thing).items()
            own = {
                k: v for k, v in members if isinstance(v, FunctionType) or not k.startswith(("__", "_abc_"))
            }
            return [thing.__name__, thing.__bases__, dict(sorted(own.items()))]
        case type() | ModuleType():
            return [thing.__name__]
        case staticmethod() | classmethod():
            return [thing.__func__]
        case property():
            return [thing.fget]
        case pd.DataFrame() | pd.Series():  # Equal tables may be laid out differently in memory.
            table = pd.DataFrame(thing)
            return [table.index.tolist(), [(name, column.tolist()) for name, column in table.items()]]
        case dict() if type(thing) is dict:
            return list(thing.items())
        case list() | tuple() | set() | frozenset() if not is_users(type(thing)):
            return list(thing)
    if callable(thing) and hasattr(thing, "__wrapped__") and not is_users(type(thing)):
        return [thing.__wrapped__]  # It is cached, or compiled.
    try:
        reduce = cloudpickle.Pickler.dispatch_table.get(type(thing))
        recipe = reduce(thing) if reduce else thing.__reduce_ex__(4)
    except (TypeError, PicklingError):  # It stands for something outside Python, such as an open file.
        return []
    if isinstance(recipe, str):
        return [recipe]
    return [type(thing), *recipe[:3], *(list(items or ()) for items in recipe[3:5])]


def _variables(function: FunctionType) -> Iterator[Any]:
    """Its closure and, for the user's function, whatever it names in its own module or another of theirs."""
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # It has no value yet.
            yield cell.cell_contents
    if not is_users(function):
        return
    names = sorted(set(_names(function.__code__)))
    spaces = [function.__globals__]
    for space in spaces:
        for name in names:
            if name in space:
                yield name, (value := space[name])
                if (
                    isinstance(value, ModuleType)
                    and is_users(value)
                    and not any(vars(value) is s for s in spaces)
                ):
                    spaces.append(vars(value))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        yield from _names(inner) if isinstance(inner, CodeType) else ()

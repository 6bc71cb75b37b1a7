"""The record of a user's rule: a digest by which to tell it from another, and its source for a reader."""

import inspect
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from enum import Enum
from functools import partial
from hashlib import sha256
from pickle import PicklingError
from textwrap import dedent
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import cloudpickle
import numpy as np
import pandas as pd

from draysim.agents.copies import Log, is_global_generator, is_users
from draysim.agents.rules import Rules

_PLAIN = (type(None), bool, int, float, complex, str)
_DATA = (
    *_PLAIN,
    list,
    tuple,
    set,
    frozenset,
    dict,
    range,
    Enum,
    np.generic,
    np.ndarray,
    pd.Series,
    pd.DataFrame,
)
_SECRET = re.compile("passw|secret|token|credential|api.?key", re.IGNORECASE)
_LONGEST_VALUE = 2000
"""In characters."""


def fingerprints(rules: Rules | None) -> dict[str, str]:
    """By decision: the rule's name, and a digest of its code and of all that it refers to.

    A pickle's bytes would not do, since they differ from one process to the next.
    """
    return {
        decision: f"{getattr(rule, '__name__', type(rule).__name__)} ({_digest(rule, {})[:10]})"
        for decision, rule in vars(rules or Rules()).items()
        if rule is not None
    }


def sources(*sets: Rules | None) -> dict[str, str]:
    """By fingerprint: each rule's code and parameters, with what it uses of the user's. Only to be read."""
    return {
        fingerprint: "\n".join(dict.fromkeys(_text(decision, getattr(rules, decision), [])))
        for rules in sets
        for decision, fingerprint in fingerprints(rules).items()
    }


def _text(name: str, thing: Any, seen: list[Any]) -> Iterator[str]:
    if any(thing is each for each in seen):
        return
    parts: Iterable[tuple[str, Any]]
    match thing:
        case str() | bytes() if _SECRET.search(name):
            yield f"{name} = ...  # Withheld, since it may be a secret."
            return
        case dict() if any(_SECRET.search(str(key)) or isinstance(each, dict) for key, each in thing.items()):
            parts = [(f"{name}[{key!r}]", each) for key, each in thing.items()]
        case FunctionType() | type() if is_users(thing):
            yield _source(thing)
            members = [thing] if isinstance(thing, FunctionType) else [*vars(thing).values()]
            functions = [each for each in members if isinstance(each, FunctionType)]
            parts = [pair for each in functions for pair in (*_defaults(each), *_variables(each))]
            parts += [(base.__name__, base) for base in getattr(thing, "__bases__", ()) if is_users(base)]
        case partial():
            yield f"{name} = partial({getattr(thing.func, '__name__', '...')}, ...), with:"
            parts = [(f"{name}.{key}", getattr(thing, key)) for key in ("args", "keywords", "func")]
        case MethodType():
            yield f"{name} is the method {thing.__name__} of:"
            parts = [(name, thing.__self__)]
        case _ if is_users(type(thing)) and hasattr(thing, "__dict__"):
            yield f"{name} = {type(thing).__name__}(...)"
            parts = [*((f"{name}.{key}", each) for key, each in vars(thing).items()), (name, type(thing))]
        case _ if callable(thing) and hasattr(thing, "__wrapped__"):
            parts = [(name, thing.__wrapped__)]
        case Log() | ModuleType():
            return
        case _:
            # Another library's object may show anything of this machine, as `os.environ` does.
            kind = getattr(thing, "__qualname__", f"{type(thing).__name__}(...)")
            yield f"{name} = {thing!r:.{_LONGEST_VALUE}}" if isinstance(thing, _DATA) else f"{name} = {kind}"
            return
    seen.append(thing)
    for its_name, part in parts:
        yield from _text(its_name, part, seen)


def _source(thing: FunctionType | type) -> str:
    with suppress(OSError, TypeError):
        return dedent(inspect.getsource(thing)).rstrip()
    return f"# Python has no source of {thing.__name__}."


def _defaults(function: FunctionType) -> list[tuple[str, Any]]:
    parameters = inspect.signature(function, follow_wrapped=False).parameters.values()
    return [(each.name, each.default) for each in parameters if each.default is not each.empty]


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


def _variables(function: FunctionType) -> Iterator[tuple[str, Any]]:
    """Its closure and, for the user's function, whatever it names in its own module or another of theirs."""
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # It has no value yet.
            yield name, cell.cell_contents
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

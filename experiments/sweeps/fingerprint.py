"""A digest of a user's rule, by which a resumed sweep can tell that it has changed."""

import re
from collections.abc import Mapping
from functools import partial
from hashlib import sha256
from types import CodeType, FunctionType, MethodType
from typing import Any

from draysim.agents.rules import Rules

_DEPTH = 8


def fingerprints(rules: Rules | None) -> dict[str, str]:
    """By decision: the rule's name, and a digest of its code and state. A pickle's bytes would not last."""
    return {
        decision: f"{getattr(rule, '__name__', type(rule).__name__)} "
        f"({sha256(_spelt(rule, _DEPTH).encode(errors='replace')).hexdigest()[:10]})"
        for decision, rule in vars(rules or Rules()).items()
        if rule is not None
    }


def _spelt(thing: Any, depth: int) -> str:
    if isinstance(thing, set | frozenset):  # Their order differs from one process to the next.
        return str(sorted(_spelt(member, depth - 1) for member in thing))
    parts = _parts(thing)
    if parts is None:
        return re.sub(r" at 0x\w+", "", repr(thing))
    return f"({','.join(_spelt(part, depth - 1) for part in parts)})" if depth > 0 else ""


def _parts(thing: Any) -> list[Any] | None:
    match thing:
        case CodeType():
            return [thing.co_code, thing.co_names, thing.co_consts]
        case FunctionType():
            used = [thing.__globals__.get(name) for name in thing.__code__.co_names]
            constants = [value for value in used if isinstance(value, int | float | str | tuple)]
            closure = [cell.cell_contents for cell in thing.__closure__ or ()]
            return [thing.__code__, thing.__defaults__, thing.__kwdefaults__, closure, constants]
        case MethodType():
            return [thing.__func__, thing.__self__]
        case partial():
            return [thing.func, thing.args, thing.keywords]
        case Mapping():
            return list(thing.items())
        case list() | tuple():
            return list(thing)
    if callable(thing) and not isinstance(thing, type):
        slots = [getattr(thing, name, None) for name in getattr(thing, "__slots__", ())]
        methods = [member for member in vars(type(thing)).values() if isinstance(member, FunctionType)]
        return [getattr(thing, "__dict__", None), slots, methods]
    return None

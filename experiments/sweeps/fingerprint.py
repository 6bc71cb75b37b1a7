"""A digest of a user's rule, by which a resumed sweep can tell that it has changed."""

from hashlib import sha256
from types import CodeType, FunctionType, ModuleType
from typing import Any

import pandas as pd

from draysim.agents.own_rules.contents import (
    PLAIN,
    HeldResourceError,
    closure_of,
    codes_in,
    globals_of,
    is_from_library,
    parts_of,
)
from draysim.agents.rules import Rules


def fingerprints(rules: Rules | None) -> dict[str, str]:
    """By decision: the rule's name, and a digest of its code and of all that it refers to.

    A pickle's bytes would not do: they differ from one process to the next, and name a module's functions.
    """
    return {
        decision: f"{getattr(rule, '__name__', type(rule).__name__)} ({_Digests().of(rule)[:10]})"
        for decision, rule in vars(rules or Rules()).items()
        if rule is not None
    }


class _Digests:
    def __init__(self) -> None:
        self._known: dict[int, tuple[Any, str]] = {}
        """By address. Each thing is kept, so that its address is not used again."""

    def of(self, thing: Any) -> str:
        if type(thing) in PLAIN:
            return sha256(thing).hexdigest() if isinstance(thing, bytes) else ascii(thing)
        if id(thing) not in self._known:
            self._known[id(thing)] = thing, "itself"  # For as long as its parts refer back to it.
            parts = [self.of(part) for part in _facts(thing)]
            if isinstance(thing, set | frozenset):  # Their order differs from one process to the next.
                parts.sort()
            self._known[id(thing)] = thing, sha256(f"{type(thing).__name__}{parts}".encode()).hexdigest()
        return self._known[id(thing)][1]


def _facts(thing: Any) -> list[Any]:
    match thing:
        case CodeType():
            return [thing.co_code, thing.co_names, thing.co_consts]
        case FunctionType():
            return [*parts_of(thing), *_read_from_modules(thing)]
        case type():
            return [thing.__qualname__, *parts_of(thing)]
        case ModuleType():
            return [thing.__name__]
        case set() | frozenset():
            return list(thing)
        case pd.DataFrame() | pd.Series():  # Equal tables may be laid out differently in memory.
            table = pd.DataFrame(thing)
            return [table.index.tolist(), [(name, column.tolist()) for name, column in table.items()]]
    try:
        return parts_of(thing)
    except HeldResourceError:
        return []


def _read_from_modules(function: FunctionType) -> list[Any]:
    """As in `config.LIMITS`, where `config` is a module of the user's own."""
    variables = globals_of(function) | closure_of(function)
    modules = [v for v in variables.values() if isinstance(v, ModuleType) and not is_from_library(v)]
    names = [name for code in codes_in(function.__code__) for name in code.co_names]
    return [vars(module)[name] for module in modules for name in names if name in vars(module)]

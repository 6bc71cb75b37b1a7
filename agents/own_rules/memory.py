"""Putting back what rules remember, so that one run does not reach into the next.

The run itself has the very rules that the user gave, and not copies, so whatever else refers to their state
(another rule, a callback, a list of records) goes on doing so.
"""

import random
import warnings
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import partial
from io import IOBase
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from draysim.agents.own_rules.contents import (
    Contents,
    cells_of,
    closure_of,
    globals_of,
    is_from_library,
    variables_of,
)
from draysim.agents.own_rules.logs import logs_in

_CONTAINERS = (list, tuple, set, frozenset, dict, deque)
_CODE = (ModuleType, type, FunctionType, CodeType)
_WRAPPERS = (MethodType, BuiltinMethodType, partial, property, staticmethod, classmethod, SimpleNamespace)
_ABSENT = object()


@contextmanager
def memory_restored(rules: object) -> Iterator[None]:
    """Leaves the rules as it found them, but for their logs and the insides of other libraries' objects."""
    logs = logs_in(Contents(rules, _is_opaque))
    contents = Contents(rules, lambda thing: _is_opaque(thing) or id(thing) in logs)
    things = [thing for address, thing in contents.things.items() if address not in logs]
    unspent = _copies_of_iterators(things)

    def kept(value: Any) -> Any:
        return unspent.get(id(value), value)

    restorers = [restore for thing in things for restore in _restorers(thing, kept)]
    try:
        yield
    finally:
        for restore in restorers:
            try:
                restore()
            except Exception as error:  # No reason to lose the run.
                warnings.warn(f"a part of the rules' state could not be put back: {error!r}", stacklevel=4)


def _copies_of_iterators(things: list[Any]) -> dict[int, Any]:
    """An iterator cannot be wound back, so a copy takes its place. A generator cannot even be copied."""
    copies = {}
    for thing in things:
        if isinstance(thing, Iterator) and not isinstance(thing, IOBase):
            with suppress(TypeError):
                copies[id(thing)] = deepcopy(thing)
    return copies


def _is_opaque(thing: Any) -> bool:
    return not isinstance(thing, (*_CONTAINERS, *_CODE, *_WRAPPERS)) and is_from_library(type(thing))


def _restorers(thing: Any, kept: Callable[[Any], Any]) -> Iterator[Callable[[], object]]:
    """Each puts back a part of the thing's own state. What that state refers to has restorers of its own."""
    match thing:
        case dict():
            yield partial(_refill, thing, thing.update, {key: kept(value) for key, value in thing.items()})
        case list() | deque():
            yield partial(_refill, thing, thing.extend, list(map(kept, thing)))
        case set():
            yield partial(_refill, thing, thing.update, list(thing))
        case np.ndarray() if thing.flags.writeable:
            yield partial(np.copyto, thing, thing.copy())
        case np.random.Generator():
            yield partial(setattr, thing.bit_generator, "state", thing.bit_generator.state)
        case np.random.RandomState():
            yield partial(thing.set_state, thing.get_state())
        case random.Random() if not isinstance(thing, random.SystemRandom):
            yield partial(thing.setstate, thing.getstate())
        case FunctionType():
            yield from _variable_restorers(thing, kept)
        case ModuleType() if not is_from_library(thing):
            yield partial(vars(thing).update, {name: kept(value) for name, value in vars(thing).items()})
    if isinstance(thing, SimpleNamespace) or not is_from_library(_maker(thing)):
        yield partial(_reset_attributes, thing, {name: kept(v) for name, v in _attributes(thing).items()})


def _refill(container: Any, fill: Callable[[Any], object], saved: Any) -> None:
    """One that is unchanged is not touched, since a run on another thread may be reading it."""
    if _addresses(container) != _addresses(saved):
        container.clear()
        fill(saved)


def _addresses(container: Any) -> list[int]:
    return list(map(id, [*container, *container.values()] if isinstance(container, dict) else container))


def _variable_restorers(function: FunctionType, kept: Callable[[Any], Any]) -> Iterator[Callable[[], object]]:
    cells = cells_of(function)
    for name, value in closure_of(function).items():
        yield partial(setattr, cells[name], "cell_contents", kept(value))
    yield partial(function.__globals__.update, {name: kept(v) for name, v in globals_of(function).items()})


def _maker(thing: Any) -> Any:
    return thing if isinstance(thing, type | FunctionType) else type(thing)


def _attributes(thing: Any) -> dict[str, Any]:
    return dict(vars(thing)) if isinstance(thing, FunctionType) else variables_of(thing)


def _reset_attributes(thing: Any, saved: dict[str, Any]) -> None:
    """Past any `__setattr__` of the user's, as Python does for a frozen dataclass."""
    setter: Any = type if isinstance(thing, type) else object
    now = _attributes(thing)
    for name in now.keys() - saved.keys():
        setter.__delattr__(thing, name)
    for name, value in saved.items():
        if now.get(name, _ABSENT) is not value:
            setter.__setattr__(thing, name, value)

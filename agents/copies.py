"""Copies of a user's rules, with all that they remember, so that no run reaches into another.

A copy is a round trip through cloudpickle, which takes along a function's closure and the globals it uses.
"""

import pickle
import random
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, is_dataclass
from enum import Enum, EnumType
from functools import lru_cache
from io import BytesIO, IOBase
from pathlib import Path
from threading import Lock, RLock
from types import FunctionType, ModuleType
from typing import Any, TypeVar
from uuid import uuid4
from weakref import WeakKeyDictionary, WeakValueDictionary

import cloudpickle
import mesa
import numpy as np

from draysim.environment.errors import InputError

Thing = TypeVar("Thing")

_LOGS: "WeakValueDictionary[str, Log]" = WeakValueDictionary()
_REGISTERING = RLock()


class Log(list[Any]):
    """A list that all copies of a rule share, so that you can read afterwards what the rule saw.

    Append to it in the rule. It collects only within this process, as in `run` or a `PortModel`: in the
    workers of a comparison or a sweep, it starts empty and does not come back.
    """

    def __init__(self) -> None:
        self._key = uuid4().hex
        _LOGS[self._key] = self

    def __reduce__(self) -> tuple[Any, ...]:
        return _log_with, (self._key,)


def _log_with(key: str) -> Log:
    return _LOGS.get(key, Log())


def is_users(thing: Callable[..., Any] | ModuleType) -> bool:
    """Whether it is of a script, a notebook or a module of the user's, and not of an installed library."""
    name = (thing.__name__ if isinstance(thing, ModuleType) else thing.__module__) or "__main__"
    if name.partition(".")[0] in {"draysim", *sys.stdlib_module_names}:
        return False
    if name == "__main__" or name not in sys.modules:
        return True
    if (file := getattr(sys.modules[name], "__file__", None)) is None:
        # Compiled code makes such modules. So does a folder of the user's with no `__init__.py`.
        return hasattr(sys.modules[name], "__path__")
    return not {"site-packages", "dist-packages"} & set(Path(file).parts)


def _global_generator(of_python: bool) -> object:
    return (random if of_python else np.random).random.__self__


_GLOBAL_GENERATORS = {id(_global_generator(of_python)) for of_python in (True, False)}


def is_global_generator(thing: object) -> bool:
    """Whether it is the one behind the functions of `random` or `numpy.random`, which is no rule's own."""
    return id(thing) in _GLOBAL_GENERATORS


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Takes the user's functions and classes by value, from whatever module."""

    def __init__(self, file: BytesIO, stays: Callable[[Any], bool]) -> None:
        super().__init__(file)
        self.left_out: list[Any] = []
        self._stays = stays

    def persistent_id(self, thing: Any) -> int | None:
        if not self._stays(thing):
            return None
        self.left_out.append(thing)
        return len(self.left_out) - 1

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, ByValue):
            return _itself, (thing.thing,)
        if is_global_generator(thing):
            return _global_generator, (isinstance(thing, random.Random),)
        if type(thing) is _CACHED and is_users(thing):  # Pickle would store only its name.
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        if isinstance(thing, _LOCKS):  # Another process needs its own. A `cached_property` holds one.
            return _new_lock, (isinstance(thing, _LOCKS[1]),)
        if isinstance(thing, WeakKeyDictionary):  # As in a `singledispatch`.
            return WeakKeyDictionary, (dict(thing),)
        if not (isinstance(thing, type | FunctionType) and is_users(thing)) or isinstance(thing, EnumType):
            return super().reducer_override(thing)
        module = sys.modules.get(thing.__module__)
        with _REGISTERING:
            is_new = module and module.__name__ not in cloudpickle.list_registry_pickle_by_value()
            if is_new:
                cloudpickle.register_pickle_by_value(module)
            recipe = super().reducer_override(thing)
            if is_new:
                cloudpickle.unregister_pickle_by_value(module)
        if isinstance(thing, FunctionType):
            return recipe
        # Given the class's tracking number, cloudpickle would overwrite the original instead of copying it.
        make, (*arguments, _, extra), *rest = recipe
        return make, (*arguments, None, extra), *rest


def _itself(thing: Thing) -> Thing:
    return thing


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> object:
    return lru_cache(options["maxsize"], options["typed"])(function)


_CACHED = type(lru_cache(_itself))

_LOCKS = type(Lock()), type(RLock())


def _new_lock(is_reentrant: bool) -> object:
    return RLock() if is_reentrant else Lock()


def pack(thing: Any, stays: Callable[[Any], bool] = lambda _: False) -> tuple[bytes, list[Any]]:
    """The pickle, and the parts that it leaves out because `stays` says so."""
    pickler = _Pickler(file := BytesIO(), stays)
    try:
        pickler.dump(thing)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"the rules cannot be copied: {error}. Keep generators, connections and open files "
            "out of a rule's state, or make them when it is first called."
        ) from None
    return file.getvalue(), pickler.left_out


class _Unpickler(pickle.Unpickler):
    def __init__(self, content: bytes, left_out: Sequence[Any]) -> None:
        super().__init__(BytesIO(content))
        self._left_out = left_out

    def persistent_load(self, number: int) -> Any:
        return self._left_out[number]

    def find_class(self, module: str, name: str) -> Any:
        if module == "__main__":  # Another process would not find it.
            raise InputError(
                f"the rules cannot be copied: '{name}' is known only by its name in your script. "
                "Make it inside the rule, or import it from a module."
            )
        return super().find_class(module, name)


def unpack(content: bytes, left_out: Sequence[Any] = ()) -> Any:
    return _Unpickler(content, left_out).load()


_LIVE = (mesa.Model, mesa.Agent)


def copied(thing: Thing, *, with_agent_classes: bool) -> Thing:
    """A copy for use in this process.

    Whoever holds the model may ask for agents by class, and so needs the very classes that were given.
    """
    copy: Thing = unpack(*pack(thing, _is_shared if with_agent_classes else _shared_by_models(thing)))
    return copy


def _is_shared(thing: Any) -> bool:
    """Models, agents, open files and locks; and the kinds of error and of value that cross to the user."""
    if isinstance(thing, type):
        is_record = is_dataclass(thing) and "__call__" not in dir(thing)
        return is_record or issubclass(thing, BaseException | Enum)
    return isinstance(thing, (*_LIVE, IOBase, *_LOCKS))


def _is_agent_class(thing: Any) -> bool:
    return isinstance(thing, type) and issubclass(thing, mesa.Agent)


def _shared_by_models(thing: Any) -> Callable[[Any], bool]:
    """Also its agent classes and all that they refer to, through which a rule may talk to them."""
    _, left_out = pack(thing, lambda part: _is_shared(part) or _is_agent_class(part))
    theirs: dict[int, Any] = {}

    def note(part: Any) -> bool:
        theirs[id(part)] = part
        return _is_shared(part)

    for kind in filter(_is_agent_class, left_out):
        with suppress(InputError):  # It is not to be copied anyway.
            pack(kind, note)
    return lambda part: _is_shared(part) or id(part) in theirs


@dataclass(frozen=True)
class ByValue:
    """A state that holds the user's code. `pickle` and `copy.deepcopy` turn it into a copy of that state."""

    thing: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return unpack, pack(self.thing, lambda part: isinstance(part, _LIVE) or _is_agent_class(part))

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        content, left_out = pack(self.thing, _shared_by_models(self.thing))
        return unpack(content, [deepcopy(x, memo) if isinstance(x, _LIVE) else x for x in left_out])

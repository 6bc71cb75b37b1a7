"""How numba compiles the kernel, caches it on disk where it can, and passes its tuples of arrays."""

import hashlib
import logging
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from multiprocessing import parent_process
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numpy as np
from numba import njit, types
from numba.core import cgutils, config
from numba.core.caching import FunctionCache, NullCache
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, intrinsic, lower_getattr_generic, models, register_model
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

Records = NDArray[Any]
"""An array with named fields, which compiled code reads as attributes."""

Record = Any
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

# Nothing here allocates, so reference counting is off: it would cost more than the search itself.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

Fields = TypeVar("Fields")


@cache
def _digest(folder: Path) -> str:
    """Hash the source of this folder and of the kernel, so that an edit to either renews the cache."""
    files = sorted({*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")})
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def _internal(function: Function, **options: object) -> Function:
    dispatcher = njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    compile_for = dispatcher.get_call_template
    # Left to itself, numba compiles a function again for each constant that it is called with.
    dispatcher.get_call_template = lambda args, named: compile_for(tuple(map(types.unliteral, args)), named)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Compile a function of a few lines into each of its callers."""
    return _internal(function, forceinline=True)


def compiled(function: Function) -> Function:
    """Compile a function that only other compiled functions call."""
    return _internal(function, forceinline=False)


def spliced(function: Function) -> Function:
    """Make a function part of its one caller. Alone, it would have all that it calls compiled once more."""
    return _internal(function, inline="always")


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk with all that it calls."""
    # numba notices edits to a function's own file alone, but names the cache after the function.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    dispatcher = njit(**_OPTIONS)(function)
    dispatcher._cache = OptionalCache(function)
    return cast(Function, dispatcher)


def record(**fields: Any) -> np.dtype[Any]:
    """Return the type of a record with these fields, for an array that compiled code reads."""
    return np.dtype(list(fields.items()), align=True)


class OptionalCache(NullCache):  # type: ignore[misc]
    """numba's cache for one function, opened at its first call. Unlike `cache=True`, it may fail safely."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @cached_property
    def _disk(self) -> Any:
        # numba raises this if it can write to none of NUMBA_CACHE_DIR, the install and the user's home.
        with suppress(RuntimeError):
            return FunctionCache(self._function)
        _warn_once()
        if _temporary_folder():
            with suppress(RuntimeError):
                return FunctionCache(self._function)
        return NullCache()

    @property
    def cache_path(self) -> Any:
        return self._disk.cache_path

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(OSError):
            return self._disk.load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        try:
            self._disk.save_overload(signature, code)
        except OSError:
            _warn_once()


@cache
def _warn_once() -> None:
    if parent_process() is None:  # or each worker of a sweep would repeat it
        logging.getLogger(__name__).warning(
            "DraySim cannot save its compiled solver, so every start compiles it again, for about a minute. "
            "To keep it, set NUMBA_CACHE_DIR to a folder that only you can write to."
        )


@cache
def _temporary_folder() -> TemporaryDirectory[str] | None:
    """Cache in a new private folder until this process ends. Its workers inherit the folder."""
    if parent_process() is not None:  # A worker may be killed, and would leave its own behind.
        return None
    try:
        parent = Path(gettempdir()).resolve()
        if any(map(_others_can_replace_files, (parent, *parent.parents))):
            return None  # numba unpickles its cache, so they could run their code as this user.
        folder = TemporaryDirectory(prefix="draysim-numba-", dir=parent, ignore_cleanup_errors=True)
    except OSError:
        return None
    os.environ["NUMBA_CACHE_DIR"] = folder.name
    config.reload_config()
    return folder


def _others_can_replace_files(folder: Path) -> bool:
    if os.name != "posix":  # On Windows each user has a temporary folder of their own.
        return False
    status = folder.stat()
    shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH) and not status.st_mode & stat.S_ISVTX
    return bool(shared) or status.st_uid not in (0, os.geteuid())


class _Reference(types.Type):  # type: ignore[misc]
    """The numba type of a named tuple of arrays that is passed between functions as one pointer.

    numba passes a tuple by value, and each array in it as seven words or more. The search's tuples come to
    some two hundred words, and copying them would take much of its time, and of the compiler's.
    """

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Reference({target})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """A short name for the compiled code's symbols."""
        return self.target.instance_class.__name__, ()


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: _Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _FieldTypes(AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        field = reference.target[reference.target.fields.index(name)]
        return _Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, reference: _Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    return address if isinstance(reference.target[index], types.BaseNamedTuple) else builder.load(address)


if TYPE_CHECKING:

    def by_reference(fields: Fields) -> Fields:
        """Return a pointer to a named tuple, valid for as long as the calling function runs."""

else:

    @intrinsic
    def by_reference(typing_context, fields):
        def store(context, builder, signature, values):
            return cgutils.alloca_once_value(builder, values[0])

        return _Reference(fields)(fields), store

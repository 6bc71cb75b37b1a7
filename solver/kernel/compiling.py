"""How the kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, types
from numpy.typing import NDArray

from draysim.solver.kernel.caching import OptionalCache

Function = TypeVar("Function", bound=Callable[..., Any])

Records = NDArray[Any]
"""An array with named fields, which compiled code reads as attributes."""

Record = Any
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

# Nothing here allocates, so reference counting is off: it would cost more than the search itself.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def _digest(folder: Path) -> str:
    files = sorted({*Path(__file__).parent.glob("*.py"), *folder.glob("*.py")})
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


def _internal(function: Function, **options: object) -> Function:
    dispatcher = njit(no_cpython_wrapper=True, **_OPTIONS, **options)(function)
    compile_for = dispatcher.get_call_template
    # Left to itself, numba compiles a function again for each constant that it is called with.
    dispatcher.get_call_template = lambda args, named: compile_for(tuple(map(types.unliteral, args)), named)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """A few lines, compiled into each caller."""
    return _internal(function, forceinline=True)


def compiled(function: Function) -> Function:
    """A function that only other compiled functions call."""
    return _internal(function, forceinline=False)


def folded(function: Function) -> Function:
    """Part of its one caller. On its own, it would have all that it calls compiled once more."""
    return _internal(function, inline="always")


def entry_point(function: Function) -> Function:
    """A function that Python calls. It is cached on disk, with all that it calls."""
    # numba notices edits to a function's own file alone, but names the cache after the function.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent)}"
    dispatcher = njit(**_OPTIONS)(function)
    dispatcher._cache = OptionalCache(function)
    return cast(Function, dispatcher)


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)

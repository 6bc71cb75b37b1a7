"""How the kernel is compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])

Records = NDArray[Any]
"""An array with named fields, which compiled code reads as attributes."""

Record = Any
Integers = NDArray[np.int64]
Floats = NDArray[np.float64]

# Nothing here allocates, so reference counting is off: it would cost more than the search itself.
_OPTIONS = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

_SOURCES = b"".join(file.read_bytes() for file in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]


def inlined(function: Function) -> Function:
    """A few lines, compiled into each caller."""
    return cast(Function, register_jitable(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def compiled(function: Function) -> Function:
    """A function that only other compiled functions call."""
    return cast(Function, register_jitable(no_cpython_wrapper=True, **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """A function that Python calls. It is cached on disk, with all that it calls."""
    # numba notices edits to a function's own file alone, but names the cache after the function.
    function.__qualname__ += f"_{_DIGEST}"
    return cast(Function, njit(cache=True, **_OPTIONS)(function))


def record(**fields: Any) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)

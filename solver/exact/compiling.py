"""Compiled code here is cached under this folder's sources as well as the kernel's."""

import hashlib
from pathlib import Path

from draysim.solver.kernel import compiling
from draysim.solver.kernel.compiling import Function

_SOURCES = b"".join(
    (Path(__file__).parent / f"{name}.py").read_bytes() for name in ("columns", "completion", "labelling")
)


def entry_point(function: Function) -> Function:
    function.__qualname__ += f"_{hashlib.sha256(_SOURCES).hexdigest()[:12]}"
    return compiling.entry_point(function)

"""Keep compiled code on disk where that is possible, and carry on where it is not."""

import logging
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from multiprocessing import parent_process
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import Any

from numba.core import config
from numba.core.caching import FunctionCache, NullCache


class OptionalCache(NullCache):  # type: ignore[misc]
    """numba's cache for one function, opened at its first call. With `cache=True`, a failure is fatal."""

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

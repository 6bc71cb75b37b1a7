"""Local worker processes. Each is a pool of its own, so that the death of one costs a single run.

A new worker imports this module before anything heavy, and is then deaf to Ctrl-C almost from its start.
"""

import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import suppress
from typing import Any

import loky

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class LocalProcesses(Executor):
    """Starts a worker whenever all are busy: the caller decides how many calls are in flight."""

    def __init__(self) -> None:
        self._latest: dict[Any, Future[Any]] = {}

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        for worker in [worker for worker, future in self._latest.items() if future.done()]:
            with suppress(BrokenExecutor):
                self._latest[worker] = worker.submit(function, *args, **kwargs)
                return self._latest[worker]
            del self._latest[worker]
        worker = loky.ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD)
        self._latest[worker] = worker.submit(function, *args, **kwargs)
        return self._latest[worker]

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Runs that are still going are ended."""
        while self._latest:
            worker, future = self._latest.popitem()
            worker.shutdown(wait=wait, kill_workers=not future.done())


class ThisProcess(Executor):
    """Makes each call at once. It serves a daemon process, which may start no other."""

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_result(function(*args, **kwargs))
        return future


def usable_cores() -> int:
    """Within any limit set by a container or a batch scheduler."""
    return int(loky.cpu_count())


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()

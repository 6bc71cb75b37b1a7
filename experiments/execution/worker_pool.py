"""Who performs the runs, and the loop that keeps them busy."""

from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from threading import Event

from draysim.environment.errors import InputError
from draysim.experiments.execution import cluster
from draysim.experiments.execution.processes import LocalProcesses, usable_cores
from draysim.experiments.execution.task import Failure, Outcome, Task, perform
from draysim.experiments.limits import MAX_WORKERS, check_count
from draysim.solver import warm_up

Progress = Callable[[int, int], object]
"""Called with the runs ended and the runs in all: before the first starts, and as each ends."""

_POLL_SECONDS = 0.25


@dataclass(frozen=True)
class WorkerPool:
    """Local processes, unless an executor or a Dask scheduler's address is given."""

    workers: int | None = None
    """Local processes; with an executor, the runs to have in flight."""
    executor: Executor | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            check_count("workers", self.workers, 1, MAX_WORKERS)
        if self.executor is not None and not hasattr(self.executor, "submit"):
            raise InputError(f"the executor is {self.executor!r}. Give a concurrent.futures.Executor.")
        if self.scheduler is not None and (self.workers or self.executor):
            raise InputError("a scheduler brings its own workers. Leave out workers and executor.")

    @contextmanager
    def _engage(self) -> Iterator[tuple[Executor, Callable[[], int]]]:
        """The executor, and how many runs to have in flight. Few, since each carries its input files."""
        if self.scheduler is not None:
            with cluster.connect(self.scheduler) as (executor, threads):
                yield executor, lambda: 2 * threads() + 1
            return
        warm_up()  # Fills numba's cache on disk, or each worker would compile the search for itself.
        if self.executor is not None:
            size = getattr(self.executor, "_max_workers", None) or usable_cores()
            yield self.executor, lambda: self.workers or 2 * size
        else:
            count = self.workers or usable_cores()
            with LocalProcesses() as processes:
                yield processes, lambda: count

    def perform(
        self, tasks: Iterable[Task], cancel: Event | None = None
    ) -> Generator[tuple[Task, Outcome | Failure], None, None]:
        """Each task with its result, as they end. Raises `CancelledError` soon after `cancel` is set."""
        waiting = iter(tasks)
        flying: dict[Future[Outcome | Failure], Task] = {}
        with self._engage() as (executor, room):
            try:
                while True:
                    raise_if_cancelled(cancel)
                    for task in islice(waiting, max(0, room() - len(flying))):
                        flying[_submit(executor, task)] = task
                    if not flying:
                        return
                    for future in wait(flying, _POLL_SECONDS, FIRST_COMPLETED).done:
                        yield flying.pop(future), _result(future)
            finally:
                for future in flying:
                    if not isinstance(executor, LocalProcesses):  # Those are ended with their processes.
                        future.cancel()


def raise_if_cancelled(cancel: Event | None) -> None:
    if cancel is not None and cancel.is_set():
        raise CancelledError("the experiment was cancelled")


def _submit(executor: Executor, task: Task) -> Future[Outcome | Failure]:
    try:
        return executor.submit(perform, task)
    except RuntimeError as error:
        raise InputError(f"the executor takes no more runs: {error}. Try again with a new one.") from None


def _result(future: Future[Outcome | Failure]) -> Outcome | Failure:
    try:
        return future.result()
    except Exception as error:  # `perform` catches a run's own errors, so this one is the executor's.
        cause = " ".join(str(error).split())
        return Failure(f"the worker died or was lost ({type(error).__name__}: {cause})")

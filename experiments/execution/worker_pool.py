"""The one way to work in parallel: who makes the calls, and the loop that keeps them busy."""

import logging
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, wait
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from functools import cache, partial
from itertools import chain, islice
from multiprocessing import current_process
from threading import Event
from time import perf_counter
from typing import TypeVar

from draysim.agents.firm.planning.warming import warm_planning
from draysim.agents.rules import Rules
from draysim.environment.errors import InputError
from draysim.environment.scenario import Scenario
from draysim.experiments.execution.calls import Failure, result_of, submit
from draysim.experiments.execution.processes import LocalProcesses, ThisProcess, usable_cores
from draysim.experiments.limits import MAX_WORKERS, check_count
from draysim.experiments.output.formatting import format_duration
from draysim.experiments.output.phrases import counted
from draysim.experiments.runs.spool import Spool
from draysim.experiments.runs.streaming import StreamedRun
from draysim.experiments.runs.sums import Days

Item = TypeVar("Item")
Result = TypeVar("Result")

Progress = Callable[[int, int], object]
"""Called with the runs ended and the runs in all: before the first starts, and as each ends."""

_Engagement = tuple[Executor, Callable[[], int]]
"""The executor, and how many runs to have in flight. Few, since each carries its input files."""

_POLL_SECONDS = 0.25
_TIMED_DAYS, _TIMED_SECONDS, _STARTING_SECONDS = 29, 6, 5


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
    def _engage(self) -> Iterator[_Engagement]:
        if self.scheduler is not None:
            with _dask_cluster(self.scheduler) as (executor, threads):
                yield executor, lambda: 2 * threads() + 1
            return
        warm_planning()  # Fills numba's cache on disk, or each worker would compile for itself.
        if self.executor is not None:
            size = getattr(self.executor, "_max_workers", None) or usable_cores()
            yield self.executor, lambda: self.workers or 2 * size
        elif current_process().daemon:
            yield ThisProcess(), lambda: 1
        else:
            count = self.workers or usable_cores()
            with LocalProcesses() as processes:
                yield processes, lambda: count

    def say_how_long(self, scenario: Scenario, days: int, calls: int, what: str, more_days: int = 0) -> None:
        """Log the time that so many simulated days will take, by timing a few of them in this process.

        `more_days` are those of the seeds that may be added.
        """
        warm_planning()
        run, began = StreamedRun(scenario, 1, Rules(), Days(1, _TIMED_DAYS)), perf_counter()
        with Spool() as nothing:
            span = 1
            while run.model.day + span <= _TIMED_DAYS and (
                not run.model.day or perf_counter() - began < _TIMED_SECONDS
            ):
                start = perf_counter()
                run.run_to(run.model.day + span, nothing)
                pace = (perf_counter() - start) / span  # The last is of the fullest port.
                span = 7 if 7 * pace < _TIMED_SECONDS else 1
        if self.scheduler is None:
            workers = min(calls, self.workers or getattr(self.executor, "_max_workers", usable_cores()))
            starting, where = _STARTING_SECONDS, f"on {counted(workers, 'worker')}"
        else:
            workers, starting, where = 1, 0, "of one core's time"
        first, most = (format_duration(starting + each * pace / workers) for each in (days, days + more_days))
        time = f"{first} {where}" + f", or up to {most} if more seeds are needed" * bool(more_days)
        logging.getLogger(__name__).warning(
            "%s That will take about %s. Give a number of days for a quicker, short run.", what, time
        )

    @contextmanager
    def held(self, *, lazily: bool = False) -> Iterator["WorkerPool"]:
        """The same workers for several calls of `map`, so that they start only once.

        If `lazily`, nothing is compiled and no scheduler is called until the first of those.
        """
        with ExitStack() as stack:
            engagement = cache(lambda: stack.enter_context(self._engage()))
            if not lazily:
                engagement()
            yield _HeldPool(engagement=engagement)

    def map(
        self,
        function: Callable[[Item], Result],
        items: Iterable[Item],
        cancel: Event | None = None,
        first: deque[Item] | None = None,
    ) -> Generator[tuple[Item, Result | Failure], None, None]:
        """Each item with its result, as they end. Raises `CancelledError` soon after `cancel` is set.

        What the caller adds to `first` meanwhile goes before the other items. Close the generator to end the
        calls that are still going.
        """
        waiting = iter(items)
        flying: dict[Future[bytes], Item] = {}
        with self._engage() as (executor, room):
            try:
                while True:
                    raise_if_cancelled(cancel)
                    for item in islice(chain(_emptying(first), waiting), max(0, room() - len(flying))):
                        flying[submit(executor, function, item)] = item
                    if not flying:
                        return
                    for future in wait(flying, _POLL_SECONDS, FIRST_COMPLETED).done:
                        yield flying.pop(future), result_of(future)
            finally:
                for future in flying:
                    if not isinstance(executor, LocalProcesses):  # Those are ended with their processes.
                        future.cancel()

    def results(
        self,
        function: Callable[[Item], Result | Failure],
        items: Sequence[Item],
        name: Callable[[Item], str],
        progress: Progress | None = None,
        cancel: Event | None = None,
    ) -> list[Result]:
        """In the order of the items. The first failure ends it, with an error under its item's `name`."""
        found: dict[int, Result] = {}
        if progress:
            progress(0, len(items))
        with closing(self.map(partial(_on_numbered, function), enumerate(items), cancel)) as ended:
            for (number, item), result in ended:
                if isinstance(result, Failure):
                    raise result.as_error(name(item))
                found[number] = result
                if progress:
                    progress(len(found), len(items))
        return [found[number] for number in range(len(items))]


@dataclass(frozen=True, kw_only=True)
class _HeldPool(WorkerPool):
    engagement: Callable[[], _Engagement]

    @contextmanager
    def _engage(self) -> Iterator[_Engagement]:
        yield self.engagement()


def _emptying(queue: deque[Item] | None) -> Iterator[Item]:
    while queue:
        yield queue.popleft()


def _on_numbered(function: Callable[[Item], Result], numbered: tuple[int, Item]) -> Result:
    return function(numbered[1])


def raise_if_cancelled(cancel: Event | None) -> None:
    if cancel is not None and cancel.is_set():
        raise CancelledError("the experiment was cancelled")


@contextmanager
def _dask_cluster(address: str) -> Iterator[tuple[Executor, Callable[[], int]]]:
    """An executor on the scheduler at `address`, and a count of its workers' threads, which may change."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed. Install DraySim's extra 'cluster'."
        ) from None
    try:
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at '{address}': {error}. Start one with `dask scheduler`, "
            "and give the address that it prints."
        ) from None

    was_empty = False

    def threads() -> int:
        nonlocal was_empty
        try:
            count = int(sum(client.nthreads().values()))
        except (OSError, AttributeError):  # The client has dropped a scheduler that went away.
            raise InputError(f"lost the Dask scheduler at '{address}'. Start it again.") from None
        if not count and not was_empty:
            # No error: a batch system may take hours to start them.
            logging.getLogger(__name__).warning(
                "The Dask scheduler has no workers. Waiting for one: start it with `dask worker %s`.", address
            )
        was_empty = not count
        return count

    with client:
        yield client.get_executor(pure=False), threads

"""Getting an experiment's tasks done: each seed's settling once, and then the runs that go on from it."""

from collections import Counter, defaultdict, deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Any, NamedTuple

from draysim.experiments.execution.calls import Failure
from draysim.experiments.execution.task import Outcome, RunTask, SettledPort, Settling
from draysim.experiments.execution.worker import perform, settle
from draysim.experiments.execution.worker_pool import Progress, WorkerPool


class Work(NamedTuple):
    """So many runs and settlings."""

    runs: int
    settlings: int

    def less(self, other: "Work") -> "Work":
        return Work(self.runs - other.runs, self.settlings - other.settlings)


def in_calls(progress: Progress | None) -> Callable[[Work, Work], object] | None:
    """For a user's function of the runs ended and the runs in all, to which a settling is a run."""
    return progress and (lambda ended, total: progress(sum(ended), sum(total)))


class _Call(NamedTuple):
    task: RunTask
    only_settles: bool = False


def _answer(call: _Call) -> Any:
    return settle(call.task) if call.only_settles else perform(call.task)


def _port_of(task: RunTask) -> tuple[Settling | None, int]:
    return task.settling, task.seed


def work_in(tasks: Sequence[RunTask]) -> Work:
    return Work(len(tasks), len({_port_of(task) for task in tasks if task.settling}))


@dataclass
class KeptPorts:
    """One settling's ports, by seed, for later schedules to go on from."""

    settling: Settling | None = None
    ports: dict[int, SettledPort] = field(default_factory=dict)

    def of(self, task: RunTask) -> SettledPort | None:
        return self.ports.get(task.seed) if task.settling is self.settling else None


class Schedule:
    """A settled port's runs go before any other settling, so few ports are held at a time."""

    def __init__(self, tasks: Sequence[RunTask], kept: KeptPorts | None = None) -> None:
        self._kept = kept = kept or KeptPorts()
        self._branches = deque(
            _Call(replace(task, settled=port)) for task in tasks if (port := kept.of(task))
        )
        fresh = [task for task in tasks if not kept.of(task)]
        self.left = Work(len(tasks), work_in(fresh).settlings)
        self._calls: list[_Call] = []
        self._sharing = defaultdict[tuple[Settling | None, int], list[RunTask]](list)
        self._unended = Counter(map(_port_of, tasks))
        for task in fresh:
            if not task.settling or _port_of(task) not in self._sharing:
                self._calls.append(_Call(task, only_settles=bool(task.settling)))
            self._sharing[_port_of(task)].append(task)

    def carry_out(
        self, pool: WorkerPool, cancel: Event | None
    ) -> Generator[list[tuple[RunTask, Outcome | Failure]], None, None]:
        """As each call ends, the runs that it has ended: its own, or all those of a settling that failed.

        Close the generator to end the calls that are still going.
        """
        with closing(pool.map(_answer, self._calls, cancel, first=self._branches)) as answers:
            for (task, only_settles), result in answers:
                ended = self._settled(task, result) if only_settles else self._ran(task, result)
                self.left = self.left.less(Work(len(ended), only_settles))
                yield ended

    def _settled(
        self, task: RunTask, port: SettledPort | Failure | None
    ) -> list[tuple[RunTask, Outcome | Failure]]:
        sharing = self._sharing[_port_of(task)]
        if isinstance(port, Failure):
            failure = replace(port, error=f"while the base scenario settled: {port.error}")
            return [(each, failure) for each in sharing]
        if port and task.settling is self._kept.settling:
            self._kept.ports[task.seed] = port
        self._branches.extend(_Call(replace(each, settled=port)) for each in sharing)
        return []

    def _ran(self, task: RunTask, result: Outcome | Failure) -> list[tuple[RunTask, Outcome | Failure]]:
        self._unended[_port_of(task)] -= 1
        if task.settled and not self._unended[_port_of(task)] and not self._kept.of(task):
            task.settled.records.discard()
        return [(replace(task, settled=None), result)]

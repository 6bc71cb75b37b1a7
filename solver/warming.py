"""Compile the kernel, or load it from the cache, before any clock starts."""

from collections.abc import Callable
from functools import cache
from math import inf

import numpy as np
from numba.core.event import Event, Listener, install_listener

from draysim.solver.encoding import encode
from draysim.solver.exact.partition import Partition
from draysim.solver.exact.pricing import Pricer
from draysim.solver.exact.relaxation import generate_columns
from draysim.solver.kernel.network import Network
from draysim.solver.problem import Arcs, Fleet, Job, Problem
from draysim.solver.search import Search
from draysim.solver.settings import Settings


class _FirstCompilation(Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], object]) -> None:
        self._announce: Callable[[], object] | None = announce

    def on_start(self, event: Event) -> None:
        if self._announce:
            announce, self._announce = self._announce, None
            announce()

    def on_end(self, event: Event) -> None:
        pass


def warm_up(announce: Callable[[], object] = lambda: None, *, exact: bool = False) -> None:
    """Compile the search, or load it from the cache. `solve` and `solve_exact` do so if need be.

    Args:
        announce: Called once, with no arguments, before any compiling, which is slow.
        exact: Prepare the pricing of tours too, which `solve_exact` and a time limit use.
    """
    with install_listener("numba:compile", _FirstCompilation(announce)):
        _warm_search()
        if exact:
            _warm_pricing()


def _one_job() -> Network:
    arcs = Arcs(np.ones((1, 1)))
    return encode(Problem((Job("job", 0, 9, 1),), (Fleet("fleet", 1),), arcs, arcs, arcs))


@cache
def _warm_search() -> None:
    search = Search(_one_job(), Settings(), 0)
    search.start_from(())
    search.run_for(0)
    search.timetable()


@cache
def _warm_pricing() -> None:
    pricer = Pricer(_one_job())
    generate_columns(Partition(pricer.network), pricer, inf)

"""Choose among known tours: the set-partitioning problem, on HiGHS."""

from concurrent.futures import ThreadPoolExecutor, wait
from math import inf
from threading import Event
from time import perf_counter
from typing import Any

import highspy
import numpy as np

from draysim.solver.exact.kernel.columns import COLUMN, ENTRY, write_columns
from draysim.solver.kernel.jit import Floats, Integers, Records
from draysim.solver.kernel.network import PLENTY, Network
from draysim.solver.kernel.solution import GIVEN_STOP
from draysim.solver.problem import MAX_CALLS, MAX_DRAWS

DUAL_SIMPLEX, PRIMAL_SIMPLEX = 1, 4
"""HiGHS's strategies. New columns keep the last solution primal feasible, and fixed ones dual feasible."""

TOURS_PER_JOB = 6
"""The number of tours that a thinned partition keeps for each job."""


class Partition:
    """Serve each job once, or pay its penalty, within the stocks. The first columns are the penalties."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._batches: list[Records] = []
        self._jobs = jobs = len(network.job_costs)
        self._cheapest: dict[int, float] = {}
        self._reduced_costs: Floats = np.zeros(0)
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        stocks = np.where(network.stocks < PLENTY, network.stocks, inf)
        lower, upper = np.r_[np.ones(jobs), np.full(len(stocks), -inf)], np.r_[np.ones(jobs), stocks]
        highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), [], [])
        own_rows = np.arange(jobs, dtype=np.int32)
        self._add_columns(network.nodes["penalty"][:jobs], own_rows, own_rows, np.ones(jobs))

    @property
    def tours(self) -> Records:
        """The tours that are its columns, after those of the penalties, as [tour, position]."""
        if len(self._batches) > 1:
            self._batches = [np.concatenate(self._batches, dtype=GIVEN_STOP)]
        return self._batches[0]

    def thinned(self) -> "Partition":
        """Return a copy for diving, with the tours that the last relaxation came nearest to using."""
        copy, reduced_costs = Partition(self.network), self._reduced_costs
        reduced_costs = np.r_[reduced_costs, np.zeros(len(self.tours) - len(reduced_costs))]
        copy.add(self.tours[np.argsort(reduced_costs, kind="stable")[: TOURS_PER_JOB * self._jobs]])
        return copy

    def add(self, tours: Records) -> int:
        """Add those tours that no known column matches at the same cost or less. Return how many."""
        columns, _ = self._describe(tours)
        fresh = []
        order = np.argsort(columns["cost"], kind="stable")
        for c, (cost, signature, _) in zip(order.tolist(), columns[order].tolist(), strict=True):
            if cost < self._cheapest.get(signature, inf) - 1e-9:
                self._cheapest[signature] = cost
                fresh.append(c)
        tours = tours[fresh]
        columns, entries = self._describe(tours)
        self._add_columns(columns["cost"], columns["first_entry"], entries["row"], entries["units"])
        self._batches.append(tours)
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        return len(fresh)

    def relax(self, deadline: float) -> tuple[float, Floats, Floats] | None:
        """Solve the linear relaxation. Return its cost and its duals, or None if time runs out.

        The duals are a prize for each job and a price for each stock.
        """
        if not self._run(deadline):
            return None
        solution = self._highs.getSolution()
        duals, self._reduced_costs = np.array(solution.row_dual), np.array(solution.col_dual)[self._jobs :]
        return self._highs.getObjectiveValue(), duals[: self._jobs], np.maximum(-duals[self._jobs :], 0)

    def shares(self) -> Floats:
        """Return how much of each tour the last solution uses."""
        return np.array(self._highs.getSolution().col_value)[self._jobs :]

    def fix(self, tours: Integers) -> None:
        """Make every later solution use these tours in full."""
        count = len(tours)
        self._highs.changeColsBounds(count, tours + self._jobs, np.ones(count), np.full(count, inf))
        self._highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)

    def choose(self, deadline: float, cutoff: float) -> tuple[Records | None, float]:
        """Return the best whole tours that cost under `cutoff`, or None, and a bound on their cost."""
        highs, count, stop = self._highs, self._highs.getNumCol(), Event()
        highs.changeColsIntegrality(count, np.arange(count), np.full(count, highspy.HighsVarType.kInteger))
        options = {
            "presolve": "on",
            "simplex_strategy": DUAL_SIMPLEX,
            "mip_rel_gap": 0.0,
            "objective_bound": cutoff,
        }
        for option, value in options.items():
            highs.setOptionValue(option, value)

        def check_interrupt(event: Any) -> None:
            event.interrupt(stop.is_set())

        highs.cbMipInterrupt.subscribe(check_interrupt)
        with ThreadPoolExecutor(1) as worker:  # so that this thread can hear Ctrl-C
            running = worker.submit(self._run, deadline)
            try:
                while not wait([running], timeout=0.1).done:
                    pass
            finally:
                stop.set()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None, cutoff
        info = highs.getInfo()
        if running.result():
            bound = info.objective_function_value
        else:
            bound = (
                info.mip_dual_bound if highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit else -inf
            )
        found = info.primal_solution_status == highspy.kSolutionStatusFeasible
        return self.tours[self.shares() > 0.5] if found else None, min(bound, cutoff)

    def _run(self, deadline: float) -> bool:
        highs = self._highs
        if (left := deadline - perf_counter()) <= 0:
            return False
        highs.setOptionValue("time_limit", highs.getRunTime() + left)
        highs.run()
        return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def _describe(self, tours: Records) -> tuple[Records, Records]:
        columns = np.zeros(len(tours), COLUMN)
        entries = np.empty(int((tours["node"] >= 0).sum()) * (MAX_CALLS + MAX_DRAWS + 2), ENTRY)
        count = write_columns(self.network, tours, np.zeros(len(self.network.stocks)), columns, entries)
        return columns, entries[:count]

    def _add_columns(self, costs: Floats, starts: Records, rows: Records, units: Floats) -> None:
        count = len(costs)
        costs, starts, rows, units = map(np.ascontiguousarray, (costs, starts, rows, units))
        self._highs.addCols(
            count, costs, np.zeros(count), np.full(count, inf), len(rows), starts, rows, units
        )
